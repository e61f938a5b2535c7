//! Finds and counts a terminator, in stretches that are usually as short as a line.
//!
//! A call to `memchr` costs more than searching a line does, so the first bytes are searched
//! inline, with the vectors that every x86-64 processor has.

use super::Isa;
use super::vector::{Kernel, Vector};

/// Bytes searched inline. Most lines end within them, with no branch taken on where.
const NEAR: usize = 64;
/// Bytes that are counted inline rather than by a call to the widest loop.
const MAX_INLINE_COUNT: usize = 8 * NEAR;

/// A bit for each byte that equals `byte`.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn mask(bytes: &[u8; NEAR], byte: u8) -> u64 {
    use std::arch::x86_64::{_mm_cmpeq_epi8, _mm_loadu_si128, _mm_movemask_epi8, _mm_set1_epi8};
    bytes.as_chunks::<16>().0.iter().rfold(0, |mask, part| {
        // SAFETY: SSE2 is part of x86-64, and `part` is 16 readable bytes.
        let found = unsafe {
            _mm_movemask_epi8(_mm_cmpeq_epi8(
                _mm_loadu_si128(part.as_ptr().cast()),
                _mm_set1_epi8(byte as i8),
            ))
        };
        mask << 16 | u64::from(found as u16)
    })
}

#[cfg(not(target_arch = "x86_64"))]
fn mask(bytes: &[u8; NEAR], byte: u8) -> u64 {
    bytes.iter().rfold(0, |mask, &other| mask << 1 | u64::from(other == byte))
}

/// Whether [`mask`] is quicker than a call.
const INLINE: bool = cfg!(target_arch = "x86_64");

/// The first `terminator` from `at` on.
#[inline]
pub fn next(text: &[u8], mut at: usize, terminator: u8) -> Option<usize> {
    if let Some(near) = text[at..].first_chunk().filter(|_| INLINE) {
        match mask(near, terminator) {
            0 => at += NEAR,
            found => return Some(at + found.trailing_zeros() as usize),
        }
    }
    memchr::memchr(terminator, &text[at..]).map(|found| at + found)
}

/// The last `terminator` before `at`, and not before `floor`.
#[inline]
pub fn previous(text: &[u8], floor: usize, mut at: usize, terminator: u8) -> Option<usize> {
    if let Some(near) = text[..at].last_chunk().filter(|_| INLINE) {
        match mask(near, terminator) {
            0 => at = floor.max(at - NEAR),
            found => return Some(at - 1 - found.leading_zeros() as usize).filter(|&found| found >= floor),
        }
    }
    memchr::memrchr(terminator, &text[floor..at]).map(|found| floor + found)
}

/// The number of `terminator`s in `text[from..to]`.
#[inline]
pub fn count(text: &[u8], from: usize, to: usize, terminator: u8) -> usize {
    let len = to - from;
    match text.get(from..from + len.next_multiple_of(NEAR)).filter(|_| INLINE && len <= MAX_INLINE_COUNT) {
        Some(near) => {
            let masks = near.as_chunks().0.iter().map(|bytes| mask(bytes, terminator));
            let wanted = (0..len).step_by(NEAR).map(|start| u64::MAX >> NEAR.saturating_sub(len - start));
            masks.zip(wanted).map(|(found, wanted)| (found & wanted).count_ones() as usize).sum()
        }
        None => count_with(Isa::best(), &text[from..to], terminator),
    }
}

pub(super) fn count_with(isa: Isa, text: &[u8], terminator: u8) -> usize {
    isa.run(Count { text, terminator })
}

struct Count<'a> {
    text: &'a [u8],
    terminator: u8,
}

impl Kernel for Count<'_> {
    type Output = usize;

    fn portable(self) -> usize {
        memchr::memchr_iter(self.terminator, self.text).count()
    }

    #[inline(always)]
    fn vector<V: Vector>(self, zero: V) -> usize {
        let Count { text, terminator } = self;
        let Some(last) = text.len().checked_sub(V::LEN) else { return self.portable() };
        // SAFETY: it is given no offset past `last`.
        let equal = |at: usize| unsafe { zero.load(text.as_ptr().add(at)) }.equals(zero.splat(terminator));
        let (mut at, mut count) = (0, 0);
        while at + 4 * V::LEN <= text.len() {
            // Each byte of a sum counts to 255 at most.
            let (end, mut sums) = (text.len().min(at + 252 * V::LEN), [zero; 2]);
            while at + 4 * V::LEN <= end {
                for part in 0..4 {
                    sums[part % 2] = sums[part % 2].minus(equal(at + part * V::LEN));
                }
                at += 4 * V::LEN;
            }
            count += sums.iter().flat_map(|sums| sums.bytes()).map(usize::from).sum::<usize>();
        }
        while at < text.len() {
            let from = at.min(last);
            count += (equal(from).mask() >> (at - from)).count_ones() as usize;
            at += V::LEN;
        }
        count
    }
}
