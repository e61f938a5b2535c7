//! Finds the first of a few strings of byte sets, such as caseless words.
//!
//! The strings are dealt into eight buckets, one for each bit of a byte. At three offsets, a
//! table for each nibble gives the buckets that allow the text's byte there.

use std::ops::Range;
use std::sync::Arc;

use super::vector::{AHEAD, Kernel, Vector, ones, prefetch};
use super::{Frequencies, Hit, Isa, Strings};

const BUCKETS: usize = 8;
const PROBES: usize = 3;
/// With more strings, nearly every byte is allowed in every bucket.
const MAX_STRINGS: usize = 48;

#[derive(Clone, Debug)]
pub struct Buckets {
    strings: Arc<Strings>,
    /// For each probe, its offset and its tables for the low and the high nibble.
    probes: [(usize, [[u8; 16]; 2]); PROBES],
    /// A bit for each string in each bucket.
    members: [u64; BUCKETS],
    shortest: usize,
    isa: Isa,
}

impl Buckets {
    /// `None` if there are too many strings, or an empty one.
    pub fn new(strings: &Arc<Strings>, frequencies: &Frequencies, isa: Isa) -> Option<Buckets> {
        let shortest = Some(strings).filter(|strings| strings.len() <= MAX_STRINGS)?.shortest();
        let shares: Vec<Vec<f32>> = strings
            .iter()
            .map(|string| string[..shortest].iter().map(|&id| frequencies.share(&strings.set(id))).collect())
            .collect();
        // Take the offsets one by one, each leaving the fewest positions that pass for some string.
        let (mut offsets, mut passing) = (Vec::new(), vec![1.0_f32; strings.len()]);
        for _ in 0..PROBES {
            let left = |offset: &usize| match offsets.contains(offset) {
                true => f32::INFINITY,
                false => passing.iter().zip(&shares).map(|(passing, shares)| passing * shares[*offset]).sum(),
            };
            let best = (0..shortest).min_by(|a, b| left(a).total_cmp(&left(b)))?;
            passing.iter_mut().zip(&shares).for_each(|(passing, shares)| *passing *= shares[best]);
            offsets.push(best);
        }

        // Strings that are alike at the probes share a bucket, so that it allows few others.
        let mut order: Vec<usize> = (0..strings.len()).collect();
        let first_byte = |index, offset: usize| strings.set(strings.get(index)[offset]).iter().next();
        order.sort_by_cached_key(|&index| {
            offsets.iter().map(|&offset| first_byte(index, offset)).collect::<Vec<_>>()
        });
        let mut probes: [_; PROBES] = std::array::from_fn(|probe| (offsets[probe], [[0; 16]; 2]));
        let mut members = [0; BUCKETS];
        for (rank, &index) in order.iter().enumerate() {
            let bucket = rank * BUCKETS / order.len();
            members[bucket] |= 1 << index;
            for (offset, [low, high]) in &mut probes {
                for byte in strings.set(strings.get(index)[*offset]).iter() {
                    low[usize::from(byte & 15)] |= 1 << bucket;
                    high[usize::from(byte >> 4)] |= 1 << bucket;
                }
            }
        }
        Some(Buckets { strings: Arc::clone(strings), probes, members, shortest, isa })
    }

    /// Estimated cycles for each byte, when nothing passes.
    pub fn cost(&self) -> f32 {
        if self.isa == Isa::PORTABLE { 4.0 } else { 0.22 }
    }

    /// The leftmost occurrence that starts in `starts`; of those, the first in the list. Counts
    /// the positions checked in `alarms`.
    #[inline]
    pub fn find(&self, text: &[u8], starts: Range<usize>, alarms: &mut usize) -> Option<Hit> {
        let starts = starts.start..starts.end.min((text.len() + 1).saturating_sub(self.shortest));
        self.isa.run(Find { buckets: self, text, starts, alarms })
    }
}

struct Find<'a> {
    buckets: &'a Buckets,
    text: &'a [u8],
    /// The shortest string fits at each of these.
    starts: Range<usize>,
    alarms: &'a mut usize,
}

impl Find<'_> {
    #[inline(always)]
    fn check(&mut self, start: usize, allowed: u8) -> Option<Hit> {
        *self.alarms += 1;
        let Buckets { strings, members, .. } = self.buckets;
        let possible = ones(allowed.into()).fold(0, |all, bucket| all | members[bucket]);
        ones(possible)
            .find_map(|index| strings.starts(index, &self.text[start..]))
            .map(|len| Hit::sure(start, len))
    }
}

impl Kernel for Find<'_> {
    type Output = Option<Hit>;

    fn portable(mut self) -> Option<Hit> {
        self.starts.clone().find_map(|start| {
            let allowed = self.buckets.probes.iter().fold(0xFF, |allowed, (offset, [low, high])| {
                let byte = usize::from(self.text[start + offset]);
                allowed & low[byte & 15] & high[byte >> 4]
            });
            if allowed == 0 { None } else { self.check(start, allowed) }
        })
    }

    #[inline(always)]
    fn vector<V: Vector>(mut self, zero: V) -> Option<Hit> {
        let Some(last_vector) = (self.text.len() + 1).checked_sub(self.buckets.shortest + V::LEN) else {
            return self.portable();
        };
        let mut probes = [(self.text.as_ptr(), zero, zero); PROBES];
        for (slot, (offset, [low, high])) in probes.iter_mut().zip(&self.buckets.probes) {
            *slot = (self.text[*offset..].as_ptr(), zero.table(low), zero.table(high));
        }
        let Range { start: mut at, end } = self.starts;
        while at < end {
            prefetch(self.text.as_ptr().wrapping_add(at + AHEAD));
            let from = at.min(last_vector);
            let mut allowed = zero.splat(0xFF);
            for (bytes, low, high) in probes {
                // SAFETY: the shortest string, and so each probe, fits at the `V::LEN` starts
                // from `last_vector` on.
                let bytes = unsafe { zero.load(bytes.add(from)) };
                allowed = allowed
                    .and(low.look_up(bytes.and(zero.splat(15))))
                    .and(high.look_up(bytes.high_nibbles()));
            }
            let mask = allowed.equals(zero).mask() ^ ((1 << V::LEN) - 1);
            if mask != 0 {
                let allowed = allowed.bytes();
                for bit in ones(mask >> (at - from) << (at - from)) {
                    if from + bit >= end {
                        return None;
                    }
                    if let Some(hit) = self.check(from + bit, allowed[bit]) {
                        return Some(hit);
                    }
                }
            }
            at += V::LEN;
        }
        None
    }
}
