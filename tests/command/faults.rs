//! Inputs that cannot be read, outputs that cannot be written, and limits of the system.

use crate::common::Dir;

#[test]
fn an_unreadable_path_does_not_end_the_search() {
    let dir = Dir::with(&[("f", "x\n")]);
    dir.nrg("x missing f").run().says("nrg: missing: No such file").has_status(2).has_output("f:x\n");
    dir.nrg("--no-messages x missing f").run().is_silent().has_status(2);
    dir.nrg("-q x missing f").run().has_status(0);
    dir.nrg("--files missing f").run().says("missing").has_status(2).has_output("f\n");
    dir.nrg("x ''").fails("No such file");
}

#[test]
fn loops_and_broken_links_are_named() {
    let dir = Dir::with(&[("d/f", "x\n")]).link("d/up", "..").link("broken", "nowhere");
    let ran = dir.nrg("-L x").run();
    ran.says("d/up: file system loop: it leads back to .").says("broken: No such file");
    ran.has_status(2).has_output("d/f:x\n");
}

#[test]
fn files_and_directories_that_vanish_are_named() {
    let dir = Dir::with(&[("a", "x\n"), ("b", "x\n"), ("c/f", "x\n"), ("d", "x\n")])
        .script("../pre", "rm -rf b c; cat");
    let ran = dir.nrg("-j1 --sort path --pre ../pre x").run();
    ran.says("b: No such file").says("c: No such file").has_status(2).has_output("a:x\nd:x\n");
}

#[test]
fn few_descriptors_are_enough_for_a_deep_and_wide_tree() {
    let dir = (1..=100).fold(Dir::new(), |dir, depth| {
        dir.file("d/".repeat(depth) + "f", "x\n").file("d/".repeat(depth) + "side/f", "x\n")
    });
    for flags in ["", "--sort path", "--pre cat"] {
        dir.shell(&format!("ulimit -n 16; nrg -j32 {flags} x | wc -l")).prints("200\n");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_path_longer_than_the_system_takes_is_still_searched() {
    let script = "(for i in {1..30}; do d=$(printf %0200d $i); mkdir $d; cd $d; done; echo x > f); nrg -I x";
    Dir::new().shell(script).prints("x\n");
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let dir = Dir::new().file("a", "y\n".repeat(500_000)).file("b", "y\n".repeat(500_000));
    for command in ["yes | nrg y", "nrg -I y", "nrg -I --sort path y"] {
        dir.shell(&format!("{command} | head -1; echo ${{PIPESTATUS[-2]}}")).prints("y\n0\n");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_failed_write_is_an_error() {
    let dir = Dir::with(&[("f", "x\n")]);
    for arguments in ["x f", "x", "--files", "--help", "--type-list", "--json y"] {
        dir.shell(&format!("nrg {arguments} > /dev/full")).fails("cannot write the output: No space left");
    }
}

#[test]
fn a_mapped_file_that_shrinks_is_an_error_for_that_file() {
    let dir = Dir::with(&[("z", "words\n")]).file("f", "some words on a line\n".repeat(4_000_000));
    let script = "nrg --mmap -j2 words f z | { read -r; : > f; tail -1; }; exit ${PIPESTATUS[0]}";
    dir.shell(script).run().says("f: the file shrank").has_status(2).has_output("z:words\n");
}

/// On Linux the limit covers the heap and the stacks, and not a mapped file.
#[cfg(target_os = "linux")]
#[test]
fn the_matches_of_one_line_need_not_fit_in_memory() {
    const MATCHES: usize = 5_000_000;
    let dir = Dir::new().file("f", "a ".repeat(MATCHES));
    for (pipeline, expected) in [
        (r"-U -o 'a\s' f | wc -l", MATCHES),
        ("--count-matches a --and 'a ' f", MATCHES),
        ("a -r bc f | wc -c", 3 * MATCHES + 1),
        ("a --window 1 f | wc -c", 2 * MATCHES + 1),
    ] {
        dir.shell(&format!("ulimit -d 120000; nrg -j2 {pipeline}")).prints(format!("{expected}\n"));
    }
    dir.shell("TMPDIR=missing nrg --json a f")
        .run()
        .says("f: a line and its matches fit neither")
        .has_status(2);
}

#[test]
fn thousands_of_lookarounds_work_and_more_are_refused() {
    let except = |count| (0..count).map(|number| format!("(?!{number};)")).collect::<String>();
    let dir = Dir::new().file("f", "7; 1999; 2000; 5000;\n");
    let dir = dir.file("many", except(2000) + r"\b\d+;").file("more", except(10_001));
    dir.nrg("-o -f many f").prints("2000;\n5000;\n");
    dir.nrg("-f more f")
        .run()
        .says("limit of 10000 different lookarounds")
        .says("No flag raises")
        .has_status(2);
}
