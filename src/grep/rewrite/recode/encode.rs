//! Encodes text without loss, or not at all.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

/// `None` if the result would not decode to `text`.
pub(super) fn encode_exactly<'t>(encoding: &'static Encoding, text: &'t str) -> Option<Cow<'t, [u8]>> {
    // encoding_rs only decodes UTF-16.
    if encoding == UTF_16LE || encoding == UTF_16BE {
        let bytes = if encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
        return Some(text.encode_utf16().flat_map(bytes).collect());
    }
    // Some encoders put a similar character for one that they lack, and report nothing.
    let (bytes, ..) = encoding.encode(text);
    let is_exact = encoding.decode_without_bom_handling(&bytes).0 == text;
    is_exact.then_some(bytes)
}
