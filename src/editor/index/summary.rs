//! What a stretch of a document comes to, as a function of the text after it.
//!
//! All that later text can do to a stretch is to decide which of the searches pending at its end is
//! the first to accept again. So a summary is a table with a [`Resolution`] for each, and summaries
//! compose as functions do.

use crate::engine::Resolution;

#[derive(Debug, Default)]
pub(crate) struct LeafSummary {
    pub len: usize,
    /// How many bytes before the stretch, and after it, were read to make the summary.
    pub before: usize,
    pub after: usize,
    /// Whether some of it has yet to be searched, in which case the resolutions mean nothing.
    pub stale: bool,
    /// Starts count from the start of the stretch. There is seldom more than one resolution, so the
    /// first needs no allocation.
    first: Resolution,
    others: Box<[Resolution]>,
}

impl LeafSummary {
    pub fn stale(len: usize) -> LeafSummary {
        LeafSummary { len, stale: true, ..LeafSummary::default() }
    }

    pub fn new(
        len: usize,
        before: usize,
        after: usize,
        mut resolutions: impl Iterator<Item = Resolution>,
    ) -> LeafSummary {
        LeafSummary {
            len,
            before,
            after,
            stale: false,
            first: resolutions.next().unwrap_or_default(),
            others: resolutions.collect(),
        }
    }

    /// The resolution of the stretch if this search at its end is the first to accept again.
    pub fn resolution(&self, search: usize) -> Resolution {
        // While a change spreads, a stretch may be asked about a search that is not pending in it.
        search.checked_sub(1).and_then(|index| self.others.get(index)).copied().unwrap_or(self.first)
    }

    /// The summary of this stretch followed by `next`'s. Associative.
    pub fn compose(&self, next: &LeafSummary) -> LeafSummary {
        let stale = self.stale || next.stale;
        let resolutions = (0..if stale { 0 } else { 1 + next.others.len() }).map(|search| {
            let second = next.resolution(search);
            let first = self.resolution(second.entry);
            let start = second.start.map(|start| self.len + start).or(first.start);
            Resolution { count: first.count + second.count, entry: first.entry, start }
        });
        let before = self.before.max(next.before.saturating_sub(self.len));
        let after = next.after.max(self.after.saturating_sub(next.len));
        LeafSummary { stale, ..LeafSummary::new(self.len + next.len, before, after, resolutions) }
    }

    pub fn heap_memory(&self) -> usize {
        size_of_val(&*self.others)
    }
}
