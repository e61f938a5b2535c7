//! Finds a chain of class runs, such as `\w{5}\s+\w{5}`, with one bit for each byte of text.
//!
//! Each class gives a mask of the text. A mask of the places where the chain so far can end is
//! then moved on by shifts for a counted run, and by the carries of an addition for an open one.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::simd::classifier::{BLOCK, Classifier};
use super::simd::{Kernel, Vector, ones, prefetch};
use super::{Hit, Hits, Isa};
use crate::byte_set::ByteSet;

/// Words of each mask computed at once. All the masks must stay in the first cache.
const WORDS: usize = 64;
const TILE: usize = WORDS * BLOCK;

/// One mask. Word 0 is the last word of the tile before.
type Mask = [u64; WORDS + 1];

/// A run of `count` bytes of a set, and perhaps more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    pub set: ByteSet,
    pub count: usize,
    pub more: More,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum More {
    None,
    One,
    Any,
    /// The run was of characters: any more bytes, if so many last ones were not all ASCII.
    IfWide(usize),
}

/// Computes one mask from earlier ones, named by their indexes. Bit `i` is for ending at byte `i`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Op {
    Class(usize),
    /// `first`, then `second` ending `len` bytes later.
    Then {
        first: usize,
        second: usize,
        len: usize,
    },
    Extend {
        ends: usize,
        class: usize,
        more: More,
    },
}

#[derive(Debug)]
pub struct Chain {
    links: Vec<Link>,
    /// Each class, for ASCII text and for any.
    classes: Vec<[Classifier; 2]>,
    non_ascii: Classifier,
    /// The bytes of all the classes.
    bytes: ByteSet,
    ops: Vec<Op>,
    last: usize,
    isa: Isa,
}

impl Chain {
    /// Keeps what a run has read within the tile before.
    pub const MAX_COUNT: usize = 250;
    /// From this length on, `More::IfWide` also lets a run go on far from any wide character.
    pub const MAX_WIDE: usize = BLOCK;

    /// `None` unless the first link has a count. What the last link may add is ignored.
    pub fn new(links: &[Link], isa: Isa) -> Option<Chain> {
        let mut chain = Chain {
            links: links.to_vec(),
            bytes: links.iter().fold(ByteSet::EMPTY, |all, link| all.union(link.set)),
            classes: Vec::new(),
            non_ascii: Classifier::new(ByteSet::NON_ASCII),
            ops: Vec::new(),
            last: 0,
            isa,
        };
        let mut ends = None;
        for (index, link) in links.iter().enumerate() {
            let known = chain.classes.iter().position(|[_, whole]| whole.set == link.set);
            let class = chain.op(Op::Class(known.unwrap_or(chain.classes.len())));
            chain.classes.extend(
                known
                    .is_none()
                    .then(|| [link.set.without(ByteSet::NON_ASCII), link.set].map(Classifier::new)),
            );
            let mut left = link.count;
            while left > 0 {
                let len = left.min(BLOCK - 1);
                let second = chain.run(class, len);
                ends = Some(ends.map_or(second, |first| chain.op(Op::Then { first, second, len })));
                left -= len;
            }
            if link.more != More::None && index + 1 < links.len() {
                ends = Some(chain.op(Op::Extend { ends: ends?, class, more: link.more }));
            }
        }
        chain.last = ends?;
        Some(chain)
    }

    fn op(&mut self, op: Op) -> usize {
        self.ops.iter().position(|&known| known == op).unwrap_or_else(|| {
            self.ops.push(op);
            self.ops.len() - 1
        })
    }

    /// The mask of `len` bytes of a class, by doubling. The halves may overlap.
    fn run(&mut self, class: usize, len: usize) -> usize {
        if len == 1 {
            return class;
        }
        let half = self.run(class, len.div_ceil(2));
        self.op(Op::Then { first: half, second: half, len: len / 2 })
    }
}

impl fmt::Display for Chain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.links.iter().try_for_each(|&Link { set, count, more }| match (count, more) {
            (1, More::None | More::IfWide(_)) => write!(f, "{set:?}"),
            (_, More::None | More::IfWide(_)) => write!(f, "{set:?}{{{count}}}"),
            (_, More::One) => write!(f, "{set:?}{{{count},{}}}", count + 1),
            (_, More::Any) => write!(f, "{set:?}{{{count},}}"),
        })
    }
}

/// A chain's progress through one text.
pub struct ChainScan {
    chain: Arc<Chain>,
    masks: Vec<Mask>,
    /// The bytes that the masks are for.
    tile: Range<usize>,
    /// Whether the tile has a byte that is not ASCII and that a class may have, and which.
    wide: bool,
    wide_bytes: Mask,
    /// Whether such a byte may bear on the tile's hits, and on the next tile's.
    doubtful: [bool; 2],
}

impl ChainScan {
    pub fn new(chain: Arc<Chain>) -> ChainScan {
        ChainScan {
            masks: vec![[0; WORDS + 1]; chain.ops.len()],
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
            Op::Class(_) if self.chain.isa == Isa::PORTABLE => 2.0,
            Op::Class(class) => self.chain.classes[*class][0].cost(),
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
                self.masks.iter_mut().for_each(|mask| mask[0] = if carries { mask[WORDS] } else { 0 });
                self.wide &= carries;
                self.doubtful[1] &= carries;
                self.tile = at..stop.min(at + TILE);
                self.chain.isa.run(Tile { scan: self, text: &text[at..] });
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

        // The next tile is asked for a little with each mask, to arrive while they are computed.
        let (mut ahead, share) =
            ((TILE..TILE + words * BLOCK).step_by(BLOCK), words.div_ceil(chain.ops.len()));
        // Loops over whole masks compile to vectors with no remainder. Words past the tile go unread.
        for (index, op) in chain.ops.iter().enumerate() {
            ahead.by_ref().take(share).for_each(|offset| prefetch(bytes.as_ptr().wrapping_add(offset)));
            let (earlier, later) = masks.split_at_mut(index);
            let [before, out @ ..] = &mut later[0];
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
fn extend_at_once(ends: &Mask, class: &Mask, before: u64, out: &mut [u64; WORDS]) -> bool {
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
fn shifted(mask: &Mask, word: usize, len: usize) -> u64 {
    mask[word + 1] << len | mask[word] >> (BLOCK - len)
}

impl Kernel for Tile<'_> {
    type Output = ();

    fn portable(self) {
        self.compute(|class, blocks, out| class.portable_masks(blocks, out));
    }

    #[inline(always)]
    fn vector<V: Vector>(self, zero: V) {
        self.compute(
            #[inline(always)]
            |class, blocks, out| class.masks(zero, blocks, out),
        );
    }
}
