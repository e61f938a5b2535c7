//! One thread's way with each file: open it, search it, and count what came of it.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::ordered_output::{Closed, OutputSlot};
use super::scope::{FileScope, FileTest};
use crate::grep::event::{Event, Observer};
use crate::grep::format::Format;
use crate::grep::input::Input;
use crate::grep::input::open::Opened;
use crate::grep::matcher::Matcher;
use crate::grep::options::{Origin, SearchOptions};
use crate::grep::outcome::{GrepError, InputOutcome};
use crate::grep::searcher::Searcher;
use crate::grep::unpack::{UnpackStop, Unpacker};
use crate::grep::walk::FoundFile;

/// What is done to each file.
pub struct FileSearch<'a> {
    pub matcher: &'a dyn Matcher,
    pub format: &'a dyn Format,
    pub options: &'a SearchOptions,
    /// What is written between the results of two files.
    pub separator: &'a [u8],
    pub unpacker: Option<&'a Unpacker>,
    /// A test that a whole file must pass for any of its lines to be selected.
    pub scope: Option<&'a FileScope<'a>>,
    /// What is done to a file in place of searching it.
    pub action: Option<&'a dyn Action>,
    /// What is read in place of standard input and of other stream roots.
    pub replay: Option<&'a dyn Replay>,
}

/// Has kept the text of streams, so that they can be searched more than once.
pub trait Replay: Sync {
    /// A pipe that gives the stream of this name from its start.
    fn open(&self, name: &Path) -> io::Result<File>;
}

/// Work on whole files, such as rewriting them. It is shared between threads.
pub trait Action: Sync {
    fn actor(&self) -> Box<dyn Actor + '_>;
}

/// One thread's use of an [`Action`]. It is called once for each file, as a [`Searcher`] is.
pub trait Actor {
    fn act(&mut self, input: Input<'_>, output: &mut (dyn Write + Send)) -> Result<InputOutcome, GrepError>;
}

impl Actor for Searcher<'_> {
    fn act(&mut self, input: Input<'_>, output: &mut (dyn Write + Send)) -> Result<InputOutcome, GrepError> {
        self.search(input, output)
    }
}

/// What ends a run before its last file.
pub(super) struct RunLimits {
    /// How many more lines may be selected. Only the thread whose turn it is to write touches it.
    pub lines_left: Option<AtomicU64>,
    pub stop_at_first_match: bool,
}

impl From<Closed> for UnpackStop {
    fn from(Closed: Closed) -> UnpackStop {
        UnpackStop::Closed
    }
}

pub(super) struct FileWorker<'a> {
    pub search: &'a FileSearch<'a>,
    pub limits: &'a RunLimits,
    pub observer: &'a dyn Observer,
    actor: Box<dyn Actor + 'a>,
    test: Option<FileTest<'a>>,
    /// Made when it is first needed, if members have a format of their own.
    for_members: Option<Box<FileWorker<'a>>>,
}

impl<'a> FileWorker<'a> {
    pub fn new(search: &'a FileSearch<'a>, limits: &'a RunLimits, observer: &'a dyn Observer) -> Self {
        FileWorker::with_format(search, search.format, limits, observer)
    }

    fn with_format(
        search: &'a FileSearch<'a>,
        format: &'a dyn Format,
        limits: &'a RunLimits,
        observer: &'a dyn Observer,
    ) -> Self {
        let actor = match search.action {
            Some(action) => action.actor(),
            None => Box::new(Searcher::new(search.matcher, format, search.options)),
        };
        let test = search.scope.map(|scope| FileTest::new(scope, format));
        FileWorker { search, limits, observer, actor, test, for_members: None }
    }

