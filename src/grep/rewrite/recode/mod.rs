//! Turns edits of decoded text into edits of a file's own bytes.

mod encode;
mod iso_2022_jp;
mod stateless;

use encoding_rs::{Encoding, ISO_2022_JP};

use super::edits::EditSink;
use crate::grep::GrepError;
use crate::span::Span;

pub(super) trait Recoder {
    /// Passes on the replacement of `old`, a span of the text that lies after all earlier ones.
    fn edit(&mut self, old: Span, new: &str, sink: EditSink<'_>) -> Result<(), GrepError>;

    /// Passes on what the last edit still calls for.
    fn finish(&mut self, _sink: EditSink<'_>) -> Result<(), GrepError> {
        Ok(())
    }
}

/// `text` was decoded from `bytes`, beginning at the offset `start`.
pub(super) fn recoder<'a>(
    encoding: &'static Encoding,
    text: &'a str,
    bytes: &'a [u8],
    start: usize,
) -> Box<dyn Recoder + 'a> {
    // No other encoding that can be named has a state.
    if encoding == ISO_2022_JP {
        Box::new(iso_2022_jp::ShiftRecoder::new(text, bytes, start))
    } else {
        Box::new(stateless::StatelessRecoder::new(encoding, text, bytes, start))
    }
}
