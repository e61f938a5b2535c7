//! Runs a program on a terminal of its own, and keeps the screen that a user would see.
#![allow(dead_code, reason = "the tests and the benchmark each use their own part")]

use std::fs::File;
use std::io::{Read, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Mode, OFlags};
use rustix::process::{Pid, Signal};
use rustix::pty::{self, OpenptFlags};
use rustix::termios::{self, LocalModes, Winsize};

/// Only a test that fails waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Pty {
    child: Child,
    /// The side that a terminal emulator has.
    outside: File,
    inside: File,
    parser: vt100::Parser,
}

impl Pty {
    /// The terminal is the program's controlling one, and its three standard streams.
    pub fn start(mut command: Command, columns: u16, rows: u16) -> Pty {
        let outside = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
        rustix::io::fcntl_setfd(&outside, rustix::io::FdFlags::CLOEXEC).unwrap();
        pty::grantpt(&outside).and_then(|()| pty::unlockpt(&outside)).unwrap();
        let (name, flags) = (pty::ptsname(&outside, Vec::new()).unwrap(), OFlags::RDWR | OFlags::NOCTTY);
        let inside = File::from(rustix::fs::open(name, flags | OFlags::CLOEXEC, Mode::empty()).unwrap());
        set_size(&inside, columns, rows);

        let stream = || inside.try_clone().unwrap();
        command.env("TERM", "xterm").stdin(stream()).stdout(stream()).stderr(stream());
        let control = stream();
        let take_control = move || {
            for signal in [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT, libc::SIGTSTP] {
                // SAFETY: the call takes no pointer.
                unsafe { libc::signal(signal, libc::SIG_DFL) };
            }
            rustix::process::setsid()?;
            Ok(rustix::process::ioctl_tiocsctty(&control)?)
        };
        // SAFETY: it makes only system calls.
        let child = unsafe { command.pre_exec(take_control) }.spawn().unwrap();
        Pty { child, outside: outside.into(), inside, parser: vt100::Parser::new(rows, columns, 0) }
    }

    pub fn screen(&self) -> &vt100::Screen {
        self.parser.screen()
    }

    pub fn press(&mut self, keys: &str) -> &mut Pty {
        self.outside.write_all(keys.as_bytes()).unwrap();
        self
    }

    pub fn resize(&mut self, columns: u16, rows: u16) -> &mut Pty {
        self.parser.screen_mut().set_size(rows, columns);
        set_size(&self.inside, columns, rows);
        self
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn signal(&mut self, signal: Signal) -> &mut Pty {
        rustix::process::kill_process(Pid::from_child(&self.child), signal).unwrap();
        self
    }

    /// Takes in what the program draws next. Returns false if that is nothing, for a moment.
    pub fn read(&mut self) -> bool {
        let moment = Timespec { tv_sec: 0, tv_nsec: 10_000_000 };
        let has_output = poll(&mut [PollFd::new(&self.outside, PollFlags::IN)], Some(&moment)) == Ok(1);
        let mut bytes = [0; 1 << 14];
        let count = if has_output { self.outside.read(&mut bytes).unwrap_or(0) } else { 0 };
        self.parser.process(&bytes[..count]);
        count > 0
    }

    #[track_caller]
    pub fn waits_for(&mut self, what: &str, mut holds: impl FnMut(&mut Pty) -> bool) -> &mut Pty {
        let started = Instant::now();
        while !holds(self) {
            assert!(started.elapsed() < PATIENCE, "never saw {what:?} on\n{}", self.screen().contents());
            self.read();
        }
        self
    }

    #[track_caller]
    pub fn shows(&mut self, text: &str) -> &mut Pty {
        self.waits_for(text, |pty| pty.screen().contents().contains(text))
    }

    /// Waits for the program to end, by when it must have given the terminal back as it was.
    #[track_caller]
    pub fn ends(&mut self) -> ExitStatus {
        self.waits_for("the end", |pty| pty.child.try_wait().unwrap().is_some());
        while self.read() {}
        let screen = self.screen();
        assert!(!screen.alternate_screen() && !screen.hide_cursor() && !screen.bracketed_paste());
        assert_eq!(screen.mouse_protocol_mode(), vt100::MouseProtocolMode::None);
        let modes = termios::tcgetattr(&self.outside).unwrap().local_modes;
        assert!(modes.contains(LocalModes::ECHO | LocalModes::ICANON));
        self.child.wait().unwrap()
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

fn set_size(terminal: &File, columns: u16, rows: u16) {
    termios::tcsetwinsize(terminal, Winsize { ws_row: rows, ws_col: columns, ws_xpixel: 0, ws_ypixel: 0 })
        .unwrap();
}
