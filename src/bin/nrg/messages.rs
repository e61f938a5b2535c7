//! What is said on standard error, and whether any of it makes the run a failure.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use nerode::grep::event::{Event, Observer};

use crate::args::{Args, Verbosity};

/// A tree of unreadable files must not fill the memory with messages.
const MOST_KEPT: usize = 1000;

pub struct Messages {
    silent: bool,
    silent_on_rules: bool,
    verbosity: Verbosity,
    failed: AtomicBool,
    /// Present if they are kept for the screen, and not said.
    kept: Option<Mutex<Vec<String>>>,
}

impl Messages {
    pub fn new(args: &Args) -> Messages {
        Messages {
            silent: args.no_messages,
            silent_on_rules: args.no_ignore_messages,
            verbosity: args.verbosity,
            failed: AtomicBool::new(false),
            kept: None,
        }
    }

    /// Reports a problem that the run survives, but that makes its exit status 2.
    pub fn fail(&self, message: impl Display) {
        self.failed.store(true, Ordering::Relaxed);
        self.warn(message);
    }

    pub fn warn(&self, message: impl Display) {
        if !self.silent {
            self.deliver(message);
        }
    }

    pub fn debug(&self, message: impl Display) {
        if self.is_debugging() {
            self.deliver(format_args!("debug: {message}"));
        }
    }

    pub fn is_debugging(&self) -> bool {
        self.verbosity >= Verbosity::Debug
    }

    pub fn any_failure(&self) -> bool {
        self.failed.load(Ordering::Relaxed)
    }

    fn deliver(&self, message: impl Display) {
        let Some(kept) = &self.kept else { return say_in_one_line(message) };
        let mut kept = kept.lock().unwrap_or_else(PoisonError::into_inner);
        match kept.len() {
            ..MOST_KEPT => kept.push(message.to_string()),
            MOST_KEPT => kept.push("There were more messages than these.".into()),
            _ => {}
        }
    }
}

#[cfg(feature = "screen")]
impl Messages {
    pub fn kept(args: &Args) -> Messages {
        Messages { kept: Some(Mutex::default()), ..Messages::new(args) }
    }

    /// Those that have been kept so far.
    pub fn so_far(&self) -> Vec<String> {
        self.kept
            .as_ref()
            .map(|kept| kept.lock().unwrap_or_else(PoisonError::into_inner).clone())
            .unwrap_or_default()
    }
}

impl Observer for Messages {
    fn notice(&self, event: Event<'_>) {
        match event {
            // As in ripgrep, a bad rule fails the run only if it lies above an operand.
            Event::Failed { .. } | Event::Loop { .. } | Event::BadRules { above_root: true, .. } => {
                self.fail(event)
            }
            Event::BadRules { .. } if self.silent_on_rules => {}
            Event::BadRules { .. } | Event::Hint { .. } => self.warn(event),
            Event::Skipped { .. } | Event::Searched { .. } | Event::DecodingInPieces { .. } => {
                self.debug(event)
            }
            Event::Searching { .. } if self.verbosity == Verbosity::Trace => self.debug(event),
            Event::Searching { .. } => {}
        }
    }
}

pub fn say(message: impl Display) {
    write(message, &['\t', '\n']);
}

/// For a message with a file's name in it, where a line end would pass for a second message.
pub fn say_in_one_line(message: impl Display) {
    write(message, &['\t']);
}

/// Prints in one write, so that the messages of different threads do not mix.
fn write(message: impl Display, harmless: &[char]) {
    let mut line = format!("nrg: {message}");
    // A file's name or a child's words must not drive the terminal.
    let is_unsafe = |c: char| c.is_control() && !harmless.contains(&c);
    if line.contains(is_unsafe) && io::stderr().is_terminal() {
        let visible = |c: char| if is_unsafe(c) { c.escape_default().to_string() } else { c.to_string() };
        line = line.chars().map(visible).collect();
    }
    // There is nowhere left to report a failure of standard error.
    let _ = io::stderr().write_all((line + "\n").as_bytes());
}
