//! The loop that the vector filters share: test every position, then check those that pass.
//!
//! A stretch of text is tested with no branch on what passes, and checked afterwards. So a text
//! full of hits does not stall the reading with a wrong guess for each.

use std::ops::Range;

use super::vector::{AHEAD, Vector, ones, prefetch};

/// Positions for one mask.
const BLOCK: usize = 64;
/// Blocks in the first stretch and in the longest. The first hit may be all that is wanted.
const MIN_BLOCKS: usize = 2;
const MAX_BLOCKS: usize = 64;

/// The first of `starts` that passes and at which `stops` says so.
///
/// `passing` gives a bit for each of the `V::LEN` positions from one, and is given none past
/// `last`, which must be at least `starts.end - V::LEN`.
#[inline(always)]
pub(super) fn sweep<V: Vector>(
    text: &[u8],
    starts: Range<usize>,
    last: usize,
    passing: impl Fn(usize) -> u64,
    mut stops: impl FnMut(usize) -> bool,
) -> Option<usize> {
    let Range { start: mut at, end } = starts;
    let mut blocks = MIN_BLOCKS;
    let mut passed = [const { std::mem::MaybeUninit::<(usize, u64)>::uninit() }; MAX_BLOCKS];
    while at < end {
        let mut count = 0;
        for _ in 0..blocks.min((end - at) / BLOCK) {
            prefetch(text.as_ptr().wrapping_add(at + AHEAD));
            let mut mask = 0;
            for part in 0..BLOCK / V::LEN {
                mask |= passing(at + part * V::LEN) << (part * V::LEN);
            }
            passed[count % MAX_BLOCKS].write((at, mask));
            count += usize::from(mask != 0);
            at += BLOCK;
        }
        if at < end && end - at < BLOCK && count < MAX_BLOCKS {
            let mut mask = 0;
            for offset in (0..end - at).step_by(V::LEN) {
                let from = last.min(at + offset);
                mask |= passing(from) >> (at + offset - from) << offset;
            }
            passed[count].write((at, mask & ((1 << (end - at)) - 1)));
            (count, at) = (count + 1, end);
        }
        for entry in &passed[..count] {
            // SAFETY: `count` moves past an entry only after that is written.
            let (first, mask) = unsafe { entry.assume_init() };
            for bit in ones(mask) {
                if stops(first + bit) {
                    return Some(first + bit);
                }
            }
        }
        blocks = (blocks * 4).min(MAX_BLOCKS);
    }
    None
}
