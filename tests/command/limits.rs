//! Large patterns and inputs work up to the stated limits, and past them are refused by name.

use crate::common::Dir;

fn coin_flips(count: usize) -> String {
    let mut rng = fastrand::Rng::with_seed(1);
    (0..count).map(|_| if rng.bool() { 'a' } else { 'b' }).collect()
}

#[cfg(unix)]
#[test]
fn a_million_fixed_strings_work() {
    Dir::new().shell("seq 1000000 > f; nrg -cxFf f f").prints("1000000\n");
}

#[test]
fn a_list_may_go_on_with_patterns() {
    let list: String = (0..20_000).map(|number| format!("w{number}s?\\b\n")).collect();
    let dir = Dir::new().file("list", list).file("f", "w7 w19999s w20000 w12x\n");
    dir.nrg("-o -f list f").prints("w7\nw19999s\n");
}

#[test]
fn long_repeats_work() {
    let dir = Dir::new().file("f", format!("{}\n{}\n", "a".repeat(99_999), "a".repeat(100_000)));
    for pattern in ["a{100000}", "[ab]{1000}{100}", ".{100000,}"] {
        dir.nrg(&format!("-c {pattern} f")).prints("1\n");
    }
}

#[test]
fn deep_nesting_is_refused() {
    let nested = |depth| "(".repeat(depth) + "a" + &")".repeat(depth);
    let dir = Dir::with(&[("f", "a\n")]).file("deep", nested(250)).file("deeper", nested(100_000));
    dir.nrg("-f deep f").prints("a\n");
    dir.nrg("-f deeper f").fails("250");
    dir.file("over", nested(251)).nrg("-f over f").fails("No flag raises");
}

#[test]
fn a_pattern_past_the_size_limit_is_refused() {
    let dir = Dir::with(&[("f", "a\n")]);
    dir.nrg("((a{1000}){1000}){1000} f").run().says("size limit").says("--regex-size-limit").has_status(2);
    dir.nrg("((a*){8000}){8000} f").fails("size limit");
    dir.nrg("--regex-size-limit 1K a|b{1000} f").fails("size limit of 1024 bytes");
    dir.nrg("--regex-size-limit 1M a|b{1000} f").prints("a\n");
    dir.nrg("--regex-size-limit 10M -f /dev/zero f").fails("size limit");
}

#[test]
fn the_size_limit_is_as_stated() {
    let dir = Dir::with(&[("f", "a\n")]);
    dir.nrg("(a{8000}){8000} f").finds_nothing();
    dir.nrg("(a{8500}){8000} f").fails("size limit of 1073741824 bytes");
    dir.nrg("((a*b*){1000}){1100} f").fails("size limit");
    dir.nrg("--regex-size-limit 2G (a{8500}){8000} f").finds_nothing();
    dir.nrg("--regex-size-limit 100G ((a{1000}){1000}){1000} f").fails("size limit of 4294967295 bytes");
}

#[test]
fn thousands_of_classes_work_and_more_are_refused() {
    let list = |count| ('\u{20000}'..).take(count).map(|letter| format!("{letter}+\n")).collect::<String>();
    let dir = Dir::with(&[("f", "\u{20007}\nx\n")]).file("many", list(64_000)).file("more", list(65_001));
    dir.nrg("-f many f").prints("\u{20007}\n");
    dir.nrg("--no-normalize -f more f")
        .run()
        .says("limit of 65000 classes")
        .says("No flag raises")
        .has_status(2);
}

#[test]
fn every_question_is_bounded_by_the_limit_on_states() {
    for question in ["--compare -e a -e", "--to-regex", "--dot", "--explain"] {
        let ran = Dir::new().nrg(&format!("--dfa-size-limit 1M {question} [ab]*a[ab]{{30}}c|a*")).run();
        ran.says("--dfa-size-limit").has_status(2);
    }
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

#[test]
fn past_the_work_limit_nothing_is_printed_or_written() {
    let text = coin_flips(60_000) + &"b".repeat(30) + "c\n";
    let dir = Dir::with(&[("f", &text), ("g", &text)]);
    let search = "-X (~(.*a.{20})&[ab]*)c --work-limit";
    dir.nrg(&format!("{search} 100000 -c f")).prints("1\n");
    for flags in ["-c f", "-o f", "-cv f g", "-r x --write f"] {
        dir.nrg(&format!("{search} 1 {flags}")).fails("--work-limit raises the limit");
    }
    assert!(dir.read("f") == text.as_bytes());
}

#[test]
fn easy_text_saves_up_only_so_many_steps_and_what_it_printed_stands() {
    let hard = coin_flips(60_000) + &"b".repeat(30) + "c\n";
    let easy = format!("{}c\n", "b".repeat(999)).repeat(4000);
    let dir = Dir::new().file("f", format!("{easy}{hard}"));
    let ran = dir.nrg("-j1 -X (~(.*a.{20})&[ab]*)c --work-limit 2 f").run();
    ran.says("--work-limit raises the limit").has_status(2);
    assert!(easy.starts_with(ran.text()) && ran.text().ends_with('\n'));
}

/// Each input is larger than the heap that `ulimit -d` leaves.
#[cfg(target_os = "linux")]
#[test]
fn what_must_be_held_goes_to_unnamed_files() {
    let dir = Dir::with(&[("tmp/", "")]).file("f", format!("{}b\n", "a".repeat(998)).repeat(80_000));
    for (pipeline, expected) in [
        (r"cat f | nrg -j2 -Uc 'b\n'", "80000\n"),
        ("cat f | nrg -j2 --scope file -c b --not z", "80000\n"),
        ("nrg -j2 b -r c --diff f | wc -l", "160003\n"),
    ] {
        dir.shell(&format!("ulimit -d 65536; export TMPDIR=tmp; {pipeline}; ls -A tmp")).prints(expected);
    }
}

#[cfg(unix)]
#[test]
fn without_a_temporary_directory_the_heap_serves() {
    let script = r"{ head -c 140M /dev/zero | tr '\0' a; echo b; } | TMPDIR=missing nrg b | wc -c";
    Dir::new().shell(script).prints(format!("{}\n", (140 << 20) + 2));
}

#[cfg(target_os = "linux")]
#[test]
fn output_waits_for_its_reader_and_is_not_kept() {
    let dir = Dir::new().file("f", format!("{}\n", "a".repeat(99)).repeat(100_000));
    let script = "for i in {1..39}; do ln f f$i; done; ulimit -d 262144; \
                  TMPDIR=missing nrg -j4 --sort path a | { sleep 1; wc -l; }";
    dir.shell(script).prints("4000000\n");
}

/// Quadratic time would take these far longer than they are given.
#[cfg(unix)]
#[test]
fn work_for_each_match_does_not_read_the_whole_text_again() {
    let dir = Dir::new().file("lines", "a\n".repeat(300_000));
    let dir = dir.file("indented", " ".repeat(300_000) + &"a".repeat(300_000));
    dir.shell(r"timeout 120 nrg -Uc 'a\n' --not 'a(?=(?s:.*)b)' lines").prints("300000\n");
    dir.shell("timeout 120 nrg --vimgrep --trim -M9 a indented | wc -l").prints("300000\n");
}
