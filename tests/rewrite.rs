//! `-r` with `--diff` and `--write`.
#![cfg(all(feature = "cli", unix))]

mod common;

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::ExitStatusExt;
use std::time::Duration;

use common::Dir;
use fastrand::Rng;
use rustix::process::{Pid, Signal, kill_process};

#[track_caller]
fn rewrites(old: impl AsRef<[u8]>, arguments: &str, new: impl AsRef<[u8]>) {
    let dir = Dir::new().file("f", old);
    dir.nrg(&format!("{arguments} --write f")).run().is_silent().has_status(0);
    assert_eq!(dir.read("f").escape_ascii().to_string(), new.as_ref().escape_ascii().to_string());
}

#[track_caller]
fn refuses(dir: &Dir, arguments: &str, reason: &str) {
    let old = dir.read("f");
    let ran = dir.nrg(&format!("{arguments} --write f")).run();
    ran.has_status(2).says("f: not rewritten").says(reason).has_output("0 matches replaced in 0 files\n");
    assert_eq!(dir.read("f"), old);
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
fn git_applies_a_diff_to_give_what_write_gives() {
    let mut rng = Rng::with_seed(1);
    let texts: Vec<Vec<u8>> =
        (0..60).map(|_| (0..rng.usize(..80)).map(|_| b"abxxx\n\n\n\r"[rng.usize(..9)]).collect()).collect();
    let make = || {
        texts.iter().enumerate().fold(Dir::new(), |dir, (index, text)| dir.file(format!("d/{index}"), text))
    };
    for arguments in [
        "a -r ''",
        "a -r 'y\nz' -C1",
        "'$' -r ';'",
        "'^' -r '#'",
        r"-U 'a\n' -r ''",
        r"-U '\n+' -r ' '",
        r"-U 'b\n?' -r '\n$0$0' -B1 -A2",
        r"-U '(?s)a(.*?)b' -r '$1'",
        r"-U '(?s).+' -r ''",
    ] {
        let (patched, written) = (make(), make());
        let patch = patched.nrg(&format!("{arguments} --diff --no-messages d")).run();
        patched.program("git").args(["apply", "--whitespace=nowarn"]).stdin(&patch.stdout).prints("");
        written.nrg(&format!("{arguments} --write d")).run().has_status(0);
        for name in (0..texts.len()).map(|index| format!("d/{index}")) {
            assert_eq!(patched.read(&name), written.read(&name), "{arguments} {name}");
        }
    }
}

#[test]
fn names_stay_data_in_a_diff() {
    let names = ["a b", "tab\there", "new\nline", "quo\"te\\", "é", "target"];
    let dir = names.iter().fold(Dir::new(), |dir, name| dir.file(name, "old\n")).link("link", "target");
    let dir = dir.file("wide", b"\xff\xfeo\0l\0d\0\n\0");
    let patch = dir.nrg("old -r new --diff . link").run();
    dir.program("git").args(["apply"]).stdin(&patch.stdout).prints("");
    assert!(names.iter().all(|name| dir.read(name) == b"new\n"));
    assert_eq!(dir.read("wide"), b"\xff\xfen\0e\0w\0\n\0");
}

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

#[test]
fn only_matches_change() {
    rewrites(b"\xef\xbb\xbfold\r\n\xff keep\nold", "^old -r new", b"\xef\xbb\xbfnew\r\n\xff keep\nnew");
    rewrites("k=v\n", r"'(?<key>\w)=(\w)' -r '$2:${key}'", "v:k\n");
    rewrites("ab x\nac x\n", r"'(a)(?=b\s+x)|(a)' -r '$1|$2'", "a|b x\n|ac x\n");
    rewrites("a\nb", "'$' -r ';'", "a;\nb;");
    rewrites("a\nb\nc\n", r"-U 'a\nb' -r x", "x\nc\n");
    rewrites("a a\na\na\n", "-m2 a -r x", "x x\nx\na\n");
    rewrites("a b\na c\na\n", "a --and b -r x", "x b\na c\na\n");
    rewrites("a\0b\0", "--null-data ^b -r x", "a\0x\0");
}

#[test]
fn display_flags_change_nothing_that_is_written() {
    for flags in [
        "-o",
        "-p --column -b",
        "--trim -M2",
        "--window 1",
        "--vimgrep",
        "-C1",
        "--passthru",
        "--json",
        "-c",
        "-l",
    ] {
        rewrites(
            "  one old line\nkeep\nold\n",
            &format!("old -r new {flags}"),
            "  one new line\nkeep\nnew\n",
        );
    }
}

#[test]
fn line_ends_survive_unless_the_pattern_names_them() {
    rewrites("old x\r\n", "'old.*' -r new", "new\r\n");
    rewrites("a \r\n", r"'\s+$' -r ''", "a\r\n");
    rewrites("a\r\n", "'(.+)' -r '<$1>'", "<a>\r\n");
    rewrites("a\r\nb\r\n", r"-U 'a\s+(.*)' -r '<$1>'", "<b>\r\n");
    rewrites("a b\r\n", "' ' -r '\n'", "a\r\nb\r\n");
    rewrites("a\r\nb\r\n", r"'\r$' -r ''", "a\nb\n");
    rewrites("old x\r\n", "--no-crlf 'old.*' -r new", "new\n");
}

#[test]
fn the_encoding_is_kept() {
    rewrites(b"\xfe\xff\0a\0\n\0\xe9", "é -r 😀", b"\xfe\xff\0a\0\n\xd8\x3d\xde\0");
    rewrites(b"caf\xe9 \xa3\n", "-E latin1 café -r thé", b"th\xe9 \xa3\n");
    rewrites(b"\x93\xfa\x96\x7b\n", "-E shift_jis 本 -r 日", b"\x93\xfa\x93\xfa\n");
    refuses(&Dir::new().file("f", b"caf\xe9\n"), "-E latin1 café -r 日", "cannot hold");
    refuses(&Dir::new().file("f", b"a\n"), "-E shift_jis a -r ¥", "cannot hold");
    refuses(&Dir::new().file("f", b"\xff\xfe\0\xd8a\0"), "a -r b", "would not survive");
}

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
    dir.nrg("old -r new --write -z f").fails("--search-zip");
    dir.nrg("old -r new --diff --json f").fails("--json");
    dir.nrg("old -r new --write").stdin("old\n").fails("standard input");
}

