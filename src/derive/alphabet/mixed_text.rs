//! Reads symbols from text in which ASCII and longer characters alternate, as in Russian or Korean.
//!
//! A branch on each character's length would be mispredicted at every word, so this takes none.

use rustc_hash::FxHashMap;

use super::{Alphabet, INDIRECT, Symbol};
use crate::syntax::Direction;
use crate::utf8;

/// Each symbol takes a row, so with more the table would no longer stay in the cache.
const MAX_SYMBOLS: usize = 256;

type ThirdByteRow = [u16; 256];

/// The symbol of each character of up to three bytes, by the three bytes at its start.
#[derive(Debug)]
pub struct MixedTable {
    /// By the first two bytes, the first the lower. The rows of a shorter character repeat its
    /// symbol, and row 0 leaves all to the plain decoder.
    row_of: Box<[u16; 1 << 16]>,
    rows: Vec<ThirdByteRow>,
}

impl MixedTable {
    /// `None` if the alphabet has too many symbols.
    pub(super) fn new(alphabet: &Alphabet) -> Option<MixedTable> {
        let symbols = Some(alphabet.symbols()).filter(|_| alphabet.len() <= MAX_SYMBOLS)?;
        let mut rows: Vec<ThirdByteRow> =
            [INDIRECT].into_iter().chain(symbols.map(|symbol| symbol.0)).map(|all| [all; 256]).collect();
        let of_ascii: [u16; 128] =
            std::array::from_fn(|byte| alphabet.direct(byte as u8).map_or(0, |symbol| symbol.0 + 1));
        let mut row_of = vec![0; 1 << 16];
        row_of.chunks_mut(256).for_each(|by_first| by_first[..128].copy_from_slice(&of_ascii));

        let (plane, mut known) = (alphabet.plane(), FxHashMap::default());
        for code in 0x80..0x800 {
            row_of[0x80C0 | (code & 0x3F) << 8 | code >> 6] = plane[code].0 + 1;
        }
        let surrogates = 0xD800 >> 6..0xE000 >> 6;
        for block in (0x800 >> 6..1 << 10).filter(|block| !surrogates.contains(block)) {
            let symbols = &plane[block << 6..][..64];
            row_of[0x80E0 | (block & 0x3F) << 8 | block >> 6] = *known.entry(symbols).or_insert_with(|| {
                let entry =
                    |third: usize| symbols.get(third.wrapping_sub(0x80)).map_or(INDIRECT, |symbol| symbol.0);
                rows.push(std::array::from_fn(entry));
                rows.len() as u16 - 1
            });
        }
        Some(MixedTable { row_of: row_of.try_into().ok()?, rows })
    }
}

#[derive(Clone, Copy)]
pub struct MixedText<'a> {
    alphabet: &'a Alphabet,
    row_of: &'a [u16; 1 << 16],
    rows: &'a [ThirdByteRow],
}

impl<'a> MixedText<'a> {
    /// The bytes by which a text is judged.
    pub const SAMPLE: usize = size_of::<u128>();

    /// `None` if the text looks like ASCII from `at` on, or the alphabet needs nothing decoded.
    #[inline(always)]
    pub fn suited_to(alphabet: &'a Alphabet, text: &[u8], at: usize) -> Option<MixedText<'a>> {
        let ahead = u128::from_le_bytes(*text.get(at..)?.first_chunk()?);
        if ahead & u128::from_le_bytes([0x80; 16]) == 0 || alphabet.direct(0x80).is_some() {
            return None;
        }
        alphabet.mixed_table().map(|MixedTable { row_of, rows }| MixedText { alphabet, row_of, rows })
    }

    /// As [`Alphabet::after`].
    #[inline(always)]
    pub fn after(self, text: &[u8], at: usize) -> (Symbol, usize) {
        if let Some(&[lead, second, third]) = text.get(at..at + 3) {
            let row = self.row_of[usize::from(u16::from_le_bytes([lead, second]))];
            let symbol = self.rows[usize::from(row)][usize::from(third)];
            if symbol != INDIRECT {
                return (Symbol(symbol), 1 + usize::from(lead >= 0xC0) + usize::from(lead >= 0xE0));
            }
        }
        std::hint::cold_path();
        self.alphabet.after(text, at)
    }

    /// As [`Alphabet::before`].
    #[inline(always)]
    fn before(self, text: &[u8], at: usize) -> (Symbol, usize) {
        if let Some(&[_, second, last]) = text.get(at.wrapping_sub(3)..at) {
            let goes_on = [last, second].map(utf8::is_continuation);
            let len = 1 + usize::from(goes_on[0]) + usize::from(goes_on[0] & goes_on[1]);
            let (symbol, found_len) = self.after(text, at - len);
            // A stray byte reads as one, but may have been meant for a longer character.
            if found_len == len {
                return (symbol, len);
            }
        }
        std::hint::cold_path();
        self.alphabet.before(text, at)
    }

    /// As [`Alphabet::toward`].
    #[inline(always)]
    pub fn toward(self, direction: Direction, text: &[u8], at: usize) -> (Symbol, usize) {
        if direction == Direction::Forward { self.after(text, at) } else { self.before(text, at) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::derive::Unit;
    use crate::testing::{for_seeds, parse};

    #[test]
    fn it_reads_what_the_plain_decoder_does() {
        let node = parse(r"(?Rm)^\w\b[а-я\x{800}\x{D7FF}\x{10000}]$").0;
        let alphabet = Alphabet::new(&[&node], Unit::Char, false).unwrap();
        let reader = MixedText::suited_to(&alphabet, &[0x80; 16], 0).unwrap();
        let bytes = *b"a\r\n\x7F\x80\x90\x9F\xA0\xB0\xBF\xC0\xC1\xC2\xD0\xDF\xE0\xED\xEF\xF0\xF4\xFF";
        for_seeds(300, |rng| {
            let text: Vec<u8> = (0..200).filter_map(|_| rng.choice(bytes)).collect();
            for at in 0..=text.len() {
                assert_eq!(reader.after(&text, at), alphabet.after(&text, at), "{:x?}", &text[at..]);
                assert_eq!(reader.before(&text, at), alphabet.before(&text, at), "{:x?}", &text[..at]);
            }
        });
    }
}
