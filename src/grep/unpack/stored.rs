//! Packed bytes that many threads can read at any offset: a regular file, or a copy in memory.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use crate::grep::os;

#[derive(Clone, Copy)]
pub(super) enum StoredBytes<'a> {
    File {
        file: &'a File,
        size: u64,
    },
    #[cfg_attr(not(feature = "decoders"), expect(dead_code, reason = "only a zip is copied"))]
    Memory(&'a [u8]),
}

impl<'a> StoredBytes<'a> {
    pub fn size(self) -> u64 {
        match self {
            StoredBytes::File { size, .. } => size,
            StoredBytes::Memory(bytes) => bytes.len() as u64,
        }
    }

    pub fn read_from(self, offset: u64, into: &mut [u8]) -> io::Result<usize> {
        /// Where a read at an offset is a seek and a read, no other may come between the two.
        static SEEKING: Mutex<()> = Mutex::new(());

        match self {
            _ if offset >= self.size() => Ok(0),
            StoredBytes::File { file, .. } => {
                let _alone =
                    (!os::READS_AT_OFFSETS).then(|| SEEKING.lock().unwrap_or_else(PoisonError::into_inner));
                os::read_at(file, into, offset)
            }
            StoredBytes::Memory(bytes) => (&bytes[offset as usize..]).read(into),
        }
    }

    /// The `N` bytes at `offset`, if they can be read.
    pub fn array<const N: usize>(self, offset: u64) -> Option<[u8; N]> {
        let mut bytes = [0; N];
        self.range(offset..u64::MAX).read_exact(&mut bytes).ok().map(|()| bytes)
    }

    /// Reads what there is of `range`.
    pub fn range(self, range: Range<u64>) -> StoredRange<'a> {
        StoredRange { stored: self, range }
    }

    pub fn whole(self) -> StoredRange<'a> {
        self.range(0..u64::MAX)
    }
}

pub(super) struct StoredRange<'a> {
    stored: StoredBytes<'a>,
    range: Range<u64>,
}

impl Read for StoredRange<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let wanted = self.range.end.saturating_sub(self.range.start).min(into.len() as u64) as usize;
        let count =
            if wanted == 0 { 0 } else { self.stored.read_from(self.range.start, &mut into[..wanted])? };
        self.range.start += count as u64;
        Ok(count)
    }
}
