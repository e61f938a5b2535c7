//! Cuts windows from text in pieces: borrowed where one piece holds a window, copied where not.

use std::ops::{Bound, RangeBounds};
use std::time::{Duration, Instant};

use super::{Budget, SearchError, Text, text};
use crate::derive::Unit;
use crate::engine::{Extent, LookaroundReach, MARGIN, Program, Window};
use crate::span::Span;
use crate::utf8;

/// Windows double from the first size, so that a near match costs little. The largest still fits
/// the second cache.
const FIRST_WINDOW: usize = 512;
const MAX_WINDOW: usize = 128 << 10;
/// A search that can be cancelled halves its windows when one takes longer than this. Smaller
/// windows also limit the harm when the text suddenly turns slow.
const PACE: Duration = Duration::from_micros(200);
const PACED_WINDOWS: (usize, usize) = (16, 16 << 10);

pub(crate) struct Reader {
    reach: LookaroundReach,
    unit: Unit,
    buffer: Vec<u8>,
    /// The size of the next window, and when the last was cut.
    size: usize,
    cut_at: Option<Instant>,
}

/// The furthest offset that `extent` can reach from `at`.
fn reach_ahead<T: Text + ?Sized>(text: &T, extent: Extent, mut at: usize) -> usize {
    let most = at.saturating_add(extent.max.unwrap_or(usize::MAX)).min(text.byte_len());
    while at < most {
        let piece = text::from(text, at);
        match piece.iter().take(most - at).position(|&byte| !extent.bytes.contains(byte)) {
            Some(len) => return at + len,
            None => at += piece.len(),
        }
    }
    most
}

/// As [`reach_ahead`], past so many bytes that `extent` lacks.
fn cross_ahead<T: Text + ?Sized>(text: &T, extent: Extent, crossings: usize, at: usize) -> usize {
    (0..crossings).fold(reach_ahead(text, extent, at), |at, _| reach_ahead(text, extent, at + 1))
}

/// The earliest offset from which `extent` can reach `at`.
fn reach_back<T: Text + ?Sized>(text: &T, extent: Extent, mut at: usize) -> usize {
    let least = at.saturating_sub(extent.max.unwrap_or(usize::MAX));
    while at > least {
        let piece = text::up_to(text, at);
        match piece.iter().rev().take(at - least).position(|&byte| !extent.bytes.contains(byte)) {
            Some(len) => return at - len,
            None => at -= piece.len(),
        }
    }
    least
}

impl Reader {
    pub fn new(program: &Program) -> Reader {
        Reader {
            reach: LookaroundReach::of(program),
            unit: program.unit(),
            buffer: Vec::new(),
            size: FIRST_WINDOW,
            cut_at: None,
        }
    }

    pub fn memory(&self) -> usize {
        self.buffer.capacity()
    }

    /// Leaves out of its windows all but their parts and margins.
    pub fn see_only_parts(&mut self) {
        self.reach = LookaroundReach::NONE;
    }

    /// Makes the next window a small one, for a search that may soon be over.
    pub fn start_small(&mut self) {
        self.size = self.size.min(FIRST_WINDOW);
    }

    /// The text on both sides of `at` that the choice of an approximate match there depends on.
    pub fn surroundings<T: Text + ?Sized>(&self, text: &T, at: usize) -> Span {
        let LookaroundReach { ahead, crossings, .. } = self.reach;
        let back = |at| reach_back(text, ahead, at);
        let start = (0..crossings).fold(back(at), |at, _| back(at.saturating_sub(1)));
        Span::new(start, cross_ahead(text, ahead, crossings, at))
    }

    /// The whole symbols of `text` in `range`, unless not even a position is left.
    pub fn within<T: Text + ?Sized>(&mut self, text: &T, range: impl RangeBounds<usize>) -> Option<Span> {
        let Span { start, end } = clamp(range, text.byte_len())?;
        let (start, end) = (self.round(text, start, utf8::ceil), self.round(text, end, utf8::floor));
        (start <= end).then_some(Span::new(start, end))
    }

