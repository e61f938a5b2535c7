//! The terminal: taking it over, and giving it back however the process ends.

mod paint;
#[cfg(all(unix, not(nerode_portable)))]
mod signals;

/// Elsewhere Ctrl-C is only a key while the screen is up, and there is no job control.
#[cfg(any(not(unix), nerode_portable))]
mod signals {
    pub fn watch(_: fn()) -> std::io::Result<()> {
        Ok(())
    }

    pub fn ignoring_keys<R>(work: impl FnOnce() -> R) -> R {
        work()
    }

    pub fn stop_job() {}

    pub fn take_continued() -> bool {
        false
    }
}

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::process::{self, Command, ExitStatus};
use std::sync::{Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Duration;
use std::{env, panic, thread};

use crossterm::event::{
    DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
};
use crossterm::style::{Attribute, SetAttribute};
use crossterm::terminal::{
    self, DisableLineWrap, EnableLineWrap, EnterAlternateScreen, LeaveAlternateScreen,
};
use crossterm::{cursor, execute};
use nerode::grep::os;
use ratatui_core::buffer::Buffer;
use ratatui_core::layout::{Position, Rect};

const OUTPUT_DEVICE: &str = if cfg!(windows) { "CONOUT$" } else { "/dev/tty" };
const INPUT_DEVICE: &str = if cfg!(windows) { "CONIN$" } else { "/dev/tty" };

/// For a terminal that does not know its size.
const DEFAULT_AREA: Rect = Rect::new(0, 0, 80, 24);

/// How long a dying process waits for a terminal that takes no output.
const PATIENCE: Duration = Duration::from_millis(500);

/// Rust's own status for a panic.
const PANICKED: i32 = 101;

/// Here, and not in a [`Terminal`], so that a panic or a signal on any thread can restore it.
static TAKEN_OVER: Mutex<Option<Box<dyn Write + Send>>> = Mutex::new(None);

fn taken_over() -> MutexGuard<'static, Option<Box<dyn Write + Send>>> {
    TAKEN_OVER.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Where the screen is drawn.
pub enum Device {
    Stdout,
    Controlling(File),
}

impl Device {
    pub fn find() -> io::Result<Device> {
        if env::var_os("TERM").is_some_and(|name| name == "dumb") {
            return Err(io::Error::other("TERM says that this one cannot move its cursor"));
        }
        match File::options().read(true).write(true).open(OUTPUT_DEVICE) {
            Ok(file) => Ok(Device::Controlling(file)),
            Err(_) if io::stdin().is_terminal() && io::stdout().is_terminal() => Ok(Device::Stdout),
            Err(cause) => Err(io::Error::other(format!("there is none ({OUTPUT_DEVICE}: {cause})"))),
        }
    }

    fn writer(&self) -> io::Result<Box<dyn Write + Send>> {
        Ok(match self {
            Device::Stdout => Box::new(io::stdout()),
            Device::Controlling(file) => Box::new(file.try_clone()?),
        })
    }
}

pub struct Terminal {
    device: Device,
    /// What it shows. An empty buffer makes the next frame start from a clear screen.
    painted: Buffer,
    cursor: Option<Position>,
}

impl Terminal {
    pub fn open(device: Device) -> io::Result<Terminal> {
        restore_on_panic();
        signals::watch(restore_in_haste)?;
        let mut terminal = Terminal { device, painted: Buffer::default(), cursor: None };
        terminal.take_over()?;
        Ok(terminal)
    }

    fn take_over(&mut self) -> io::Result<()> {
        self.forget_cells();
        let mut taken = taken_over();
        let output = taken.insert(self.device.writer()?);
        terminal::enable_raw_mode()?;
        execute!(output, EnterAlternateScreen, DisableLineWrap, EnableMouseCapture)?;
        // An old Windows console lacks it, and then a paste is only so many keys.
        _ = execute!(output, EnableBracketedPaste);
        Ok(())
    }

    /// Fails once the terminal has hung up.
    pub fn area(&self) -> io::Result<Rect> {
        // On Unix, `size` would go on to ask `tput`, which knows an answer even then.
        let (columns, rows) = match cfg!(unix) {
            true => terminal::window_size().map(|size| (size.columns, size.rows))?,
            false => terminal::size()?,
        };
        Ok(if columns == 0 || rows == 0 { DEFAULT_AREA } else { Rect::new(0, 0, columns, rows) })
    }

    pub fn forget_cells(&mut self) {
        self.painted = Buffer::default();
    }

    pub fn show(&mut self, cells: Buffer, cursor: Option<Position>) -> io::Result<()> {
        if signals::take_continued() {
            // The shell has had the terminal, and has set it up for itself.
            restore();
            self.take_over()?;
        }
        if cells == self.painted && cursor == self.cursor {
            return Ok(());
        }
        let bytes = paint::changes(&self.painted, &cells, cursor)?;
        (self.painted, self.cursor) = (cells, cursor);
        match &mut *taken_over() {
            Some(output) => output.write_all(&bytes).and_then(|()| output.flush()),
            None => Ok(()),
        }
    }

    /// Runs a program on the terminal. The inner error is the program's failure to start.
    pub fn lend(&mut self, command: &mut Command) -> io::Result<io::Result<ExitStatus>> {
        if !io::stdin().is_terminal() {
            command.stdin(File::options().read(true).write(true).open(INPUT_DEVICE)?);
        }
        restore();
        let status = signals::ignoring_keys(|| command.status());
        self.take_over().map(|()| status)
    }

    /// Returns when the shell has brought the job back.
    pub fn suspend(&mut self) -> io::Result<()> {
        restore();
        signals::stop_job();
        self.take_over()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        restore();
    }
}

/// Each step is tried even if another fails, since there is nowhere to report that.
fn restore() {
    let mut taken = taken_over();
    let Some(mut output) = taken.take() else { return };
    _ = execute!(output, DisableBracketedPaste);
    _ = execute!(output, DisableMouseCapture);
    _ = terminal::disable_raw_mode();
    _ = execute!(output, SetAttribute(Attribute::Reset), EnableLineWrap, LeaveAlternateScreen, cursor::Show);
}

/// A panic on any thread ends the process, since the screen would hide its message.
fn restore_on_panic() {
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        restore_in_haste();
        report(panic);
        os::stop_children();
        let _no_more = os::discard_drafts();
        process::exit(PANICKED);
    }));
}

