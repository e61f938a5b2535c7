//! One thread's way with each file: open it, convert it, search it, and count what came of it.

use std::io::{self, Write};
use std::sync::atomic::{AtomicU64, Ordering};

use super::child::Converter;
use super::opened::Opened;
use super::output::{Closed, Slot};
use super::scope::{FileScope, Judge};
use crate::search::event::{Event, Observer};
use crate::search::matcher::Matcher;
use crate::search::walk::{FileKind, Found};
use crate::search::{Format, Outcome, SearchError, SearchOptions, Searcher};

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
}

/// How many more lines may be selected. Only the slot whose turn it is touches it.
pub(super) struct Budget(AtomicU64);

impl Budget {
    pub fn new(lines: u64) -> Budget {
        Budget(AtomicU64::new(lines))
    }
}

pub(super) struct Worker<'a> {
    search: &'a Search<'a>,
    searcher: Searcher<'a>,
    judge: Option<Judge<'a>>,
    budget: Option<&'a Budget>,
    observer: &'a dyn Observer,
}

impl<'a> Worker<'a> {
    pub fn new(search: &'a Search<'a>, budget: Option<&'a Budget>, observer: &'a dyn Observer) -> Self {
        let searcher = Searcher::new(search.matcher, search.format, search.options);
        let judge = search.scope.map(|scope| Judge::new(scope, search.format));
        Worker { search, searcher, judge, budget, observer }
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
        if !slot.has_turn() && !is_live && self.search.converter.is_none() {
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
        let searcher = match &mut self.judge {
            None => &mut self.searcher,
            Some(judge) => {
                opened = opened.rewindable().map_err(SearchError::Read)?;
                if judge.selects(file, &mut opened)? {
                    &mut self.searcher
                } else if let Some(searcher) = judge.searcher_of_rejects() {
                    searcher
                } else {
                    return Ok(Outcome::default());
                }
            }
        };
        let outcome = searcher.search(opened.input(file, max_count), output)?;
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
