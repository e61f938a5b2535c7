//! A stretch of text by byte offsets, and the rule by which one match follows another.

use std::ops::Range;

/// A half-open range of byte offsets. Unlike `Range`, it is `Copy`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    #[inline]
    pub const fn new(start: usize, end: usize) -> Span {
        Span { start, end }
    }

    /// The whole of `text`.
    #[inline]
    pub const fn of(text: &[u8]) -> Span {
        Span::new(0, text.len())
    }

    #[inline]
    pub const fn len(self) -> usize {
        self.end - self.start
    }

    #[inline]
    pub const fn is_empty(self) -> bool {
        self.start == self.end
    }

    #[inline]
    pub const fn range(self) -> Range<usize> {
        self.start..self.end
    }
}

/// Where the search for the next of successive matches starts. It holds the one rule for empty
/// matches: none is reported where the last match ended.
///
/// So `a*` on "aab" gives `aa`, leaves out the empty match before the `b`, and gives the one after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SearchPosition {
    pub at: usize,
    pub last_end: Option<usize>,
}

impl SearchPosition {
    /// Before the first match from `at` on.
    #[inline]
    pub const fn new(at: usize) -> SearchPosition {
        SearchPosition { at, last_end: None }
    }

    #[inline]
    pub const fn after(found: Span) -> SearchPosition {
        SearchPosition { at: found.end, last_end: Some(found.end) }
    }

    /// Moves past `found`, and says whether to report it. After an empty match it also moves past
    /// the next character, whose length `next_len` gives, or the same match would be found again.
    #[inline]
    pub fn pass(&mut self, found: Span, next_len: impl FnOnce() -> usize) -> bool {
        let is_reported = !(found.is_empty() && self.last_end == Some(found.end));
        *self = SearchPosition::after(found);
        if found.is_empty() {
            self.at += next_len().max(1);
        }
        is_reported
    }
}
