//! Finds a short string that has a set of bytes at each position, such as a caseless literal.

use std::ops::Range;

use super::probes::Probes;
use super::{Frequencies, Hit, Isa};
use crate::byte_set::ByteSet;

#[derive(Clone, Debug)]
pub struct Sequence {
    sets: Vec<ByteSet>,
    skip: Probes,
}

impl Sequence {
    /// `sets` must not be empty. A check can read all of them, so the caller keeps them few.
    pub fn new(sets: Vec<ByteSet>, frequencies: &Frequencies, isa: Isa) -> Sequence {
        Sequence { skip: Probes::new(sets.iter().copied(), frequencies, isa), sets }
    }

    /// Estimated cycles for each byte, when the skip does not stop.
    pub fn cost(&self) -> f32 {
        self.skip.cost()
    }

    /// The first occurrence that starts in `starts`. Counts the skip's stops in `alarms`.
    #[inline]
    pub fn find(&self, text: &[u8], starts: Range<usize>, alarms: &mut usize) -> Option<Hit> {
        let found = self.skip.find(
            text,
            starts,
            #[inline(always)]
            |start| {
                *alarms += 1;
                self.sets.iter().zip(&text[start..]).all(|(set, &byte)| set.contains(byte))
            },
        )?;
        Some(Hit::sure(found, self.sets.len()))
    }
}
