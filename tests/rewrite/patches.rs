//! What `--diff` prints, and that `patch` and `git` apply it.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;

use fastrand::Rng;

use crate::common::{Dir, has};

/// Each fails rather than guess where a hunk belongs.
fn appliers() -> impl Iterator<Item = &'static str> {
    [("git", "git apply -p1 --whitespace=nowarn"), ("patch", "patch -p1 --silent --force --fuzz=0")]
        .into_iter()
        .filter_map(|(program, command)| has(program).then_some(command))
}

#[test]
fn a_diff_shows_the_changes_and_makes_none() {
    let dir = Dir::with(&[("f", "1\n2\n3\n4\nold\nold\n7\n8\n9\n10\n11\n12\n13\nold")]);
    let header = "--- a/f\n+++ b/f\n";
    let last = "-old\n\\ No newline at end of file\n+new\n\\ No newline at end of file\n";
    dir.nrg("old -r new --diff ./f").prints(format!(
        "{header}@@ -2,8 +2,8 @@\n 2\n 3\n 4\n-old\n-old\n+new\n+new\n 7\n 8\n 9\n@@ -11,4 +11,4 @@\n 11\n 12\n 13\n{last}"
    ));
    dir.nrg("old -r new --diff -C1 -m1 --color=always f").prints(
        "\x1b[1m--- a/f\x1b[0m\n\x1b[1m+++ b/f\x1b[0m\n\x1b[36m@@ -4,3 +4,3 @@\x1b[0m\n \
         4\n\x1b[31m-old\x1b[0m\n\x1b[32m+new\x1b[0m\n old\n",
    );
    assert!(dir.read("f").ends_with(b"old"));
}

#[test]
fn hunks_are_exact() {
    let check = |text: &str, arguments: &str, hunks: &str| {
        Dir::new()
            .file("f", text)
            .nrg(&format!("{arguments} --diff f"))
            .prints(format!("--- a/f\n+++ b/f\n{hunks}"));
    };
    check("a\n", "a -r b", "@@ -1 +1 @@\n-a\n+b\n");
    check("a\n", r"-U 'a\n' -r ''", "@@ -1 +0,0 @@\n-a\n");
    check("1\na\n2\n", r"-U 'a\n' -r ''", "@@ -1,3 +1,2 @@\n 1\n-a\n 2\n");
    check("a\n1\n2\na\n", "a -r b -C1", "@@ -1,4 +1,4 @@\n-a\n+b\n 1\n 2\n-a\n+b\n");
    check(
        "a\n1\n2\n3\na\n",
        "a -r 'b\nc' -C1",
        "@@ -1,2 +1,3 @@\n-a\n+b\n+c\n 1\n@@ -4,2 +5,3 @@\n 3\n-a\n+b\n+c\n",
    );
}

#[test]
fn the_context_is_even_and_never_none() {
    let dir = Dir::new().file("f", (1..=40).map(|line| format!("{line}\n")).collect::<String>());
    for (flags, range) in
        [("", "17,7"), ("-C0", "17,7"), ("-B1", "19,3"), ("-A6", "14,13"), ("-B2 -A1", "18,5")]
    {
        let ran = dir.nrg(&format!("-x 20 -r x --diff {flags} f")).run();
        assert_eq!(ran.text().lines().nth(2).unwrap(), format!("@@ -{range} +{range} @@"), "{flags}");
    }
}

#[test]
fn a_patch_gives_what_write_gives() {
    const FILES: usize = 40;
    const EDITS: [&str; 12] = [
        "a -r ''",
        "a -r 'y\nz'",
        "'$' -r ';'",
        "'^' -r '-- '",
        "'.+' -r ''",
        "-P 'a|x$' -r '\\'",
        r"-U 'a\n' -r ''",
        r"-U '\n+' -r ' '",
        "-U 'b\\n?' -r '\n$0$0'",
        r"-U '(?s)a(.*?)b' -r '$1'",
        r"-U '(?s).+' -r ''",
        r"--no-crlf -U '\s*b' -r '+'",
    ];
    let mut rng = Rng::with_seed(1);
    for edit in
        EDITS.iter().filter(|edit| cfg!(feature = "pcre2") || !edit.starts_with("-P")).cycle().take(36)
    {
        let pieces: [&[u8]; 12] = [
            b"a",
            b"b",
            b"x",
            b"x\n",
            b"x\n",
            b"\n",
            b"\n",
            b"y\r\n",
            b"\r",
            b"\0",
            b"\xff",
            b"@@ -1 +1 @@\n",
        ];
        let mut text =
            || (0..rng.usize(..60)).flat_map(|_| pieces[rng.usize(..pieces.len())]).copied().collect();
        let texts: Vec<Vec<u8>> = (0..FILES).map(|_| text()).collect();
        let make = || {
            texts
                .iter()
                .enumerate()
                .fold(Dir::new(), |dir, (index, text)| dir.file(format!("d/{index}"), text))
        };
        let context = ["-A", "-B", "-C"]
            .map(|flag| if rng.bool() { format!("{flag}{}", rng.u8(..8)) } else { "".into() });
        let path = rng.choice(["", "d", "./d/", "d/../d", "../work//d"]).unwrap();
        let arguments = format!("-a --no-replace-escapes {edit} {} {path}", context.join(" "));

        let written = make();
        let patch = written.nrg(&format!("{arguments} --diff")).run();
        patch.is_silent().has_status(0);
        written.nrg(&format!("{arguments} --write -q")).prints("");
        for applier in appliers() {
            let patched = make();
            patched.shell(applier).stdin(&patch.stdout).prints("");
            for name in (0..FILES).map(|index| format!("d/{index}")) {
                assert_eq!(patched.read(&name), written.read(&name), "{applier}: {arguments} {name}");
            }
            // `patch` leaves a backup if a hunk was not where its header said.
            assert_eq!(fs::read_dir(patched.path("d")).unwrap().count(), FILES, "{applier}: {arguments}");
        }
    }
}

