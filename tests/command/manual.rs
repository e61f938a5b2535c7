//! The help, the man page and the completions.

use crate::common::{Dir, has};

#[test]
fn the_committed_man_page_is_current() {
    let page = Dir::new().nrg("--generate man").run();
    assert!(page.text() == include_str!("../../man/nrg.1"), "run: cargo run -- --generate man > man/nrg.1");
}

#[test]
fn the_version_names_the_instruction_set() {
    let ran = Dir::new().nrg("--version").run();
    assert!(ran.text().contains(&format!("\ninstruction set: {}\n", nerode::grep::Isa::best().name())));
}

#[test]
fn help_is_brief_or_full_and_fits_a_terminal() {
    let (brief, full) = (Dir::new().nrg("-h").run(), Dir::new().nrg("x --help").run());
    assert!(brief.text().contains("\n  -m, --max-count=NUM ") && !brief.text().contains("Exit status"));
    assert!(full.text().contains("Undone by --no-hidden.") && full.text().contains("Exit status"));
    assert_eq!(brief.text().lines().chain(full.text().lines()).find(|line| line.len() > 80), None);
    Dir::new().nrg("-V").prints(concat!("nrg ", env!("CARGO_PKG_VERSION"), "\n"));
}

#[cfg(unix)]
#[test]
fn brief_help_opens_with_a_screenful_of_what_most_people_need() {
    let (brief, full) = (Dir::new().nrg("-h").run(), Dir::new().nrg("--help").run());
    let (opening, _) = brief.text().split_once("\n\nPatterns:").unwrap();
    assert_eq!(opening.lines().count(), 24);
    assert!(opening.contains("  nrg -Q ") && opening.contains("-i, --ignore-case"));

    let flags = |help: &str| {
        let headings = help.lines().filter(|line| line.get(6..8) == Some("--") && line.starts_with("  "));
        let mut names: Vec<_> =
            headings.filter_map(|line| line[6..].split(' ').next().map(String::from)).collect();
        names.sort_unstable();
        names
    };
    assert_eq!(flags(brief.text()), flags(full.text().split("\nPattern syntax:").next().unwrap()));

    let dir = Dir::with(&[("src/a.c", "fn f a[i] TODO error old\n")]);
    for example in opening.lines().filter(|line| line.starts_with("  nrg ")).skip(1) {
        let (command, _) = example.trim().split_once("  ").unwrap();
        if command != "nrg -Q" {
            assert!(!dir.shell(command).run().has_status(0).is_silent().stdout.is_empty(), "{command}");
        }
    }
}

#[cfg(unix)]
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
