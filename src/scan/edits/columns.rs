//! Finds where a row of classes ends with some edits, by Myers' bit-parallel algorithm.
//!
//! It keeps one column of the table of edit distances, as the places where that rises or falls by
//! one from each character of the row to the next. Its speed depends on neither the text nor the
//! number of edits, so it serves where the DFA would have too many states.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use crate::derive::{Alphabet, Symbol};
use crate::scan::{Hit, Hits};
use crate::utf8;

/// The most words in a column.
const MAX_WORDS: usize = 16;

pub struct EditColumns {
    alphabet: Arc<Alphabet>,
    /// For each symbol, a column's words, with a bit for each character of the row that it matches.
    matches: Vec<u64>,
    len: usize,
    edits: usize,
}

impl EditColumns {
    /// `row` has the symbols of each character. `None` if it is too long, or too short to rule
    /// anything out.
    pub fn new(row: &[Vec<Symbol>], edits: usize, alphabet: &Arc<Alphabet>) -> Option<EditColumns> {
        let words =
            Some(row.len().div_ceil(64)).filter(|&words| words <= MAX_WORDS && row.len() > edits + 1)?;
        let mut matches = vec![0; alphabet.len() * words];
        for (index, symbols) in row.iter().enumerate() {
            symbols
                .iter()
                .for_each(|symbol| matches[symbol.index() * words + index / 64] |= 1 << (index % 64));
        }
        Some(EditColumns { alphabet: Arc::clone(alphabet), matches, len: row.len(), edits })
    }

    /// Estimated cycles for each byte.
    pub fn cost(&self) -> f32 {
        4.0 + 5.0 * self.len.div_ceil(64) as f32
    }

    /// Adds a hit for each character that starts in `range` and is the last of an occurrence.
    pub fn scan(&self, text: &[u8], range: Range<usize>, hits: &mut Hits) -> usize {
        match self.len.div_ceil(64) {
            1 => self.read(text, range, hits, &mut [(u64::MAX, 0)]),
            words => self.read(text, range, hits, &mut [(u64::MAX, 0); MAX_WORDS][..words]),
        }
    }

    /// Each word of `column` is where the distance rises, and where it falls.
    #[inline(always)]
    fn read(&self, text: &[u8], range: Range<usize>, hits: &mut Hits, column: &mut [(u64, u64)]) -> usize {
        let longest = (self.len + self.edits) * char::MAX.len_utf8();
        let (mut at, mut distance) = (utf8::floor(text, range.start.saturating_sub(longest)), self.len);
        let (words, last_bit) = (column.len(), (self.len - 1) % 64);
        while at < range.end {
            let (symbol, len) = self.alphabet.after(text, at);
            // Where the distance is more than in the last column, and where it is less.
            let (mut grew, mut shrank) = (0_u64, 0_u64);
            for ((rises, falls), &matches) in
                column.iter_mut().zip(&self.matches[symbol.index() * words..][..words])
            {
                let (grew_above, shrank_above) = (grew >> 63, shrank >> 63);
                let free = matches | shrank_above;
                let diagonal = ((free & *rises).wrapping_add(*rises) ^ *rises) | free;
                (grew, shrank) = (*falls | !(diagonal | *rises), *rises & diagonal);
                let (grew_before, kept) = (grew << 1 | grew_above, matches | *falls);
                (*rises, *falls) = (shrank << 1 | shrank_above | !(kept | grew_before), grew_before & kept);
            }
            distance = distance + (grew >> last_bit & 1) as usize - (shrank >> last_bit & 1) as usize;
            if distance <= self.edits && at >= range.start && hits.add(Hit::possible(at)) {
                return at + 1;
            }
            at += len.max(1);
        }
        range.end
    }
}

impl fmt::Display for EditColumns {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} characters within {}", self.len, self.edits)
    }
}
