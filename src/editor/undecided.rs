//! The matches that sweeps have yielded, held until no later text can void them.

use std::collections::VecDeque;

use crate::engine::{Cache, PendingSearches, Program, Window, WindowMatches};
use crate::span::Span;

#[derive(Clone, Copy, Debug)]
pub(super) struct Found {
    pub span: Span,
    /// If not, the match starts at `span.start` or later.
    pub exact: bool,
}

/// Whether a carried search will accept again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Open,
    Fails,
    Accepts,
}

/// What is known of a carried search.
#[derive(Clone, Copy, Debug)]
pub(super) struct Standing {
    /// Its match does not start before this.
    pub start: usize,
    /// The number of matches before its own.
    rank: usize,
    pub verdict: Verdict,
}

#[derive(Debug)]
pub(super) struct Succession {
    /// Where the next window starts.
    pub at: usize,
    pub carry: PendingSearches,
    pub standings: Vec<Standing>,
    held: VecDeque<Found>,
    released: usize,
    /// The number of matches, released or not, that nothing can void.
    certain: usize,
    swept: WindowMatches,
}

impl Succession {
    pub fn new(at: usize) -> Succession {
        Succession {
            at,
            carry: PendingSearches::default(),
            standings: vec![Standing { start: at, rank: 0, verdict: Verdict::Open }],
            held: VecDeque::new(),
            released: 0,
            certain: 0,
            swept: WindowMatches::default(),
        }
    }

    pub fn read(&mut self, program: &Program, cache: &mut Cache, window: Window<'_>) {
        program.sweep(cache, window, &self.carry, &mut self.swept);
        let swept = &self.swept;
        let mut spans = swept.spans.iter().map(|&span| Found { span, exact: true });
        if let Some(standing) = swept.accepted.map(|index| self.standings[index]) {
            self.held.truncate(standing.rank - self.released);
            let earlier =
                |exact| Some(Found { span: Span::new(standing.start, spans.next()?.span.end), exact });
            self.held.extend(swept.began_earlier.and_then(earlier));
        }
        self.held.extend(spans);
        let standings = swept.fates.iter().map(|fate| {
            let before = self.standings[fate.entry];
            let same = fate.start.is_none() && swept.accepted != Some(fate.entry);
            Standing {
                start: fate.start.unwrap_or(before.start),
                rank: before.rank + fate.count,
                verdict: if same { before.verdict } else { Verdict::Open },
            }
        });
        self.standings = standings.collect();
        self.at = window.origin + window.part.end;
        std::mem::swap(&mut self.carry, &mut self.swept.exit);
        self.review();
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

    pub fn held(&self) -> &VecDeque<Found> {
        &self.held
    }

    /// The next match, if it is certain.
    #[inline]
    pub fn release(&mut self) -> Option<Found> {
        let found = self.held.pop_front_if(|_| self.released < self.certain)?;
        self.released += 1;
        Some(found)
    }
}
