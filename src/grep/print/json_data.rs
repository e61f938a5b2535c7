//! Arbitrary bytes in JSON: as a string if they are UTF-8, and otherwise in base 64.

use bstr::ByteSlice;

use super::controls::split_at_control;
use super::standard::style::OutputStyle;
use crate::grep::OutputBuffer;

const HEX_DIGITS: &[u8; 16] = b"0123456789abcdef";
const BASE64_DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

pub(super) fn data(style: &OutputStyle, mut bytes: &[u8], out: &mut OutputBuffer<'_>) {
    if bytes.is_ascii() || bytes.is_utf8() {
        out.put(br#"{"text":""#);
        // JSON lets DEL and U+0080 to U+009F stand, which a terminal may obey.
        while style.options.escape_controls
            && let Some((before, control, after)) = split_at_control(bytes)
        {
            escape(before, out);
            match *control {
                [.., code @ 0x7F..=0xFF] => out.put(&code_point(code)),
                _ => escape(control, out),
            }
            bytes = after;
        }
        escape(bytes, out);
    } else {
        out.put(br#"{"bytes":""#);
        base64(bytes, out);
    }
    out.put(br#""}"#);
}

fn escape(mut text: &[u8], out: &mut OutputBuffer<'_>) {
    while let Some(at) = find_special(text) {
        out.text(&text[..at]);
        match text[at] {
            byte @ (b'"' | b'\\') => out.put(&[b'\\', byte]),
            b'\n' => out.put(br"\n"),
            b'\r' => out.put(br"\r"),
            b'\t' => out.put(br"\t"),
            0x08 => out.put(br"\b"),
            0x0C => out.put(br"\f"),
            byte => out.put(&code_point(byte)),
        }
        text = &text[at + 1..];
    }
    out.text(text);
}

fn code_point(code: u8) -> [u8; 6] {
    [b'\\', b'u', b'0', b'0', HEX_DIGITS[usize::from(code >> 4)], HEX_DIGITS[usize::from(code & 15)]]
}

#[inline]
fn find_special(text: &[u8]) -> Option<usize> {
    let is_special = |byte: &u8| (*byte < 0x20) | (*byte == b'"') | (*byte == b'\\');
    // Without an early exit, the test of a whole group compiles to vector instructions.
    let (groups, _) = text.as_chunks::<16>();
    let plain = 16
        * groups
            .iter()
            .take_while(|group| !group.iter().fold(false, |any, byte| any | is_special(byte)))
            .count();
    text[plain..].iter().position(is_special).map(|at| plain + at)
}

fn base64(bytes: &[u8], out: &mut OutputBuffer<'_>) {
    for group in bytes.chunks(3) {
        let bits =
            (0..3).fold(0, |bits, index| bits << 8 | group.get(index).map_or(0, |&byte| usize::from(byte)));
        let digit = |index: usize| {
            if index <= group.len() { BASE64_DIGITS[bits >> (18 - 6 * index) & 63] } else { b'=' }
        };
        out.text(&[0, 1, 2, 3].map(digit));
    }
}
