//! Makes control characters visible, so that a terminal shows them and does not obey them.

use super::color::RESET;
use crate::span::Span;

/// Appends a file's name with every control character written as `\xNN`.
pub(super) fn escape_name(mut name: &[u8], out: &mut Vec<u8>) {
    while let Some((before, control, after)) = split_at_control(name) {
        out.extend_from_slice(before);
        control.iter().for_each(|&byte| out.extend_from_slice(&escaped(byte)));
        name = after;
    }
    out.extend_from_slice(name);
}

/// The same for lines of text, in which tabs, line ends and colour codes pass. A colour that the
/// text leaves on is switched off at the end of the line.
pub fn escape_text(mut text: &[u8], mut write: impl FnMut(&[u8])) {
    let mut is_coloured = false;
    while let Some((before, control, _)) = split_at_control(text) {
        write(before);
        text = &text[before.len()..];
        let harmless = &text[..harmless_len(text)];
        match harmless {
            [] => control.iter().for_each(|&byte| write(&escaped(byte))),
            [0x1B, b'[', parameters @ .., b'm'] => is_coloured = parameters.iter().any(|&byte| byte != b'0'),
            [b'\r' | b'\n' | 0] if std::mem::take(&mut is_coloured) => write(RESET),
            _ => {}
        }
        write(harmless);
        text = &text[harmless.len().max(control.len())..];
    }
    write(text);
    if is_coloured {
        write(RESET);
    }
}

/// As [`escape_text`], for a part of it. A carriage return that ends the part need not end its line.
pub(super) fn escape_part(text: &[u8], part: Span, mut write: impl FnMut(&[u8])) {
    let goes_on = text.get(part.end).is_some_and(|&next| next != b'\n');
    match &text[part.range()] {
        [before @ .., b'\r'] if goes_on => {
            escape_text(before, &mut write);
            write(&escaped(b'\r'));
        }
        whole => escape_text(whole, write),
    }
}

/// The length of the sequence at the start of `text` if it may pass, and otherwise 0.
fn harmless_len(text: &[u8]) -> usize {
    match text {
        [b'\t' | b'\n' | 0, ..] | [b'\r', b'\n', ..] | [b'\r'] => 1,
        [0x1B, b'[', rest @ ..] => {
            let parameters = rest.iter().take_while(|byte| matches!(byte, b'0'..=b';')).count();
            // Programs that colour their output follow each colour with `ESC [ K`.
            match rest.get(parameters) {
                Some(b'm') => parameters + 3,
                Some(b'K') if parameters == 0 => 3,
                _ => 0,
            }
        }
        _ => 0,
    }
}

/// The text before its first control character, that character, and the rest. A stray byte from
/// 0x80 to 0x9F counts, since a terminal may obey it.
pub(super) fn split_at_control(text: &[u8]) -> Option<(&[u8], &[u8], &[u8])> {
    let mut at = 0;
    loop {
        at += text[at..].iter().position(|byte| !matches!(byte, b' '..=b'~'))?;
        let (character, length) = match bstr::decode_utf8(&text[at..]) {
            (Some(character), length) => (character, length),
            (None, _) => (char::from(text[at]), 1),
        };
        if character.is_control() {
            return Some((&text[..at], &text[at..at + length], &text[at + length..]));
        }
        at += length;
    }
}

fn escaped(byte: u8) -> [u8; 4] {
    let digit = |nibble: u8| b"0123456789ABCDEF"[usize::from(nibble)];
    [b'\\', b'x', digit(byte >> 4), digit(byte & 15)]
}
