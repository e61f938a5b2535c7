//! Skips to one of a few bytes with `memchr`, for processors on which the filters have no vector loop.
//!
//! Even without vectors `memchr` reads a word at a time, where a portable filter reads a byte.

use std::ops::Range;

use crate::byte_set::ByteSet;
use crate::scan::{Frequencies, Isa};

/// Estimated cycles for each byte of text and each byte that is sought, and for each stop.
const COST_PER_MEMBER: f32 = 0.3;
const COST_PER_STOP: f32 = 25.0;

/// An offset in a string at which only one, two or three bytes can be.
#[derive(Clone, Copy, Debug)]
pub struct Anchor {
    offset: usize,
    set: ByteSet,
    pub cost: f32,
}

impl Anchor {
    /// The cheapest of `places`, if `isa` is the portable one and it costs less than `limit`.
    pub fn choose(
        places: impl Iterator<Item = (usize, ByteSet)>,
        frequencies: &Frequencies,
        isa: Isa,
        limit: f32,
    ) -> Option<Anchor> {
        if isa != Isa::PORTABLE {
            return None;
        }
        let anchors = places.filter(|(_, set)| (1..=3).contains(&set.len())).map(|(offset, set)| {
            let cost = COST_PER_MEMBER * set.len() as f32 + COST_PER_STOP * frequencies.share(&set);
            Anchor { offset, set, cost }
        });
        anchors.filter(|anchor| anchor.cost < limit).min_by(|a, b| a.cost.total_cmp(&b.cost))
    }

    /// The first of `starts` that has `len` bytes after it, has the anchor, and at which `accept` agrees.
    pub fn find(
        &self,
        text: &[u8],
        starts: Range<usize>,
        len: usize,
        mut accept: impl FnMut(usize) -> bool,
    ) -> Option<usize> {
        let end = starts.end.min((text.len() + 1).saturating_sub(len));
        let text = text.get(starts.start + self.offset..end + self.offset)?;
        let accepted = |skipped| Some(starts.start + skipped).filter(|&start| accept(start));
        let mut members = self.set.iter();
        match (members.next()?, members.next(), members.next()) {
            (a, None, _) => memchr::memchr_iter(a, text).find_map(accepted),
            (a, Some(b), None) => memchr::memchr2_iter(a, b, text).find_map(accepted),
            (a, Some(b), Some(c)) => memchr::memchr3_iter(a, b, c, text).find_map(accepted),
        }
    }
}
