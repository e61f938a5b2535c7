//! `--explain`, `--dot`, `--compare` and `--to-regex`.

use crate::common::Dir;

#[test]
fn explain_gives_the_plan_and_the_facts() {
    let ran = Dir::new().nrg("--explain [ab]*a[ab][ab]").run();
    ran.is_silent().has_status(0);
    assert!(
        ran.text().ends_with("8 after\nmonoid: 16 elements\nlanguage: infinite\nshortest match: \"aaa\"\n"),
        "{}",
        ran.text()
    );
    let ran = Dir::new().nrg("--explain -F a.c").run();
    for line in ["plan: KMP with a vector skip\n", "literals: \"a.c\"\n", "language: finite\n"] {
        assert!(ran.text().contains(line), "{}", ran.text());
    }
    assert!(
        Dir::new().nrg("-X --explain a&b").run().text().ends_with("language: empty\nshortest match: none\n")
    );
}

#[test]
fn explain_chooses_on_a_file() {
    let dir = Dir::new().file("f", "the quick brown fox\n".repeat(2000));
    let plan = |pattern: &str| {
        dir.nrg("--explain").args([pattern, "f"]).run().text().lines().nth(1).map(String::from)
    };
    // Every byte and run that this needs is on every line.
    assert_eq!(plan("^(?:..)*$").as_deref(), Some("plan: the interleaved DFA"));
    assert_eq!(plan("zebra").as_deref(), Some("plan: KMP with a vector skip"));
    dir.nrg("--explain a missing").fails("missing");
}

#[test]
fn compare_names_the_relation_and_shows_it() {
    let dir = Dir::new();
    dir.nrg("--compare (a|b)* (a*b*)*").prints("equivalent\nboth: \"\"\n");
    dir.nrg("--compare a+ a*").prints("subset\nonly second: \"\"\nboth: \"a\"\n");
    dir.nrg("--compare -e -. -e .é")
        .prints("overlapping\nonly first: \"-a\"\nonly second: \"aé\"\nboth: \"-é\"\n");
    dir.nrg("--compare -i (a) (a)").prints("equivalent\nboth: \"a\"\n");
    dir.nrg(r"--compare (?-u:\xff) \t").prints("disjoint\nonly first: \"\\xff\"\nonly second: \"\\t\"\n");
    dir.nrg("--compare a").fails("two patterns");
    dir.nrg("--compare a b c").fails("two patterns");
}

#[cfg(unix)]
#[test]
fn a_written_pattern_selects_the_same_lines() {
    let script = r#"printf '1001\n0101\n11\n2\n' | nrg -x -e "$(nrg -X --to-regex '[01]*&~(.*101.*)')""#;
    Dir::new().shell(script).prints("1001\n11\n");
}

#[test]
fn dot_draws_the_minimal_dfa() {
    Dir::new().nrg(r"--dot a\d+").prints(
        "digraph dfa {\n  rankdir=LR;\n  node [shape=circle];\n  start [shape=point];\n  start -> 0;\n  0 -> 1 [label=\"a\"];\n  \
         1 -> 2 [label=\"\\\\d\"];\n  2 [shape=doublecircle];\n  2 -> 2 [label=\"\\\\d\"];\n}\n",
    );
}

#[test]
fn what_cannot_be_answered_is_refused() {
    let dir = Dir::new();
    dir.nrg("--dot --dfa-size-limit 1M [ab]*a[ab]{30}").fails("--dfa-size-limit");
    dir.nrg("--to-regex a --and b").fails("-X");
    dir.nrg("--dot a file").fails("no path");
    dir.nrg("--dot -P a").fails("PCRE2");
    dir.nrg("--explain a(").fails("regex parse error");
}
