//! Runs a chain through a text of any length, a few KiB at a time.

use std::ops::{Deref, DerefMut, Range};
use std::sync::Arc;

use super::{Chain, More, Op};
use crate::scan::simd::classifier::Classifier;
use crate::scan::simd::positions::MAX_MASKS;
use crate::scan::simd::{BLOCK, Kernel, Vector, ones, prefetch};
use crate::scan::{Hit, Hits};

/// Words of each mask computed at once. All the masks must stay in the first cache.
const WORDS: usize = MAX_MASKS;
pub(super) const TILE: usize = WORDS * BLOCK;
/// How far ahead text is asked for. Nearer, a burst of requests has too little time to arrive.
const LATER_TILE: usize = 3 * TILE;

/// One mask. Word 0 is the last word of the tile before.
pub(super) type TileBits = [u64; WORDS + 1];

/// A mask whose words for the tile itself start a cache line, so that no store straddles two.
#[derive(Clone)]
#[repr(C, align(64))]
pub(super) struct AlignedBits([u64; 7], TileBits);

impl Deref for AlignedBits {
    type Target = TileBits;

    #[inline(always)]
    fn deref(&self) -> &TileBits {
        &self.1
    }
}

impl DerefMut for AlignedBits {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut TileBits {
        &mut self.1
    }
}

/// A chain's progress through one text.
pub struct ChainScan {
    chain: Arc<Chain>,
    masks: Vec<AlignedBits>,
    /// The bytes that the masks are for.
    tile: Range<usize>,
    /// Whether the tile has a byte that is not ASCII and that a class may have, and which.
    wide: bool,
    wide_bytes: TileBits,
    /// Whether such a byte may bear on the tile's hits, and on the next tile's.
    doubtful: [bool; 2],
}

impl ChainScan {
    pub fn new(chain: Arc<Chain>) -> ChainScan {
        ChainScan {
            masks: vec![AlignedBits([0; _], [0; _]); chain.ops.len()],
            chain,
            tile: 0..0,
            wide: false,
            wide_bytes: [0; WORDS + 1],
            doubtful: [false; 2],
        }
    }

    /// Estimated cycles for each byte.
    pub fn cost(&self) -> f32 {
        let cost = |op: &Op| match op {
            Op::Class(class) => self.chain.classes[*class][0].cost(self.chain.isa),
            Op::Extend { more: More::Any, .. } => 0.03,
            _ => 0.01,
        };
        0.05 + self.chain.ops.iter().map(cost).sum::<f32>()
    }

    /// Forgets the text.
    pub fn reset(&mut self) {
        self.tile = 0..0;
    }

    /// Adds a hit for each byte in `range` on which the chain may end, having started in `range` or
    /// in the range of an earlier call. A hit is sure if the chain read only ASCII.
    ///
    /// It reads no further than `stop`. Until a reset, `stop` must stay the same and `range` must
    /// move forward.
    pub fn scan(&mut self, text: &[u8], range: Range<usize>, stop: usize, hits: &mut Hits) -> usize {
        let mut at = range.start.max(self.tile.start);
        while at < range.end && hits.list.len() < hits.wanted {
            if at >= self.tile.end {
                let carries = at == self.tile.end && self.tile.len() == TILE;
                self.move_to(&text[at..], at..stop.min(at + TILE), carries);
            }
            let (start, end) = (self.tile.start, self.tile.end.min(range.end));
            let words = &self.masks[self.chain.last][1..=(end - start).div_ceil(BLOCK)];
            if words.iter().fold(0, |all, word| all | word) != 0 {
                let hit = if self.doubtful[0] { Hit::possible } else { |at| Hit::sure(at, 1) };
                // Listing the words that have hits takes no branch on which they are.
                let inhabited = words.iter().rfold(0, |all, &word| all << 1 | u64::from(word != 0));
                for index in ones(inhabited) {
                    let ends = ones(words[index]).map(|bit| start + index * BLOCK + bit);
                    hits.list.extend(ends.filter(|found| (at..end).contains(found)).map(hit));
                }
            }
            at = end;
        }
        at.min(range.end)
    }

    /// The masks for the first `len` bytes of `text`, as if nothing came before.
    /// Bits past those mean nothing.
    pub(super) fn of_tile_alone(&mut self, text: &[u8], len: usize) -> &[AlignedBits] {
        self.move_to(text, 0..len, false);
        &self.masks
    }

    /// `text` starts with the tile. Runs go on from the last tile if it `carries`.
    fn move_to(&mut self, text: &[u8], tile: Range<usize>, carries: bool) {
        self.masks.iter_mut().for_each(|mask| mask[0] = if carries { mask[WORDS] } else { 0 });
        self.wide &= carries;
        self.doubtful[1] &= carries;
        self.tile = tile;
        self.chain.isa.run(Tile { scan: self, text });
    }
}

struct Tile<'a> {
    scan: &'a mut ChainScan,
    /// From the tile's start on.
    text: &'a [u8],
}

