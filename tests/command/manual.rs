//! The help, the man page and the completions.

use crate::common::{Dir, has};

#[test]
fn the_committed_man_page_is_current() {
    let page = Dir::new().nrg("--generate man").run();
    assert!(page.text() == include_str!("../../man/nrg.1"), "run: cargo run -- --generate man > man/nrg.1");
}

#[test]
fn help_is_brief_or_full_and_fits_a_terminal() {
    let (brief, full) = (Dir::new().nrg("-h").run(), Dir::new().nrg("x --help").run());
    assert!(brief.text().contains("\n  -m, --max-count=NUM ") && !brief.text().contains("Exit status"));
    assert!(full.text().contains("Undone by --no-hidden.") && full.text().contains("Exit status"));
    assert_eq!(brief.text().lines().chain(full.text().lines()).find(|line| line.len() > 80), None);
    Dir::new().nrg("-V").prints(concat!("nrg ", env!("CARGO_PKG_VERSION"), "\n"));
}

#[test]
fn bash_completes_flags_and_their_values() {
    let dir = Dir::new();
    let offers = |words: &str| {
        dir.shell(&format!(
            "source <(nrg --generate complete-bash); COMP_WORDS=(nrg {words}); \
             COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1)); _nrg; echo ${{COMPREPLY[*]}}"
        ))
    };
    offers("--max-col").prints("--max-columns --max-columns-preview\n");
    offers("--sort m").prints("modified\n");
    offers("--color = a").prints("auto always ansi\n");
    offers("-t rus").prints("rust\n");
}

#[test]
fn fish_completes_flags_and_their_values() {
    if !has("fish") {
        return;
    }
    let dir = Dir::new();
    let offers = |line: &str| {
        let script = format!("nrg --generate complete-fish | source; complete -C 'nrg {line}' | cut -f1");
        dir.program("fish").args(["--no-config", "-c", &script])
    };
    offers("--no-hidd").prints("--no-hidden\n");
    offers("--sort mo").prints("modified\n");
    offers("-t rus").prints("rust\n");
}

#[test]
fn zsh_takes_its_script() {
    if !has("zsh") {
        return;
    }
    let script = "autoload compinit; compinit -uD; source <(nrg --generate complete-zsh); echo $_comps[nrg]";
    Dir::new().program("zsh").args(["-fc", script]).prints("_nrg\n");
}
