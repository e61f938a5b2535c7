//! UTF-16 and UTF-32 to UTF-8, a block at a time where the text is ASCII.
//!
//! `encoding_rs` is the plain twin for UTF-16. It takes one unit at a time, and lacks UTF-32.

/// Units that are tested for ASCII at once. More suit English; fewer suit mixed text.
const BLOCK_UNITS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum WideForm {
    Utf16Le,
    Utf16Be,
    Utf32Le,
    Utf32Be,
}

impl WideForm {
    /// Decodes whole characters while `into` has room, with U+FFFD for what is malformed. Returns
    /// the bytes read and written. An unfinished character is left unread unless `is_last`.
    pub fn decode(self, bytes: &[u8], into: &mut [u8], is_last: bool) -> (usize, usize) {
        match self {
            WideForm::Utf16Le => decode(bytes, into, is_last, |unit| u16::from_le_bytes(unit).into()),
            WideForm::Utf16Be => decode(bytes, into, is_last, |unit| u16::from_be_bytes(unit).into()),
            WideForm::Utf32Le => decode(bytes, into, is_last, u32::from_le_bytes),
            WideForm::Utf32Be => decode(bytes, into, is_last, u32::from_be_bytes),
        }
    }

    /// The first place from `at` on that is between two characters.
    pub fn cut(self, bytes: &[u8], at: usize) -> usize {
        let high_byte = match self {
            WideForm::Utf16Le => 1,
            WideForm::Utf16Be => 0,
            WideForm::Utf32Le | WideForm::Utf32Be => return at.next_multiple_of(4).min(bytes.len()),
        };
        let at = at.next_multiple_of(2);
        match bytes.get(at..at + 2) {
            Some(unit) if (0xDC..=0xDF).contains(&unit[high_byte]) => at + 2,
            Some(_) => at,
            None => bytes.len(),
        }
    }
}

#[inline]
fn decode<const N: usize>(
    bytes: &[u8],
    into: &mut [u8],
    is_last: bool,
    value: impl Fn([u8; N]) -> u32 + Copy,
) -> (usize, usize) {
    let (units, _) = bytes.as_chunks::<N>();
    let (mut read, mut written) = (0, 0);
    loop {
        let ascii = copy_ascii(&units[read..], &mut into[written..], value);
        (read, written) = (read + ascii, written + ascii);
        let block_end = read + BLOCK_UNITS;
        while read < block_end {
            let Some(room) = into[written..].first_chunk_mut::<4>() else { return (read * N, written) };
            let Some((character, length)) = first_character(&units[read..], value) else {
                if !is_last || read * N == bytes.len() {
                    return (read * N, written);
                }
                return (bytes.len(), written + char::REPLACEMENT_CHARACTER.encode_utf8(room).len());
            };
            (read, written) = (read + length, written + character.encode_utf8(room).len());
        }
    }
}

/// Copies the leading blocks that are all ASCII, and returns their number of units. The loops have
/// a fixed length and no branch, so that the compiler makes vector code of them.
#[inline]
fn copy_ascii<const N: usize>(units: &[[u8; N]], into: &mut [u8], value: impl Fn([u8; N]) -> u32) -> usize {
    let blocks = units.as_chunks::<BLOCK_UNITS>().0.iter().zip(into.as_chunks_mut::<BLOCK_UNITS>().0);
    let mut copied = 0;
    for (block, narrow) in blocks {
        if block.iter().fold(0, |all, &unit| all | value(unit)) >= 0x80 {
            break;
        }
        *narrow = std::array::from_fn(|index| value(block[index]) as u8);
        copied += BLOCK_UNITS;
    }
    copied
}

/// The first character and its number of units, unless it is unfinished.
#[inline]
fn first_character<const N: usize>(
    units: &[[u8; N]],
    value: impl Fn([u8; N]) -> u32,
) -> Option<(char, usize)> {
    let (code, length) = match value(*units.first()?) {
        high @ 0xD800..0xDC00 if N == 2 => match value(*units.get(1)?) {
            low @ 0xDC00..0xE000 => (0x1_0000 + ((high - 0xD800) << 10) + (low - 0xDC00), 2),
            _ => (high, 1),
        },
        code => (code, 1),
    };
    Some((char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER), length))
}
