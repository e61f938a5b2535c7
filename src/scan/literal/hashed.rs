//! Finds the first of thousands of strings, by hashing their first bytes.
//!
//! A coarse table is asked about every few positions, and holds a gram from each of a string's
//! first few offsets. Where it says yes, the key at each possible start names a bucket of strings.

use std::ops::Range;
use std::sync::Arc;

use crate::byte_set::ByteSet;
use crate::scan::simd::classifier::Classifier;
use crate::scan::simd::positions::MAX_MASKS;
use crate::scan::simd::{AHEAD, ones, prefetch};
use crate::scan::{ByteSetId, Hit, Hits, Strings};

/// Shorter keys are met too often in any text.
const MIN_KEY: usize = 3;
/// Spellings of one key. Four caseless letters of two bytes can have this many.
const MAX_VARIANTS: usize = 256;
/// A bucket with more strings is left for the automaton to check.
const MAX_BUCKET: usize = 64;
/// Grams hashed before a branch is taken on any of them: one for each bit of a mask.
const BATCH: usize = 64;
const MAX_STRIDE: usize = 4;
/// The most bytes of each string that go into the class of their starts. More would rule out little more.
const MAX_RUN: usize = 16;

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
    members: Vec<Member>,
    /// Every string starts with so many bytes of this class.
    pub(super) run: (Classifier, usize),
}

/// A string in a bucket. Most are settled by one comparison, with no look at the list.
#[derive(Clone, Copy, Debug, Default)]
struct Member {
    /// Its first `known` bytes, folded.
    start: [u8; 16],
    known: u8,
    /// Whether those are all of it, and say all there is to say.
    complete: bool,
    index: u32,
}

impl Member {
    fn new(strings: &Strings, index: usize, key: u64, key_len: usize, fold: u8) -> Member {
        let (string, mut start) = (strings.get(index), u128::from(key).to_le_bytes());
        let folded = |id: &ByteSetId| {
            let set = strings.set(*id);
            set.iter()
                .next()
                .filter(|byte| set.len() == 1 + usize::from(fold != 0) && set.contains(byte ^ fold))
                .map(|byte| byte | fold)
        };
        let plain = string.iter().map_while(folded).zip(&mut start).map(|(byte, slot)| *slot = byte).count();
        Member {
            start,
            known: plain.max(key_len) as u8,
            complete: plain == string.len(),
            index: index as u32,
        }
    }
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
fn spell(strings: &Strings, prefix: &[ByteSetId], fold: u8, keys: &mut Vec<u64>) -> Option<()> {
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
        let stride =
            [MAX_STRIDE, 2].into_iter().find(|stride| key_len + 1 >= shortest_gram + stride).unwrap_or(1);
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
        let mut members = vec![Member::default(); entries.len()];
        for &(key, index) in entries.iter().rev() {
            buckets[bucket_of(key)] -= 1;
            members[buckets[bucket_of(key)] as usize] =
                Member::new(strings, index as usize, key, key_len, fold);
        }
        let (run_len, mut class) = (strings.shortest().min(MAX_RUN), ByteSet::EMPTY);
        for &id in strings.iter().flat_map(|string| &string[..run_len]) {
            class = class.union(strings.set(id));
        }
        let (strings, fold) = (Arc::clone(strings), u64::from_le_bytes([fold; 8]));
        let run = (Classifier::new(class), run_len);
        Some(Hashed { strings, fold, key_len, stride, grams, keys, buckets, bucket_bits, members, run })
    }

    /// Estimated cycles for each byte, when nothing passes.
    pub fn cost(&self) -> f32 {
        3.5 / self.stride as f32
    }

    /// Where several strings start at one place, the hit is for the first in the list.
    pub fn scan(&self, text: &[u8], starts: Range<usize>, hits: &mut Hits) -> usize {
        match self.stride {
            MAX_STRIDE => self.scan_by::<MAX_STRIDE>(text, starts, hits),
            2 => self.scan_by::<2>(text, starts, hits),
            _ => self.scan_by::<1>(text, starts, hits),
        }
    }

