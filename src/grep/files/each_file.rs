//! One thread's way with each file: open it, convert it, search it, and count what came of it.

use std::io::{self, Write};
use std::sync::atomic::{AtomicU64, Ordering};

use super::ordered_output::{Closed, Slot};
use super::scope::{FileScope, FileTest};
use crate::grep::event::{Event, Observer};
use crate::grep::input::convert::Converter;
use crate::grep::input::open::Opened;
use crate::grep::matcher::Matcher;
use crate::grep::walk::{FileKind, Found};
use crate::grep::{Format, Input, Outcome, SearchError, SearchOptions, Searcher};

/// What is done to each file.
pub struct Search<'a> {
    pub matcher: &'a dyn Matcher,
    pub format: &'a dyn Format,
    pub options: &'a SearchOptions,
    /// What is written between the results of two files.
    pub separator: &'a [u8],
    pub converter: Option<&'a Converter>,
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
    fn act(&mut self, input: Input<'_>, output: &mut (dyn Write + Send)) -> Result<Outcome, SearchError>;
}

impl Actor for Searcher<'_> {
    fn act(&mut self, input: Input<'_>, output: &mut (dyn Write + Send)) -> Result<Outcome, SearchError> {
        self.search(input, output)
    }
}

/// How many more lines may be selected. Only the slot whose turn it is touches it.
pub(super) struct Budget(AtomicU64);

impl Budget {
    pub fn new(lines: u64) -> Budget {
        Budget(AtomicU64::new(lines))
    }
}

pub(super) struct FileWorker<'a> {
    search: &'a Search<'a>,
    actor: Box<dyn Actor + 'a>,
    judge: Option<FileTest<'a>>,
    budget: Option<&'a Budget>,
    observer: &'a dyn Observer,
}

impl<'a> FileWorker<'a> {
    pub fn new(search: &'a Search<'a>, budget: Option<&'a Budget>, observer: &'a dyn Observer) -> Self {
        let actor = match search.action {
            Some(action) => action.actor(),
            None => Box::new(Searcher::new(search.matcher, search.format, search.options)),
        };
        let judge = search.scope.map(|scope| FileTest::new(scope, search.format));
        FileWorker { search, actor, judge, budget, observer }
    }

    pub fn search(&mut self, file: &Found<'_>, slot: &mut Slot<'_, '_>) -> Result<(), Closed> {
        let is_live = matches!(file.kind, FileKind::Stdin | FileKind::NamedSpecial);
        slot.start_file(is_live)?;
        slot.totals.files += 1;
        self.observer.notice(Event::Searching { path: file.path });

        let Some(Budget(remaining)) = self.budget else {
            let result = self.attempt(file, None, slot);
            return self.record(file, result, slot).map(drop);
        };
        // Only a file with results has to wait to learn how many of them are wanted.
        if !slot.has_turn() && !is_live && self.search.converter.is_none() && self.search.action.is_none() {
            let trial = self.attempt(file, Some(1), &mut Refusal);
            if trial.as_ref().is_ok_and(|outcome| outcome.stats.matched_lines == 0) {
                return self.record(file, trial, slot).map(drop);
            }
        }
        slot.wait_for_turn()?;
        let allowed = remaining.load(Ordering::Relaxed);
        let result = self.attempt(file, Some(allowed), slot);
        let left = allowed.saturating_sub(self.record(file, result, slot)?);
        remaining.store(left, Ordering::Relaxed);
        if left == 0 { Err(slot.close()) } else { Ok(()) }
    }

    fn attempt(
        &mut self,
        file: &Found<'_>,
        max_count: Option<u64>,
        output: &mut (dyn Write + Send),
    ) -> Result<Outcome, SearchError> {
        let mut opened =
            Opened::new(file, self.search.converter, self.observer).map_err(SearchError::Read)?;
        let actor: &mut dyn Actor = match &mut self.judge {
            None => &mut *self.actor,
            Some(judge) => {
                opened = opened.rewindable().map_err(SearchError::Read)?;
                if judge.selects(file, &mut opened)? {
                    &mut *self.actor
                } else if let Some(searcher) = judge.searcher_of_rejects() {
                    searcher
                } else {
                    return Ok(Outcome::default());
                }
            }
        };
        let outcome = actor.act(opened.input(file, max_count), output)?;
        opened.close().map_err(SearchError::Read)?;
        Ok(outcome)
    }

    /// Gives the number of lines that were selected.
    fn record(
        &self,
        file: &Found<'_>,
        result: Result<Outcome, SearchError>,
        slot: &mut Slot<'_, '_>,
    ) -> Result<u64, Closed> {
        match result {
            Ok(outcome) => {
                slot.totals.matched |= outcome.matched;
                slot.totals.stats += outcome.stats;
                if let Some(hint) = outcome.hint {
                    self.observer.notice(Event::Hint { path: file.path, hint });
                }
                Ok(outcome.stats.matched_lines)
            }
            // No other file could be searched either. The caller reports it, once.
            Err(SearchError::WorkLimit(_)) => Err(slot.close()),
            Err(SearchError::Read(cause)) => {
                self.observer.notice(Event::Failed { path: file.path, cause: &cause });
                Ok(0)
            }
            Err(SearchError::Write(_)) => Err(Closed),
        }
    }
}

/// An output that ends a search as soon as it has something to print.
struct Refusal;

impl Write for Refusal {
    fn write(&mut self, _: &[u8]) -> io::Result<usize> {
        Err(Closed.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
