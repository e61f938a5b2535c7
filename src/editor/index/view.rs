//! Questions about the matches in a fresh index, answered by searching one leaf again.

use std::fmt;
use std::ops::{Range, RangeBounds};

use super::tree::{LeafPlace, LeafTree};
use crate::editor::Text;
use crate::editor::reader::clamp;
use crate::editor::session::Session;
use crate::engine::{WindowMatches, search_window};
use crate::span::Span;

/// The matches of an [`Index`](super::Index) that is up to date, numbered from 0 in order.
///
/// A question takes O(log n), plus a search of the leaves that the answers are in.
pub struct View<'a, T: ?Sized> {
    pub(crate) session: &'a mut Session,
    pub(crate) tree: &'a LeafTree,
    pub(crate) open: &'a mut OpenLeaf,
    pub(crate) text: &'a T,
}

/// The matches that end in the leaf that was last asked about.
#[derive(Default)]
pub(crate) struct OpenLeaf {
    span: Option<Span>,
    /// The number of the first.
    rank: usize,
    in_window: WindowMatches,
}

impl OpenLeaf {
    pub fn close(&mut self) {
        self.span = None;
        self.in_window.spans.clear();
    }

    pub fn capacity(&self) -> usize {
        self.in_window.spans.capacity()
    }
}

impl<'a, T: Text + ?Sized> View<'a, T> {
    /// The number of matches.
    pub fn count(&self) -> usize {
        self.tree.summary.resolution(0).count
    }

    /// The match with this number.
    pub fn nth(&mut self, number: usize) -> Option<Range<usize>> {
        if number >= self.count() {
            return None;
        }
        if number.wrapping_sub(self.open.rank) >= self.open.in_window.spans.len() {
            self.open(self.tree.locate(|_, rank| number >= rank));
        }
        let (index, open) = (number - self.open.rank, &mut *self.open);
        let span = open.in_window.spans.get_mut(index)?;
        if index == 0 && open.in_window.began_earlier == Some(false) {
            span.start = self.session.start_of(self.text, span.start, span.end);
            open.in_window.began_earlier = None;
        }
        Some(span.range())
    }

    /// The number of matches that start before `offset`. So the match at the cursor, or the next
    /// one, is `nth(rank(cursor))`, and it is shown as "`rank(cursor) + 1` of `count()`".
    pub fn rank(&mut self, offset: usize) -> usize {
        let ended = self.ended_before(offset);
        ended + usize::from(self.nth(ended).is_some_and(|found| found.start < offset))
    }

    /// The matches that have a byte in `range`, each in full, and the empty ones in it or at
    /// either of its ends.
    pub fn overlapping(&mut self, range: impl RangeBounds<usize>) -> impl Iterator<Item = Range<usize>> {
        let within = clamp(range, self.tree.summary.len);
        let first = within.map_or(self.count(), |within| self.ended_before(within.start));
        let Span { start, end } = within.unwrap_or_default();
        (first..self.count())
            .map_while(move |number| self.nth(number).filter(|found| found.start <= end))
            .filter(move |found| found.is_empty() || found.start.max(start) < found.end.min(end))
    }

    fn ended_before(&mut self, offset: usize) -> usize {
        self.open(self.tree.locate(|middle, _| offset >= middle));
        self.open.rank + self.open.in_window.spans.partition_point(|span| span.end < offset)
    }

    fn open(&mut self, place: LeafPlace<'_>) {
        let (open, span) = (&mut *self.open, place.span);
        if open.span == Some(span) {
            return;
        }
        open.close();
        open.rank = place.rank;
        let Some(pending) = place.pending.filter(|_| place.count > 0) else { return };
        let Session { shared, cache, reader } = &mut *self.session;
        let mut window = reader.cut(self.text, span.start, span.end, span.len());
        window.last = span.end == self.tree.summary.len;
        search_window(&shared.program, cache, window, &pending.entry, &mut open.in_window);
        open.in_window.spans.truncate(place.count);
        open.span = Some(span);
        if let (Some(_), Some(first)) = (open.in_window.began_earlier, open.in_window.spans.first_mut()) {
            first.start = place.noted_start;
        }
    }
}

impl<T: Text + ?Sized> fmt::Debug for View<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("View").field("count", &self.count()).finish_non_exhaustive()
    }
}
