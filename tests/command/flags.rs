//! How flags are spelt, how they override one another, and what is said about bad ones.

#[cfg(unix)]
use std::ffi::OsStr;
#[cfg(unix)]
use std::os::unix::ffi::OsStrExt;

use crate::common::Dir;

fn dir() -> Dir {
    Dir::with(&[("f", "a x\nb\nc\nd\ne\nx x\nF\n")])
}

#[test]
fn values_and_clusters_have_many_spellings() {
    for flags in ["-n -m 1", "-nm1", "-nm=1", "-nm 1", "--line-number --max-count=1", "--max-count 1 -n"] {
        dir().nrg(&format!("{flags} x f")).prints("1:a x\n");
        dir().nrg(&format!("x f {flags}")).prints("1:a x\n");
    }
}

#[test]
fn a_pattern_may_look_like_a_flag() {
    let dir = Dir::with(&[("-f", "-x\n")]);
    dir.nrg("-- -x -f").prints("-x\n");
    dir.nrg("-e -x").prints("-f:-x\n");
}

#[test]
fn the_last_of_rival_flags_wins() {
    let dir = dir();
    dir.nrg("-s -i f f").prints("F\n");
    dir.nrg("-i -s f f").finds_nothing();
    dir.nrg("-i -S B f").finds_nothing();
    dir.nrg("-x -w a f").prints("a x\n");
    dir.nrg("-w -x a f").finds_nothing();
    dir.nrg("-n -N b f").prints("b\n");
    dir.nrg("-I -H b f").prints("f:b\n");
    dir.nrg("-v --no-invert-match b f").prints("b\n");
    dir.nrg("-F --no-fixed-strings -c . f").prints("7\n");
    dir.nrg("-p --color never --no-heading -H b f").prints("f:2:b\n");
}

#[test]
fn the_last_task_wins() {
    let dir = dir();
    dir.nrg("--json -c x f").prints("2\n");
    dir.nrg("-c --json --no-json x f").prints("a x\nx x\n");
    dir.nrg("--json -c --no-json x f").prints("2\n");
    dir.nrg("--files -l x").prints("f\n");
    dir.nrg("-c --type-list --files").prints("f\n");
}

#[test]
fn counts_follow_only_matching_and_inversion() {
    dir().nrg("-co x f").prints("3\n");
    dir().nrg("-cov x f").prints("5\n");
    dir().nrg("--count-matches -v x f").prints("5\n");
}

#[test]
fn one_sided_context_outranks_both_sides_in_any_order() {
    let dir = dir();
    dir.nrg("-A0 -C1 c f").prints("b\nc\n");
    dir.nrg("-C1 -A0 c f").prints("b\nc\n");
    dir.nrg("--passthru -A1 c f").prints("c\nd\n");
    dir.nrg("-A1 --passthrough -B0 c f").prints("c\n");
}

#[test]
fn columns_and_vimgrep_imply_what_is_not_refused() {
    let dir = dir();
    dir.nrg("--column a f").prints("1:1:a x\n");
    dir.nrg("-N --column a f").prints("1:a x\n");
    dir.nrg("--vimgrep --heading x f").prints("f:1:3:a x\nf:6:1:x x\nf:6:3:x x\n");
    dir.nrg("--no-column --vimgrep -I b f").prints("2:b\n");
}

#[test]
fn line_ends_have_three_settings_and_nul() {
    let dir = Dir::with(&[("f", "x\r\nx\n")]);
    dir.nrg("-c x$ f").prints("2\n");
    dir.nrg("--no-crlf -c x$ f").prints("1\n");
    dir.nrg("--null-data --crlf -c x$ f").prints("2\r\n");
    dir.nrg("--crlf --null-data --no-crlf -c x f").prints("1\0");
}

#[test]
fn multiline_and_stop_on_nonmatch_cancel_each_other() {
    let dir = dir();
    dir.nrg("-U --stop-on-nonmatch x f").prints("a x\n");
    dir.nrg("--stop-on-nonmatch -U x f").prints("a x\nx x\n");
    dir.nrg("--multiline-dotall b.c f").finds_nothing();
    dir.nrg("--multiline-dotall -U b.c f").prints("b\nc\n");
}

#[test]
fn text_and_binary_share_one_setting() {
    let dir = Dir::with(&[("f", "x\0\n")]);
    dir.nrg("--binary -a x").prints("f:x\0\n");
    dir.nrg("-a -uuu x").prints("f: binary file matches (found \"\\0\" byte around offset 1)\n");
    dir.nrg("--binary --no-text x").finds_nothing();
}

