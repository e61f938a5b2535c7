//! The loop that the vector filters share: test every position, then check those that pass.
//!
//! A stretch of text is tested with no branch on what passes, and checked afterwards. So a text
//! full of hits does not stall the reading with a wrong guess for each.

use std::ops::Range;

use super::{AHEAD, Vector, ones, prefetch};

/// Positions for one mask.
const BLOCK: usize = 64;
/// Blocks in the first stretch and in the longest. The first hit may be all that is wanted.
const MIN_BLOCKS: usize = 4;
const MAX_BLOCKS: usize = 64;

/// With more bytes than this for each block that passes, a branch for each is the quicker way.
const QUIET: usize = 2048;
/// So few positions are checked block by block, which has nothing to set up.
const SHORT: usize = 3 * BLOCK;

/// The first of `starts` that passes and at which `stops` says so.
///
/// `test` gives a byte for each of the `V::LEN` positions from one, zero where that fails, and
/// `mask_of` a bit for each that is not. `test` is given no position past `last`, which must be
/// at least `starts.end - V::LEN`.
#[inline(always)]
pub(crate) fn sweep<V: Vector>(
    text: &[u8],
    starts: Range<usize>,
    last: usize,
    test: impl Fn(usize) -> V,
    mask_of: impl Fn(V) -> u64,
    mut stops: impl FnMut(usize) -> bool,
) -> Option<usize> {
    let Range { start: mut at, end } = starts;
    let (mut blocks, mut passed, mut quiet) = (MIN_BLOCKS, 0, true);
    while end.saturating_sub(at) > SHORT {
        // Where hardly anything passes, a branch is predicted and costs less than keeping masks.
        while quiet && end - at >= 2 * BLOCK {
            prefetch(text.as_ptr().wrapping_add(at + AHEAD));
            prefetch(text.as_ptr().wrapping_add(at + AHEAD + BLOCK));
            let mut any = test(at);
            for part in 1..2 * BLOCK / V::LEN {
                any = any.or(test(at + part * V::LEN));
            }
            if mask_of(any) != 0 {
                break;
            }
            (at, blocks) = (at + 2 * BLOCK, MIN_BLOCKS);
        }
        // No store's address may depend on the text, or later loads would wait to learn it.
        let (mut masks, mut inhabited, first) = ([0; MAX_BLOCKS], 0, at);
        let whole = blocks.min((end - at) / BLOCK);
        for (index, mask) in masks[..whole].iter_mut().enumerate() {
            prefetch(text.as_ptr().wrapping_add(at + AHEAD));
            let mut found = 0;
            for part in 0..BLOCK / V::LEN {
                found |= mask_of(test(at + part * V::LEN)) << (part * V::LEN);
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
        passed += inhabited.count_ones() as usize;
        quiet = passed * QUIET <= at - starts.start;
        blocks = (blocks * 4).min(MAX_BLOCKS);
    }
    while at < end {
        let (mut mask, len) = (0, BLOCK.min(end - at));
        for offset in (0..BLOCK).step_by(V::LEN) {
            let from = last.min(at + offset);
            mask |= mask_of(test(from)) >> (at + offset - from).min(V::LEN) << offset;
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
