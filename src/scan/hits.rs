//! Where the loops put what they find. Finding many hits in one call keeps each cheap.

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
/// there are `wanted`, and returns the first start that it has not looked at.
#[derive(Debug, Default)]
pub struct Hits {
    pub list: Vec<Hit>,
    pub wanted: usize,
    /// Places that the loops have stopped at to check.
    pub alarms: usize,
}

impl Hits {
    /// Says whether there are now enough.
    #[inline(always)]
    pub(super) fn add(&mut self, hit: Hit) -> bool {
        self.list.push(hit);
        self.list.len() >= self.wanted
    }
}