#[test]
fn max_total_limits_the_lines_that_change() {
    let dir = Dir::with(&[("a", "x\nx\n"), ("b", "x\nx\n"), ("c", "x\n")]);
    dir.nrg("x -r y --write --max-total 3 --sort path -j3").prints("3 matches replaced in 2 files\n");
    assert_eq!([dir.read("a"), dir.read("b"), dir.read("c")].concat(), b"y\ny\ny\nx\nx\n");
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let old = "old\n".repeat(10_000);
    let dir = Dir::new().file("f", &old);
    dir.shell("trap '' XFSZ; ulimit -f 8; nrg old -r new --write -q f").fails("f: not rewritten");
    assert!(dir.read("f") == old.as_bytes());
    assert_eq!(fs::read_dir(dir.path("")).unwrap().count(), 1);
}

/// Sends `signal` at random moments after the first of many files has changed, and checks that
/// each is wholly old or wholly new. Returns how many other files were left behind.
fn stop_midway(signal: Signal) -> usize {
    const FILES: usize = 60;
    let [old, new] =
        ["old\n", "fresh\n"].map(|line| format!("{line}{}", "x\n".repeat(50)).repeat(100).into_bytes());
    let (mut rng, mut cut_short, mut left) = (Rng::with_seed(2), 0, 0);
    for _ in 0..40 {
        let dir = (0..FILES).fold(Dir::new(), |dir, index| dir.file(index.to_string(), &old));
        let names = || (0..FILES).map(|index| index.to_string());
        let mut child = dir.nrg("old -r fresh --write -q -j4").args(names()).command.spawn().unwrap();
        while dir.read("0") == old {
            assert!(child.try_wait().unwrap().is_none() || dir.read("0") == new);
        }
        std::thread::sleep(Duration::from_micros(rng.u64(..2000)));
        if child.try_wait().unwrap().is_none() {
            kill_process(Pid::from_child(&child), signal).unwrap();
        }
        let status = child.wait().unwrap();
        assert!(status.success() || status.signal() == Some(signal.as_raw()), "{status}");
        let texts: Vec<_> = names().map(|name| dir.read(&name)).collect();
        assert!(texts.iter().all(|text| *text == old || *text == new));
        cut_short += usize::from(texts.contains(&old));
        left += fs::read_dir(dir.path("")).unwrap().count() - FILES;
    }
    assert!(cut_short > 0, "every run ended before its signal");
    left
}

#[test]
fn a_kill_leaves_each_file_wholly_old_or_wholly_new() {
    stop_midway(Signal::KILL);
}

#[test]
#[cfg_attr(nerode_portable, ignore = "needs signals")]
fn an_interrupt_also_leaves_no_temporary_file() {
    // A job in a shell's background inherits an ignored SIGINT, but not an ignored SIGTERM.
    let takes_interrupts = Dir::new().shell("kill -INT $$").run().status.is_none();
    assert_eq!(stop_midway(if takes_interrupts { Signal::INT } else { Signal::TERM }), 0);
}

#[test]
fn a_long_stretch_of_encoded_text_before_a_match_is_kept() {
    let utf16 = |word: &str| {
        format!("\u{feff}{}{word}", "😀漢".repeat(40_000))
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>()
    };
    let shifted = |word: &str| format!("\x1b(J\\{}\x1b(B\\ {word}", "a".repeat(100_000)).into_bytes();
    let dir = Dir::new().file("u", utf16("old")).file("j", shifted("old"));
    dir.nrg("old -r new --write -q u").prints("");
    dir.nrg("old -r new --write -q -E iso-2022-jp j").prints("");
    assert!(dir.read("u") == utf16("new") && dir.read("j") == shifted("new"));
}
