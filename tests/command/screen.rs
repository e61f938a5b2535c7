//! `-Q` as a whole, on a terminal.
#![cfg(feature = "screen")]

#[path = "../common/pty.rs"]
mod pty;

use std::fs;
use std::os::unix::process::{CommandExt, ExitStatusExt};

use rustix::process::Signal;

use crate::common::Dir;
use pty::Pty;

const DOWN: &str = "\x1b[B";
const LAST: &str = "\x1b[1;5F";
const CTRL_C: &str = "\x03";
const CTRL_S: &str = "\x13";
const CTRL_T: &str = "\x14";
const ESCAPE: &str = "\x1b";

/// Runs a script that opens the screen, and waits until that is up.
fn open(dir: &Dir, script: &str) -> Pty {
    let mut pty = Pty::start(dir.shell(script).command, 100, 30);
    pty.shows("F1 keys");
    pty
}

/// What `script` prints after these keys, which are all typed at once, and Enter.
#[track_caller]
fn chosen(dir: &Dir, script: &str, keys: &str) -> String {
    let mut pty = open(dir, &format!("{script} > ../chosen"));
    assert_eq!(pty.press(keys).press("\r").ends().code(), Some(0), "{}", pty.screen().contents());
    String::from_utf8_lossy(&dir.read("../chosen")).into_owned()
}

#[test]
fn results_follow_the_keys_in_path_order_with_a_preview() {
    let dir = Dir::with(&[("b", "beta two\n"), ("a", "alpha\nbeta one\n"), (".c", "Beta\n")]);
    let mut pty = open(&dir, "nrg -Q");
    pty.press("beta").shows("2 matches in 2 files ").shows("1 alpha");
    let text = pty.screen().contents();
    assert!(text.find("beta one") < text.find("beta two"));
    pty.press("(").shows("beta(   unclosed group").shows("beta two");
    pty.press("\x7f\x1bc\x1bh").shows("3 matches in 3 files ");
    pty.press("\t\t!a [").shows("error parsing glob").press("b]").shows("1 match in 1 file ");
    pty.press("\x0f").shows("nrg -i --hidden -g '!a' -g '[b]' beta");
    assert_eq!(pty.press(CTRL_C).ends().code(), Some(1));
}

#[test]
fn enter_prints_just_what_vimgrep_would() {
    let dir = Dir::with(&[("a", "x\nab ab\r\nab"), ("b\nc", "é ab\n"), ("w", "\u{feff}ab\n")]);
    let long = format!("{} ab {}\n", "x".repeat(5000), "y".repeat(5000));
    let dir = dir.file("long", long).file("utf16", b"\xff\xfe\n\0 \0a\0b\0");
    for flags in ["ab", "'a(b)' -r '<$1>'", "-U 'b\\s+a'", "-v x -0", "ab -o -M 80"] {
        let mut listed = String::new();
        let expected = dir.nrg(&format!("--vimgrep --sort path {flags}")).run();
        for downs in 0..7 {
            if listed.len() < expected.text().len() {
                listed += &chosen(&dir, &format!("nrg -Q {flags}"), &DOWN.repeat(downs));
            }
        }
        assert_eq!(listed, expected.text(), "{flags}");
    }
    assert_eq!(chosen(&dir, "nrg -Q -e nothing -e x a long", "\x15y+"), chosen(&dir, "nrg -Q y+ long", ""));
}

#[test]
fn the_command_line_that_is_given_repeats_the_search() {
    let dir = Dir::with(&[("-d/a.c", "It's a.b\nit's axb\n"), ("-d/b.h", "it's a.b\n")]);
    let line = chosen(&dir, "nrg -Qn -g '*.c' -- '' -d", "it's a.b\x1bc\x1bl\x0f");
    dir.shell(&line).prints("-d/a.c:1:It's a.b\n");
}

#[test]
fn a_key_steps_through_the_degrees_of_fuzziness() {
    let dir = Dir::with(&[("a", "necesary\nnecessary neccesery\n")]);
    let mut pty = open(&dir, "nrg -Q necessary");
    pty.shows("1 match in").press("\x1bz").shows("[x] fuzzy 1").shows("2 matches in");
    pty.press("\x1bz\x1bz").shows("[ ] fuzzy").shows("1 match in");
    assert_eq!(chosen(&dir, "nrg -Q -Z1 necessary", "\x1bz\x0f"), "nrg -Z2 necessary\n");
    let last = chosen(&dir, "nrg -Q -wZ3 --show-cost necessary", LAST);
    assert_eq!(last, "a:2:11:3:necessary neccesery\n");
}

