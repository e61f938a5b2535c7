//! Finds and counts a terminator, in stretches that are usually as short as a line.
//!
//! A call to `memchr` costs more than searching a line does, so the first bytes are searched
//! inline, with the vectors that every x86-64 or ARM processor has.

use super::simd::classifier::Classifier;
use super::simd::{
    BLOCK, Flags, HAS_BASELINE_VECTORS, Kernel, Vector, equal_bits, portable_equal_bits, prefetch,
};
use super::{Hit, Isa};
use crate::byte_set::ByteSet;
use crate::span::Span;

/// Bytes searched inline. Most lines end within them, with no branch taken on where.
const NEAR: usize = BLOCK;
/// With more bytes than this from one place to the next, it is quicker to count between them.
const SPARSE: usize = 2048;

/// Masks tried before a call is the quicker way.
const INLINE_STEPS: usize = if HAS_BASELINE_VECTORS { 3 } else { 0 };

/// The first `terminator` from `at` on.
#[inline(always)]
pub fn next(text: &[u8], mut at: usize, terminator: u8) -> Option<usize> {
    for _ in 0..INLINE_STEPS {
        let Some(near) = text[at..].first_chunk() else { break };
        match equal_bits(near, terminator) {
            0 => at += NEAR,
            found => return Some(at + found.trailing_zeros() as usize),
        }
    }
    memchr::memchr(terminator, &text[at..]).map(|found| at + found)
}

/// The last `terminator` before `at`, and not before `floor`.
#[inline(always)]
pub fn previous(text: &[u8], floor: usize, mut at: usize, terminator: u8) -> Option<usize> {
    for _ in 0..INLINE_STEPS {
        let Some(near) = text[..at].last_chunk().filter(|_| at > floor) else { break };
        match equal_bits(near, terminator) {
            0 => at = floor.max(at - NEAR),
            found => return Some(at - 1 - found.leading_zeros() as usize).filter(|&found| found >= floor),
        }
    }
    memchr::memrchr(terminator, &text[floor..at]).map(|found| floor + found)
}

/// Adds the lines from `floor` on in which `hits` end, each with its terminator. It stops at the
/// first hit that is not sure, and returns the number before that.
#[inline]
pub fn lines_of_hits(
    text: &[u8],
    floor: usize,
    hits: &[Hit],
    terminator: u8,
    lines: &mut Vec<Span>,
) -> usize {
    Isa::best().run(LinesOfHits { text, floor, hits, terminator, lines })
}

pub(super) struct LinesOfHits<'a> {
    pub text: &'a [u8],
    pub floor: usize,
    pub hits: &'a [Hit],
    pub terminator: u8,
    pub lines: &'a mut Vec<Span>,
}

impl LinesOfHits<'_> {
    /// `short_line_at` gives the line around a position, if it can.
    #[inline(always)]
    fn with(self, short_line_at: impl Fn(usize) -> Option<Span>) -> usize {
        let LinesOfHits { text, mut floor, hits, terminator, lines } = self;
        for (index, hit) in hits.iter().enumerate() {
            // What follows the last terminator may be no line.
            let Some(at) = hit.end().filter(|&end| end < text.len()) else { return index };
            if at >= floor {
                let line = short_line_at(at).unwrap_or_else(|| line_at(text, floor, at, terminator));
                lines.push(line);
                floor = line.end;
            }
        }
        hits.len()
    }
}

#[inline(never)]
fn line_at(text: &[u8], floor: usize, at: usize, terminator: u8) -> Span {
    let start = previous(text, floor, at, terminator).map_or(floor, |end| end + 1);
    Span::new(start, next(text, at, terminator).map_or(text.len(), |end| end + 1))
}

impl Kernel for LinesOfHits<'_> {
    type Output = usize;

    fn portable(self) -> usize {
        self.with(|_| None)
    }

    /// No hit waits for the line of the one before, and no branch is taken on a line's length.
    #[inline(always)]
    fn vector<V: Vector>(self, zero: V) -> usize {
        const REACH: usize = 2 * BLOCK;
        let (text, terminator) = (self.text, zero.splat(self.terminator));
        self.with(
            #[inline(always)]
            |at| {
                let around = text.get(at.checked_sub(REACH)?..at + REACH)?;
                let bits = {
                    #[inline(always)]
                    |block: usize| {
                        u128::from(V::Mask::of_block(
                            #[inline(always)]
                            |part| {
                                // SAFETY: `around` has four blocks.
                                unsafe { zero.load(around.as_ptr().add(block * BLOCK + part)) }
                                    .equals(terminator)
                            },
                        ))
                    }
                };
                let (before, after) = (bits(0) | bits(1) << BLOCK, bits(2) | bits(3) << BLOCK);
                let line =
                    Span::new(at - before.leading_zeros() as usize, at + after.trailing_zeros() as usize + 1);
                (before != 0 && after != 0).then_some(line)
            },
        )
    }
}

