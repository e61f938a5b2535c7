//! Finds a few strings of byte sets, such as names or caseless words.
//!
//! The strings are dealt into eight buckets, one for each bit of a byte. At each of a few offsets,
//! a table gives the buckets that allow one nibble of the text's byte there.

use std::ops::Range;
use std::sync::Arc;

use crate::byte_set::ByteSet;
use crate::scan::simd::filter_loop::sweep;
use crate::scan::simd::{Kernel, Vector, ones};
use crate::scan::{Frequencies, Hit, Hits, Isa, Strings};

const BUCKETS: usize = 8;
/// With more strings, nearly every nibble is allowed in every bucket.
const MAX_STRINGS: usize = 64;

/// Which nibbles are looked at. The low ones of ASCII need no instruction to isolate, and tell
/// letters apart nearly as well as whole bytes do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nibbles {
    AnySix,
    FourLow,
    SixLow,
}

impl Nibbles {
    /// The first suits any strings.
    pub const ALL: [Nibbles; 3] = [Nibbles::AnySix, Nibbles::FourLow, Nibbles::SixLow];

    fn count(self) -> usize {
        if self == Nibbles::FourLow { 4 } else { 6 }
    }
}

#[derive(Clone, Copy, Debug)]
struct Probe {
    offset: usize,
    /// 0 for the low nibble, 4 for the high.
    shift: u8,
    buckets: [u8; 16],
}

impl Probe {
    #[inline(always)]
    fn allowed(&self, byte: u8) -> u8 {
        self.buckets[usize::from(byte >> self.shift & 15)]
    }
}

#[derive(Clone, Debug)]
pub struct Buckets {
    strings: Arc<Strings>,
    nibbles: Nibbles,
    /// The last may be repeats.
    probes: [Probe; 6],
    /// A bit for each string in each bucket.
    members: [u64; BUCKETS],
    shortest: usize,
    isa: Isa,
}

impl Buckets {
    /// `None` if there are too many strings, or they do not suit `nibbles`.
    pub fn new(
        strings: &Arc<Strings>,
        nibbles: Nibbles,
        frequencies: &Frequencies,
        isa: Isa,
    ) -> Option<Buckets> {
        let shortest = Some(strings).filter(|strings| strings.len() <= MAX_STRINGS)?.shortest();
        // Strings that begin alike share a bucket, so that it allows few others.
        let mut order: Vec<usize> = (0..strings.len()).collect();
        let first_nibble = |&id| strings.set(id).iter().next().map(|byte| byte & 15);
        order.sort_by_cached_key(|&index| strings.get(index).iter().map(first_nibble).collect::<Vec<_>>());
        let mut members = [0; BUCKETS];
        order
            .iter()
            .enumerate()
            .for_each(|(rank, index)| members[rank * BUCKETS / order.len()] |= 1 << index);

        let shifts: &[u8] = if nibbles == Nibbles::AnySix { &[0, 4] } else { &[0] };
        let mut candidates = Vec::new();
        for offset in 0..shortest {
            let sets = members.map(|members| {
                ones(members)
                    .fold(ByteSet::EMPTY, |all, index| all.union(strings.set(strings.get(index)[offset])))
            });
            for &shift in
                shifts.iter().filter(|_| nibbles == Nibbles::AnySix || sets.iter().all(ByteSet::is_ascii))
            {
                let mut probe = Probe { offset, shift, buckets: [0; 16] };
                for (bucket, set) in sets.iter().enumerate() {
                    set.iter().for_each(|byte| probe.buckets[usize::from(byte >> shift & 15)] |= 1 << bucket);
                }
                let mut shares = [0.0; BUCKETS];
                for (buckets, share) in probe.buckets.iter().zip(frequencies.of_nibbles(shift)) {
                    ones((*buckets).into()).for_each(|bucket| shares[bucket] += share);
                }
                candidates.push((probe, shares));
            }
        }
        if nibbles == Nibbles::SixLow && candidates.len() <= Nibbles::FourLow.count() {
            return None;
        }

        // Take the probes one by one, each leaving the fewest positions that pass for some bucket.
        let (mut probes, mut passing) = ([candidates.first()?.0; 6], [1.0_f32; BUCKETS]);
        for probe in probes.iter_mut().take(nibbles.count()) {
            let left =
                |index: usize| passing.iter().zip(candidates[index].1).map(|(a, b)| a * b).sum::<f32>();
            let Some(best) = (0..candidates.len()).min_by(|&a, &b| left(a).total_cmp(&left(b))) else {
                break;
            };
            let shares;
            (*probe, shares) = candidates.swap_remove(best);
            passing.iter_mut().zip(shares).for_each(|(passing, share)| *passing *= share);
        }
        Some(Buckets { strings: Arc::clone(strings), nibbles, probes, members, shortest, isa })
    }