#[test]
fn pipes_are_searched_again_for_each_key_even_before_they_end() {
    let dir = Dir::with(&[("f", "one\ntwo\n")]);
    for (script, name) in
        [("cat f | nrg -Q", "<stdin>"), ("nrg -Q < f", "<stdin>"), ("mkfifo p; cat f > p & nrg -Q '' p", "p")]
    {
        let mut pty = open(&dir, &format!("{script} > ../chosen"));
        pty.press("o").shows("2 matches in 1 file ").press("$").shows("1 match in 1 file ").shows("1 one");
        assert!(pty.press("\r").ends().success());
        assert_eq!(dir.read("../chosen"), format!("{name}:2:3:two\n").as_bytes());
    }
    let mut pty = open(&dir, "mkfifo live; exec 3<> live; echo one >&3; exec nrg -Q o < live");
    pty.shows("1 match in 1 file, searching");
    fs::write(dir.path("live"), "two\n").unwrap();
    pty.shows("2 matches in 1 file").press("\tx").shows("+ twx").press(CTRL_S).shows("need files");
    assert!(pty.press("\r").ends().success() && pty.screen().contents().contains("<stdin>:1:1:xne"));
}

#[test]
#[cfg(feature = "decoders")]
fn archives_and_other_flags_hold_for_files_and_for_pipes() {
    let dir = Dir::with(&[("a", "near a\nx 1\n"), ("b", "near b\nx 2\n")]);
    dir.shell("tar czf t.tgz a b").prints("");
    let mut pty = open(&dir, "nrg -Q --archives x t.tgz");
    pty.shows("near a").press(DOWN).shows("near b").press("\r").shows("t.tgz{b} is not a file");
    assert_eq!(chosen(&dir, "nrg -Q --archives x t.tgz", DOWN), "t.tgz{b}:2:1:x 2\n");
    assert_eq!(chosen(&dir, "cat t.tgz | nrg -Q --archives x", " 2"), "<stdin>{b}:2:1:x 2\n");
    for flags in ["-z", "--pre false", "--scope file --not y"] {
        assert_eq!(chosen(&dir, &format!("cat a | nrg -Q {flags} x"), " 1"), "<stdin>:2:1:x 1\n");
    }
}

#[test]
fn an_index_is_used_and_changes_no_result() {
    let filler = "nothing of interest\n".repeat(10_000);
    let dir = Dir::with(&[("a", &format!("{filler}needle 1\n{filler}near\nneedle 2\n")), ("b", "hay\n")]);
    dir.nrg("--build-index -q").run().has_status(0);
    let dir = dir.file("b", "needle 3\n");
    open(&dir, "nrg -Q needle --debug").shows("(Ctrl-G)").press("\x07").shows("was used");
    let mut pty = open(&dir, "nrg -Q needle");
    pty.shows("3 matches in 2 files ").press(DOWN).shows("20002 near");
    pty.press("\tpin").press(CTRL_T).press(CTRL_S).press("y").shows("2 matches replaced in 2 files");
    assert_eq!(chosen(&dir, "nrg -Q needle", ""), "a:20003:1:needle 2\n");
}

#[test]
fn the_editor_gets_a_name_and_the_results_are_fresh_after_it() {
    let name = "+$(touch bad) 'a";
    let editor = r#"printf '%s\n' "$@" > ../words; read line; echo "$line" >> "$3"; kill -INT $PPID"#;
    let dir = Dir::with(&[(name, "x\nold\n")]).script("../edit", editor);
    let mut pty = open(&dir, "VISUAL='../edit -w' EDITOR=false exec nrg -Q old");
    pty.press("\r").waits_for("the editor", |pty| !pty.screen().alternate_screen());
    pty.press("old again\r").shows("2 matches in 1 file ");
    assert_eq!(dir.read("../words"), format!("-w\n+2\n./{name}\n").as_bytes());
    assert_eq!(pty.press(ESCAPE).ends().code(), Some(1));

    open(&dir, "EDITOR=absent nrg -Q old").press("\r").shows("cannot run absent").shows("2 matches");
}