    fn round<T: Text + ?Sized>(&mut self, text: &T, at: usize, round: fn(&[u8], usize) -> usize) -> usize {
        let inside = at < text.byte_len() && utf8::is_continuation(text::from(text, at)[0]);
        if self.unit == Unit::Byte || !inside {
            return at;
        }
        let origin = at.saturating_sub(MARGIN);
        self.buffer.clear();
        text.copy_to(origin..text.byte_len().min(at + MARGIN), &mut self.buffer);
        origin + round(&self.buffer, at - origin)
    }

    /// The next window from `at` towards `limit`, paid for from `budget`.
    pub fn next<'a, T: Text + ?Sized>(
        &'a mut self,
        text: &'a T,
        (at, limit): (usize, usize),
        budget: &mut Budget<'_>,
    ) -> Result<Window<'a>, SearchError> {
        let allowance = budget.allowance().inspect_err(|_| self.cut_at = None)?;
        if budget.can_be_cancelled() {
            let now = Instant::now();
            let slow = self.cut_at.replace(now).is_some_and(|then| now - then > PACE);
            self.size =
                (if slow { self.size / 4 } else { self.size }).clamp(PACED_WINDOWS.0, PACED_WINDOWS.1);
        }
        let size = self.size.min(allowance);
        self.size = (self.size * 2).min(MAX_WINDOW);
        let mut window = self.cut(text, at, limit, size);
        window.end = window.end.min(at.max(limit) - window.origin);
        budget.spend(window.part.len());
        Ok(window)
    }

    /// A window whose part runs from `at` for about `size` bytes towards `limit`.
    pub fn cut<'a, T: Text + ?Sized>(
        &'a mut self,
        text: &'a T,
        at: usize,
        limit: usize,
        size: usize,
    ) -> Window<'a> {
        let LookaroundReach { behind, ahead, crossings } = self.reach;
        let around = |size: usize| {
            let size = size.min(at.abs_diff(limit));
            let part = if at <= limit { Span::new(at, at + size) } else { Span::new(at - size, at) };
            // The part's ends may yet move to the edges of characters.
            let start = reach_back(text, behind, part.start.saturating_sub(3));
            (part, Span::new(start, cross_ahead(text, ahead, crossings, part.end + 3)))
        };
        let (mut part, mut seen) = around(size);
        // Parts must keep up with what lookarounds see, or reading that would take quadratic time.
        if seen.len() > 2 * (part.len() + MARGIN) {
            (part, seen) = around(seen.len());
        }
        let origin = seen.start.saturating_sub(MARGIN);
        let len = text.byte_len().min(seen.end + MARGIN) - origin;
        let piece = if len == 0 { &[] } else { text::from(text, origin) };
        let text = piece.get(..len).unwrap_or_else(|| {
            self.buffer.clear();
            text.copy_to(origin..origin + len, &mut self.buffer);
            &self.buffer
        });
        let mut part = Span::new(part.start - origin, part.end - origin);
        let far = if at <= limit {
            part.end = utf8::ceil(text, part.end).min(limit - origin);
            part.end
        } else {
            part.start = utf8::floor(text, part.start).max(limit.saturating_sub(origin));
            part.start
        };
        Window { text, origin, part, last: origin + far == limit, end: text.len() }
    }
}

/// The offsets of `range` in a text of `len` bytes, unless it starts past its end or the text's.
pub(super) fn clamp(range: impl RangeBounds<usize>, len: usize) -> Option<Span> {
    let start = match range.start_bound() {
        Bound::Included(&start) => start,
        Bound::Excluded(&start) => start.saturating_add(1),
        Bound::Unbounded => 0,
    };
    let end = match range.end_bound() {
        Bound::Included(&end) => end.saturating_add(1),
        Bound::Excluded(&end) => end,
        Bound::Unbounded => len,
    };
    (start <= end.min(len)).then_some(Span::new(start, end.min(len)))
}
