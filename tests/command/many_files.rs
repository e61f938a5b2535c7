//! What holds across files: order, separators, totals and limits.

use std::fs::{File, FileTimes};
use std::time::{Duration, SystemTime};

use crate::common::Dir;

/// Files in several directories, each with its own number of lines, and the sorted output of `-n x`.
fn forest() -> (Dir, String) {
    let (mut dir, mut expected) = (Dir::new(), String::new());
    for index in 0..300 {
        let (name, lines) = (format!("{:02}/{index:03}", index / 40), index * 7 % 11 * (index % 3));
        expected.extend((1..=lines).map(|line| format!("{name}:{line}:x\n")));
        dir = dir.file(name, "x\n".repeat(lines) + "y\n");
    }
    (dir, expected)
}

#[test]
fn sorted_output_is_the_same_at_any_thread_count() {
    let (dir, expected) = forest();
    for threads in [1, 2, 7, 32] {
        dir.nrg(&format!("-j{threads} --sort path -n x")).prints(&expected);
        dir.nrg(&format!("-j{threads} -n x")).lists(&expected.lines().collect::<Vec<_>>());
    }
}

#[test]
fn paths_sort_by_their_parts() {
    let dir = Dir::with(&[("a/b", ""), ("a+", ""), ("B", ""), ("c/a", "")]);
    dir.nrg("--files --sort-files").prints("B\na/b\na+\nc/a\n");
    dir.nrg("--files --sortr path").prints("c/a\na+\na/b\nB\n");
    dir.nrg("--files --sort path c a").prints("c/a\na/b\n");
    dir.nrg("--files --sortr path a B c").prints("c/a\na/b\nB\n");
}

#[test]
fn times_sort_across_directories() {
    let dir = Dir::with(&[("a/1", ""), ("a/2", ""), ("b", "")]);
    for (name, modified, accessed) in [("a/1", 3, 2), ("a/2", 1, 3), ("b", 2, 1)] {
        let at = |seconds| SystemTime::UNIX_EPOCH + Duration::from_secs(seconds);
        let times = FileTimes::new().set_modified(at(modified)).set_accessed(at(accessed));
        File::open(dir.path(name)).unwrap().set_times(times).unwrap();
    }
    dir.nrg("--files --sort modified").prints("a/2\nb\na/1\n");
    dir.nrg("--files --sortr accessed").prints("a/2\na/1\nb\n");
}

#[test]
fn named_files_print_in_the_order_given() {
    let dir = Dir::with(&[("b", "x\n"), ("c", "x\n")]).file("a", "y\n".repeat(500_000) + "x\n");
    dir.nrg("-j3 x c a b").prints("c:x\na:x\nb:x\n");
}

#[test]
fn separators_stand_only_between_files_that_print() {
    let dir = Dir::with(&[("1", "no\n"), ("2", "x\ny\n"), ("3", "no\n"), ("4", "x\n"), ("5", "no\n")]);
    dir.nrg("--sort path --heading x").prints("2\nx\n\n4\nx\n");
    dir.nrg("--sort path -A1 x").prints("2:x\n2-y\n--\n4:x\n");
    dir.nrg("--sort path -A1 -c x").prints("2:1\n4:1\n");
    dir.nrg("-j4 --heading -I x").prints("x\n\nx\n");
}

#[test]
fn results_larger_than_any_buffer_do_not_mix() {
    const LINES: usize = 30_000;
    let text = format!("{}\n", "x".repeat(99)).repeat(LINES);
    let dir = (0..6).fold(Dir::new(), |dir, name| dir.file(name.to_string(), &text));
    for order in ["none", "path"] {
        let ran = dir.nrg(&format!("-j32 --sort {order} x")).run();
        let mut names: Vec<_> = ran.text().lines().map(|line| &line[..1]).collect();
        assert_eq!(names.len(), 6 * LINES);
        names.dedup();
        assert_eq!(names.len(), 6);
        assert!(order == "none" || names.is_sorted());
    }
}

