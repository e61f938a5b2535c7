//! Finds a chain of class runs, such as `\w{5}\s+\w{5}`, with one bit for each byte of text.
//!
//! Each class gives a mask of the text. A mask of the places where the chain so far can end is
//! then moved on by shifts for a counted run, and by the carries of an addition for an open one.

mod matches;
mod short_text;
mod tiles;

use std::fmt;

pub use matches::{GreedyChain, GreedyScan};
pub use tiles::ChainScan;

use super::Isa;
use super::simd::BLOCK;
use super::simd::classifier::Classifier;
use crate::byte_set::ByteSet;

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
            let class = chain.class(link.set);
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

    /// The mask of one byte of `set`.
    fn class(&mut self, set: ByteSet) -> usize {
        let known = self.classes.iter().position(|[_, whole]| whole.set() == set).unwrap_or_else(|| {
            self.classes.push([set.without(ByteSet::NON_ASCII), set].map(Classifier::new));
            self.classes.len() - 1
        });
        self.op(Op::Class(known))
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
