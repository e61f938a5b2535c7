//! The examples in the docs are true.

use crate::common::Dir;

/// Runs each `$ ` line in the `console` blocks of a page, which must print the lines below it.
fn check(dir: Dir, page: &str) {
    let blocks = page.split("```console").skip(1).map(|block| block.split("```").next().unwrap());
    let examples: Vec<_> = blocks.flat_map(|block| block.split("\n$ ").skip(1)).collect();
    assert!(!examples.is_empty());
    for example in examples {
        let (command, output) = example.split_once('\n').unwrap_or((example, ""));
        dir.shell(command).prints(output.lines().map(|line| format!("{line}\n")).collect::<String>());
    }
}

#[test]
fn readme() {
    let dir = Dir::with(&[("testdata/server.log", include_str!("../../testdata/server.log"))]);
    check(dir, include_str!("../../README.md"));
}

#[test]
fn boolean() {
    check(Dir::new(), include_str!("../../docs/boolean.md"));
}

#[test]
fn patterns() {
    check(Dir::new(), include_str!("../../docs/patterns.md"));
}
