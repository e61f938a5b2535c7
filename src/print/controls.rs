//! Makes control characters visible, so that a terminal shows them and does not obey them.

/// Appends a file's name with every control character written as `\xNN`.
pub(super) fn escape_name(name: &[u8], out: &mut Vec<u8>) {
    escape(name, |_| 0, |piece| out.extend_from_slice(piece));
}

/// The same for lines of text, in which tabs, line ends and colour codes pass.
pub fn escape_text(text: &[u8], write: impl FnMut(&[u8])) {
    let harmless = |text: &[u8]| match text {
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
    };
    escape(text, harmless, write);
}

/// `harmless` gives the length of a sequence at the start of its argument that may pass.
fn escape(mut text: &[u8], harmless: impl Fn(&[u8]) -> usize, mut write: impl FnMut(&[u8])) {
    while let Some(at) = text.iter().position(|&byte| byte.is_ascii_control() || byte == 0xC2) {
        write(&text[..at]);
        text = &text[at..];
        let (length, is_escaped) = match (harmless(text), text) {
            // U+0080 to U+009F are controls too.
            (0, [0xC2, 0x80..=0x9F, ..]) => (2, true),
            (0, [first, ..]) => (1, *first != 0xC2),
            (length, _) => (length, false),
        };
        if is_escaped {
            let digit = |nibble: u8| b"0123456789ABCDEF"[usize::from(nibble)];
            text[..length].iter().for_each(|byte| write(&[b'\\', b'x', digit(byte >> 4), digit(byte & 15)]));
        } else {
            write(&text[..length]);
        }
        text = &text[length..];
    }
    write(text);
}