#[test]
fn only_the_approved_matches_are_written_and_only_after_y() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let dir = Dir::with(&[("a", "old 1 old 2\r\nold 3\r\n"), (".git/f", "old 5\n")]);
    let dir = dir.file("b", utf16("\u{feff}é old 4 old 5"));
    let mut pty = open(&dir, r"nrg -Q --hidden 'old (\d)' -r '$1 new'");
    pty.press(&[DOWN, CTRL_T, DOWN, DOWN, CTRL_T, CTRL_S].concat()).shows("Replace 3 matches in 2 files?");
    pty.press("n").shows("Nothing was written");
    assert_eq!(dir.read("a"), b"old 1 old 2\r\nold 3\r\n");
    pty.press(CTRL_S)
        .press("y")
        .shows("3 matches replaced in 2 files")
        .shows("2 matches in 2 files, 2 left out");
    assert_eq!(dir.read("a"), b"1 new old 2\r\n3 new\r\n");
    assert_eq!((dir.read("b"), dir.read(".git/f")), (utf16("\u{feff}é old 4 5 new"), b"old 5\n".into()));
}

#[test]
fn what_is_listed_is_what_write_changes() {
    let files = [("a", "x \r\ny\r\nx"), ("b", "x\nx x\n"), ("c", "x\n")];
    for (flags, count) in [("'$'", 6), (r"'\s+$'", 1), ("x -m1", 3), ("x --max-total 3", 3), (r"-U 'x\n'", 3)]
    {
        let (dir, twin) = (Dir::with(&files), Dir::with(&files));
        twin.nrg(&format!("{flags} -r '<$0>' --write --sort path")).run().has_status(0);
        let mut pty = open(&dir, &format!("nrg -Q {flags} -r '<$0>'"));
        pty.press(CTRL_S).shows(&format!("Replace {count} match")).shows(&format!("─ {count} match"));
        pty.press("y").shows("replaced in");
        files.iter().for_each(|(name, _)| assert_eq!(dir.read(name), twin.read(name), "{flags}"));
    }
}

#[test]
fn a_file_that_changed_after_it_was_shown_is_refused_by_name() {
    let dir = ["edited", "emptied", "gone", "linked", "same"]
        .iter()
        .fold(Dir::new(), |dir, name| dir.file(name, "old 1\n"));
    fs::hard_link(dir.path("linked"), dir.path("../link")).unwrap();
    let mut pty = open(&dir, "nrg -Q old -r new --no-messages");
    pty.shows("5 matches in 5 files ").press(CTRL_S).shows("Replace 4 matches");
    let modified = dir.path("edited").metadata().unwrap().modified().unwrap();
    let dir = dir.file("edited", "old 2\n").file("emptied", "").file("unseen", "old\n");
    fs::File::open(dir.path("edited")).unwrap().set_modified(modified).unwrap();
    fs::remove_file(dir.path("gone")).unwrap();

    pty.press("y").shows("1 match replaced in 1 file").shows("gone: No such file");
    pty.shows("edited: not rewritten: it changed").shows("emptied: not rewritten: it changed");
    pty.shows("linked: not rewritten: it has other hard links");
    for (name, text) in [("edited", "old 2\n"), ("unseen", "old\n"), ("same", "new 1\n")] {
        assert_eq!(dir.read(name), text.as_bytes());
    }
}

#[test]
fn a_replacement_may_delete_or_change_nothing_and_a_file_may_be_left_out_whole() {
    let dir = Dir::with(&[("a", "old old\n"), ("b", "old!\n")]);
    let mut pty = open(&dir, "nrg -Q old -r old");
    pty.shows("3 matches in 2 files").press(CTRL_S).shows("Nothing would change");
    pty.press("\x18")
        .shows("matches are deleted")
        .press("\x1bt")
        .press(CTRL_S)
        .press("y")
        .shows("1 match replaced");
    pty.press(CTRL_S).shows("Nothing would change");
    assert_eq!((dir.read("a"), dir.read("b")), (b"old old\n".into(), b"!\n".into()));
}

#[test]
fn the_configuration_file_and_a_sort_hold() {
    let dir =
        Dir::with(&[("a.c", "X\n"), ("b.c", "X\n"), ("c.h", "X\n"), ("../rc", "-i\n-g*.c\n--sortr=path\n")]);
    assert_eq!(chosen(&dir, "NRG_CONFIG_PATH=../rc nrg -Q", "x"), "b.c:1:1:X\n");
    assert_eq!(chosen(&dir, "NRG_CONFIG_PATH=../rc nrg -Q", "x\x1bc\x1bc\x0f"), "nrg -s x\n");
}

