//! Finds the matches themselves of a chain that ends in a greedy run, as `[A-Z][a-z]+` and `\w+` do.
//!
//! No match crosses a byte that is in none of the classes, so such bytes cut the text into *segments*
//! that can be searched apart. The masks settle those that are ASCII and lie within one tile:
//!
//! ```text
//! text                  a Cat McCoy
//! the chain can end        1   1 1
//! with its run             11  1 11
//! matches                 [Cat][Mc][Coy]
//! ```
//!
//! Any other segment gets one hit that is not sure, on its last byte in the tile.

use std::ops::Range;
use std::sync::Arc;

use super::tiles::{ChainScan, TILE, TileBits};
use super::{Chain, Link, More, Op};
use crate::automaton::LoopBytes;
use crate::byte_set::ByteSet;
use crate::scan::simd::positions::Positions;
use crate::scan::simd::{BLOCK, Kernel, Vector, first_bits};
use crate::scan::{Hit, Hits, Isa, last_outside, loop_length};

#[derive(Debug)]
pub struct GreedyChain {
    /// For ASCII text. Its last mask is that of the ends with their runs.
    chain: Arc<Chain>,
    /// The mask of the last link's class.
    run_class: usize,
    /// The length of the shortest match.
    len: usize,
    /// The bytes of all the classes, ASCII or not.
    pub bytes: ByteSet,
}

impl GreedyChain {
    /// `None` unless in ASCII text only the last link has a choice of lengths, and that has no bound.
    pub fn new(links: &[Link], isa: Isa) -> Option<GreedyChain> {
        let (last, earlier) = links.split_last().filter(|(last, _)| last.more == More::Any)?;
        if earlier.iter().any(|link| matches!(link.more, More::One | More::Any)) {
            return None;
        }
        let in_ascii =
            |link: &Link| Link { set: link.set.without(ByteSet::NON_ASCII), more: More::None, ..*link };
        let mut chain = Chain::new(&links.iter().map(in_ascii).collect::<Vec<_>>(), isa)?;
        let run_class = chain.class(in_ascii(last).set);
        chain.last = chain.op(Op::Extend { ends: chain.last, class: run_class, more: More::Any });
        Some(GreedyChain {
            chain: Arc::new(chain),
            run_class,
            len: links.iter().map(|link| link.count).sum(),
            bytes: links.iter().fold(ByteSet::EMPTY, |all, link| all.union(link.set)),
        })
    }

    /// The first segment of `tile` from `at` on that its masks do not settle.
    fn unsettled_segment(&self, tile: &[u8], mut at: usize) -> Option<Range<usize>> {
        let (floor, last) = (at, tile.len() - 1);
        while at < tile.len() {
            if at > 0 {
                at += match self.bytes.is_ascii() {
                    true => last - at,
                    false => loop_length(self.chain.isa, &tile[at..last], &LoopBytes::ASCII),
                };
            }
            if let len @ 1.. = tile[at..].iter().take_while(|&&byte| self.bytes.contains(byte)).count() {
                let before = last_outside(&self.bytes, &tile[floor..at]);
                return Some(before.map_or(floor, |before| floor + before + 1)..at + len);
            }
            at += 1;
        }
        None
    }
}

pub struct GreedyScan {
    greedy: Arc<GreedyChain>,
    masks: ChainScan,
    lists: [Positions; 2],
}

impl GreedyScan {
    /// Estimated cycles for each byte, to list where matches start and end.
    pub const LEAST_COST: f32 = 0.3;

    pub fn new(greedy: Arc<GreedyChain>) -> GreedyScan {
        GreedyScan { masks: ChainScan::new(Arc::clone(&greedy.chain)), greedy, lists: Default::default() }
    }

    /// Estimated cycles for each byte.
    pub fn cost(&self) -> f32 {
        self.masks.cost() + GreedyScan::LEAST_COST
    }

    /// Adds a sure hit for each greedy match, but for those that end inside an earlier hit. So a
    /// search that stands inside a hit cannot tell from them where its next match starts.
    pub fn scan(&mut self, text: &[u8], range: Range<usize>, hits: &mut Hits) -> usize {
        let (greedy, mut at) = (&*self.greedy, range.start);
        while at < range.end && hits.list.len() < hits.wanted {
            let tile = &text[at..range.end.min(at + TILE)];
            let masks = self.masks.of_tile_alone(&text[at..], tile.len());
            let (matched, class) = (&masks[greedy.chain.last], &masks[greedy.run_class]);
            let [mut firsts, mut lasts] =
                greedy.chain.isa.run(ListRuns { matched, class, len: tile.len(), lists: &mut self.lists });
            let (mut from, mut is_done) = (0, false);
            while !is_done {
                let segment = greedy.unsettled_segment(tile, from);
                let Range { start, end } = segment.clone().unwrap_or(tile.len()..tile.len());
                let before = |limit: usize| lasts.partition_point(|&last| usize::from(last) < limit);
                let (settled, passed) = (before(start), before(end));
                hits.list.extend(firsts[..settled].iter().zip(lasts).map(|(&first, &last)| {
                    Hit::sure(
                        at + usize::from(first) + 1 - greedy.len,
                        usize::from(last - first) + greedy.len,
                    )
                }));
                hits.list.extend(segment.map(|segment| Hit::possible(at + segment.end - 1)));
                (firsts, lasts, from, is_done) =
                    (&firsts[passed..], &lasts[passed..], end, end == tile.len());
            }
            at += tile.len();
        }
        at
    }
}

/// Lists the first and the last byte of each end of the chain with its run.
struct ListRuns<'a> {
    matched: &'a TileBits,
    class: &'a TileBits,
    len: usize,
    lists: &'a mut [Positions; 2],
}

impl<'a> Kernel for ListRuns<'a> {
    type Output = [&'a [u16]; 2];

    #[inline(always)]
    fn portable(self) -> [&'a [u16]; 2] {
        let ListRuns { matched, class, len, lists: [firsts, lasts] } = self;
        let words = len.div_ceil(BLOCK);
        // The bytes that belong to the same match as the byte before.
        let (mut inside, mut continuing): (TileBits, TileBits) = ([0; _], [0; _]);
        for word in 0..words {
            inside[word] = matched[word + 1] & first_bits(len - word * BLOCK);
            continuing[word] =
                (matched[word + 1] << 1 | matched[word] >> 63) & class[word + 1] & inside[word];
        }
        [
            firsts.of(
                words,
                #[inline(always)]
                |word| inside[word] & !continuing[word],
            ),
            lasts.of(
                words,
                #[inline(always)]
                |word| inside[word] & !(continuing[word] >> 1 | continuing[word + 1] << 63),
            ),
        ]
    }

    /// The same code gains from the instructions that count bits.
    #[inline(always)]
    fn vector<V: Vector>(self, _: V) -> [&'a [u16]; 2] {
        self.portable()
    }
}