#[inline]
pub fn count(text: &[u8], terminator: u8) -> usize {
    count_with(Isa::best(), text, terminator)
}

/// Calls `each` with the number of `terminator`s before each of `places`, which ascend, and
/// returns the number in all of `text`.
pub fn ranks(
    text: &[u8],
    terminator: u8,
    places: impl ExactSizeIterator<Item = usize>,
    each: impl FnMut(usize),
) -> usize {
    let ranks = Ranks { text, terminator, places, each };
    if ranks.places.len() * SPARSE > text.len() { Isa::best().run(ranks) } else { ranks.portable() }
}

#[cfg(test)]
pub(super) fn ranks_with(
    isa: Isa,
    text: &[u8],
    terminator: u8,
    places: impl Iterator<Item = usize>,
    each: impl FnMut(usize),
) -> usize {
    isa.run(Ranks { text, terminator, places, each })
}

struct Ranks<'a, P, E> {
    text: &'a [u8],
    terminator: u8,
    places: P,
    each: E,
}

impl<P: Iterator<Item = usize>, E: FnMut(usize)> Ranks<'_, P, E> {
    /// Masks a page of text, and then looks up the places in it with no branch on where they are.
    #[inline(always)]
    fn by_pages(mut self, masks_of: impl Fn(&[[u8; NEAR]], &mut [u64])) -> usize {
        const WORDS: usize = 256;
        let (mut places, mut total) = (self.places.peekable(), 0);
        let (mut masks, mut before) = ([0; WORDS], [0; WORDS]);
        for (page, bytes) in self.text.chunks(WORDS * NEAR).enumerate() {
            let (blocks, rest) = bytes.as_chunks();
            masks_of(blocks, &mut masks);
            if !rest.is_empty() {
                masks[blocks.len()] = portable_equal_bits(rest, self.terminator);
            }
            for (before, mask) in before.iter_mut().zip(&masks).take(bytes.len().div_ceil(NEAR)) {
                (*before, total) = (total, total + mask.count_ones() as usize);
            }
            while let Some(place) = places.next_if(|place| place - page * WORDS * NEAR < bytes.len()) {
                let word = place / NEAR % WORDS;
                (self.each)(before[word] + (masks[word] & ((1 << (place % NEAR)) - 1)).count_ones() as usize);
            }
        }
        places.for_each(|_| (self.each)(total));
        total
    }
}

impl<P: Iterator<Item = usize>, E: FnMut(usize)> Kernel for Ranks<'_, P, E> {
    type Output = usize;

    fn portable(mut self) -> usize {
        let between = |from, to| count(&self.text[from..to], self.terminator);
        let (at, total) = self.places.fold((0, 0), |(at, total), place| {
            let total = total + between(at, place);
            (self.each)(total);
            (place, total)
        });
        total + between(at, self.text.len())
    }

    #[inline(always)]
    fn vector<V: Vector>(self, zero: V) -> usize {
        let terminators = Classifier::new(ByteSet::single(self.terminator));
        self.by_pages(
            #[inline(always)]
            |blocks, masks| terminators.masks(zero, blocks, masks),
        )
    }
}

pub(super) fn count_with(isa: Isa, text: &[u8], terminator: u8) -> usize {
    isa.run(CountTerminators { text, terminator })
}

struct CountTerminators<'a> {
    text: &'a [u8],
    terminator: u8,
}

impl Kernel for CountTerminators<'_> {
    type Output = usize;

    fn portable(self) -> usize {
        memchr::memchr_iter(self.terminator, self.text).count()
    }

    #[inline(always)]
    fn vector<V: Vector>(self, zero: V) -> usize {
        let CountTerminators { text, terminator } = self;
        let Some(last) = text.len().checked_sub(V::LEN) else { return self.portable() };
        // SAFETY: it is given no offset past `last`.
        let equal = |at: usize| unsafe { zero.load(text.as_ptr().add(at)) }.equals(zero.splat(terminator));
        let (mut at, mut count) = (0, 0);
        while at + 4 * V::LEN <= text.len() {
            // Each byte of a sum counts to 255 at most.
            let (end, mut sums) = (text.len().min(at + 252 * V::LEN), [zero; 2]);
            while at + 4 * V::LEN <= end {
                // This text is in the cache, so memory is free to fetch what a search reads next.
                prefetch(text.as_ptr_range().end.wrapping_add(at / 2));
                for part in 0..4 {
                    sums[part % 2] = sums[part % 2].increment(equal(at + part * V::LEN));
                }
                at += 4 * V::LEN;
            }
            count += sums
                .iter()
                .map(|sums| sums.bytes()[..V::LEN].iter().map(|&sum| usize::from(sum)).sum::<usize>())
                .sum::<usize>();
        }
        while at < text.len() {
            let from = at.min(last);
            count += (equal(from).bits() >> (at - from)).count_ones() as usize;
            at += V::LEN;
        }
        count
    }
}
