//! The heap stays under 256 MiB. On Linux `ulimit -d` covers it and the stacks, and no mapped file.
#![cfg(target_os = "linux")]

use crate::common::Dir;

#[test]
fn the_matches_of_one_line_need_not_fit() {
    const MATCHES: usize = 17_000_000;
    let dir = Dir::new().file("f", "a ".repeat(MATCHES));
    for (pipeline, expected) in [(r"-U -o 'a\s' f | wc -l", MATCHES), ("a -r bc f | wc -c", 3 * MATCHES + 1)]
    {
        dir.shell(&format!("ulimit -d 262144; nrg -j2 {pipeline}")).prints(format!("{expected}\n"));
    }
    dir.shell("ulimit -d 262144; TMPDIR=missing nrg --json a f")
        .run()
        .says("f: what must be held at once fits neither in memory nor in a temporary file in missing")
        .has_status(2);
}

#[test]
fn threads_share_one_allowance() {
    let dir = Dir::new().file("f", "x".repeat(40 << 20) + "y\n");
    let script = "for i in {1..11}; do ln f f$i; done; ulimit -d 262144; nrg -j12 --no-mmap -I y | { sleep 1; wc -l; }";
    dir.shell(script).prints("12\n");
}

#[test]
fn a_line_that_is_counted_or_listed_is_not_kept_anywhere() {
    let line = r"{ echo b1; head -c 100M /dev/zero | tr '\0' a; echo b7 b8; echo b; }";
    for (arguments, expected) in
        [(r"-c 'b\d'", "2\n"), (r"--count-matches '(?<!c)b\d'", "3\n"), ("-l a+b --not c", "<stdin>\n")]
    {
        let script = format!("{line} 2> /dev/null | (ulimit -d 40000; TMPDIR=missing nrg -j2 {arguments})");
        Dir::new().shell(&script).prints(expected);
    }
}
