//! Counts the matches in a text that is seen a window at a time, and not kept.

use crate::engine::{Lease, MARGIN, PendingSearches, Program, Window, WindowMatches};

pub struct Counter<'p> {
    cache: Lease<'p>,
    margin: usize,
    carry: PendingSearches,
    swept: WindowMatches,
    /// For each carried search, the matches so far if it is the first to accept again.
    counts: Vec<u64>,
}

impl<'p> Counter<'p> {
    /// `None` for a pattern that must see all the text at once.
    pub fn new(program: &'p Program) -> Option<Self> {
        let sight = program.sight();
        let margin = sight.behind.or(sight.ahead).max?.checked_add(MARGIN)?;
        (!program.may_split_characters()).then(|| Counter {
            cache: program.lease(),
            margin,
            carry: PendingSearches::default(),
            swept: WindowMatches::default(),
            counts: vec![0],
        })
    }

    /// The bytes that a window needs on each side of its part.
    pub fn margin(&self) -> usize {
        self.margin
    }

    pub fn read(&mut self, window: Window<'_>) {
        self.cache.program.sweep(&mut self.cache, window, &self.carry, &mut self.swept);
        self.counts =
            self.swept.fates.iter().map(|fate| self.counts[fate.entry] + fate.count as u64).collect();
        std::mem::swap(&mut self.carry, &mut self.swept.exit);
        self.cache.keep_only([&mut self.carry].into_iter());
    }

    /// Exact after the last window. Before that it may yet fall, but never back to 0.
    pub fn count(&self) -> u64 {
        self.counts[self.carry.seeker()]
    }
}
