//! Knuth, Morris and Pratt's search for one literal, with a vector skip.
//!
//! The state is the length of the prefix matched so far, so no byte is matched twice however
//! repetitive the text. The skip finds the next place where the literal's rarest bytes line up.

use std::ops::Range;

use super::probes::Probes;
use super::{Frequencies, Hit, Hits, Isa};
use crate::byte_set::ByteSet;

#[derive(Clone, Debug)]
pub struct Kmp {
    needle: Box<[u8]>,
    failure: Box<[u32]>,
    skip: Probes,
}

/// For each prefix of `needle`, the length of its longest proper suffix that is also a prefix.
pub(super) fn failure(needle: &[u8]) -> Box<[u32]> {
    let mut failure = vec![0; needle.len()];
    let mut matched = 0;
    for (end, &byte) in needle.iter().enumerate().skip(1) {
        while matched > 0 && needle[matched] != byte {
            matched = failure[matched - 1] as usize;
        }
        matched += usize::from(needle[matched] == byte);
        failure[end] = matched as u32;
    }
    failure.into()
}

impl Kmp {
    /// `needle` must not be empty.
    pub fn new(needle: &[u8], frequencies: &Frequencies, isa: Isa) -> Kmp {
        let skip = Probes::new(needle.iter().map(|&byte| ByteSet::single(byte)), frequencies, isa);
        Kmp { needle: needle.into(), failure: failure(needle), skip }
    }

    /// Estimated cycles for each byte, when the skip does not stop.
    pub fn cost(&self) -> f32 {
        self.skip.cost()
    }

    pub fn scan(&self, text: &[u8], starts: Range<usize>, hits: &mut Hits) -> usize {
        let (needle, failure) = (&*self.needle, &*self.failure);
        // The text before `read` ends with the first `matched` bytes of the needle.
        let (mut read, mut matched) = (0, 0);
        let last = self.skip.find(
            text,
            starts.clone(),
            #[inline(always)]
            |start| {
                hits.alarms += 1;
                if start >= read {
                    (read, matched) = (start, 0);
                }
                while matched > read - start {
                    matched = failure[matched - 1] as usize;
                }
                if matched < read - start {
                    return false;
                }
                let more = needle[matched..].iter().zip(&text[read..]).take_while(|(a, b)| a == b).count();
                (read, matched) = (read + more, matched + more);
                matched == needle.len() && hits.add(Hit::sure(start, matched))
            },
        );
        last.map_or(starts.end, |last| last + 1)
    }
}
