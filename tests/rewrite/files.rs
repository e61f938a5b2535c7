//! Which files are rewritten, which are refused, and what is reported.

#[cfg(unix)]
use std::fs::{self, Permissions};
#[cfg(unix)]
use std::os::unix::fs::{MetadataExt, PermissionsExt};

use crate::common::Dir;
#[cfg(unix)]
use crate::{refuses, rewrites};

#[test]
fn write_reports_what_changed() {
    let make = || Dir::with(&[("a", "old old\n"), ("b", "x\nold\n"), ("c", "new\n")]);
    make().nrg("old -r new --write").prints("3 matches replaced in 2 files\n");
    make().nrg("'old|new' -r new --write b c").prints("1 match replaced in 1 file\n");
    make().nrg("old -r new --write -l").lists(&["a", "b"]);
    make().nrg("old -r new --write --count-matches").lists(&["a:2", "b:1"]);
    make().nrg("none -r new --write").run().has_status(1).has_output("0 matches replaced in 0 files\n");
    let dir = make();
    dir.nrg("old -r new --write -q").prints("");
    assert_eq!([dir.read("a"), dir.read("b")], [&b"new new\n"[..], b"x\nnew\n"]);
}

#[cfg(unix)]
#[test]
fn mode_and_links_are_kept_and_a_file_changes_once() {
    let dir = Dir::with(&[("f", "a\n"), ("same", "b\n")]).link("link", "f");
    fs::set_permissions(dir.path("f"), Permissions::from_mode(0o750)).unwrap();
    let untouched = fs::metadata(dir.path("same")).unwrap().ino();
    dir.nrg("a -r aa --write link f ./f same").prints("1 match replaced in 1 file\n");
    assert_eq!(dir.read("f"), b"aa\n");
    assert_eq!(fs::metadata(dir.path("f")).unwrap().mode() & 0o7777, 0o750);
    assert!(dir.path("link").is_symlink());
    assert_eq!(fs::metadata(dir.path("same")).unwrap().ino(), untouched);
}

#[cfg(unix)]
#[test]
#[cfg_attr(nerode_portable, ignore = "needs link counts")]
fn files_that_cannot_be_rewritten_safely_are_refused() {
    refuses(&Dir::with(&[("f", "old\0")]), "old -r new", "binary");
    refuses(&Dir::new().file("f", format!("old\n{}\0", "x\n".repeat(100_000))), "old -r new", "binary");
    rewrites("old\0", "-a old -r new", "new\0");

    let dir = Dir::with(&[("f", "old\n")]);
    fs::hard_link(dir.path("f"), dir.path("g")).unwrap();
    refuses(&dir, "old -r new", "hard links");
    fs::set_permissions(dir.path("f"), Permissions::from_mode(0o444)).unwrap();
    refuses(&dir, "old -r new", "read-only");
    dir.shell("nrg old -r new --diff <(echo old)").fails("not a regular file");
}

#[test]
fn senseless_combinations_are_errors() {
    let dir = Dir::with(&[("f", "old\n")]);
    dir.nrg("old --write f").fails("need a replacement");
    dir.nrg("old -r new --write -v f").fails("--invert-match");
    dir.nrg("old -r new --write --stop-on-nonmatch f").fails("--stop-on-nonmatch");
    dir.nrg("old -r new --write --pre cat f").fails("--pre");
    dir.nrg("old -r new --write -z f").fails("--search-zip");
    dir.nrg("old -r new --diff --json f").fails("--json");
    dir.nrg("old -r new --write").stdin("old\n").fails("standard input");
}

#[test]
fn other_reports_are_of_the_old_text() {
    let make = || Dir::with(&[("f", "old old\nx\n")]);
    make().nrg("old -r new --write -c f").prints("1\n");
    assert!(
        make().nrg("old -r new --write --json f").run().text().contains(r#""lines":{"text":"old old\n"}"#)
    );
    let ran = make().nrg("old -r new --write --stats f").run();
    let stats = "2 matches\n1 matched lines\n1 files contained matches\n1 files searched\n0 bytes printed\n10 bytes searched";
    assert!(ran.text().contains(stats), "{}", ran.text());
}

#[cfg(unix)]
#[test]
fn a_file_whose_matches_stay_the_same_is_not_touched() {
    let dir = Dir::with(&[("f", "same\n")]);
    let inode = || fs::metadata(dir.path("f")).unwrap().ino();
    let before = inode();
    dir.nrg("same -r same --write f").prints("0 matches replaced in 0 files\n");
    dir.nrg("same -r same --diff f").prints("");
    assert_eq!(inode(), before);
}

#[test]
fn files_are_chosen_as_in_a_search() {
    let dir =
        Dir::with(&[("a.c", "old\nkey\n"), ("b.c", "old\n"), ("c.h", "old\nkey\n"), ("d.c", "old key\0")]);
    dir.nrg("old --and key --scope file -g *.c -r new --write").prints("1 match replaced in 1 file\n");
    assert_eq!([dir.read("a.c"), dir.read("d.c")], [b"new\nkey\n", b"old key\0"]);
}

#[test]
fn a_refusal_gives_status_2_and_stops_no_other_file() {
    for flags in ["", "-q", "-l"] {
        let dir = Dir::with(&[("a", "old\0"), ("b", "old\n")]);
        dir.nrg(&format!("old -r new --write {flags} a b")).run().says("a: not rewritten").has_status(2);
        assert_eq!([dir.read("a"), dir.read("b")], [b"old\0", b"new\n"]);
    }
}

#[cfg(unix)]
#[test]
fn git_s_own_files_are_rewritten_only_if_they_are_named() {
    let own = [".git/config", "module/.git", "deep/er/.GIT/config"];
    for flags in ["--hidden", "-uuu", "-g *", "-g .git -g .git/** -g f", "-L", "--hidden -j1 --sort path ."] {
        let dir = own.iter().fold(Dir::with(&[("f", "old\n")]), |dir, name| dir.file(name, "old\n"));
        let dir = dir.link("to-directory", ".git").link("to-file", ".git/config");
        dir.nrg(&format!("old -r new --diff {flags}")).prints("--- a/f\n+++ b/f\n@@ -1 +1 @@\n-old\n+new\n");
        dir.nrg(&format!("old -r new --write {flags}")).prints("1 match replaced in 1 file\n");
        assert!(own.iter().all(|name| dir.read(name) == b"old\n"), "{flags}");
    }
    let dir = Dir::with(&[(".git/a", "old\n"), (".git/b", "old\n"), (".gitignore", "old\n")]);
    dir.nrg("old -r new --hidden -l").lists(&[".git/a", ".git/b", ".gitignore"]);
    dir.nrg("old -r new --hidden --write -l . .git/a").lists(&["./.gitignore", ".git/a"]);
    dir.nrg("old -r new --write -l .git").lists(&[".git/b"]);
}
