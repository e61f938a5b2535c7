//! Edits in an encoding in which a character has the same bytes wherever it stands.

use encoding_rs::Encoding;

use super::Recoder;
use super::encode::encode_exactly;
use crate::grep::GrepError;
use crate::grep::rewrite::edits::EditSink;
use crate::grep::rewrite::refusal::RewriteRefusal;
use crate::span::Span;

/// Bytes of text encoded at once, which bounds the size of the copies.
const BLOCK_SIZE: usize = 64 << 10;

/// Follows the text and the bytes side by side, checking that one encodes to the other.
pub(super) struct StatelessRecoder<'a> {
    encoding: &'static Encoding,
    text: &'a str,
    bytes: &'a [u8],
    text_at: usize,
    bytes_at: usize,
}

impl<'a> StatelessRecoder<'a> {
    pub fn new(encoding: &'static Encoding, text: &'a str, bytes: &'a [u8], start: usize) -> Self {
        StatelessRecoder { encoding, text, bytes, text_at: 0, bytes_at: start }
    }

    /// Moves to the offset `to` in the text, and returns the offset in the bytes.
    fn advance(&mut self, to: usize) -> Result<usize, RewriteRefusal> {
        let mut passed = self.text.get(self.text_at..to).ok_or(RewriteRefusal::Unencodable(self.encoding))?;
        while !passed.is_empty() {
            let (block, rest) = passed.split_at(passed.floor_char_boundary(BLOCK_SIZE));
            let encoded = encode_exactly(self.encoding, block)
                .filter(|encoded| self.bytes[self.bytes_at..].starts_with(encoded));
            self.bytes_at += encoded.ok_or(RewriteRefusal::Malformed(self.encoding))?.len();
            passed = rest;
        }
        self.text_at = to;
        Ok(self.bytes_at)
    }
}

impl Recoder for StatelessRecoder<'_> {
    fn edit(&mut self, old: Span, new: &str, sink: EditSink<'_>) -> Result<(), GrepError> {
        let old = Span::new(self.advance(old.start)?, self.advance(old.end)?);
        sink(old, &encode_exactly(self.encoding, new).ok_or(RewriteRefusal::Unencodable(self.encoding))?)
    }
}