#[test]
fn any_name_can_be_patched() {
    let mut rng = Rng::with_seed(2);
    let mut pieces: Vec<&[u8]> =
        vec![b"a", b" ", b"\t", b"\n", b"\r", b"\"", b"\\", b"-", b"*", b"\x1b", b"1", b"'"];
    pieces.extend(["é".as_bytes(), "\u{a0}".as_bytes(), b" 1970-01-01 00:00:00 +0000"]);
    pieces.extend(cfg!(all(target_os = "linux", not(nerode_portable))).then_some(&b"\xff"[..]));
    let mut name = || (0..rng.usize(1..5)).flat_map(|_| pieces[rng.usize(..pieces.len())]).copied().collect();
    let mut names: Vec<Vec<u8>> = (0..150).map(|_| name()).collect();
    names.extend([&b"dev/null"[..], b"b/f", b"d ir/ f"].map(Vec::from));
    for applier in appliers() {
        let dir = names.iter().fold(Dir::new(), |dir, name| dir.file(OsStr::from_bytes(name), "old\n"));
        let dir = dir.file("wide", b"\xff\xfeo\0l\0d\0\n\0").link("link", "wide").link("linked", "b");
        let patch = dir.nrg("old -r new --diff . link linked/f").run();
        dir.shell(applier).stdin(&patch.stdout).prints("");
        for name in &names {
            assert_eq!(
                fs::read(dir.path(OsStr::from_bytes(name))).unwrap(),
                b"new\n",
                "{}",
                name.escape_ascii()
            );
        }
        assert_eq!(dir.read("wide"), b"\xff\xfen\0e\0w\0\n\0");
    }
}

#[test]
fn a_patch_applies_in_a_subdirectory_of_a_repository() {
    for applier in appliers().filter(|_| has("git")) {
        let dir = Dir::with(&[("app/f", "old\n"), ("app/app/f", "old\n")]);
        dir.shell(&format!("git init -q; cd app; nrg old -r new --diff \"$PWD/app\" | {applier}")).prints("");
        assert_eq!([dir.read("app/f"), dir.read("app/app/f")], [b"old\n", b"new\n"]);
    }
}

#[test]
fn a_path_outside_the_current_directory_makes_the_patch_one_for_the_root() {
    for applier in appliers() {
        let dir = Dir::with(&[("here/f", "old\n"), ("there/f", "old\n")]);
        let patch = dir.nrg("old -r new --diff f ../there").within("here").run();
        patch.says("the patch applies in /").has_status(0);
        dir.shell(applier).within("/").stdin(&patch.stdout).prints("");
        assert_eq!([dir.read("here/f"), dir.read("there/f")], [b"new\n"; 2]);
    }
    let dir = Dir::with(&[("here/", ""), ("there/f", "old\n")]).link("here/link", "../there");
    dir.nrg("old -r new --diff -L").within("here").fails("link/f: not rewritten: it lies outside");
}

#[test]
fn a_long_run_of_changed_lines_is_split_and_still_applies() {
    let [old, new] = ["old", "new"].map(|word| format!("{word}{}\n", "x".repeat(996)).repeat(1500));
    for applier in appliers() {
        let dir = Dir::new().file("f", &old);
        let patch = dir.nrg("old -r new --diff f").run();
        assert_eq!(patch.text().matches("x\n+new").count(), 1500);
        let signs: Vec<_> = patch.text().lines().skip(3).map(|line| line.as_bytes()[0]).collect();
        assert_eq!(signs.chunk_by(u8::eq).count(), 4);
        dir.shell(applier).stdin(&patch.stdout).prints("");
        assert!(dir.read("f") == new.as_bytes());
    }
}

#[test]
fn with_write_the_patch_is_printed_too() {
    let dir = Dir::with(&[("f", "old\n")]);
    dir.nrg("old -r new --diff -q f").prints("");
    dir.nrg("old -r new --diff --write f")
        .prints("--- a/f\n+++ b/f\n@@ -1 +1 @@\n-old\n+new\n1 match replaced in 1 file\n");
    assert_eq!(dir.read("f"), b"new\n");
}
