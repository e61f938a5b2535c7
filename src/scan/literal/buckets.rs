//! Finds a few strings of byte sets, such as names or caseless words.
//!
//! The strings are dealt into eight buckets, one for each bit of a byte. At each of a few offsets,
//! a table gives the buckets that allow some bits of the text's byte there. A position passes if
//! one bucket is allowed at all those offsets. Past its end a string allows any byte, so one short
//! string does not blunt the probes for the others.

use std::ops::Range;
use std::sync::Arc;

use super::anchor::Anchor;
use super::bucket_members::{BUCKETS, StringsByBytes, deal};
use crate::byte_set::ByteSet;
use crate::scan::simd::filter_loop::{FirstInLine, NextStretch, ProbeTask, Probes, Reach, find_passing};
use crate::scan::simd::{Kernel, NonZero, Vector, WideTables, ones};
use crate::scan::{Frequencies, Hits, Isa, Strings};

const MAX_PROBES: usize = 6;
/// The first offsets of long strings among which the probes are chosen.
const MAX_OFFSETS: usize = 32;

/// Which bits of the text's bytes are looked at, and by how many probes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Probing {
    /// The low six bits, where the instruction set has tables that large.
    ThreeWide,
    FourWide,
    SixWide,
    SixNibbles,
    /// The low nibbles of ASCII need no instruction to isolate, and tell letters apart nearly as
    /// well as whole bytes do.
    FourLowNibbles,
    SixLowNibbles,
}

impl Probing {
    /// Those worth trying. The first suits any strings.
    pub fn all(isa: Isa) -> &'static [Probing] {
        use Probing::*;
        match isa.wide_tables() {
            WideTables::AsQuick => &[FourWide, ThreeWide, SixWide],
            // Three wide probes tell apart what nibbles cannot, such as letters outside ASCII.
            WideTables::Slower => &[SixNibbles, FourLowNibbles, SixLowNibbles, ThreeWide],
            WideTables::None => &[SixNibbles, FourLowNibbles, SixLowNibbles],
        }
    }

    /// Estimated cycles for each byte, when nothing passes.
    fn cost(self, isa: Isa) -> f32 {
        let costs = isa.costs();
        let each = match self {
            Probing::ThreeWide | Probing::FourWide | Probing::SixWide => costs.wide_probe,
            Probing::FourLowNibbles | Probing::SixLowNibbles => costs.low_nibble_probe,
            Probing::SixNibbles => costs.nibble_probe,
        };
        costs.filter + each * self.count() as f32
    }

    fn count(self) -> usize {
        match self {
            Probing::ThreeWide => 3,
            Probing::FourWide | Probing::FourLowNibbles => 4,
            Probing::SixWide | Probing::SixNibbles | Probing::SixLowNibbles => MAX_PROBES,
        }
    }

    /// The bits that a probe may take, as a shift and a mask.
    fn fields(self) -> &'static [(u8, u8)] {
        match self {
            Probing::ThreeWide | Probing::FourWide | Probing::SixWide => &[(0, 63)],
            Probing::SixNibbles => &[(0, 15), (4, 15)],
            Probing::FourLowNibbles | Probing::SixLowNibbles => &[(0, 15)],
        }
    }

    fn needs_ascii(self) -> bool {
        matches!(self, Probing::FourLowNibbles | Probing::SixLowNibbles)
    }
}

#[derive(Clone, Copy, Debug)]
struct BucketProbe {
    offset: usize,
    shift: u8,
    mask: u8,
    buckets: [u8; 64],
}

impl BucketProbe {
    #[inline(always)]
    fn index(&self, byte: u8) -> usize {
        usize::from(byte >> self.shift & self.mask & 63)
    }
}

#[derive(Clone, Debug)]
pub struct Buckets {
    strings: Arc<Strings>,
    probing: Probing,
    /// The last may be repeats.
    probes: [BucketProbe; MAX_PROBES],
    /// A bit for each string in each bucket.
    members: [u64; BUCKETS],
    /// Where buckets have several strings, or all start alike, this tells them apart.
    by_bytes: Option<Box<StringsByBytes>>,
    reach: Reach,
    expected_share: f32,
    anchor: Option<Anchor>,
    isa: Isa,
}

impl Buckets {
    /// With more strings, nearly every byte is allowed in every bucket.
    pub const MAX_STRINGS: usize = 64;

