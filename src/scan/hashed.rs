//! Finds the first of thousands of strings, by hashing their first bytes.
//!
//! A coarse table is asked about every few positions, and holds a gram from each of a string's
//! first few offsets. Where it says yes, the key at each possible start names a bucket of strings.

use std::ops::Range;
use std::sync::Arc;

use super::vector::{AHEAD, ones, prefetch};
use super::{Hit, SetId, Strings};

/// Shorter keys are met too often in any text.
const MIN_KEY: usize = 3;
/// Spellings of one key. Four caseless letters of two bytes can have this many.
const MAX_VARIANTS: usize = 256;
/// A bucket with more strings is left for the automaton to check.
const MAX_BUCKET: usize = 24;
/// Grams hashed before a branch is taken on any of them.
const BATCH: usize = 16;

#[derive(Debug)]
pub struct Hashed {
    strings: Arc<Strings>,
    /// Set in every byte before it is hashed, to make ASCII capitals small.
    fold: u64,
    key_len: usize,
    stride: usize,
    grams: BitTable,
    keys: BitTable,
    /// Where each bucket starts in `members`.
    buckets: Vec<u32>,
    bucket_bits: u32,
    members: Vec<u32>,
}

/// A set of words that may hold a few more than were put in.
#[derive(Debug)]
struct BitTable {
    words: Vec<u64>,
    /// Ignores all but a word's first bytes, since it is a multiple of a power of 256.
    multiplier: u64,
    shift: u32,
}

impl BitTable {
    fn new(len: usize, entries: usize, odd: u64) -> BitTable {
        // Sparse enough to say yes wrongly once in hundreds; small enough for the nearest caches.
        let bits = (entries * 256).clamp(1 << 15, (entries * 16).max(1 << 21)).next_power_of_two();
        BitTable {
            words: vec![0; bits / 64],
            multiplier: odd << (64 - 8 * len),
            shift: 64 - bits.trailing_zeros(),
        }
    }

    #[inline(always)]
    fn hash(&self, word: u64) -> u64 {
        word.wrapping_mul(self.multiplier)
    }

    fn insert(&mut self, word: u64) {
        let bit = self.hash(word) >> self.shift;
        self.words[bit as usize / 64] |= 1 << (bit % 64);
    }

    /// 1 if the word may be in the set, else 0.
    #[inline(always)]
    fn get(&self, word: u64) -> u64 {
        let bit = self.hash(word) >> self.shift;
        // SAFETY: `shift` leaves as many bits of the hash as number the table's bits.
        (unsafe { self.words.get_unchecked(bit as usize / 64) }) >> (bit % 64) & 1
    }
}

/// Sets `keys` to the spellings of a string's first bytes.
fn spell(strings: &Strings, prefix: &[SetId], fold: u8, keys: &mut Vec<u64>) -> Option<()> {
    keys.clear();
    keys.push(0);
    for (offset, &id) in prefix.iter().enumerate() {
        let (set, known) = (strings.set(id), keys.len());
        for byte in set.iter().filter(|&byte| byte | fold == byte || !set.contains(byte | fold)) {
            for index in 0..known {
                keys.push(keys[index] | u64::from(byte | fold) << (8 * offset));
            }
        }
        keys.drain(..known);
        if keys.len() > MAX_VARIANTS {
            return None;
        }
    }
    Some(())
}

