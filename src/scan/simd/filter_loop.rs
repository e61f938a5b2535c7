//! The loop that the vector filters share: probe every position, then check those that pass.
//!
//! A stretch of text is probed with no branch on what passes, and checked afterwards. So a text
//! full of hits does not stall the reading with a wrong guess for each.

use std::ops::Range;

use super::{AHEAD, BLOCK, Flags, Vector, first_bits, ones, prefetch};

/// Blocks in the first stretch and in the longest. The first hit may be all that is wanted.
const MIN_BLOCKS: usize = 4;
const MAX_BLOCKS: usize = 64;
/// With more bytes than this for each block that passes, a branch for each is the quicker way.
const QUIET: usize = 2048;
/// The bytes that one branch skips where the text is quiet.
const QUIET_STEP: usize = 2 * BLOCK;

/// The positions of one stretch of text that have passed the probes.
#[derive(Debug)]
pub struct Candidates {
    /// The first position of the stretch.
    first: usize,
    /// For each block of the stretch, a bit for each position.
    masks: [u64; MAX_BLOCKS],
    /// A bit for each mask that is not zero. The others may be stale.
    inhabited: u64,
}

impl Default for Candidates {
    fn default() -> Candidates {
        Candidates { first: 0, masks: [0; MAX_BLOCKS], inhabited: 0 }
    }
}

/// What to do with a filter's probes once they are in registers.
pub trait ProbeTask {
    type Output;

    /// `passes` says whether the probes pass at a position.
    fn portable(self, passes: impl Fn(usize) -> bool) -> Self::Output;

    fn vector<V: Vector, P: Probes<V>>(self, zero: V, probes: P) -> Self::Output;
}

/// A filter's probes, in registers.
pub trait Probes<V: Vector> {
    type Flags: Flags;

    /// The offset of one of the loads, which the loop keeps from straddling two cache lines.
    fn first_offset(&self) -> usize;

    /// Which of a vector's worth of positions pass. `load` gives the text at an offset from the
    /// first, and is asked only for offsets below the filter's reach.
    fn test(&self, load: impl Fn(usize) -> V) -> Self::Flags;

    /// Whether [`Probes::sift`] passes so seldom that a branch on it costs less than the other probes.
    #[inline(always)]
    fn sifts(&self) -> bool {
        false
    }

    /// As [`Probes::test`], with only the first probes.
    #[inline(always)]
    fn sift(&self, load: impl Fn(usize) -> V) -> Self::Flags {
        self.test(load)
    }
}

/// Finds the next stretch of `starts`, and gives the first position after it.
pub struct NextStretch<'a> {
    text: &'a [u8],
    /// Not empty.
    starts: Range<usize>,
    /// From the first start up to this, all that the probes read lies within the text.
    unpadded_end: usize,
    blocks: usize,
    /// Whether to skip to the first position that passes.
    quiet: bool,
    found: &'a mut Candidates,
}

impl ProbeTask for NextStretch<'_> {
    type Output = usize;

    fn portable(self, passes: impl Fn(usize) -> bool) -> usize {
        let first = self.starts.clone().find(|&start| passes(start));
        (self.found.first, self.found.masks[0]) = (first.unwrap_or(0), 1);
        self.found.inhabited = first.is_some().into();
        first.map_or(self.starts.end, |first| first + 1)
    }

    #[inline(always)]
    fn vector<V: Vector, P: Probes<V>>(self, zero: V, probes: P) -> usize {
        let NextStretch { text, starts: Range { start: mut at, end }, unpadded_end, blocks, quiet, found } =
            self;
        let load_from = {
            #[inline(always)]
            |at: usize| {
                // SAFETY: it is given only a vector's worth of the starts before `unpadded_end`.
                #[inline(always)]
                move |offset: usize| unsafe { zero.load(text.as_ptr().add(at + offset)) }
            }
        };
        let test = {
            #[inline(always)]
            |at: usize| probes.test(load_from(at))
        };
        let sift = {
            #[inline(always)]
            |at: usize| probes.sift(load_from(at))
        };
        let mut step = QUIET_STEP - (text.as_ptr().addr() + at + probes.first_offset()) % BLOCK;
        while quiet && unpadded_end - at >= QUIET_STEP {
            (0..QUIET_STEP / BLOCK)
                .for_each(|line| prefetch(text.as_ptr().wrapping_add(at + AHEAD + line * BLOCK)));
            if (!probes.sifts() || any_in_step(at, &sift)) && any_in_step(at, &test) {
                break;
            }
            at += std::mem::replace(&mut step, QUIET_STEP);
        }
        // No store's address may depend on the text, or later loads would wait to learn it.
        let (whole, mut inhabited) = (blocks.min((unpadded_end - at) / BLOCK), 0);
        found.first = at;
        for (index, mask) in found.masks[..whole].iter_mut().enumerate() {
            prefetch(text.as_ptr().wrapping_add(at + AHEAD));
            *mask = P::Flags::of_block(
                #[inline(always)]
                |part| test(at + part),
            );
            inhabited |= u64::from(*mask != 0) << index;
            at += BLOCK;
        }
        if whole < blocks && at < end {
            found.masks[whole] = padded_block(zero, &probes, text, at) & first_bits(end - at);
            inhabited |= u64::from(found.masks[whole] != 0) << whole;
            at = end.min(at + BLOCK);
        }
        found.inhabited = inhabited;
        at
    }
}

