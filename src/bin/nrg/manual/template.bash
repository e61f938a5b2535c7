# Offers these words, and no file names when none of them fits.
_nrg_offer() {
    mapfile -t COMPREPLY < <(compgen -W "$1" -- "$word")
    compopt +o default 2> /dev/null
}

_nrg() {
    local word=${COMP_WORDS[COMP_CWORD]} flag=${COMP_WORDS[COMP_CWORD - 1]}
    # Bash cuts --flag=value into three words.
    if [[ $word == = ]]; then
        word=
    elif [[ $flag == = ]]; then
        flag=${COMP_WORDS[COMP_CWORD - 2]}
    fi
    COMPREPLY=()
    case $flag in
@CASES@
        *) [[ $word == -* ]] && _nrg_offer '@FLAGS@' ;;
    esac
    return 0
}

complete -F _nrg -o default nrg