    pub fn for_members(&mut self) -> &mut FileWorker<'a> {
        let FileWorker { search, limits, observer, .. } = *self;
        let Some(format) = search.format.for_members() else { return self };
        self.for_members
            .get_or_insert_with(|| FileWorker::with_format(search, format, limits, observer).into())
    }

    /// Searches a file as it is.
    pub fn search(&mut self, file: &FoundFile<'_>, slot: &mut OutputSlot<'_, '_>) -> Result<(), UnpackStop> {
        let (origin, is_live) = (file.kind.origin(), file.kind.is_live());
        slot.start_file(is_live)?;
        slot.totals.files += 1;

        let mut handle = None;
        if self.limits.lines_left.is_some() {
            // Only a file with results has to wait to learn how many of them are wanted.
            if !slot.has_turn() && !is_live && self.search.action.is_none() {
                let opened = Opened::new(file, &mut handle)?;
                let trial = self.attempt(file.path, origin, opened, Some(1), &mut NoOutput);
                if trial.as_ref().is_ok_and(|outcome| outcome.stats.matched_lines == 0) {
                    return self.record(file.path, trial, slot);
                }
            }
            slot.wait_for_turn()?;
        }
        self.search_text(file.path, origin, Opened::new(file, &mut handle)?, slot)
    }

    /// Searches a file's own text, or that of one member. Under a limit on all lines, the slot must
    /// have the turn.
    pub fn search_text(
        &mut self,
        path: &Path,
        origin: Origin,
        opened: Opened<'_>,
        slot: &mut OutputSlot<'_, '_>,
    ) -> Result<(), UnpackStop> {
        let allowed = self.limits.lines_left.as_ref().map(|left| left.load(Relaxed));
        let result = self.attempt(path, origin, opened, allowed, slot);
        let selected = result.as_ref().map_or(0, |outcome| outcome.stats.matched_lines);
        self.record(path, result, slot)?;
        let Some((left, allowed)) = self.limits.lines_left.as_ref().zip(allowed) else { return Ok(()) };
        left.store(allowed.saturating_sub(selected), Relaxed);
        if selected >= allowed { Err(slot.close().into()) } else { Ok(()) }
    }

    fn attempt(
        &mut self,
        path: &Path,
        origin: Origin,
        opened: Opened<'_>,
        max_count: Option<u64>,
        output: &mut (dyn Write + Send),
    ) -> Result<InputOutcome, GrepError> {
        let Opened::Portion { portion, .. } = opened else {
            return self.act(path, origin, opened, max_count, output);
        };
        let outcome = match self.search.action {
            // It gets only empty portions, and does nothing to a file without a match.
            Some(_) => InputOutcome::default(),
            None => self.act(path, origin, opened, max_count, output)?,
        };
        Ok(InputOutcome { spared: portion.spared(), ..outcome })
    }

    fn act(
        &mut self,
        path: &Path,
        origin: Origin,
        mut opened: Opened<'_>,
        max_count: Option<u64>,
        output: &mut (dyn Write + Send),
    ) -> Result<InputOutcome, GrepError> {
        let actor: &mut dyn Actor = match &mut self.test {
            None => &mut *self.actor,
            Some(test) => {
                opened = opened.rewindable().map_err(GrepError::Read)?;
                if test.selects(path, origin, &mut opened)? {
                    &mut *self.actor
                } else if let Some(searcher) = test.searcher_of_rejects() {
                    searcher
                } else {
                    return Ok(InputOutcome::default());
                }
            }
        };
        actor.act(Input { path, origin, source: opened.source(), max_count }, output)
    }

    fn record(
        &self,
        path: &Path,
        result: Result<InputOutcome, GrepError>,
        slot: &mut OutputSlot<'_, '_>,
    ) -> Result<(), UnpackStop> {
        match result {
            Ok(outcome) => {
                slot.totals.matched |= outcome.matched;
                slot.totals.stats += outcome.stats;
                slot.totals.spared += outcome.spared;
                if let Some(trace) = &outcome.trace {
                    self.observer.notice(Event::Searched { path, trace });
                }
                if let Some(hint) = outcome.hint {
                    self.observer.notice(Event::Hint { path, hint });
                }
                if outcome.matched && self.limits.stop_at_first_match {
                    Err(slot.close().into())
                } else {
                    Ok(())
                }
            }
            Err(GrepError::Read(cause)) => Err(UnpackStop::Failed(cause)),
            // No other file could be searched either. The caller reports a passed limit, once.
            Err(GrepError::WorkLimit(_) | GrepError::Cancelled) => Err(slot.close().into()),
            Err(GrepError::Write(_)) => Err(UnpackStop::Closed),
        }
    }
}

/// An output that ends a search as soon as it has something to print.
struct NoOutput;

impl Write for NoOutput {
    fn write(&mut self, _: &[u8]) -> io::Result<usize> {
        Err(Closed.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
