//! Makes control characters visible, so that a terminal shows them and does not obey them.

/// Appends a file's name with every control character written as `\xNN`.
pub(super) fn escape_name(name: &[u8], out: &mut Vec<u8>) {
    escape(name, |_| 0, out);
}

/// `harmless` gives the length of a sequence at the start of its argument that may pass.
fn escape(mut text: &[u8], harmless: impl Fn(&[u8]) -> usize, out: &mut Vec<u8>) {
    while let Some(at) = text.iter().position(|&byte| byte.is_ascii_control() || byte == 0xC2) {
        out.extend_from_slice(&text[..at]);
        text = &text[at..];
        let (length, escaped) = match (harmless(text), text) {
            // U+0080 to U+009F are controls too.
            (0, [0xC2, 0x80..=0x9F, ..]) => (2, true),
            (0, [first, ..]) => (1, *first != 0xC2),
            (length, _) => (length, false),
        };
        if escaped {
            out.extend(text[..length].iter().flat_map(|byte| format!("\\x{byte:02X}").into_bytes()));
        } else {
            out.extend_from_slice(&text[..length]);
        }
        text = &text[length..];
    }
    out.extend_from_slice(text);
}
