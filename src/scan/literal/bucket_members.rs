//! Which strings share a bucket, and how to tell them apart once it has fired.

use crate::scan::simd::ones;
use crate::scan::{ByteSetId, Strings};

/// One for each bit of a byte.
pub(super) const BUCKETS: usize = 8;
/// The offsets of a string that count here.
const OFFSETS: usize = 6;

/// For each of the first offsets, a bit for each value of the probed field that is allowed there.
#[derive(Clone, Copy, Default)]
struct Allowed([u64; OFFSETS]);

/// For each bucket, a bit for each of its strings.
///
/// A bucket allows every mixture of its strings: `ab` and `cd` let `ad` through too. So each string
/// goes where it lets the least text through that did not pass before. Probes see the bits `mask`
/// of a byte, whose values have `shares` of the text, at about the first so many `offsets`.
pub(super) fn deal(strings: &Strings, offsets: usize, mask: u8, shares: &[f32; 64]) -> [u64; BUCKETS] {
    let (offsets, any) = (offsets.min(OFFSETS), u64::MAX >> (63 - mask));
    let values = |&id: &ByteSetId| strings.set(id).iter().fold(0, |all, byte| all | 1 << (byte & mask));
    let allowed =
        |string: &[ByteSetId]| Allowed(std::array::from_fn(|offset| string.get(offset).map_or(any, values)));
    let passing = |Allowed(allowed): &Allowed| -> f32 {
        allowed[..offsets]
            .iter()
            .map(|&values| ones(values).map(|value| shares[value]).sum::<f32>())
            .product()
    };
    let mut order: Vec<_> = strings.iter().map(allowed).map(|own| (passing(&own), own)).zip(0..).collect();
    order.sort_by(|a, b| b.0.0.total_cmp(&a.0.0));

    let (mut members, mut buckets) = ([0; BUCKETS], [(0.0, Allowed::default()); BUCKETS]);
    for ((_, own), index) in order {
        let joined = buckets.map(|(_, known)| {
            let both = Allowed(std::array::from_fn(|offset| known.0[offset] | own.0[offset]));
            (passing(&both), both)
        });
        let growth = |bucket: usize| joined[bucket].0 - buckets[bucket].0;
        let empty = members.iter().position(|&members| members == 0).filter(|_| strings.len() <= BUCKETS);
        let best = empty.or((0..BUCKETS).min_by(|&a, &b| growth(a).total_cmp(&growth(b)))).unwrap_or(0);
        (members[best], buckets[best]) = (members[best] | 1 << index, joined[best]);
    }
    members
}

/// For each of a few offsets and each byte, a bit for each string that allows it there. Nearly every
/// false alarm ends with these few loads, and takes no branch on the way.
#[derive(Clone, Debug)]
pub(super) struct StringsByBytes {
    /// The first of the offsets. Before it the strings are all alike.
    first: usize,
    tables: [[u64; 256]; OFFSETS],
}

impl StringsByBytes {
    pub fn new(strings: &Strings) -> Box<StringsByBytes> {
        let is_shared =
            |&offset: &usize| strings.iter().all(|string| string[offset] == strings.get(0)[offset]);
        let first = (0..strings.shortest()).take_while(is_shared).count();
        let mut table = Box::new(StringsByBytes { first, tables: [[0; 256]; OFFSETS] });
        for (offset, by_byte) in (first..).zip(&mut table.tables) {
            let mut ended = 0;
            for (index, string) in strings.iter().enumerate() {
                match string.get(offset) {
                    Some(&id) => {
                        strings.set(id).iter().for_each(|byte| by_byte[usize::from(byte)] |= 1 << index)
                    }
                    None => ended |= 1 << index,
                }
            }
            by_byte.iter_mut().for_each(|allowing| *allowing |= ended);
        }
        table
    }

    /// `None` if `text` is too short to tell.
    #[inline(always)]
    pub fn that_may_start(&self, text: &[u8]) -> Option<u64> {
        let bytes: &[u8; OFFSETS] = text.get(self.first..)?.first_chunk()?;
        Some(
            self.tables
                .iter()
                .zip(bytes)
                .fold(u64::MAX, |all, (table, &byte)| all & table[usize::from(byte)]),
        )
    }
}
