//! Turns edits of decoded text into edits of a file's own bytes.

use std::borrow::Cow;

use encoding_rs::{Encoding, ISO_2022_JP, UTF_16BE, UTF_16LE};

use super::refusal::Refusal;
use crate::span::Span;

/// Bytes converted at once, which bounds the copies on the way.
const PIECE: usize = 64 << 10;

/// Follows the text and the bytes side by side, checking that one encodes to the other.
pub(super) struct Recoder<'a> {
    encoding: &'static Encoding,
    text: &'a str,
    bytes: &'a [u8],
    text_at: usize,
    bytes_at: usize,
}

impl<'a> Recoder<'a> {
    /// `text` was decoded from `bytes`, starting after a byte-order mark of length `mark`.
    pub fn new(encoding: &'static Encoding, text: &'a str, bytes: &'a [u8], mark: usize) -> Self {
        Recoder { encoding, text, bytes, text_at: 0, bytes_at: mark }
    }

    pub fn edit<'n>(&mut self, old: Span, new: &'n [u8]) -> Result<(Span, Cow<'n, [u8]>), Refusal> {
        let old = Span::new(self.advance(old.start)?, self.advance(old.end)?);
        let new = str::from_utf8(new).ok().and_then(|new| self.encode(new));
        Ok((old, new.ok_or(Refusal::Unencodable(self.encoding))?))
    }

    /// The position in the bytes of position `to` in the text.
    fn advance(&mut self, to: usize) -> Result<usize, Refusal> {
        let mut passed = self.text.get(self.text_at..to).ok_or(Refusal::Unencodable(self.encoding))?;
        // This encoding has shifts, which an encoder undoes at the end of each piece.
        let most = if self.encoding == ISO_2022_JP { passed.len() } else { PIECE };
        while !passed.is_empty() {
            let (piece, rest) = passed.split_at(passed.floor_char_boundary(most));
            let encoded =
                self.encode(piece).filter(|encoded| self.bytes[self.bytes_at..].starts_with(encoded));
            self.bytes_at += encoded.ok_or(Refusal::Malformed(self.encoding))?.len();
            passed = rest;
        }
        self.text_at = to;
        Ok(self.bytes_at)
    }

    fn encode<'t>(&self, text: &'t str) -> Option<Cow<'t, [u8]>> {
        // encoding_rs only decodes UTF-16.
        if self.encoding == UTF_16LE || self.encoding == UTF_16BE {
            let bytes = if self.encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
            return Some(text.encode_utf16().flat_map(bytes).collect());
        }
        // Some encoders put a similar character for one that they lack, and report nothing.
        let (bytes, ..) = self.encoding.encode(text);
        let is_exact = self.encoding.decode_without_bom_handling(&bytes).0 == text;
        is_exact.then_some(bytes)
    }
}
