//! Large patterns work up to the stated limits, and past them are refused by name.

use crate::common::Dir;

fn coin_flips(count: usize) -> String {
    let mut rng = fastrand::Rng::with_seed(1);
    (0..count).map(|_| if rng.bool() { 'a' } else { 'b' }).collect()
}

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

/// Quadratic time would take these far longer than they are given.
#[test]
fn work_for_each_match_does_not_read_the_whole_text_again() {
    let dir = Dir::new().file("lines", "a\n".repeat(300_000));
    let dir = dir.file("indented", " ".repeat(300_000) + &"a".repeat(300_000));
    dir.shell(r"timeout 120 nrg -Uc 'a\n' --not 'a(?=(?s:.*)b)' lines").prints("300000\n");
    dir.shell("timeout 120 nrg --vimgrep --trim -M9 a indented | wc -l").prints("300000\n");
}