    /// Estimated cycles for each byte, when nothing passes.
    pub fn cost(&self) -> f32 {
        match self.nibbles {
            _ if self.isa == Isa::PORTABLE => 4.0,
            Nibbles::FourLow => 0.12,
            Nibbles::SixLow => 0.17,
            Nibbles::AnySix => 0.28,
        }
    }

    /// Where several strings start at one place, the hit is for the first in the list.
    pub fn scan(&self, text: &[u8], starts: Range<usize>, hits: &mut Hits) -> usize {
        let fitting = starts.start..starts.end.min((text.len() + 1).saturating_sub(self.shortest));
        self.isa.run(Scan { buckets: self, text, starts: fitting, hits }).map_or(starts.end, |last| last + 1)
    }

    /// Says whether there are now enough hits.
    #[inline(always)]
    fn check(&self, text: &[u8], start: usize, hits: &mut Hits) -> bool {
        let text = &text[start..];
        let allowed =
            self.probes.iter().fold(0xFF, |allowed, probe| allowed & probe.allowed(text[probe.offset]));
        let possible = ones(allowed.into()).fold(0, |all, bucket| all | self.members[bucket]);
        ones(possible)
            .find_map(|index| self.strings.starts(index, text))
            .is_some_and(|len| hits.add(Hit::sure(start, len)))
    }
}

struct Scan<'a> {
    buckets: &'a Buckets,
    text: &'a [u8],
    /// The shortest string fits at each of these.
    starts: Range<usize>,
    hits: &'a mut Hits,
}

impl Kernel for Scan<'_> {
    type Output = Option<usize>;

    fn portable(self) -> Option<usize> {
        self.starts.into_iter().find(|&start| self.buckets.check(self.text, start, self.hits))
    }

    #[inline(always)]
    fn vector<V: Vector>(self, zero: V) -> Option<usize> {
        match ((self.text.len() + 1).checked_sub(self.buckets.shortest + V::LEN), self.buckets.nibbles) {
            (None, _) => self.portable(),
            (Some(last), Nibbles::AnySix) => self.sweep::<V, 6, false>(zero, last),
            (Some(last), Nibbles::FourLow) => self.sweep::<V, 4, true>(zero, last),
            (Some(last), Nibbles::SixLow) => self.sweep::<V, 6, true>(zero, last),
        }
    }
}

impl Scan<'_> {
    /// The shortest string must fit at the `V::LEN` starts from `last` on.
    #[inline(always)]
    fn sweep<V: Vector, const COUNT: usize, const LOW: bool>(self, zero: V, last: usize) -> Option<usize> {
        let Scan { buckets, text, starts, hits } = self;
        let mut probes = [(text.as_ptr(), 0, zero); COUNT];
        for (slot, probe) in probes.iter_mut().zip(&buckets.probes) {
            *slot = (text[probe.offset..].as_ptr(), probe.shift, zero.table(&probe.buckets));
        }
        sweep::<V>(
            text,
            starts,
            last,
            #[inline(always)]
            |at| {
                let mut allowed = zero.splat(0xFF);
                for (bytes, shift, table) in probes {
                    // SAFETY: `at` is not past `last`, and each probe lies within the shortest string.
                    let bytes = unsafe { zero.load(bytes.add(at)) };
                    allowed = allowed.and(table.look_up(if LOW { bytes } else { bytes.nibbles(shift) }));
                }
                allowed
            },
            #[inline(always)]
            |allowed| allowed.equals(zero).mask() ^ ((1 << V::LEN) - 1),
            #[inline(always)]
            |start| {
                hits.alarms += 1;
                buckets.check(text, start, hits)
            },
        )
    }
}