#[test]
fn a_replacement_that_names_no_group_is_never_written() {
    let dir = Dir::with(&[("a", "old\n")]);
    let mut pty = open(&dir, "nrg -Q old -r '$1' --write");
    pty.shows("the pattern has no group $1").shows("1 match in 1 file").shows("until you press Ctrl-S");
    pty.press(CTRL_S).shows("Nothing can be written");
    assert_eq!(dir.read("a"), b"old\n");
}

#[test]
fn matches_beyond_those_kept_are_counted_reached_and_written() {
    let dir = Dir::new().file("a", "x\n".repeat(15_000)).file("b", "x ".repeat(15_000));
    let last = chosen(&dir, "nrg -Q x -o", LAST);
    assert_eq!(last, "b:1:29999:x\n");
    let mut pty = open(&dir, "nrg -Q x -r y");
    pty.press(&[CTRL_T, LAST, CTRL_T, CTRL_S, "y"].concat()).shows("29998 matches replaced in 2 files");
    dir.nrg("--vimgrep -o --sort path x").prints("a:1:1:x\nb:1:29999:x\n");
    open(&dir, "cat b | nrg -Q '[xy]' -r z").press(LAST).shows("15000/15000").shows("y y z");
}

#[test]
fn text_cannot_drive_the_terminal_and_a_resize_redraws_it() {
    let dir = Dir::with(&[("\x1b[?1049l", "\x1b[?1049l\x1b[31m 日本 x\n")]);
    let mut pty = open(&dir, "NO_COLOR=1 nrg -Q x");
    pty.shows(r"1 \x1B[?1049l\x1B[31m 日本 x");
    let is_plain = |row, column| pty.screen().cell(row, column).unwrap().fgcolor() == vt100::Color::Default;
    assert!(
        pty.screen().alternate_screen() && (0..30).all(|row| (0..100).all(|column| is_plain(row, column)))
    );
    pty.resize(20, 3).shows("S> x").resize(150, 40).shows("│");

    let mut pty = open(&dir, "nrg -Q x");
    assert_eq!(pty.shows("日本 x").screen().cell(5, 1).unwrap().fgcolor(), vt100::Color::Idx(5));
}

#[test]
fn messages_are_shown_on_the_screen() {
    let dir = Dir::with(&[("a", "x\n")]);
    let mut pty = open(&dir, "nrg -Q x a absent");
    pty.shows("1 match in 1 file, 1 message").press("\x07").shows("absent: No such file");
}

#[test]
#[cfg_attr(nerode_portable, ignore = "needs signals")]
fn signals_leave_the_terminal_as_it_was() {
    let dir = Dir::new();
    for signal in [Signal::TERM, Signal::INT, Signal::HUP, Signal::QUIT, Signal::USR1] {
        assert_eq!(
            open(&dir, "ulimit -c 0; exec nrg -Q").signal(signal).ends().signal(),
            Some(signal.as_raw())
        );
    }
    let mut pty = open(&dir, "set -m; nrg -Q abc; echo stopped; read; fg");
    pty.press("\x1a").shows("stopped").press("\r").shows("> abc").press("d").shows("> abcd");
    assert_eq!(pty.press(CTRL_C).ends().code(), Some(1));
}

#[test]
fn what_the_screen_cannot_do_is_a_clear_error() {
    let dir = Dir::new();
    let mut detached = dir.nrg("-Q x");
    // SAFETY: it makes only a system call.
    unsafe { detached.command.pre_exec(|| Ok(rustix::process::setsid().map(drop)?)) };
    detached.fails("-Q needs a working terminal");
    dir.nrg("-Q x").env("TERM", "dumb").fails("-Q needs a working terminal");
    for flags in ["-c", "-l", "--json", "--files", "--stats", "-q", "--diff"] {
        dir.nrg(&format!("-Q x {flags}")).fails("-Q shows matches");
    }
    for (script, message) in
        [("nrg -Q -t nothing", "unrecognized file type"), ("nrg -Q x -", "cannot search it too")]
    {
        let mut pty = Pty::start(dir.shell(script).command, 100, 30);
        assert_eq!(pty.shows(message).ends().code(), Some(2));
    }
}