#[inline(always)]
fn any_in_step<F: Flags>(at: usize, flags_at: &impl Fn(usize) -> F) -> bool {
    let mut any = flags_at(at);
    for part in 1..QUIET_STEP / F::LEN {
        any = any.or(flags_at(at + part * F::LEN));
    }
    any.any()
}

/// The positions that pass in the block at `at`, with zeros for what lies past the text's end.
#[inline(always)]
fn padded_block<V: Vector, P: Probes<V>>(zero: V, probes: &P, text: &[u8], at: usize) -> u64 {
    P::Flags::of_block(
        #[inline(always)]
        |part| {
            probes.test(
                #[inline(always)]
                |offset| zero.load_padded(text, at + part + offset),
            )
        },
    )
}

/// The first place where the probes pass, among the first `starts` positions of a text that is about as
/// short as a line.
pub struct FirstInLine<'a> {
    pub text: &'a [u8],
    pub starts: usize,
}

impl ProbeTask for FirstInLine<'_> {
    type Output = Option<usize>;

    fn portable(self, passes: impl Fn(usize) -> bool) -> Option<usize> {
        (0..self.starts).find(|&start| passes(start))
    }

    #[inline(always)]
    fn vector<V: Vector, P: Probes<V>>(self, zero: V, probes: P) -> Option<usize> {
        let mut at = 0;
        while at < self.starts {
            let passed = padded_block(zero, &probes, self.text, at) & first_bits(self.starts - at);
            if passed != 0 {
                return Some(at + passed.trailing_zeros() as usize);
            }
            at += BLOCK;
        }
        None
    }
}

/// The bytes from a position on that matter to a filter.
#[derive(Clone, Copy, Debug)]
pub struct Reach {
    /// The least that must be left of the text.
    pub needed: usize,
    /// The most that the probes read, which is no less. Past the text's end they see zeros.
    pub probed: usize,
}

/// The first of `starts` that passes the probes and at which `stops` says so. `probe` must run its
/// task with probes that keep to `reach`.
#[inline(always)]
pub fn find_passing(
    text: &[u8],
    starts: Range<usize>,
    reach: Reach,
    found: &mut Candidates,
    probe: impl Fn(NextStretch<'_>) -> usize,
    mut stops: impl FnMut(usize) -> bool,
) -> Option<usize> {
    let end_for = |bytes: usize| starts.end.min((text.len() + 1).saturating_sub(bytes));
    let (mut at, end, unpadded_end) =
        (starts.start, end_for(reach.needed), end_for(reach.probed.max(reach.needed)));
    let (mut blocks, mut passed, mut quiet) = (MIN_BLOCKS, 0, true);
    while at < end {
        at = probe(NextStretch {
            text,
            starts: at..end,
            unpadded_end: unpadded_end.max(at),
            blocks,
            quiet,
            found,
        });
        for index in ones(found.inhabited) {
            for bit in ones(found.masks[index]) {
                let start = found.first + index * BLOCK + bit;
                if stops(start) {
                    return Some(start);
                }
            }
        }
        passed += found.inhabited.count_ones() as usize;
        quiet = passed * QUIET <= at - starts.start;
        blocks = if quiet { QUIET_STEP / BLOCK } else { (blocks * 4).min(MAX_BLOCKS) };
    }
    None
}
