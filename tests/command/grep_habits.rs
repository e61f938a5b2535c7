//! What a user of grep types gets one line of advice, and the output and status that ripgrep gives.

use crate::common::Dir;

fn dir() -> Dir {
    Dir::with(&[("f", "a cat\n"), ("d/", "")])
}

#[track_caller]
fn advises(arguments: &str, advice: &str, status: i32, output: &str) {
    let ran = dir().nrg(arguments).run();
    ran.says(advice).has_status(status).has_output(output);
    assert_eq!(ran.stderr.lines().count(), 1, "{}", ran.stderr);
}

#[test]
fn r_is_not_recursive() {
    for letters in ["n", "i", "l", "ni", "nw", "E", "Hin", "ne", "nA3", "C2"] {
        advises(
            &format!("-r{letters} cat f"),
            &format!("-r{letters} means --replace {letters};"),
            0,
            &format!("a {letters}\n"),
        );
    }
    advises("-irn CAT f", "--replace n", 0, "a n\n");
    advises("-r -n cat f", "-r -n means --replace -n", 0, "a -n\n");
    advises("-r --include=*.c cat f", "--replace --include", 0, "a --include=*.c\n");
    advises("-r x .", "-r x means --replace x", 0, "f:xxxxx\n");
    advises("-nr x d", "--replace x", 1, "");
    dir().nrg("-r cat").run().says("--replace cat").says("no pattern").has_status(2);
}

#[test]
fn a_replacement_that_is_meant_gets_no_note() {
    for flags in ["-r n", "--replace=n", "-r=n", "-rn --no-messages"] {
        dir().nrg(&format!("{flags} cat f")).prints("a n\n");
    }
    for word in ["new", "dog", "$0", "1", "all"] {
        dir().nrg(&format!("-r{word} cat f")).run().is_silent().has_status(0);
    }
    dir().nrg(". -r x").prints("f:xxxxx\n");
    dir().nrg("-r x . f").prints("xxxxx\n");
    dir().nrg("-r x -e cat .").prints("./f:a x\n");
    dir().nrg("-r x .").stdin("ab\n").prints("xx\n");
    dir().file("../config", "-rn").nrg("cat f").env("NRG_CONFIG_PATH", "../config").prints("a n\n");
}

#[test]
fn a_flag_of_grep_s_is_refused_with_its_counterpart() {
    for (flags, advice) in [
        ("--include=*.js", "--glob '*.js'"),
        ("--include *.js", "--glob 'GLOB'"),
        ("--exclude=*.o", "--glob '!*.o'"),
        ("--exclude-dir=target/", "--glob '!target/'"),
        ("--exclude-from=list", "--ignore-file list"),
        ("-Rn", "--follow"),
        ("--recursive", "without a flag"),
        ("-d skip", "--max-depth"),
        ("-E a|b", "leave out grep's -E"),
        ("-Ei", "--encoding"),
        ("--extended-regexp", "always extended"),
        ("--perl-regexp", "--pcre2"),
        ("--color", "--color=auto"),
        ("-3", "--context"),
        ("-lZ", "--null"),
    ] {
        advises(&format!("{flags} cat f"), advice, 2, "");
    }
}

#[test]
fn h_is_help() {
    advises("-h cat f", "--no-filename", 0, dir().nrg("-h").run().is_silent().text());
}

#[test]
fn an_escaped_bar_is_explained_if_nothing_matches() {
    advises(r"cat\|dog f", "'a|b'", 1, "");
    dir().nrg(r"cat\|dog").stdin("cat|dog\n").prints("cat|dog\n");
    for arguments in [r"-F cat\|dog", r"-q cat\|dog", r"cat\|\|"] {
        dir().nrg(arguments).finds_nothing();
    }
}
