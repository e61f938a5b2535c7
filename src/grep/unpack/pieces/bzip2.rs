//! The blocks of a bzip2 file, each as a stream of its own.
//!
//! A block starts at any bit, and only a mark of 48 bits shows where. Data that looks like a mark by
//! chance gives a piece that fails.

use std::io::{self, Cursor};

use super::PackedPiece;
use crate::grep::unpack::lookahead::Lookahead;
use crate::grep::unpack::stored::StoredBytes;

const BLOCK_MARK: u64 = 0x3141_5926_5359;
const END_MARK: u64 = 0x1772_4538_5090;

/// A mark and the checksum after it.
const MARK_BITS: usize = 48;
const HEADER_BITS: usize = MARK_BITS + 32;

/// No encoder packs a block's 900 kB into more than this.
const LARGEST_BLOCK: usize = 1 << 20;

pub(super) struct Bzip2Blocks<'a> {
    /// `None` after the last piece.
    input: Option<Lookahead<'a>>,
    /// Absent between streams.
    stream: Option<Bzip2Stream>,
}

#[derive(Clone, Copy)]
struct Bzip2Stream {
    header: [u8; 4],
    /// The bit of the input's first byte at which a mark starts.
    bit: usize,
    /// Made from those of the blocks so far.
    checksum: u32,
}

impl<'a> Bzip2Blocks<'a> {
    pub fn new(stored: StoredBytes<'a>) -> Self {
        Bzip2Blocks { input: Some(Lookahead::new(stored.whole(), false)), stream: None }
    }

    /// Gives `None` at the file's end, and at anything unexpected.
    fn block(&mut self) -> Option<Vec<u8>> {
        let input = self.input.as_mut()?;
        loop {
            let Some(Bzip2Stream { header, bit, checksum }) = self.stream else {
                let Some(&header @ [b'B', b'Z', b'h', b'1'..=b'9']) = input.peek(4).ok()?.first_chunk()
                else {
                    self.input.take_if(|input| input.buffered().is_empty());
                    return None;
                };
                input.consume(4);
                self.stream = Some(Bzip2Stream { header, bit: 0, checksum: 0 });
                continue;
            };
            let bytes = input.peek(LARGEST_BLOCK).ok()?;
            let (mark, stated) = (bits(bytes, bit, MARK_BITS)?, bits(bytes, bit + MARK_BITS, 32)? as u32);
            if mark == END_MARK && stated == checksum {
                input.consume((bit + HEADER_BITS).div_ceil(8));
                self.stream = None;
                continue;
            }
            let end = next_mark(bytes, bit + HEADER_BITS).filter(|_| mark == BLOCK_MARK)?;
            let piece = as_stream(header, bytes, bit..end, stated);
            input.consume(end / 8);
            self.stream =
                Some(Bzip2Stream { header, bit: end % 8, checksum: checksum.rotate_left(1) ^ stated });
            return Some(piece);
        }
    }
}

impl<'a> Iterator for Bzip2Blocks<'a> {
    type Item = PackedPiece<'a>;

    fn next(&mut self) -> Option<PackedPiece<'a>> {
        match self.block() {
            Some(piece) => Some(Box::new(Cursor::new(piece))),
            None => self.input.take().map(|_| Box::new(io::empty()) as _),
        }
    }
}

/// The `count` bits from bit `at` on, the highest first. There can be 56 at most.
fn bits(bytes: &[u8], at: usize, count: usize) -> Option<u64> {
    let end = (at + count).div_ceil(8);
    let word = bytes.get(at / 8..end)?.iter().fold(0, |sum, &byte| sum << 8 | u64::from(byte));
    Some(word >> (end * 8 - at - count) & ((1 << count) - 1))
}

/// The first bit from `from` on at which a mark starts.
fn next_mark(bytes: &[u8], from: usize) -> Option<usize> {
    let mut first = None;
    for (mark, shift) in
        [BLOCK_MARK, END_MARK].into_iter().flat_map(|mark| (0..8).map(move |bit| (mark, bit)))
    {
        // Wherever it starts in a byte, it fills the next five.
        let whole_bytes = &(mark << (16 - shift)).to_be_bytes()[1..6];
        let before = first.map_or(bytes.len(), |first: usize| bytes.len().min(first / 8 + 7));
        let found = memchr::memmem::find_iter(bytes.get(1..before)?, whole_bytes)
            .map(|byte| byte * 8 + shift)
            .find(|&at| at >= from && bits(bytes, at, MARK_BITS) == Some(mark));
        first = first.into_iter().chain(found).min();
    }
    first
}

/// A stream of the one block in the bits `block`, which a mark follows in `bytes`.
fn as_stream(header: [u8; 4], bytes: &[u8], block: std::ops::Range<usize>, checksum: u32) -> Vec<u8> {
    let (whole, odd) = (block.len() / 8, block.len() % 8);
    let mut stream = header.to_vec();
    let shifted = |pair: &[u8]| (u16::from_be_bytes([pair[0], pair[1]]) << block.start >> 8) as u8;
    stream.extend(bytes[..=whole].windows(2).map(shifted));
    let last_bits = u128::from(bits(bytes, block.end - odd, odd).unwrap_or(0));
    let ending = (last_bits << MARK_BITS | u128::from(END_MARK)) << 32 | u128::from(checksum);
    stream.extend(&(ending << (128 - HEADER_BITS - odd)).to_be_bytes()[..(HEADER_BITS + odd).div_ceil(8)]);
    stream
}