#[test]
fn separators_take_escapes() {
    let dir = dir();
    dir.nrg(r"-A1 --context-separator '\t\x41\q\\' a|e f").prints("a x\nb\n\tA\\q\\\ne\nx x\n");
    dir.nrg("-A1 --no-context-separator a|e f").prints("a x\nb\ne\nx x\n");
    dir.nrg(r"-nA1 --field-match-separator '\0' --field-context-separator '' b f").prints("2\0b\n3c\n");
    dir.nrg(r"--path-separator '\x5c' -l b .").prints(".\\f\n");
}

#[test]
fn patterns_come_from_flags_files_and_standard_input() {
    let dir = dir().file("../crlf", "b\r\nc\r\n").file("../blank", "\n").file("../bad", b"a\n\xff\n");
    dir.nrg("-f ../crlf -e d f").prints("b\nc\nd\n");
    dir.nrg("-c -f ../blank f").prints("7\n");
    dir.nrg("-f -").stdin("e").prints("f:e\n");
    dir.nrg("-f /dev/null -c --include-zero").finds_nothing();
    dir.nrg("-e (?<n>b) -e (?<n>b) -e (c) -r $2 f").prints("\nc\n");
    dir.nrg("-f ../bad").fails("../bad:2: the pattern is not valid UTF-8");
    dir.nrg("-f missing").fails(if cfg!(windows) { "missing: " } else { "missing: No such file" });
    dir.nrg("-f - -").stdin("e").fails("standard input");
}

#[cfg(unix)]
#[test]
fn standard_input_is_searched_only_if_it_is_redirected_or_named() {
    let dir = dir();
    dir.nrg("b").stdin("abc\n").prints("abc\n");
    dir.nrg("b").prints("f:b\n");
    dir.shell("nrg b < f").prints("b\n");
    dir.nrg("b f").stdin("abc\n").prints("b\n");
    dir.nrg("b - f").stdin("abc\n").prints("<stdin>:abc\nf:b\n");
    dir.nrg("--files").stdin("abc\n").prints("f\n");
}

#[cfg(unix)]
#[test]
fn a_bad_flag_or_value_is_named() {
    for (arguments, message) in [
        ("", "no pattern"),
        ("--colour x", "unrecognized flag --colour\nDid you mean --color"),
        ("--ignore-c x", "Did you mean --ignore-case"),
        ("-Y x", "unrecognized flag -Y"),
        ("x -A", "missing value for flag -A"),
        ("-Ax f", "-A: 'x' is not a whole number"),
        ("--count=1 x", "--count"),
        ("--max-filesize 1k x", "--max-filesize: '1k' is not a size"),
        ("--max-filesize 99999999999999G x", "too large"),
        ("--chunk-size 0 x", "--chunk-size"),
        ("--sort size x", "'size' is not one of: none, path, modified, accessed, created"),
        ("--path-separator ab x", "one byte"),
        ("-E klingon x", "unknown encoding: klingon"),
        ("--colors match:fg:mauve x", "mauve"),
        ("--hyperlink-format nopath x", "--hyperlink-format"),
        ("-uuuu x", "at most 3 times"),
        ("-t nosuch x", "unrecognized file type: nosuch"),
        ("--type-add nocolon x", "--type-add"),
        ("-g [ x", "error parsing glob '['"),
        ("--pre-glob { x", "error parsing glob '{'"),
    ] {
        dir().nrg(arguments).fails(message);
    }
    dir().nrg("").args([OsStr::from_bytes(b"\xff")]).fails("not valid UTF-8");
}

#[cfg(unix)]
#[test]
fn hyperlinks_take_the_host_from_a_command() {
    let dir = dir().script("../host", "echo ' box '");
    let ran = dir.nrg("--color always --hostname-bin ../host --hyperlink-format x://{host}{path} -l b").run();
    assert!(ran.text().starts_with("\x1b]8;;x://box/"), "{:?}", ran.text());
}

#[test]
fn a_refused_pattern_comes_with_the_flag_that_helps() {
    let dir = dir();
    dir.nrg(r"(x)\1").fails("--pcre2");
    dir.nrg("(?=(x)) -r $1").fails("--pcre2");
    dir.nrg(r"a\nb").fails("--multiline");
    dir.nrg(r"\x00").fails("--text");
    dir.nrg(r"--regex-size-limit 10 \w{50}").fails("--regex-size-limit");
    dir.nrg(r"--dfa-size-limit 1 -c [a-x].x f").prints("2\n");
}

#[cfg(feature = "pcre2")]
#[test]
fn pcre2_is_used_only_on_request() {
    let dir = dir();
    for flags in ["-P", "--engine pcre2", "--engine auto", "--auto-hybrid-regex"] {
        dir.nrg(&format!(r"{flags} '(x) \1' f")).prints("x x\n");
        dir.nrg(&format!(r"{flags} --no-pcre2 '(x) \1' f")).fails("regex parse error");
    }
}