    /// `None` if there are too many strings, or they do not suit `probing`, which must be one of
    /// those for `isa`.
    pub fn new(
        strings: &Arc<Strings>,
        probing: Probing,
        frequencies: &Frequencies,
        isa: Isa,
    ) -> Option<Buckets> {
        let shortest = Some(strings).filter(|strings| strings.len() <= Buckets::MAX_STRINGS)?.shortest();
        let (_, low_bits) = probing.fields()[0];
        let longest = strings.iter().map(<[_]>::len).max().filter(|_| !probing.needs_ascii()).unwrap_or(0);
        let offsets = shortest.min(MAX_OFFSETS).max(longest.min(probing.count()));
        let members =
            deal(strings, offsets.min(probing.count()), low_bits, &frequencies.of_field(0, low_bits));

        let mut candidates = Vec::new();
        for &(shift, mask) in probing.fields() {
            let field_shares = frequencies.of_field(shift, mask);
            for offset in 0..offsets {
                let set_of =
                    |index| strings.get(index).get(offset).map_or(ByteSet::ALL, |&id| strings.set(id));
                let sets =
                    members.map(|members| ones(members).map(set_of).fold(ByteSet::EMPTY, ByteSet::union));
                if probing.needs_ascii() && !sets.iter().all(ByteSet::is_ascii) {
                    continue;
                }
                let mut probe = BucketProbe { offset, shift, mask, buckets: [0; 64] };
                for (bucket, set) in sets.iter().enumerate() {
                    if *set == ByteSet::ALL {
                        probe.buckets[..=usize::from(mask)]
                            .iter_mut()
                            .for_each(|buckets| *buckets |= 1 << bucket);
                    } else {
                        set.iter().for_each(|byte| probe.buckets[probe.index(byte)] |= 1 << bucket);
                    }
                }
                let mut shares = [0.0; BUCKETS];
                for (buckets, share) in probe.buckets.iter().zip(field_shares) {
                    ones((*buckets).into()).for_each(|bucket| shares[bucket] += share);
                }
                candidates.push((probe, shares));
            }
        }
        let fewer_would_do = candidates.len() <= Probing::FourWide.count();
        if fewer_would_do && matches!(probing, Probing::SixWide | Probing::SixLowNibbles) {
            return None;
        }

        // Take the probes one by one, each leaving the fewest positions that pass for some bucket.
        let (mut probes, mut passing) = ([candidates.first()?.0; MAX_PROBES], [1.0_f32; BUCKETS]);
        for probe in probes.iter_mut().take(probing.count()) {
            let left =
                |index: usize| passing.iter().zip(candidates[index].1).map(|(a, b)| a * b).sum::<f32>();
            let Some(best) = (0..candidates.len()).min_by(|&a, &b| left(a).total_cmp(&left(b))) else {
                break;
            };
            let shares;
            (*probe, shares) = candidates.swap_remove(best);
            passing.iter_mut().zip(shares).for_each(|(passing, share)| *passing *= share);
        }
        let bytes_at = |offset: usize| {
            (
                offset,
                strings.iter().fold(ByteSet::EMPTY, |all, string| all.union(strings.set(string[offset]))),
            )
        };
        let places = (0..shortest.min(MAX_OFFSETS)).map(bytes_at);
        let shares_start = shortest > 1 && strings.iter().all(|string| string[..2] == strings.get(0)[..2]);
        Some(Buckets {
            anchor: Anchor::choose(places, frequencies, isa, probing.cost(isa)),
            strings: Arc::clone(strings),
            probing,
            probes,
            members,
            by_bytes: (strings.len() > BUCKETS || shares_start).then(|| StringsByBytes::new(strings)),
            reach: Reach { needed: shortest, probed: offsets.max(shortest) },
            expected_share: passing.iter().sum(),
            isa,
        })
    }

    /// The share of positions at which the probes are expected to pass.
    pub fn expected_share(&self) -> f32 {
        self.expected_share
    }

    /// Estimated cycles for each byte, when nothing passes.
    pub fn cost(&self) -> f32 {
        self.anchor.map_or(self.probing.cost(self.isa), |anchor| anchor.cost)
    }