/// For a process that must end even if the terminal is stuck, or its lock is held by the caller.
fn restore_in_haste() {
    let (done, wait) = mpsc::channel();
    _ = thread::Builder::new().spawn(move || {
        restore();
        done.send(())
    });
    if wait.recv_timeout(PATIENCE).is_err() {
        _ = terminal::disable_raw_mode();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// It runs itself again as a child, with standard error in the terminal's place.
    #[test]
    fn a_panic_on_any_thread_restores_the_terminal_before_it_is_reported() {
        const IS_CHILD: &str = "NERODE_TEST_PANIC";
        if env::var_os(IS_CHILD).is_some() {
            restore_on_panic();
            *taken_over() = Some(Box::new(io::stderr()));
            _ = thread::spawn(|| panic!("on purpose")).join();
            process::exit(0);
        }
        let mut child = Command::new(env::current_exe().unwrap());
        let ended = child.args(["a_panic_on_any_thread", "--nocapture"]).env(IS_CHILD, "1").output().unwrap();
        assert_eq!(ended.status.code(), Some(PANICKED));
        let said = String::from_utf8_lossy(&ended.stderr);
        let (before, _) = said.split_once("on purpose").unwrap();
        assert!(cfg!(windows) || before.contains("\x1b[?1049l"), "{said:?}");
    }
}