    /// Each table narrows a mask of places with no branch on its answers, so that its loads overlap.
    /// Vector gathers measure no faster.
    fn scan_by<const STRIDE: usize>(&self, text: &[u8], starts: Range<usize>, hits: &mut Hits) -> usize {
        let mut at = starts.start;
        while hits.list.len() < hits.wanted {
            let window = text.get(at..at + BATCH * STRIDE + 7).filter(|_| at + BATCH * STRIDE <= starts.end);
            let Some(window) = window else { return self.scan_plainly(text, at..starts.end, hits) };
            (0..STRIDE).for_each(|line| prefetch(window.as_ptr().wrapping_add(AHEAD + line * 64)));
            // The gram at the last of each `STRIDE` starts answers for them all.
            let mut passed = 0;
            for index in (0..BATCH).rev() {
                passed = passed * 2 + self.grams.get(self.word(&window[(index + 1) * STRIDE - 1..]));
            }
            let mut keyed = [0; STRIDE];
            hits.alarms += passed.count_ones() as usize / 2;
            for index in ones(passed) {
                let bytes = &window[index % BATCH * STRIDE..][..STRIDE + 7];
                for (offset, keyed) in keyed.iter_mut().enumerate() {
                    *keyed |= self.keys.get(self.word(&bytes[offset..])) << index;
                }
            }
            for index in ones(keyed.iter().fold(0, |any, keyed| any | keyed)) {
                let offsets =
                    (0..STRIDE).fold(0, |offsets, offset| offsets | (keyed[offset] >> index & 1) << offset);
                for start in ones(offsets).map(|offset| index * STRIDE + offset) {
                    hits.alarms += 2;
                    hits.list.extend(self.check(text, at + start, self.word(&window[start..])));
                }
            }
            at += BATCH * STRIDE;
        }
        at
    }

    fn scan_plainly(&self, text: &[u8], starts: Range<usize>, hits: &mut Hits) -> usize {
        for start in starts.start..starts.end.min((text.len() + 1).saturating_sub(self.key_len)) {
            let key = text[start..][..self.key_len].iter().rfold(0, |key, &byte| key << 8 | u64::from(byte))
                | self.fold;
            hits.list.extend(
                Some(key).filter(|&key| self.keys.get(key) != 0).and_then(|key| self.check(text, start, key)),
            );
        }
        starts.end
    }

    /// Adds the hits at `origin` plus each of `offsets`. Each step is taken for a batch of them before
    /// the next, so that their loads overlap.
    #[inline(always)]
    pub(super) fn check_each(&self, text: &[u8], origin: usize, offsets: &[u16], hits: &mut Hits) {
        let rest = &text[origin..];
        let key_at = |offset: u16| self.word(&rest[offset.into()..]);
        let (mut keyed, mut count) = ([0; MAX_MASKS], 0);
        for (batch, keyed) in offsets.chunks(BATCH).zip(&mut keyed) {
            *keyed = batch.iter().rfold(0, |all, &offset| all * 2 + self.keys.get(key_at(offset)));
            count += keyed.count_ones() as usize;
        }
        hits.alarms += offsets.len() / 4 + 2 * count;
        for (batch, keyed) in offsets.chunks(BATCH).zip(keyed) {
            for index in ones(keyed) {
                let first = self.buckets[self.bucket_of(key_at(batch[index]))];
                prefetch(self.members.as_ptr().wrapping_add(first as usize).cast());
            }
        }
        for (batch, keyed) in offsets.chunks(BATCH).zip(keyed) {
            for index in ones(keyed) {
                hits.list.extend(self.check(text, origin + usize::from(batch[index]), key_at(batch[index])));
            }
        }
    }

    #[inline(always)]
    fn bucket_of(&self, key: u64) -> usize {
        (self.keys.hash(key) >> (64 - self.bucket_bits)) as usize
    }

    #[inline(always)]
    fn word(&self, bytes: &[u8]) -> u64 {
        bytes.first_chunk().map_or(0, |bytes| u64::from_le_bytes(*bytes)) | self.fold
    }

    fn check(&self, text: &[u8], start: usize, key: u64) -> Option<Hit> {
        let bucket = self.bucket_of(key);
        let members = &self.members[self.buckets[bucket] as usize..self.buckets[bucket + 1] as usize];
        if members.len() > MAX_BUCKET {
            return Some(Hit::possible(start));
        }
        let text = &text[start..];
        let ahead = text
            .first_chunk()
            .map(|bytes| u128::from_le_bytes(*bytes) | u128::from(self.fold) | u128::from(self.fold) << 64);
        let len = members.iter().find_map(|member| match ahead {
            Some(ahead)
                if (ahead ^ u128::from_le_bytes(member.start)).trailing_zeros()
                    < 8 * u32::from(member.known) =>
            {
                None
            }
            Some(_) if member.complete => Some(member.known.into()),
            _ => self.strings.starts(member.index as usize, text),
        })?;
        Some(Hit::sure(start, len))
    }
}
