//! The loop that the vector filters share: test every position, then check those that pass.
//!
//! A stretch of text is tested with no branch on what passes, and checked afterwards. So a text
//! full of hits does not stall the reading with a wrong guess for each.

use std::ops::Range;

use super::vector::{AHEAD, Vector, ones, prefetch};

/// Positions for one mask.
const BLOCK: usize = 64;
/// Blocks in the first stretch and in the longest. The first hit may be all that is wanted.
const MIN_BLOCKS: usize = 4;
const MAX_BLOCKS: usize = 64;

/// So few positions are checked block by block, which has nothing to set up.
const SHORT: usize = 3 * BLOCK;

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
    while end.saturating_sub(at) > SHORT {
        // No store's address may depend on the text, or later loads would wait to learn it.
        let (mut masks, mut inhabited, first) = ([0; MAX_BLOCKS], 0, at);
        let whole = blocks.min((end - at) / BLOCK);
        for (index, mask) in masks[..whole].iter_mut().enumerate() {
            prefetch(text.as_ptr().wrapping_add(at + AHEAD));
            let mut found = 0;
            for part in 0..BLOCK / V::LEN {
                found |= passing(at + part * V::LEN) << (part * V::LEN);
            }
            (*mask, inhabited) = (found, inhabited | u64::from(found != 0) << index);
            at += BLOCK;
        }
        for index in ones(inhabited) {
            for bit in ones(masks[index]) {
                if stops(first + index * BLOCK + bit) {
                    return Some(first + index * BLOCK + bit);
                }
            }
        }
        blocks = (blocks * 4).min(MAX_BLOCKS);
    }
    while at < end {
        let (mut mask, len) = (0, BLOCK.min(end - at));
        for offset in (0..BLOCK).step_by(V::LEN) {
            let from = last.min(at + offset);
            mask |= passing(from) >> (at + offset - from).min(V::LEN) << offset;
        }
        for bit in ones(mask & u64::MAX >> (BLOCK - len)) {
            if stops(at + bit) {
                return Some(at + bit);
            }
        }
        at += BLOCK;
    }
    None
}
