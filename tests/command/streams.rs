//! `-U` on a pipe that stays open.

use crate::common::Dir;

/// Writes `text` to nrg and keeps the pipe open until nrg has printed as many lines as `expected` has.
#[track_caller]
fn prints_early(arguments: &str, text: &str, expected: &str) {
    let count = expected.lines().count();
    let script = format!(
        "mkfifo in out; nrg -U {arguments} < in > out & exec 3> in 4< out
        printf '{text}' >&3; timeout 60 head -{count} <&4; exec 3>&-; wait"
    );
    Dir::new().shell(&script).prints(expected);
}

#[test]
fn a_match_is_printed_once_it_cannot_change() {
    let trace = r"'ERROR.*\n\s+at \w+'";
    prints_early(trace, r"start\nERROR x\n  at f\n", "ERROR x\n  at f\n");
    prints_early(&format!("-n -C1 {trace}"), r"a\nb\nERROR x\n at f\nc\n", "2-b\n3:ERROR x\n4: at f\n5-c\n");
    prints_early(&format!("{trace} --and g"), r"ERROR x\n at f\nERROR y\n at g\n", "ERROR y\n at g\n");
    prints_early(&format!("-v {trace}"), r"a\nERROR x\n at f\nb\n", "a\nb\n");
    prints_early(r"-o 'a\nb\n'", r"xa\nb\n", "a\nb\n");
    prints_early(r"'\s*a\nb'", r"a\nb\n", "a\nb\n");
    prints_early(r"-o '.*\n at \w+'", r"x\n at f\nnext\nlast\n", "x\n at f\n");
    prints_early(r"'E\n( at .*\n)+'", r"E\n at f\n at g\nn", "E\n at f\n at g\n");
    prints_early(r"-o -r '$1' 'id\n(\d+)'", r"id\n7\n", "7\n");
    prints_early(r"-m1 -A2 'a\nb'", r"a\nb\nc\n", "a\nb\nc\n");
    prints_early(r"--column 'a\nb'", r"xa\nb\nc\n", "1:2:xa\n2:2:b\n");
}

#[test]
#[cfg_attr(nerode_portable, ignore = "needs poll")]
fn silence_ends_the_wait_for_a_neighbouring_match() {
    prints_early(r"--column 'a\nb'", r"xa\nb\n", "1:2:xa\n2:2:b\n");
}

#[test]
fn an_endless_input_ends_with_the_answer() {
    for (arguments, expected) in [
        (r"-m2 'y\ny'", "y\ny\ny\ny\n0\n"),
        (r"-l 'y\ny'", "<stdin>\n0\n"),
        (r"-l '\Ay\nn'", "1\n"),
        (r"-q '\Ay\nn' --and y", "1\n"),
        (r"--files-without-match '\Ay\nn'", "<stdin>\n0\n"),
    ] {
        Dir::new()
            .shell(&format!("timeout 60 nrg -U {arguments} < <(yes 2> /dev/null); echo $?"))
            .prints(expected);
    }
}

#[test]
fn a_cut_file_gives_its_matches_and_then_the_error() {
    let ran = Dir::new().shell(r"seq 100000 | gzip | head -c 5000 > a.gz; nrg -zU '^7\n8$' a.gz").run();
    ran.says("a.gz: ").has_status(2).has_output("7\n8\n");
}

#[test]
#[cfg(target_os = "linux")]
fn text_that_no_match_needs_is_not_kept() {
    let text = r#"{ yes "a$(printf %1022s)" | head -c 40M; printf 'b\nc\n'; } 2> /dev/null"#;
    for (arguments, expected) in
        [(r"-c 'b\s+c'", "1\n"), (r"-n '.*\n\s*c'", "40961:b\n40962:c\n"), (r"-l '(?s)\A.*c'", "<stdin>\n")]
    {
        Dir::new()
            .shell(&format!("{text} | (ulimit -d 30000; TMPDIR=missing nrg -j1 -U {arguments})"))
            .prints(expected);
    }
}
