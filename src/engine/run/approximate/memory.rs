//! What the choice among candidates keeps from one call to the next.

use crate::span::Span;

/// The candidates that start in `from..stop` and end by `end`.
#[derive(Clone, Copy)]
pub(super) struct Gap {
    pub from: usize,
    pub stop: usize,
    pub end: usize,
}

/// A set of the positions in a gap, with a bit for each.
#[derive(Default)]
pub(super) struct PositionSet {
    pub(super) first: usize,
    pub(super) words: Vec<u64>,
}

impl PositionSet {
    pub fn reset(&mut self, gap: Gap) {
        self.first = gap.from;
        self.words.clear();
        self.words.resize((gap.stop - gap.from).div_ceil(64), 0);
    }

    pub fn insert(&mut self, at: usize) {
        self.words[(at - self.first) / 64] |= 1 << ((at - self.first) % 64);
    }

    /// The first member in `from..stop`.
    pub fn next(&self, mut from: usize, stop: usize) -> Option<usize> {
        while from < stop {
            let (word, bit) = ((from - self.first) / 64, (from - self.first) % 64);
            match self.words[word] >> bit {
                0 => from += 64 - bit,
                bits => return Some(from + bits.trailing_zeros() as usize).filter(|&at| at < stop),
            }
        }
        None
    }
}

/// Working memory.
#[derive(Default)]
pub(super) struct Chooser {
    pub(super) gaps: Vec<Gap>,
    /// Where candidates start in the first gap, and where the cheapest do in the one in hand.
    pub(super) starts: PositionSet,
    pub(super) cheapest: PositionSet,
}

#[derive(Default)]
pub struct ChosenMatches {
    pub(super) chooser: Chooser,
    /// The last first.
    pub(super) waiting: Vec<Span>,
    /// All the matches that start before this have been chosen.
    pub(super) settled: usize,
    /// How far the last choice read, and how many starts the next settles if it begins before that.
    pub(super) read: usize,
    pub(super) stride: usize,
    /// No later text decides a match within the bounds.
    pub(super) limit: Option<usize>,
}
