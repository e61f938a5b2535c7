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

    /// The first place where the string may be in `text`, which is about as short as a line.
    #[inline]
    pub fn first_in_line(&self, text: &[u8]) -> Option<usize> {
        self.skip.first_in_line(text)
    }

    #[inline]
    pub fn starts(&self, text: &[u8]) -> bool {
        self.sets.len() <= text.len() && self.sets.iter().zip(text).all(|(set, &byte)| set.contains(byte))
    }

    pub fn scan(&self, text: &[u8], starts: Range<usize>, hits: &mut Hits) -> usize {
        hits.collect(starts.clone(), |found, mut verified| {
            self.skip.find(text, starts, found, |start| {
                verified.note(start, self.starts(&text[start..]).then_some(self.sets.len()))
            })
        })
    }
}