#[test]
fn totals_cover_all_files() {
    let dir = Dir::with(&[("a", "x x\ny\n"), ("b", "x\n"), ("c", "y\n")]);
    let totals = "\n3 matches\n2 matched lines\n2 files contained matches\n3 files searched\n";
    let ran = dir.nrg("--stats --sort path x").run();
    assert!(ran.text().starts_with(&format!("a:x x\nb:x\n{totals}10 bytes printed\n10 bytes searched\n")));
    assert!(ran.text().ends_with(" seconds total\n"));
    assert!(dir.nrg("--stats -q x").run().text().starts_with(totals));
    let json = dir.nrg("--json x").run();
    let summary = json.text().lines().last().unwrap();
    assert!(summary.ends_with(
        r#""matched_lines":2,"matches":3,"searches":3,"searches_with_match":2}},"type":"summary"}"#
    ));
}

#[cfg(unix)]
#[test]
fn quiet_does_not_wait_for_other_inputs() {
    let dir = Dir::with(&[("f", "x\n")]);
    dir.shell("mkfifo never; timeout 60 nrg -q -j2 x never f").prints("");
    dir.nrg("-q y").finds_nothing();
    dir.nrg("-q --files").prints("");
}

#[cfg(unix)]
#[test]
fn results_are_not_held_back_by_a_stalled_input() {
    let script =
        "mkfifo slow; timeout 60 nrg -j2 x f slow | { read -r first; echo $first; echo x > slow; cat; }";
    Dir::with(&[("f", "x\n")]).shell(script).prints("f:x\nslow:x\n");
}

#[test]
fn max_total_takes_the_first_lines_of_a_sorted_search() {
    let (dir, all) = forest();
    for (limit, threads) in [(1, 4), (7, 1), (8, 2), (500, 5), (100_000, 3)] {
        let expected: String = all.split_inclusive('\n').take(limit).collect();
        dir.nrg(&format!("-j{threads} --sort path --max-total {limit} -n x")).prints(&expected);
        let unsorted = dir.nrg(&format!("-j{threads} --max-total {limit} x")).run();
        assert_eq!(unsorted.text().lines().count(), expected.lines().count());
    }
}

#[cfg(unix)]
#[test]
fn max_total_works_with_other_limits_and_modes() {
    let dir = Dir::with(&[("a", "x\nx\ny\n"), ("b", "y\n"), ("c", "x\nx\ny\n"), ("d", "x\n")]);
    dir.nrg("--sort path --max-total 2 -m1 x").prints("a:x\nc:x\n");
    dir.nrg("--sort path --max-total 3 -c --include-zero x").prints("a:2\nb:0\nc:1\n");
    dir.nrg("--sort path --max-total 2 -l x").prints("a\nc\n");
    dir.nrg("--sort path --max-total 2 -A1 x").prints("a:x\na:x\na-y\n");
    assert!(dir.nrg("-j4 --sort path --max-total 3 --stats x").run().text().contains("\n3 files searched\n"));
    dir.nrg("--max-total 0 x").finds_nothing();
    dir.shell("yes | nrg --max-total 2 y").prints("y\ny\n");
}

#[cfg(unix)]
#[test]
fn files_from_reads_lines_or_nul_separated_names() {
    let dir = Dir::with(&[
        ("a", "x\n"),
        ("b\nc", "x\n"),
        ("d/e", "x\n"),
        ("-", "x\n"),
        ("../list", "a\r\n\r\n-\r\n"),
    ]);
    dir.nrg("x --files-from ../list").prints("a:x\n-:x\n");
    dir.nrg("x --sort path --files-from - a").stdin("b\nc\0d\0").prints("a:x\nb\nc:x\nd/e:x\n");
    dir.nrg("x --files-from -").stdin("a").prints("a:x\n");
    dir.nrg("x --files-from -").stdin("").finds_nothing();
    dir.nrg("x --files-from missing").fails("missing: No such file");
    dir.nrg("-f - --files-from -").stdin("a").fails("standard input");
}
