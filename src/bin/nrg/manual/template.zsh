#compdef nrg

_nrg_types() {
  local -a types=('all:every known type' ${(f)"$(_call_program types nrg --type-list)"})
  _describe -t types 'file type' types
}

_nrg() {
  local -a flags=(
@FLAGS@
  )
  # These flags leave no operand to be the pattern.
  local -a pattern=('1: :_guard "^-*" pattern')
  (( ${words[(I)(-[ef]*|--regexp*|--file|--file=*|--files)]} )) && pattern=()
  _arguments -s -S : $flags $pattern '*:path:_files'
}

if [[ $funcstack[1] == _nrg ]]; then
  _nrg "$@"
else
  compdef _nrg nrg
fi
