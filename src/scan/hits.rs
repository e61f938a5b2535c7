//! Where the loops put what they find. Finding many hits in one call keeps each cheap.

use std::ops::Range;

use super::simd::filter_loop::Candidates;

/// A place that a scan stopped at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hit {
    pub at: usize,
    len: usize,
}

const UNSURE: usize = usize::MAX;

impl Hit {
    #[inline]
    pub fn sure(at: usize, len: usize) -> Hit {
        Hit { at, len }
    }

    #[inline]
    pub fn possible(at: usize) -> Hit {
        Hit { at, len: UNSURE }
    }

    /// Where the thing sought ends, if the scan made sure that it is there.
    #[inline]
    pub fn end(self) -> Option<usize> {
        (self.len != UNSURE).then(|| self.at + self.len)
    }
}

/// A loop adds a hit for every start in its range, in order, overlapping or not. It may stop once
/// there are `wanted`, and returns the first start that it has not looked at. Some loops report ends
/// instead, and [`GreedyScan`](super::GreedyScan) leaves out matches that end inside another.
#[derive(Debug, Default)]
pub struct Hits {
    pub list: Vec<Hit>,
    pub wanted: usize,
    /// Places that the loops have stopped at to check.
    pub alarms: usize,
    candidates: Box<Candidates>,
}

impl Hits {
    pub fn wanting(wanted: usize) -> Hits {
        Hits { wanted, ..Hits::default() }
    }

    /// Puts the hits of several loops in order. Where two are at one place, neither is sure to be
    /// the preferred.
    pub fn merge(&mut self) {
        self.list.sort_by_key(|hit| hit.at);
        self.list.dedup_by(|later, kept| {
            let ties = later.at == kept.at;
            *kept = if ties { Hit::possible(kept.at) } else { *kept };
            ties
        });
    }

    /// Says whether there are now enough.
    #[inline(always)]
    pub(super) fn add(&mut self, hit: Hit) -> bool {
        self.list.push(hit);
        self.list.len() >= self.wanted
    }

    /// Gives `find` its working memory, and returns as a loop does. `find` gives the start at
    /// which it stopped, if it did.
    #[inline(always)]
    pub(super) fn collect(
        &mut self,
        starts: Range<usize>,
        find: impl FnOnce(&mut Candidates, Verified<'_>) -> Option<usize>,
    ) -> usize {
        let Hits { list, wanted, alarms, candidates } = self;
        find(candidates, Verified { list, wanted: *wanted, alarms }).map_or(starts.end, |last| last + 1)
    }
}

/// Takes the outcome of checking each candidate.
pub(super) struct Verified<'a> {
    list: &'a mut Vec<Hit>,
    wanted: usize,
    alarms: &'a mut usize,
}

impl Verified<'_> {
    /// `len` is that of the string at `start`, if one is there. Says whether there are now enough hits.
    #[inline(always)]
    pub fn note(&mut self, start: usize, len: Option<usize>) -> bool {
        *self.alarms += 1;
        let Some(len) = len else { return false };
        self.list.push(Hit::sure(start, len));
        self.list.len() >= self.wanted
    }
}