    /// Where several strings start at one place, the hit is for the first in the list.
    pub fn scan(&self, text: &[u8], starts: Range<usize>, hits: &mut Hits) -> usize {
        let len_at = |start: usize| {
            let text_ahead = &text[start..];
            let of_buckets =
                || ones(self.allowed(text, start).into()).fold(0, |all, bucket| all | self.members[bucket]);
            let possible = self.by_bytes.as_ref().and_then(|by_bytes| by_bytes.that_may_start(text_ahead));
            ones(possible.unwrap_or_else(of_buckets)).find_map(|index| self.strings.starts(index, text_ahead))
        };
        hits.collect(starts.clone(), |found, mut verified| {
            if let Some(anchor) = &self.anchor {
                return anchor.find(text, starts, self.reach.needed, |start| {
                    self.allowed(text, start) != 0 && verified.note(start, len_at(start))
                });
            }
            let probe = |task: NextStretch<'_>| self.run(text, task);
            find_passing(text, starts, self.reach, found, probe, |start| verified.note(start, len_at(start)))
        })
    }

    /// The first place where a string may be in `text`, which is about as short as a line.
    #[inline]
    pub fn first_in_line(&self, text: &[u8]) -> Option<usize> {
        self.run(text, FirstInLine { text, starts: (text.len() + 1).saturating_sub(self.reach.needed) })
    }

    #[inline]
    fn run<T: ProbeTask>(&self, text: &[u8], task: T) -> T::Output {
        self.isa.run(WithBuckets { buckets: self, text, task })
    }

    /// The buckets that every probe allows.
    #[inline(always)]
    fn allowed(&self, text: &[u8], start: usize) -> u8 {
        let allowed = |probe: &BucketProbe| {
            probe.buckets[probe.index(text.get(start + probe.offset).map_or(0, |&byte| byte))]
        };
        self.probes.iter().fold(0xFF, |all, probe| all & allowed(probe))
    }
}

/// The bits that a loop's probes take. They are numbers because the loop is compiled once for each.
const WIDE: u8 = 0;
const LOW_NIBBLE: u8 = 1;
const NIBBLE: u8 = 2;

struct WithBuckets<'a, T> {
    buckets: &'a Buckets,
    text: &'a [u8],
    task: T,
}

impl<T: ProbeTask> Kernel for WithBuckets<'_, T> {
    type Output = T::Output;

    fn portable(self) -> T::Output {
        self.task.portable(|start| self.buckets.allowed(self.text, start) != 0)
    }

    #[inline(always)]
    fn vector<V: Vector>(self, zero: V) -> T::Output {
        match self.buckets.probing {
            Probing::ThreeWide if const { V::WIDE_TABLES.exist() } => self.with::<V, 3, WIDE>(zero),
            Probing::FourWide if const { V::WIDE_TABLES.are_quick() } => self.with::<V, 4, WIDE>(zero),
            _ if const { V::WIDE_TABLES.are_quick() } => self.with::<V, MAX_PROBES, WIDE>(zero),
            Probing::FourLowNibbles => self.with::<V, 4, LOW_NIBBLE>(zero),
            Probing::SixLowNibbles => self.with::<V, MAX_PROBES, LOW_NIBBLE>(zero),
            _ => self.with::<V, MAX_PROBES, NIBBLE>(zero),
        }
    }
}

impl<T: ProbeTask> WithBuckets<'_, T> {
    #[inline(always)]
    fn with<V: Vector, const COUNT: usize, const FIELD: u8>(self, zero: V) -> T::Output {
        let mut loaded = LoadedProbes::<V, COUNT, FIELD>([(0, 0, zero, zero.wide_table(&[0; 64])); COUNT]);
        for (slot, BucketProbe { offset, shift, buckets, .. }) in
            loaded.0.iter_mut().zip(&self.buckets.probes)
        {
            *slot = (*offset, *shift, zero.table(&buckets.as_chunks().0[0]), zero.wide_table(buckets));
        }
        self.task.vector(zero, loaded)
    }
}

/// For each probe: its offset, its shift, and its table in both sizes, of which one is used.
struct LoadedProbes<V: Vector, const COUNT: usize, const FIELD: u8>([(usize, u8, V, V::WideTable); COUNT]);

impl<V: Vector, const COUNT: usize, const FIELD: u8> Probes<V> for LoadedProbes<V, COUNT, FIELD> {
    type Flags = NonZero<V>;

    #[inline(always)]
    fn first_offset(&self) -> usize {
        self.0[0].0
    }

    #[inline(always)]
    fn test(&self, load: impl Fn(usize) -> V) -> NonZero<V> {
        let mut allowed = self.0[0].2.splat(0xFF);
        for (offset, shift, narrow, wide) in self.0 {
            let bytes = load(offset);
            allowed = allowed.and(match FIELD {
                WIDE => bytes.by_low_six(wide),
                LOW_NIBBLE => narrow.look_up(bytes),
                _ => narrow.permute(bytes.nibbles(shift)),
            });
        }
        NonZero(allowed)
    }
}
