//! Decoding text that need not be valid UTF-8. Each byte outside a valid character stands alone.

#[inline]
pub fn is_continuation(byte: u8) -> bool {
    byte & 0xC0 == 0x80
}

/// The length of the sequence that `lead` opens; 1 for ASCII and for a byte that opens none.
#[inline]
pub fn sequence_len(lead: u8) -> usize {
    match lead {
        0xC2..=0xDF => 2,
        0xE0..=0xEF => 3,
        0xF0..=0xF4 => 4,
        _ => 1,
    }
}

/// The valid character that `text` starts with.
#[inline]
pub fn first_char(text: &[u8]) -> Option<char> {
    let low = |byte: u8| u32::from(byte & 0x3F);
    let (code, least) = match *text {
        [a @ 0..=0x7F, ..] => return Some(char::from(a)),
        [a @ 0xC2..=0xDF, b @ 0x80..=0xBF, ..] => (u32::from(a & 0x1F) << 6 | low(b), 0x80),
        [a @ 0xE0..=0xEF, b @ 0x80..=0xBF, c @ 0x80..=0xBF, ..] => {
            (u32::from(a & 0x0F) << 12 | low(b) << 6 | low(c), 0x800)
        }
        [a @ 0xF0..=0xF4, b @ 0x80..=0xBF, c @ 0x80..=0xBF, d @ 0x80..=0xBF, ..] => {
            (u32::from(a & 0x07) << 18 | low(b) << 12 | low(c) << 6 | low(d), 0x1_0000)
        }
        _ => return None,
    };
    char::from_u32(code).filter(|_| code >= least)
}

/// The valid character that `text` ends with.
#[inline]
pub fn last_char(text: &[u8]) -> Option<char> {
    let len = text.iter().rev().take(4).position(|&byte| !is_continuation(byte))? + 1;
    first_char(&text[text.len() - len..]).filter(|c| c.len_utf8() == len)
}

/// The start of the valid character that `at` is inside of, or else `at`.
#[inline]
pub fn floor(text: &[u8], at: usize) -> usize {
    if !text.get(at).is_some_and(|&byte| is_continuation(byte)) {
        return at;
    }
    let lead = (at.saturating_sub(3)..at).rev().find(|&index| !is_continuation(text[index]));
    lead.filter(|&lead| first_char(&text[lead..]).is_some_and(|c| lead + c.len_utf8() > at)).unwrap_or(at)
}

/// The end of the valid character that `at` is inside of, or else `at`.
#[inline]
pub fn ceil(text: &[u8], at: usize) -> usize {
    let start = floor(text, at);
    if start == at { at } else { start + sequence_len(text[start]) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_the_standard_library() {
        let mut rng = fastrand::Rng::with_seed(1);
        let bytes =
            [b'a', 0x80, 0x8F, 0x90, 0x9F, 0xA0, 0xBF, 0xC0, 0xC2, 0xE0, 0xE1, 0xED, 0xF0, 0xF4, 0xF5];
        for _ in 0..20_000 {
            let text: Vec<u8> = (0..6).map(|_| bytes[rng.usize(..bytes.len())]).collect();
            let mut at = 0;
            for chunk in text.utf8_chunks() {
                let units = chunk.valid().chars().map(Some).chain(chunk.invalid().iter().map(|_| None));
                for unit in units {
                    let end = at + unit.map_or(1, char::len_utf8);
                    assert_eq!(first_char(&text[at..]), unit);
                    assert_eq!(last_char(&text[..end]), unit);
                    assert!((at..end).all(|inside| floor(&text, inside) == at));
                    assert!((at + 1..=end).all(|inside| ceil(&text, inside) == end));
                    at = end;
                }
            }
        }
    }
}
