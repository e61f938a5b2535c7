//! The offsets of a match's groups.

use std::ops::Range;

use crate::span::Span;

/// Where each group of a match starts and ends.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct GroupSpans {
    /// A *slot* for each group's start and one for its end: the offset plus one, or 0 if it is not
    /// set. So of several offsets for one slot, the last is the greatest.
    pub(super) slots: Vec<usize>,
}

impl GroupSpans {
    pub fn new(count: usize) -> GroupSpans {
        GroupSpans { slots: vec![0; 2 * count] }
    }

    /// Makes it `count` groups that took no part.
    #[inline]
    pub fn reset(&mut self, count: usize) {
        self.slots.clear();
        self.slots.resize(2 * count, 0);
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.slots.len() / 2
    }

    #[inline]
    pub fn get(&self, number: usize) -> Option<Span> {
        GroupSpans::span(self.slots.as_chunks().0.get(number)?)
    }

    /// Takes any range of group numbers that it has.
    #[inline]
    pub fn iter(&self, numbers: Range<usize>) -> impl Iterator<Item = Option<Span>> {
        self.slots.as_chunks().0[numbers].iter().map(GroupSpans::span)
    }

    #[inline]
    fn span(&[start, end]: &[usize; 2]) -> Option<Span> {
        (end > 0).then(|| Span::new(start.wrapping_sub(1), end - 1))
    }

    /// Sets group 0.
    #[inline]
    pub fn set_whole(&mut self, found: Span) {
        self.slots[..2].copy_from_slice(&[found.start + 1, found.end + 1]);
    }
}

impl AsMut<GroupSpans> for GroupSpans {
    #[inline]
    fn as_mut(&mut self) -> &mut GroupSpans {
        self
    }
}