impl Hashed {
    /// `None` if a string is too short, or has too many spellings.
    pub fn new(strings: &Arc<Strings>) -> Option<Hashed> {
        let key_len = Some(strings.shortest().min(8)).filter(|&len| len >= MIN_KEY)?;
        let fold = if strings.iter().flatten().all(|id| id.byte().is_some()) { 0 } else { 0x20 };
        let (mut entries, mut spellings) = (Vec::with_capacity(strings.len()), Vec::new());
        for (index, string) in strings.iter().enumerate() {
            spell(strings, &string[..key_len], fold, &mut spellings)?;
            entries.extend(spellings.iter().map(|&key| (key, index as u32)));
        }
        // A wider stride leaves shorter grams, and the more strings the more of those are met.
        let shortest_gram = if strings.len() <= 4000 { 5 } else { 7 };
        let stride = [4, 2].into_iter().find(|stride| key_len + 1 >= shortest_gram + stride).unwrap_or(1);
        let mut grams = BitTable::new(key_len + 1 - stride, entries.len() * stride, 0x9E37_79B9_7F4A_7C15);
        let mut keys = BitTable::new(key_len, entries.len(), 0xD6E8_FEB8_6659_FD93);
        for &(key, _) in &entries {
            keys.insert(key);
            (0..stride).for_each(|offset| grams.insert(key >> (8 * offset)));
        }

        let bucket_bits = (entries.len() * 2).next_power_of_two().trailing_zeros().max(1);
        let bucket_of = |key| (keys.hash(key) >> (64 - bucket_bits)) as usize;
        let mut buckets = vec![0_u32; (1 << bucket_bits) + 1];
        entries.iter().for_each(|&(key, _)| buckets[bucket_of(key)] += 1);
        (1..buckets.len()).for_each(|bucket| buckets[bucket] += buckets[bucket - 1]);
        let mut members = vec![0; entries.len()];
        for &(key, index) in entries.iter().rev() {
            buckets[bucket_of(key)] -= 1;
            members[buckets[bucket_of(key)] as usize] = index;
        }
        let (strings, fold) = (Arc::clone(strings), u64::from_le_bytes([fold; 8]));
        Some(Hashed { strings, fold, key_len, stride, grams, keys, buckets, bucket_bits, members })
    }

    /// Estimated cycles for each byte, when nothing passes.
    pub fn cost(&self) -> f32 {
        2.2 / self.stride as f32
    }

    /// The leftmost occurrence that starts in `starts`; of those, the first in the list. It may
    /// stop sooner at a place that it leaves unchecked. Counts the places checked in `alarms`.
    pub fn find(&self, text: &[u8], starts: Range<usize>, alarms: &mut usize) -> Option<Hit> {
        match self.stride {
            4 => self.scan::<4>(text, starts, alarms),
            2 => self.scan::<2>(text, starts, alarms),
            _ => self.scan::<1>(text, starts, alarms),
        }
    }

    fn scan<const STRIDE: usize>(
        &self,
        text: &[u8],
        starts: Range<usize>,
        alarms: &mut usize,
    ) -> Option<Hit> {
        let mut at = starts.start;
        // The gram at the last of each `STRIDE` starts answers for them all.
        while let Some(window) = text.get(at..at + BATCH * STRIDE + 7).filter(|_| at < starts.end) {
            prefetch(window.as_ptr().wrapping_add(AHEAD));
            let mut passed = 0;
            for index in (0..BATCH).rev() {
                passed = passed * 2 + self.grams.get(self.word(&window[(index + 1) * STRIDE - 1..]));
            }
            for first in ones(passed).map(|index| index * STRIDE) {
                *alarms += 1;
                let key = |offset: usize| self.word(&window[first + offset..]);
                let keyed = (0..STRIDE).fold(0, |keyed, offset| keyed | self.keys.get(key(offset)) << offset);
                if let Some(hit) =
                    ones(keyed).find_map(|offset| self.check(text, at + first + offset, key(offset)))
                {
                    return Some(hit).filter(|hit| hit.at < starts.end);
                }
            }
            at += BATCH * STRIDE;
        }
        (at..starts.end.min((text.len() + 1).saturating_sub(self.key_len))).find_map(|start| {
            let key = text[start..][..self.key_len].iter().rfold(0, |key, &byte| key << 8 | u64::from(byte))
                | self.fold;
            if self.keys.get(key) == 0 { None } else { self.check(text, start, key) }
        })
    }

    #[inline(always)]
    fn word(&self, bytes: &[u8]) -> u64 {
        bytes.first_chunk().map_or(0, |bytes| u64::from_le_bytes(*bytes)) | self.fold
    }

    fn check(&self, text: &[u8], start: usize, key: u64) -> Option<Hit> {
        let bucket = (self.keys.hash(key) >> (64 - self.bucket_bits)) as usize;
        let members = &self.members[self.buckets[bucket] as usize..self.buckets[bucket + 1] as usize];
        if members.len() > MAX_BUCKET {
            return Some(Hit::possible(start));
        }
        let len = members.iter().find_map(|&index| self.strings.starts(index as usize, &text[start..]))?;
        Some(Hit::sure(start, len))
    }
}
