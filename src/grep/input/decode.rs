//! Byte-order marks, and decoding to UTF-8 as an input is read.

use std::io::{self, Read};

use encoding_rs::{CoderResult, Decoder, UTF_8};

use crate::grep::memory::spill_vec::SpillVec;
use crate::grep::options::Encoding;

/// Bytes decoded at once. More saves calls; fewer stays in the cache.
const BLOCK_SIZE: usize = 64 << 10;

/// Whether more bytes could still make `start` a byte-order mark.
pub(crate) fn may_become_mark(start: &[u8]) -> bool {
    matches!(start, [] | [0xFE | 0xFF | 0xEF] | [0xEF, 0xBB])
}

/// How an input is to be read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Decoding {
    /// The length of its byte-order mark.
    pub mark: usize,
    /// What to decode the rest from. With `None` it is searched as it is.
    pub encoding: Option<&'static encoding_rs::Encoding>,
}

impl Decoding {
    #[inline]
    pub fn sniff(start: &[u8], choice: Encoding) -> Decoding {
        let named = match choice {
            Encoding::Raw => return Decoding::default(),
            Encoding::Auto => None,
            Encoding::Named(encoding) => Some(encoding),
        };
        match encoding_rs::Encoding::for_bom(start) {
            Some((marked, mark)) if marked != UTF_8 => Decoding { mark, encoding: Some(marked) },
            marked => Decoding { mark: marked.map_or(0, |(_, mark)| mark), encoding: named },
        }
    }
}

/// The text that a search sees in `bytes`, which follow the input's byte-order mark, and the offset
/// in `bytes` of its first character. That is not 0 if the mark is doubled.
pub(crate) fn decode_whole(
    bytes: &[u8],
    encoding: &'static encoding_rs::Encoding,
) -> io::Result<(SpillVec<u8>, usize)> {
    let mut text = SpillVec::default();
    io::copy(&mut DecodingReader::new(bytes, encoding), &mut text)?;
    let second_mark = encoding_rs::Encoding::for_bom(bytes).filter(|&(marked, _)| marked == encoding);
    Ok((text, second_mark.map_or(0, |(_, len)| len)))
}

/// Reads another reader as UTF-8, with U+FFFD for what is malformed. It needs room for a few
/// characters in every read. Like ripgrep, it drops a second byte-order mark after the input's own.
pub(crate) struct DecodingReader<R> {
    source: R,
    decoder: Decoder,
    block: Vec<u8>,
    start: usize,
    end: usize,
    source_ended: bool,
    is_done: bool,
}

impl<R: Read> DecodingReader<R> {
    pub fn new(source: R, encoding: &'static encoding_rs::Encoding) -> Self {
        let decoder = encoding.new_decoder_with_bom_removal();
        DecodingReader {
            source,
            decoder,
            block: vec![0; BLOCK_SIZE],
            start: 0,
            end: 0,
            source_ended: false,
            is_done: false,
        }
    }
}

impl<R: Read> Read for DecodingReader<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while !self.is_done {
            if self.start == self.end && !self.source_ended {
                (self.start, self.end) = (0, self.source.read(&mut self.block)?);
                self.source_ended = self.end == 0;
            }
            let pending = &self.block[self.start..self.end];
            let (result, read, written, _) = self.decoder.decode_to_utf8(pending, into, self.source_ended);
            self.start += read;
            self.is_done = self.source_ended && result == CoderResult::InputEmpty;
            if written > 0 || result == CoderResult::OutputFull {
                return Ok(written);
            }
        }
        Ok(0)
    }
}
