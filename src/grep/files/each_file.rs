//! One thread's way with each file: open it, unpack it, search it, and count what came of it.

use std::io::{self, Write};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::ordered_output::{Closed, OutputSlot};
use super::scope::{FileScope, FileTest};
use crate::grep::event::{Event, Observer};
use crate::grep::format::Format;
use crate::grep::input::Input;
use crate::grep::input::members::Unpacker;
use crate::grep::input::open::Opened;
use crate::grep::matcher::Matcher;
use crate::grep::options::{Origin, SearchOptions};
use crate::grep::outcome::{GrepError, InputOutcome};
use crate::grep::searcher::Searcher;
use crate::grep::walk::{FileKind, FoundFile};

/// What is done to each file.
pub struct FileSearch<'a> {
    pub matcher: &'a dyn Matcher,
    pub format: &'a dyn Format,
    pub options: &'a SearchOptions,
    /// What is written between the results of two files.
    pub separator: &'a [u8],
    pub unpacker: Option<&'a dyn Unpacker>,
    /// A test that a whole file must pass for any of its lines to be selected.
    pub scope: Option<&'a FileScope<'a>>,
    /// What is done to a file in place of searching it.
    pub action: Option<&'a dyn Action>,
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

pub(super) struct FileWorker<'a> {
    search: &'a FileSearch<'a>,
    actor: Box<dyn Actor + 'a>,
    test: Option<FileTest<'a>>,
    limits: &'a RunLimits,
    observer: &'a dyn Observer,
}

impl<'a> FileWorker<'a> {
    pub fn new(search: &'a FileSearch<'a>, limits: &'a RunLimits, observer: &'a dyn Observer) -> Self {
        let actor = match search.action {
            Some(action) => action.actor(),
            None => Box::new(Searcher::new(search.matcher, search.format, search.options)),
        };
        let test = search.scope.map(|scope| FileTest::new(scope, search.format));
        FileWorker { search, actor, test, limits, observer }
    }

    pub fn search(&mut self, file: &FoundFile<'_>, slot: &mut OutputSlot<'_, '_>) -> Result<(), Closed> {
        let is_live = matches!(file.kind, FileKind::Stdin | FileKind::NamedSpecial);
        let origin = if file.kind == FileKind::Walked { Origin::Walked } else { Origin::Named };
        slot.start_file(is_live)?;
        slot.totals.files += 1;
        self.observer.notice(Event::Searching { path: file.path });

        let mut handle = None;
        if self.limits.lines_left.is_some() {
            // Only a file with results has to wait to learn how many of them are wanted.
            if !slot.has_turn() && !is_live && self.search.unpacker.is_none() && self.search.action.is_none()
            {
                let opened = Opened::new(file, &mut handle).map_err(GrepError::Read);
                let trial =
                    opened.and_then(|opened| self.attempt(file.path, origin, opened, Some(1), &mut NoOutput));
                if trial.as_ref().is_ok_and(|outcome| outcome.stats.matched_lines == 0) {
                    return self.record(file.path, trial, slot);
                }
            }
            slot.wait_for_turn()?;
        }
        let searched = Opened::new(file, &mut handle).and_then(|opened| {
            let members = match (self.search.unpacker, opened.file()) {
                (Some(unpacker), Some(handle)) => unpacker.unpack(file.path, handle, self.observer)?,
                _ => None,
            };
            let Some(mut members) = members else {
                return Ok(self.search_text(file.path, origin, opened, slot));
            };
            while let Some(member) = members.advance()? {
                let (path, opened) = (member.path_in(file.path), Opened::Member(&mut *members));
                if let Err(closed) =
                    slot.start_file(is_live).and_then(|()| self.search_text(&path, origin, opened, slot))
                {
                    return Ok(Err(closed));
                }
            }
            Ok(Ok(()))
        });
        searched.unwrap_or_else(|cause| self.record(file.path, Err(GrepError::Read(cause)), slot))
    }

    /// Searches a file's own text, or that of one member.
    fn search_text(
        &mut self,
        path: &Path,
        origin: Origin,
        opened: Opened<'_>,
        slot: &mut OutputSlot<'_, '_>,
    ) -> Result<(), Closed> {
        let allowed = self.limits.lines_left.as_ref().map(|left| left.load(Relaxed));
        let result = self.attempt(path, origin, opened, allowed, slot);
        let selected = result.as_ref().map_or(0, |outcome| outcome.stats.matched_lines);
        self.record(path, result, slot)?;
        let Some((left, allowed)) = self.limits.lines_left.as_ref().zip(allowed) else { return Ok(()) };
        left.store(allowed.saturating_sub(selected), Relaxed);
        if selected >= allowed { Err(slot.close()) } else { Ok(()) }
    }

    fn attempt(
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
        let outcome = actor.act(Input { path, origin, source: opened.source(), max_count }, output)?;
        opened.close().map_err(GrepError::Read)?;
        Ok(outcome)
    }

    fn record(
        &self,
        path: &Path,
        result: Result<InputOutcome, GrepError>,
        slot: &mut OutputSlot<'_, '_>,
    ) -> Result<(), Closed> {
        match result {
            Ok(outcome) => {
                slot.totals.matched |= outcome.matched;
                slot.totals.stats += outcome.stats;
                if let Some(trace) = &outcome.trace {
                    self.observer.notice(Event::Searched { path, trace });
                }
                if let Some(hint) = outcome.hint {
                    self.observer.notice(Event::Hint { path, hint });
                }
                if outcome.matched && self.limits.stop_at_first_match { Err(slot.close()) } else { Ok(()) }
            }
            Err(GrepError::Read(cause)) => {
                self.observer.notice(Event::Failed { path, cause: &cause });
                Ok(())
            }
            // No other file could be searched either. The caller reports a passed limit, once.
            Err(GrepError::WorkLimit(_) | GrepError::Cancelled) => Err(slot.close()),
            Err(GrepError::Write(_)) => Err(Closed),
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
