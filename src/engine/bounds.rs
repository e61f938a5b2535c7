//! The part of a text that a search is about.

/// Assertions see all of the text, whatever the bounds.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    /// Matches end here at the latest.
    pub end: usize,
    /// Matches start before this, which must be between characters if it is not past `end`.
    pub stop: usize,
    /// A search that is undecided here gives up. It must not be before `stop`.
    pub horizon: usize,
}

impl Bounds {
    #[inline]
    pub fn until(end: usize) -> Bounds {
        Bounds { end, stop: usize::MAX, horizon: usize::MAX }
    }

    /// Where the search for a start ends.
    #[inline]
    pub(super) fn seek_end(self) -> usize {
        self.stop.min(self.end)
    }

    /// Whether a match may go on past [`Bounds::seek_end`].
    #[inline]
    pub(super) fn is_open_ended(self) -> bool {
        self.stop <= self.end
    }
}
