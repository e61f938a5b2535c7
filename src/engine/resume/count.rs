//! Counts the matches in a text that is seen a window at a time, and not kept.

use super::matches::search_window;
use super::pending::{PendingSearches, WindowMatches};
use crate::engine::program::{Lease, Program};
use crate::engine::window::{LookaroundReach, MARGIN, Window};

pub struct Counter<'p> {
    cache: Lease<'p>,
    margin: usize,
    pending: PendingSearches,
    found: WindowMatches,
    /// For each pending search, the matches so far if it is the first to accept again.
    counts: Vec<u64>,
}

impl<'p> Counter<'p> {
    /// `None` for a pattern that must see all the text at once.
    pub fn new(program: &'p Program) -> Option<Self> {
        let reach = LookaroundReach::of(program);
        let margin = reach.behind.or(reach.ahead).max?.checked_add(MARGIN)?;
        (!program.may_split_characters()).then(|| Counter {
            cache: program.lease(),
            margin,
            pending: PendingSearches::default(),
            found: WindowMatches::default(),
            counts: vec![0],
        })
    }

    /// The bytes that a window needs on each side of its part.
    pub fn margin(&self) -> usize {
        self.margin
    }

    pub fn read(&mut self, window: Window<'_>) {
        search_window(self.cache.program, &mut self.cache, window, &self.pending, &mut self.found);
        self.counts = self
            .found
            .resolutions
            .iter()
            .map(|resolution| self.counts[resolution.entry] + resolution.count as u64)
            .collect();
        std::mem::swap(&mut self.pending, &mut self.found.exit);
        self.cache.keep_only(self.pending.states());
    }

    /// Exact after the last window. Before that it may yet fall, but never back to 0.
    pub fn count(&self) -> u64 {
        self.counts[self.pending.seeker()]
    }
}
