//! The successive matches in a range of text in pieces.

use std::ops::{Range, RangeBounds};

use super::session::{Session, check_len};
use super::{Budget, SearchError, Text};
use crate::api::Regex;
use crate::engine::{
    DirectedRun, HeldMatch, PendingSearches, Route, Succession, Verdict, WindowMatches, search_window,
};

/// A search from left to right that can stop and go on.
///
/// It gives the matches that `find_iter` would if the range were all the text, except that
/// assertions and lookarounds see past the range. It borrows nothing, so an editor can keep it
/// from frame to frame. After an edit, start a new one. [`Budget`] has an example.
#[derive(Debug)]
pub struct Forward {
    session: Session,
    text_len: usize,
    /// Where the range ends, until it has all been read.
    end: Option<usize>,
    succession: Succession,
    read_ahead: Option<ReadAhead>,
    /// The run back to the start of the next match, and that match's end.
    run: Option<(DirectedRun, usize)>,
}

/// Reads ahead, keeping no matches, to learn which of the pending searches accepts first.
#[derive(Debug)]
struct ReadAhead {
    at: usize,
    pending: PendingSearches,
    /// For each of its own searches, the answer if that one does, unless it is known to fail.
    answers: Vec<Option<usize>>,
    in_window: WindowMatches,
}

impl Forward {
    /// A search of `range`, cut down to whole characters of `text`.
    pub fn new<H: ?Sized, T: Text + ?Sized>(
        regex: &Regex<H>,
        text: &T,
        range: impl RangeBounds<usize>,
    ) -> Forward {
        Forward::in_session(Session::new(regex), text, range)
    }

    pub(super) fn in_session<T: Text + ?Sized>(
        mut session: Session,
        text: &T,
        range: impl RangeBounds<usize>,
    ) -> Forward {
        let within = session.reader.within(text, range);
        Forward {
            session,
            text_len: text.byte_len(),
            end: within.map(|within| within.end),
            succession: Succession::new(within.map_or(0, |within| within.start)),
            read_ahead: None,
            run: None,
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
            if let Some((run, end)) = &mut self.run {
                let found = self.session.finish(run, text, budget)?.unwrap_or(*end)..*end;
                self.run = None;
                return Ok(Some(found));
            }
            match (self.succession.release(), self.end) {
                (Some(HeldMatch { span, exact: true }), _) => return Ok(Some(span.range())),
                (Some(HeldMatch { span, .. }), _) => {
                    self.run = Some((DirectedRun::new(Route::Start, span.end, span.start), span.end));
                }
                (None, Some(end))
                    if self.succession.held().len()
                        > self.session.shared.program.config.thresholds.held_matches =>
                {
                    self.read_ahead(text, end, budget)?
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
        let Session { shared, cache, reader } = &mut self.session;
        let window = reader.next(text, (self.succession.at, end), budget)?;
        self.succession.read(&shared.program, cache, window);
        cache.keep_only(self.succession.pending.states());
        if window.last || self.succession.pending.are_spent(shared.program.strategy) {
            self.end = None;
        }
        Ok(())
    }

    /// Gives the pending searches their verdicts. Those that fail stay pending, so that no
    /// later search follows their residuals, or reads ahead for them.
    fn read_ahead<T: Text + ?Sized>(
        &mut self,
        text: &T,
        end: usize,
        budget: &mut Budget<'_>,
    ) -> Result<(), SearchError> {
        let (Session { shared, cache, reader }, succession) = (&mut self.session, &mut self.succession);
        let read_ahead = self.read_ahead.get_or_insert_with(|| ReadAhead {
            at: succession.at,
            pending: succession.pending.clone(),
            answers: (succession.standings.iter().enumerate())
                .map(|(index, standing)| (standing.verdict != Verdict::Fails).then_some(index))
                .collect(),
            in_window: WindowMatches::default(),
        });
        let first = loop {
            let window = reader.next(text, (read_ahead.at, end), budget)?;
            search_window(&shared.program, cache, window, &read_ahead.pending, &mut read_ahead.in_window);
            read_ahead.at = window.origin + window.part.end;
            read_ahead.answers = read_ahead
                .in_window
                .resolutions
                .iter()
                .map(|resolution| read_ahead.answers[resolution.entry])
                .collect();
            std::mem::swap(&mut read_ahead.pending, &mut read_ahead.in_window.exit);
            cache.keep_only(read_ahead.pending.states().chain(succession.pending.states()));
            let mut answers = read_ahead.answers.iter().flatten().copied();
            let first = answers.next().unwrap_or(succession.pending.seeker());
            if answers.all(|answer| answer == first) {
                break first;
            }
        };
        succession.standings[..first].iter_mut().for_each(|standing| standing.verdict = Verdict::Fails);
        if first < succession.pending.seeker() {
            succession.standings[first].verdict = Verdict::Accepts;
        }
        succession.review();
        self.read_ahead = None;
        Ok(())
    }
}
