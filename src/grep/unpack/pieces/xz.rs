//! The blocks of an xz file, each as a stream of its own.

use std::io::{self, Cursor, Read};

use zlib_rs::crc32::crc32;

use super::PackedPiece;
use crate::grep::unpack::stored::StoredBytes;
use crate::grep::unpack::window::XzBlockHeader;

/// The index of a stream is kept to be checked, up to this size.
const LARGEST_INDEX: usize = 1 << 20;

pub(super) struct XzBlocks<'a> {
    stored: StoredBytes<'a>,
    /// `None` after the last piece.
    at: Option<u64>,
    stream_header: [u8; 12],
    /// What the stream's index must say of the blocks so far, and how many they are.
    records: Vec<u8>,
    count: u64,
}

impl<'a> XzBlocks<'a> {
    /// Gives `None` unless the first block states its size, and another follows it.
    pub fn new(stored: StoredBytes<'a>) -> Option<Self> {
        let stream_header = stored.array(0)?;
        let new = || XzBlocks { stored, at: Some(12), stream_header, records: Vec::new(), count: 0 };
        let mut trial = new();
        trial.block(12).and_then(|_| trial.block(trial.at?)).map(|_| new())
    }

    fn block(&mut self, start: u64) -> Option<PackedPiece<'a>> {
        let mut header = vec![0; (usize::from(self.stored.array::<1>(start)?[0]) + 1) * 4];
        self.stored.range(start..u64::MAX).read_exact(&mut header).ok()?;
        let (packed, unpacked) = XzBlockHeader::read(&header)?.sizes?;
        let check = match self.stream_header[7] & 15 {
            0 => 0,
            kind => 4 << ((kind - 1) / 3),
        };
        let unpadded = packed + header.len() as u64 + check;
        let end = start.checked_add(unpadded.next_multiple_of(4)).filter(|&end| end < self.stored.size())?;
        let record = [number(unpadded), number(unpacked)].concat();
        let (header, ending) = (Cursor::new(self.stream_header), Cursor::new(self.ending(1, &record)));
        self.records.extend(record);
        (self.at, self.count) = (Some(end), self.count + 1);
        let piece = header.chain(self.stored.range(start..end)).chain(ending);
        (self.records.len() < LARGEST_INDEX).then(|| Box::new(piece) as _)
    }

    /// Passes the index and the footer, if they are what the blocks call for, and the next stream's header.
    fn end_stream(&mut self, start: u64) -> Option<()> {
        let expected = self.ending(self.count, &self.records);
        let mut found = vec![0; expected.len()];
        self.stored.range(start..u64::MAX).read_exact(&mut found).ok().filter(|()| found == expected)?;
        let end = start + expected.len() as u64;
        self.at = (end < self.stored.size()).then_some(end + 12);
        if self.at.is_some() {
            (self.stream_header, self.records, self.count) = (self.stored.array(end)?, Vec::new(), 0);
        }
        Some(())
    }

    /// The index and the footer of a stream with these blocks.
    fn ending(&self, count: u64, records: &[u8]) -> Vec<u8> {
        let mut index = [&[0], &number(count)[..], records].concat();
        index.resize(index.len().next_multiple_of(4), 0);
        let footer = [&(index.len() as u32 / 4).to_le_bytes(), &self.stream_header[6..8]].concat();
        [&index[..], &crc32(0, &index).to_le_bytes(), &crc32(0, &footer).to_le_bytes(), &footer, b"YZ"]
            .concat()
    }
}

impl<'a> Iterator for XzBlocks<'a> {
    type Item = PackedPiece<'a>;

    fn next(&mut self) -> Option<PackedPiece<'a>> {
        let start = self.at?;
        // No piece would have the header of a stream without blocks checked.
        let piece = match self.stored.array(start) {
            Some([0]) if self.count > 0 && self.end_stream(start).is_some() => self.block(self.at?),
            _ => self.block(start),
        };
        piece.or_else(|| {
            self.at = None;
            Some(Box::new(io::empty()))
        })
    }
}

/// Seven bits to a byte, the lowest first.
fn number(mut value: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
    bytes
}
