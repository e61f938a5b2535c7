//! What changes when the output is a terminal.

use std::fs::File;
use std::io::Read;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};

use rustix::fs::{Mode, OFlags};
use rustix::process::{Pid, Signal, kill_process};
use rustix::pty::{self, OpenptFlags};

use crate::common::{Dir, Run};

/// Starts `run` on a new terminal, and gives the side from which its output is read.
fn start(run: Run) -> (Child, File) {
    let screen = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    pty::grantpt(&screen).and_then(|()| pty::unlockpt(&screen)).unwrap();
    let name = pty::ptsname(&screen, Vec::new()).unwrap();
    let terminal =
        rustix::fs::open(name, OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC, Mode::empty()).unwrap();
    let mut command = run.command;
    (command.stdin(Stdio::null()).stdout(terminal).spawn().unwrap(), screen.into())
}

fn rest_of(mut screen: File) -> String {
    let mut bytes = Vec::new();
    // Linux ends a terminal's output with an error.
    let _ = screen.read_to_end(&mut bytes);
    String::from_utf8_lossy(&bytes).replace("\r\n", "\n")
}

fn shown(run: Run) -> String {
    let (mut child, screen) = start(run);
    let text = rest_of(screen);
    assert!(child.wait().unwrap().success());
    text
}

#[test]
fn a_terminal_gets_headings_numbers_and_colour() {
    let dir = Dir::with(&[("f", "a x\n")]);
    let colored = "\x1b[0m\x1b[35mf\x1b[0m\n\x1b[0m\x1b[32m1\x1b[0m:a \x1b[0m\x1b[1m\x1b[31mx\x1b[0m\n";
    assert_eq!(shown(dir.nrg("x").env("TERM", "xterm")), colored);
    assert_eq!(shown(dir.nrg("x").env("TERM", "xterm").env("NO_COLOR", "1")), "f\n1:a x\n");
    assert_eq!(shown(dir.nrg("x").env("TERM", "dumb")), "f\n1:a x\n");
    assert_eq!(shown(dir.nrg("--vimgrep x")), "f:1:3:a x\n");
    assert_eq!(shown(dir.shell("nrg x < f")), "a x\n");
}

#[test]
fn a_name_in_a_message_cannot_drive_the_terminal() {
    let text = shown(Dir::new().shell(r"! nrg x $'\e[2J' 2>&1"));
    assert!(text.starts_with(r"nrg: \u{1b}[2J: No such file"), "{text:?}");
    assert_eq!(shown(Dir::new().shell(r"! nrg x $'a\nnrg: b' 2>&1")).lines().count(), 1);
}

#[test]
#[cfg_attr(nerode_portable, ignore = "needs signals")]
fn an_interrupt_leaves_no_colour_on() {
    let dir = Dir::new().file("f", format!("{}\n", "x".repeat(1000)).repeat(5000));
    // A signal that the tests inherit as ignored stays ignored.
    let ends_a_shell =
        |signal: &Signal| dir.shell(&format!("kill -{} $$", signal.as_raw())).run().status.is_none();
    for signal in [Signal::INT, Signal::HUP].into_iter().filter(ends_a_shell).chain([Signal::TERM]) {
        let (mut child, mut screen) = start(dir.nrg("x+ f").env("TERM", "xterm"));
        screen.read_exact(&mut [0; 100]).unwrap();
        kill_process(Pid::from_child(&child), signal).unwrap();
        let text = rest_of(screen);
        assert_eq!(child.wait().unwrap().signal(), Some(signal.as_raw()));
        assert!(text.ends_with("\x1b[0m"), "{:?}", &text[text.len() - 20..]);
    }
}

#[test]
fn a_build_of_an_index_shows_a_bar_and_then_clears_it() {
    let text = shown(Dir::with(&[("a", "x"), ("b", "y")]).shell("nrg --build-index 2>&1"));
    assert!(text.contains("#] 100% of 2 files\r  ") && text.contains(" \rindexed 2 files"), "{text:?}");
}

#[test]
fn a_return_next_to_a_match_cannot_overwrite_its_line() {
    let dir = Dir::with(&[("f", "evil\rfoo\r-\n")]);
    for pattern in ["foo", r"'foo\r'"] {
        let text = shown(dir.nrg(&format!("--color always {pattern} f")));
        assert!(text.matches(r"\x0D").count() == 2 && !text.contains('\r'), "{text:?}");
    }
}
