//! What `-P` adds to PCRE2: line ends, the groups around its patterns, and replacements.
#![cfg(feature = "pcre2")]

use crate::common::Dir;

#[test]
fn a_crlf_line_has_one_end() {
    let dir = Dir::with(&[("f", "a\r\n\r\nb\n")]);
    for mode in ["-P", "-PU"] {
        for (pattern, count) in
            [("$(?<=a|b)", 2), (r"\w$", 2), ("^$", 1), (r"\r$", 2), ("-x a", 1), (r"(?!\z)$|b", 3)]
        {
            dir.nrg(&format!("{mode} --count-matches {pattern} f")).prints(format!("{count}\n"));
        }
    }
    dir.nrg("-P --count-matches $ f").prints("3\n");
    dir.nrg("-P $ -r ; f").prints("a;\r\n;\r\nb;\n");
    dir.nrg("-P --no-crlf a$ f").finds_nothing();
}

#[test]
fn a_lone_cr_is_no_line_end() {
    Dir::new().nrg("-Pc ^a.b$").stdin("a\rb\n").prints("1\n");
    Dir::new().nrg("-P --no-messages a$").stdin("a\rb\na\r").finds_nothing();
}

#[test]
fn any_valid_pattern_is_taken_alone_or_with_others() {
    for pattern in [
        r"a(*MARK:x$)\$",
        r"(*LIMIT_MATCH=999)(*NO_JIT)a\$",
        r"\Qa$",
        r"(?x) a \$ # [ $",
        "a[[:alpha:]$]",
        r"(*COMMIT)a\$",
    ] {
        for flags in ["", "-x", "-w", "-e other"] {
            Dir::new().nrg(&format!("-Pc {flags} -e '{pattern}'")).stdin("a$\r\n").prints("1\n");
        }
    }
    Dir::new().nrg(r"-Pw '(?i)#\'").stdin("a\n").fails("PCRE2");
}

/// Finding each match again from the start of the input would take many minutes.
#[test]
fn groups_after_a_reset_start_are_found_in_one_pass() {
    let lines = |format: fn(usize) -> String| (0..200_000).map(format).collect::<String>();
    let (text, replaced) = (lines(|n| format!("k={n};\n")), lines(|n| format!("k=<{n}>;\n")));
    let dir = Dir::with(&[("f", &text), ("line", &text.replace('\n', ""))]);
    dir.nrg(r"-PU k=\K(\d+)(?=;\n) -r <$1> f").prints(&replaced);
    dir.nrg(r"-P k=\K(\d+) -r <$1> line").prints(replaced.replace('\n', "") + "\n");
    dir.nrg(r"-qPU k=\K(\d+) -r <$1> --write f").prints("");
    assert!(dir.read("f") == replaced.as_bytes());
}

#[test]
fn a_multiline_match_sees_the_whole_input() {
    let dir = Dir::with(&[("f", &format!("a\nb\n{}\nz\n", "-".repeat(300)))]);
    dir.nrg(r"-PUo a\n\Kb f").prints("b\n");
    dir.nrg(r"-PUo (?s)a(?=.*z) f").prints("a\n");
}

#[test]
fn smart_case_is_settled_for_all_terms_together() {
    let dir = Dir::with(&[("f", "FOO Bar\n")]);
    for flags in ["-PS", "-PSF"] {
        dir.nrg(&format!("{flags} foo --and bar f")).prints("FOO Bar\n");
        dir.nrg(&format!("{flags} foo --and Bar f")).finds_nothing();
        dir.nrg(&format!("{flags} FOO --not bar f")).prints("FOO Bar\n");
    }
}
