//! The successive matches in a range of text in pieces.

use std::ops::{Range, RangeBounds};

use super::session::{Session, check_len};
use super::undecided::{Found, Succession, Verdict};
use super::{Budget, SearchError, Text};
use crate::api::Regex;
use crate::engine::{DirectedRun, PendingSearches, Route, WindowMatches};

/// Matches held behind an undecided one before a scout goes ahead to decide it. More take more
/// memory; fewer read more text twice.
const MAX_HELD: usize = if cfg!(any(test, fuzzing)) { 2 } else { 1 << 16 };

/// A search from left to right that can stop and go on.
///
/// It gives the matches that `find_iter` would if the range were all the text, except that
/// assertions and lookarounds see past the range. It borrows nothing, so an editor can keep it
/// from frame to frame. After an edit, start a new one. [`Budget`] has an example.
#[derive(Debug)]
pub struct Forward {
    worker: Session,
    text_len: usize,
    /// Where the range ends, until it has all been read.
    end: Option<usize>,
    succession: Succession,
    scout: Option<Scout>,
    /// The walk to the start of the next match, and that match's end.
    walk: Option<(DirectedRun, usize)>,
}

/// Reads ahead, keeping no matches, to learn which of the carried searches accepts first.
#[derive(Debug)]
struct Scout {
    at: usize,
    carry: PendingSearches,
    /// For each of its own searches, the answer if that one does, unless it is known to fail.
    answers: Vec<Option<usize>>,
    swept: WindowMatches,
}

impl Forward {
    /// A search of `range`, cut down to whole characters of `text`.
    pub fn new<H: ?Sized, T: Text + ?Sized>(
        regex: &Regex<H>,
        text: &T,
        range: impl RangeBounds<usize>,
    ) -> Forward {
        let mut worker = Session::new(regex);
        let within = worker.reader.within(text, range);
        Forward {
            worker,
            text_len: text.byte_len(),
            end: within.map(|within| within.end),
            succession: Succession::new(within.map_or(0, |within| within.start)),
            scout: None,
            walk: None,
        }
    }

    /// The next match, or `None` after the last. `text` must be the same at every call.
    #[inline]
    pub fn next<T: Text + ?Sized>(
        &mut self,
        text: &T,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Range<usize>>, SearchError> {
        check_len(text, self.text_len)?;
        loop {
            if let Some((walk, end)) = &mut self.walk {
                let found = self.worker.finish(walk, text, budget)?.unwrap_or(*end)..*end;
                self.walk = None;
                return Ok(Some(found));
            }
            match (self.succession.release(), self.end) {
                (Some(Found { span, exact: true }), _) => return Ok(Some(span.range())),
                (Some(Found { span, .. }), _) => {
                    self.walk = Some((DirectedRun::new(Route::Start, span.end, span.start), span.end));
                }
                (None, Some(end)) if self.succession.held().len() > MAX_HELD => {
                    self.scout(text, end, budget)?
                }
                (None, Some(end)) => self.read(text, end, budget)?,
                (None, None) => return Ok(None),
            }
        }
    }

    fn read<T: Text + ?Sized>(
        &mut self,
        text: &T,
        end: usize,
        budget: &mut Budget<'_>,
    ) -> Result<(), SearchError> {
        let Session { compiled, cache, reader } = &mut self.worker;
        let window = reader.next(text, (self.succession.at, end), budget)?;
        self.succession.read(&compiled.program, cache, window);
        cache.keep_only([&mut self.succession.carry].into_iter());
        if window.last || compiled.program.is_spent(&self.succession.carry) {
            self.end = None;
        }
        Ok(())
    }

    /// Gives the carried searches their verdicts. Those that fail stay in the carry, so that no
    /// later search follows their residuals, or sends a scout after them.
    fn scout<T: Text + ?Sized>(
        &mut self,
        text: &T,
        end: usize,
        budget: &mut Budget<'_>,
    ) -> Result<(), SearchError> {
        let (Session { compiled, cache, reader }, succession) = (&mut self.worker, &mut self.succession);
        let scout = self.scout.get_or_insert_with(|| Scout {
            at: succession.at,
            carry: succession.carry.clone(),
            answers: (succession.standings.iter().enumerate())
                .map(|(index, standing)| (standing.verdict != Verdict::Fails).then_some(index))
                .collect(),
            swept: WindowMatches::default(),
        });
        let first = loop {
            let window = reader.next(text, (scout.at, end), budget)?;
            compiled.program.sweep(cache, window, &scout.carry, &mut scout.swept);
            scout.at = window.origin + window.part.end;
            scout.answers = scout.swept.fates.iter().map(|fate| scout.answers[fate.entry]).collect();
            std::mem::swap(&mut scout.carry, &mut scout.swept.exit);
            cache.keep_only([&mut scout.carry, &mut succession.carry].into_iter());
            let mut answers = scout.answers.iter().flatten().copied();
            let first = answers.next().unwrap_or(succession.carry.seeker());
            if answers.all(|answer| answer == first) {
                break first;
            }
        };
        succession.standings[..first].iter_mut().for_each(|standing| standing.verdict = Verdict::Fails);
        if first < succession.carry.seeker() {
            succession.standings[first].verdict = Verdict::Accepts;
        }
        succession.review();
        self.scout = None;
        Ok(())
    }
}
