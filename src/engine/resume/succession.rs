//! The matches that windows have yielded, held until no later text can void them.

use std::collections::VecDeque;

use super::matches::search_window;
use super::pending::{PendingSearches, WindowMatches};
use crate::engine::program::Program;
use crate::engine::run::cache::Cache;
use crate::engine::window::Window;
use crate::span::Span;

#[derive(Clone, Copy, Debug)]
pub struct HeldMatch {
    pub span: Span,
    /// If not, the match starts at `span.start` or later.
    pub exact: bool,
}

/// Whether a pending search will accept again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Open,
    Fails,
    Accepts,
}

/// What is known of a pending search.
#[derive(Clone, Copy, Debug)]
pub struct PendingStatus {
    /// Its match does not start before this.
    pub start: usize,
    /// The number of matches before its own.
    rank: usize,
    pub verdict: Verdict,
}

#[derive(Debug)]
pub struct Succession {
    /// Where the next window starts.
    pub at: usize,
    pub pending: PendingSearches,
    pub standings: Vec<PendingStatus>,
    held: VecDeque<HeldMatch>,
    released: usize,
    /// The number of matches, released or not, that nothing can void.
    certain: usize,
    in_window: WindowMatches,
}

impl Succession {
    pub fn new(at: usize) -> Succession {
        Succession {
            at,
            pending: PendingSearches::default(),
            standings: vec![PendingStatus { start: at, rank: 0, verdict: Verdict::Open }],
            held: VecDeque::new(),
            released: 0,
            certain: 0,
            in_window: WindowMatches::default(),
        }
    }

    pub fn read(&mut self, program: &Program, cache: &mut Cache, window: Window<'_>) {
        search_window(program, cache, window, &self.pending, &mut self.in_window);
        let in_window = &self.in_window;
        let mut spans = in_window.spans.iter().map(|&span| HeldMatch { span, exact: true });
        if let Some(standing) = in_window.accepted.map(|index| self.standings[index]) {
            self.held.truncate(standing.rank - self.released);
            let earlier =
                |exact| Some(HeldMatch { span: Span::new(standing.start, spans.next()?.span.end), exact });
            self.held.extend(in_window.began_earlier.and_then(earlier));
        }
        self.held.extend(spans);
        let standings = in_window.resolutions.iter().map(|resolution| {
            let before = self.standings[resolution.entry];
            let same = resolution.start.is_none() && in_window.accepted != Some(resolution.entry);
            PendingStatus {
                start: resolution.start.unwrap_or(before.start),
                rank: before.rank + resolution.count,
                verdict: if same { before.verdict } else { Verdict::Open },
            }
        });
        self.standings = standings.collect();
        self.at = window.origin + window.part.end;
        std::mem::swap(&mut self.pending, &mut self.in_window.exit);
        self.review();
    }

    /// Leaves the matches that are under way to a search of their own. Once that fails, none
    /// can have started before this point, which a DFA that is never idle would not tell.
    pub fn seek_apart(&mut self) {
        if self.pending.searches.last().is_some_and(|seeker| !seeker.is_empty()) {
            let rank = self.released + self.held.len();
            self.pending.searches.push(Default::default());
            self.standings.push(PendingStatus { start: self.at, rank, verdict: Verdict::Open });
        }
    }

    /// Goes on after a window that was read as the last.
    pub fn start_afresh(&mut self) {
        self.certain = self.released + self.held.len();
        self.pending = PendingSearches::default();
        self.standings = vec![PendingStatus { start: self.at, rank: self.certain, verdict: Verdict::Open }];
    }

    /// Works out which matches are certain, and drops those that are certainly void.
    pub fn review(&mut self) {
        if let Some(first) = self.standings.iter().find(|standing| standing.verdict != Verdict::Fails) {
            self.certain = first.rank;
            if first.verdict == Verdict::Accepts {
                self.held.truncate(first.rank - self.released);
            }
        }
    }

    pub fn held(&self) -> &VecDeque<HeldMatch> {
        &self.held
    }

    /// The next match, if it is certain.
    #[inline]
    pub fn release(&mut self) -> Option<HeldMatch> {
        let found = self.held.pop_front_if(|_| self.released < self.certain)?;
        self.released += 1;
        Some(found)
    }
}
