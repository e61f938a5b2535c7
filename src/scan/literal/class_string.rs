//! Finds a short string that has a set of bytes at each position, such as a caseless literal.

use std::ops::Range;

use super::rare_bytes::RareBytes;
use crate::byte_set::ByteSet;
use crate::scan::{Frequencies, Hits, Isa};

#[derive(Clone, Debug)]
pub struct Sequence {
    sets: Vec<ByteSet>,
    skip: RareBytes,
}

impl Sequence {
    /// `sets` must not be empty. A check can read all of them, so the caller keeps them few.
    pub fn new(sets: Vec<ByteSet>, frequencies: &Frequencies, isa: Isa) -> Sequence {
        Sequence { skip: RareBytes::new(sets.iter().copied(), frequencies, isa), sets }
    }

    /// Estimated cycles for each byte, when the skip does not stop.
    pub fn cost(&self) -> f32 {
        self.skip.cost()
    }

    pub fn scan(&self, text: &[u8], starts: Range<usize>, hits: &mut Hits) -> usize {
        let is_at =
            |start: usize| self.sets.iter().zip(&text[start..]).all(|(set, &byte)| set.contains(byte));
        hits.collect(starts.clone(), |found, mut verified| {
            self.skip.find(text, starts, found, |start| {
                verified.note(start, is_at(start).then_some(self.sets.len()))
            })
        })
    }
}
