//! The examples in the docs are true.

use crate::common::{Dir, has};

fn blocks<'p>(page: &'p str, opening: &'p str) -> impl Iterator<Item = &'p str> {
    page.split(opening).skip(1).map(|block| block.split("```").next().unwrap())
}

/// Runs each `$ ` line in the `console` blocks of a page, which must print the lines below it.
fn check(dir: Dir, page: &str) {
    let examples: Vec<_> = blocks(page, "```console").flat_map(|block| block.split("\n$ ").skip(1)).collect();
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
#[cfg(feature = "decoders")]
fn archives() {
    if has("zip") && has("jq") {
        let dir = Dir::with(&[("src/a.c", "int main;\nchar key;\n"), ("src/notes.txt", "no key\n")]);
        check(dir, include_str!("../../docs/archives.md"));
    }
}

#[test]
#[cfg(all(unix, feature = "decoders"))]
fn tour() {
    check(Dir::new(), include_str!("../../docs/tour.md"));
}

#[test]
fn approximate() {
    check(Dir::new(), include_str!("../../docs/approximate.md"));
}

#[test]
fn boolean() {
    check(Dir::new(), include_str!("../../docs/boolean.md"));
}

#[test]
fn patterns() {
    check(Dir::new(), include_str!("../../docs/patterns.md"));
}

#[test]
fn streams() {
    let dir = Dir::with(&[("good.log", "boot\nready\n"), ("bad.log", "boot\nFATAL: no disk\n")]);
    check(dir, include_str!("../../docs/streams.md"));
}

#[test]
fn rewriting() {
    let dir = Dir::with(&[("src/user.py", "def get_name(user):\n    return user.name\n")]);
    check(dir, include_str!("../../docs/rewriting.md"));
}

#[test]
fn installing() {
    let page = include_str!("../../docs/install.md");
    let (script, dir) =
        (blocks(page, "```sh").find(|block| block.contains("--generate")).unwrap(), Dir::new());
    dir.shell(&format!("set -e; {script} find ~ -type f -size +1 | wc -l")).prints("4\n");
}

/// Each recipe, with parts small enough that there are many, gives what one search does.
#[test]
fn clusters() {
    if !(has("parallel") && has("jq")) {
        return;
    }
    let log = |file: usize| (0..300).map(move |line| format!("{file} ERROR status={}\n", 300 + line));
    let dir =
        (0..25).fold(Dir::new(), |dir, file| dir.file(format!("logs/{file}"), log(file).collect::<String>()));
    let dir = dir.file("big.log", (0..25).flat_map(log).collect::<String>());
    let page = include_str!("../../docs/clusters.md").replace("100M", "20k").replace("-N 1000", "-N 4");
    let recipes: Vec<_> = blocks(&page, "```sh").collect();
    let checks = [
        ("cat", r"nrg 'status=5\d\d' big.log"),
        ("sort", "nrg ERROR logs | sort"),
        ("cat", "nrg -c ERROR big.log"),
        ("jq .matches,.searches", "echo 7500; echo 25"),
    ];
    assert_eq!(recipes.len(), checks.len());
    for (recipe, (then, whole)) in recipes.into_iter().zip(checks) {
        dir.shell(&format!("{{ {recipe} }} | {then}")).prints(dir.shell(whole).run().stdout);
    }
}
