//! Knuth, Morris and Pratt's search for one literal, with a vector skip.
//!
//! The state is the length of the prefix matched so far, so no byte is matched twice however
//! repetitive the text. The skip finds the next place where the literal's rarest bytes line up.

use std::ops::Range;

use super::rare_bytes::RareBytes;
use crate::byte_set::ByteSet;
use crate::scan::{Frequencies, Hits, Isa};

#[derive(Clone, Debug)]
pub struct Kmp {
    /// With a word of padding after it.
    padded: Box<[u8]>,
    failure: Box<[u32]>,
    skip: RareBytes,
}

/// For each prefix of `needle`, the length of its longest proper suffix that is also a prefix.
pub(crate) fn failure(needle: &[u8]) -> Box<[u32]> {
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

/// How many of their first `most` bytes `a` and `b` share, a word at a time.
#[inline(always)]
fn common_prefix(a: &[u8], b: &[u8], most: usize) -> usize {
    let mut shared = 0;
    while let (Some(a), Some(b)) = (a[shared..].first_chunk(), b[shared..].first_chunk()) {
        let equal = (u64::from_le_bytes(*a) ^ u64::from_le_bytes(*b)).trailing_zeros() as usize / 8;
        shared += equal;
        if equal < 8 || shared >= most {
            return shared.min(most);
        }
    }
    shared + a[shared..most].iter().zip(&b[shared..]).take_while(|(a, b)| a == b).count()
}

impl Kmp {
    /// `needle` must not be empty.
    pub fn new(needle: &[u8], frequencies: &Frequencies, isa: Isa) -> Kmp {
        let skip = RareBytes::new(needle.iter().map(|&byte| ByteSet::single(byte)), frequencies, isa);
        Kmp { padded: [needle, &[0; 8]].concat().into(), failure: failure(needle), skip }
    }

    /// Estimated cycles for each byte, when the skip does not stop.
    pub fn cost(&self) -> f32 {
        self.skip.cost()
    }

    /// The first place where the needle may be in `text`, which is about as short as a line.
    #[inline]
    pub fn first_in_line(&self, text: &[u8]) -> Option<usize> {
        self.skip.first_in_line(text)
    }

    #[inline]
    pub fn starts(&self, text: &[u8]) -> bool {
        let len = self.failure.len();
        len <= text.len() && common_prefix(&self.padded, text, len) == len
    }

    pub fn scan(&self, text: &[u8], starts: Range<usize>, hits: &mut Hits) -> usize {
        let (failure, len) = (&*self.failure, self.failure.len());
        // The text before `read` ends with the first `matched` bytes of the needle.
        let (mut read, mut matched) = (0, 0);
        let mut is_at = {
            #[inline(always)]
            |start: usize| {
                if start >= read {
                    (read, matched) = (start, 0);
                }
                while matched > read - start {
                    matched = failure[matched - 1] as usize;
                }
                if matched < read - start {
                    return false;
                }
                let more = common_prefix(&self.padded[matched..], &text[read..], len - matched);
                (read, matched) = (read + more, matched + more);
                #[cfg(test)]
                COMPARED.set(COMPARED.get() + more + 1);
                matched == len
            }
        };
        hits.collect(starts.clone(), |found, mut verified| {
            self.skip.find(
                text,
                starts,
                found,
                #[inline(always)]
                |start| verified.note(start, is_at(start).then_some(len)),
            )
        })
    }
}

#[cfg(test)]
thread_local! {
    /// The bytes that this thread's searches have compared.
    pub static COMPARED: std::cell::Cell<usize> = const { std::cell::Cell::new(0) };
}
