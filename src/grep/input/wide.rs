//! UTF-16 and UTF-32 to UTF-8, a block of units at a time.
//!
//! `encoding_rs` is the plain twin for UTF-16. It takes one unit at a time, and lacks UTF-32.

/// Units that are decoded at once. More suit English; fewer suit mixed text.
const BLOCK_UNITS: usize = 16;

/// Room for a block at four bytes a unit, and one more word.
const BLOCK_ROOM: usize = 4 * BLOCK_UNITS + 4;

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
        if let (Some(block), Some(room)) = (units[read..].first_chunk(), into[written..].first_chunk_mut())
            && let Some(length) = encode_block(block.map(value), room)
        {
            (read, written) = (read + BLOCK_UNITS, written + length);
            continue;
        }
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

/// Encodes a block whose characters each take at most three bytes, and returns its length. It has
/// no branch on a character's length, which in most scripts changes at every space.
#[inline]
fn encode_block(codes: [u32; BLOCK_UNITS], into: &mut [u8; BLOCK_ROOM]) -> Option<usize> {
    if codes.iter().fold(false, |any, &code| any | (code >> 16 != 0) | (code >> 11 == 0xD800 >> 11)) {
        return None;
    }
    // Each word has the bytes of a character, and their number in its top byte.
    let mut words = codes;
    for word in &mut words {
        let code = *word;
        let two = 0x0200_80C0 | code >> 6 | (code & 0x3F) << 8;
        let three = 0x0380_80E0 | code >> 12 | (code >> 6 & 0x3F) << 8 | (code & 0x3F) << 16;
        let longer = if code >> 11 == 0 { two } else { three };
        *word = if code >> 7 == 0 { 0x0100_0000 | code } else { longer };
    }
    let mut length = 0;
    for word in words {
        into[length % (4 * BLOCK_UNITS)..][..4].copy_from_slice(&word.to_le_bytes());
        length += (word >> 24) as usize;
    }
    Some(length)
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_character_comes_back_from_every_form() {
        let text: String = ('\0'..=char::MAX).collect();
        let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        let utf32 = |bytes: fn(u32) -> [u8; 4]| text.chars().flat_map(|c| bytes(c.into())).collect();
        for (form, bytes) in [
            (WideForm::Utf16Le, utf16(u16::to_le_bytes)),
            (WideForm::Utf16Be, utf16(u16::to_be_bytes)),
            (WideForm::Utf32Le, utf32(u32::to_le_bytes)),
            (WideForm::Utf32Be, utf32(u32::to_be_bytes)),
        ] {
            let mut into = vec![0; text.len() + 4];
            assert_eq!(form.decode(&bytes, &mut into, true), (bytes.len(), text.len()));
            assert!(into[..text.len()] == *text.as_bytes(), "{form:?}");
        }
    }
}