impl Tile<'_> {
    /// `classify` fills a mask for a class from blocks of text.
    #[inline(always)]
    fn compute(self, classify: impl Fn(&Classifier, &[[u8; BLOCK]], &mut [u64])) {
        let ChainScan { chain, masks, tile, wide, wide_bytes, doubtful } = self.scan;
        let words = tile.len().div_ceil(BLOCK);
        let (blocks, rest) = self.text[..self.text.len().min(words * BLOCK)].as_chunks::<BLOCK>();
        let mut padded = [0; BLOCK];
        if !rest.is_empty() {
            padded[..rest.len()].copy_from_slice(rest);
        }
        let (bytes, was_wide) = (&self.text[..tile.len()], *wide);
        *wide = !chain.bytes.is_ascii() && bytes.iter().fold(0, |all, byte| all | byte) >= 0x80;
        // No chain crosses a byte that is in none of its classes.
        let cleared = || bytes.iter().any(|&byte| !chain.bytes.contains(byte));
        *doubtful = [*wide || doubtful[1], *wide || (doubtful[1] && !cleared())];
        if *wide || was_wide {
            wide_bytes[0] = if was_wide { wide_bytes[WORDS] } else { 0 };
            let (whole, last) = wide_bytes[1..=words].split_at_mut(blocks.len());
            classify(&chain.non_ascii, blocks, whole);
            classify(&chain.non_ascii, std::slice::from_ref(&padded), last);
        }

        // A later tile is asked for a little with each mask, to arrive while they are computed.
        let (mut ahead, share) =
            ((LATER_TILE..LATER_TILE + words * BLOCK).step_by(BLOCK), words.div_ceil(chain.ops.len()));
        // Loops over whole masks compile to vectors with no remainder. Words past the tile go unread.
        for (index, op) in chain.ops.iter().enumerate() {
            ahead.by_ref().take(share).for_each(|offset| prefetch(bytes.as_ptr().wrapping_add(offset)));
            let (earlier, later) = masks.split_at_mut(index);
            let [before, out @ ..] = &mut *later[0];
            match *op {
                Op::Class(class) => {
                    let (whole, last) = out[..words].split_at_mut(blocks.len());
                    classify(&chain.classes[class][usize::from(*wide)], blocks, whole);
                    classify(&chain.classes[class][usize::from(*wide)], std::slice::from_ref(&padded), last);
                }
                Op::Then { first, second, len } => {
                    for (word, out) in out.iter_mut().enumerate() {
                        *out = shifted(&earlier[first], word, len) & earlier[second][word + 1];
                    }
                }
                Op::Extend { ends, more: More::IfWide(_), .. } if !(*wide || was_wide) => {
                    out.copy_from_slice(&earlier[ends][1..]);
                }
                Op::Extend { ends, class, more: More::One } => {
                    for (word, out) in out.iter_mut().enumerate() {
                        *out = earlier[ends][word + 1]
                            | shifted(&earlier[ends], word, 1) & earlier[class][word + 1];
                    }
                }
                Op::Extend { ends, class, more: More::IfWide(len) } => {
                    let mut carry = *before >> 63 != 0 && was_wide;
                    for (word, out) in out[..words].iter_mut().enumerate() {
                        let ends = earlier[ends][word + 1];
                        let loose = ends & near(wide_bytes[word + 1], wide_bytes[word], len);
                        *out = ends | extend(loose, earlier[class][word + 1], &mut carry);
                    }
                }
                Op::Extend { ends, class, .. } => {
                    if extend_at_once(&earlier[ends], &earlier[class], *before, out) {
                        continue;
                    }
                    let mut carry = *before >> 63 != 0;
                    for (word, out) in out[..words].iter_mut().enumerate() {
                        *out = extend(earlier[ends][word + 1], earlier[class][word + 1], &mut carry);
                    }
                }
            }
        }
    }
}

/// `ends`, and all of each run of `class` that follows one: adding an end to its run carries
/// through the whole run.
#[inline(always)]
fn extend(ends: u64, class: u64, carry: &mut bool) -> u64 {
    let run = class | ends;
    let sum;
    (sum, *carry) = ends.carrying_add(run, *carry);
    ends | run & !sum
}

/// As [`extend`] through a tile, with no word waiting for the one before. That fails, and it says
/// so, if a run fills a whole word that has no end in it.
#[inline(always)]
fn extend_at_once(ends: &TileBits, class: &TileBits, before: u64, out: &mut [u64; WORDS]) -> bool {
    let (mut sums, mut carries, mut passes_on) = ([0; WORDS], [before >> 63; WORDS + 1], 0);
    for word in 0..WORDS {
        let (ends, class) = (ends[word + 1], class[word + 1]);
        sums[word] = ends.wrapping_add(ends | class);
        carries[word + 1] = (ends | class & !sums[word]) >> 63;
        passes_on |= 0_u64.wrapping_sub(u64::from(sums[word] == !0));
    }
    for word in 0..WORDS {
        out[word] = ends[word + 1] | class[word + 1] & !sums[word].wrapping_add(carries[word]);
    }
    passes_on == 0
}

/// The bits of `word`, each spread over the `len` bits from it on, with those of the word before.
#[inline(always)]
fn near(word: u64, before: u64, len: usize) -> u64 {
    if len >= Chain::MAX_WIDE {
        return !0;
    }
    let (mut spread, mut covered) = (u128::from(word) << BLOCK | u128::from(before), 1);
    while covered < len && spread != 0 {
        let step = covered.min(len - covered);
        (spread, covered) = (spread | spread << step, covered + step);
    }
    (spread >> BLOCK) as u64
}

/// A word of a mask moved on by `len` bytes, which is less than a word.
#[inline(always)]
fn shifted(mask: &TileBits, word: usize, len: usize) -> u64 {
    mask[word + 1] << len | mask[word] >> (BLOCK - len)
}

impl Kernel for Tile<'_> {
    type Output = ();

    fn portable(self) {
        self.compute(|class, blocks, out| {
            out.iter_mut().zip(blocks).for_each(|(out, block)| *out = class.portable_bits(block))
        });
    }

    #[inline(always)]
    fn vector<V: Vector>(self, zero: V) {
        self.compute(
            #[inline(always)]
            |class, blocks, out| class.masks(zero, blocks, out),
        );
    }
}
