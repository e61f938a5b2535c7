//! Decoding to UTF-8 as an input is read, with U+FFFD for what is malformed.

use std::io::{self, Read};

use super::charset::{Charset, CharsetFamily};
use super::wide::WideForm;
use crate::grep::memory::spill_vec::SpillVec;

/// Bytes decoded at once. More saves calls; fewer stays in the cache.
const BLOCK_SIZE: usize = 64 << 10;

pub(super) enum Decoder {
    Wide(WideForm),
    Other(encoding_rs::Decoder),
}

impl Decoder {
    /// It takes a byte-order mark for a character like any other.
    pub fn new(charset: Charset) -> Decoder {
        match charset.family() {
            CharsetFamily::Wide(form) => Decoder::Wide(form),
            CharsetFamily::Bytes(encoding) => Decoder::Other(encoding.new_decoder_without_bom_handling()),
        }
    }

    /// Returns the bytes read and written, and whether that was the end of the text. The first
    /// bytes of a character may be left unread. `into` must have room for a few characters.
    pub fn decode(&mut self, bytes: &[u8], into: &mut [u8], is_last: bool) -> (usize, usize, bool) {
        match self {
            Decoder::Wide(form) => {
                let (read, written) = form.decode(bytes, into, is_last);
                (read, written, is_last && read == bytes.len())
            }
            Decoder::Other(decoder) => {
                let (result, read, written, _) = decoder.decode_to_utf8(bytes, into, is_last);
                (read, written, is_last && result == encoding_rs::CoderResult::InputEmpty)
            }
        }
    }
}

/// The text that a search sees in `bytes`, which follow the input's byte-order mark, and the offset
/// in `bytes` of its first character. That is not 0 if the mark is doubled.
pub(crate) fn decode_whole(
    bytes: &[u8],
    encoding: &'static encoding_rs::Encoding,
) -> io::Result<(SpillVec<u8>, usize)> {
    let (mut text, charset) = (SpillVec::default(), Charset::Standard(encoding));
    io::copy(&mut DecodingReader::new(bytes, charset), &mut text)?;
    Ok((text, charset.second_mark(bytes)))
}

/// Reads what follows an input's byte-order mark as UTF-8. It needs room for a few characters in
/// every read.
pub(crate) struct DecodingReader<R> {
    source: R,
    decoder: Decoder,
    /// Present until enough has been read to tell whether the mark is doubled.
    at_start: Option<Charset>,
    /// `block[start..end]` is read and not yet decoded.
    block: Vec<u8>,
    start: usize,
    end: usize,
    source_ended: bool,
    is_done: bool,
}

impl<R: Read> DecodingReader<R> {
    pub fn new(source: R, charset: Charset) -> Self {
        DecodingReader {
            source,
            decoder: Decoder::new(charset),
            at_start: Some(charset),
            block: vec![0; BLOCK_SIZE],
            start: 0,
            end: 0,
            source_ended: false,
            is_done: false,
        }
    }

    fn refill(&mut self) -> io::Result<()> {
        self.block.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        let count = self.source.read(&mut self.block[self.end..])?;
        (self.end, self.source_ended) = (self.end + count, count == 0);
        Ok(())
    }
}

impl<R: Read> Read for DecodingReader<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while let Some(charset) = self.at_start {
            let start = &self.block[..self.end];
            if matches!(start, [] | [0xFE | 0xFF | 0xEF] | [0xEF, 0xBB]) && !self.source_ended {
                self.refill()?;
            } else {
                (self.start, self.at_start) = (charset.second_mark(start), None);
            }
        }
        while !self.is_done {
            let pending = &self.block[self.start..self.end];
            let (read, written, is_done) = self.decoder.decode(pending, into, self.source_ended);
            (self.start, self.is_done) = (self.start + read, is_done);
            if written > 0 {
                return Ok(written);
            }
            if !self.source_ended {
                self.refill()?;
            }
        }
        Ok(0)
    }
}
