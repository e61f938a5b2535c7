//! Reads a regular file that is not mapped: with few system calls, and on all threads if it is large.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::{Mutex, PoisonError};

use crate::grep::os;
use crate::reduce::{Chunking, reduce};

/// Bytes for one positioned read. Fewer make more system calls; more share the work less evenly.
const SHARE: usize = 512 << 10;

/// Every block and page is a multiple of this.
const SECTOR: u64 = 512;

pub(super) struct FileReader<'a> {
    pub file: &'a File,
    chunking: &'a Chunking,
    position: u64,
    is_on_disk: bool,
    has_ended: bool,
}

impl<'a> FileReader<'a> {
    /// `position` is where the file stands.
    pub fn new(file: &'a File, position: u64, is_on_disk: bool, chunking: &'a Chunking) -> Self {
        FileReader { file, chunking, position, is_on_disk, has_ended: false }
    }

    /// Notes a read, which may spare the one that would return 0.
    ///
    /// A disk's file system cuts a read short for two reasons: the file ends, or the next block
    /// cannot be read, in which case only the next read fails. So a short read that stops inside a
    /// sector has met the end.
    fn advance(&mut self, count: usize, is_short: bool) -> usize {
        self.position += count as u64;
        self.has_ended = self.is_on_disk && is_short && !self.position.is_multiple_of(SECTOR);
        count
    }

    fn read_shared(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let length = into.len();
        let shares: Vec<_> = into.chunks_mut(SHARE).map(Mutex::new).collect();
        let all = reduce(shares.len(), self.chunking, |index| {
            let mut share = shares[index].lock().unwrap_or_else(PoisonError::into_inner);
            match os::read_at(self.file, &mut share, self.position + (index * SHARE) as u64) {
                Ok(count) if count == share.len() => Ok(()),
                last => Err((index * SHARE, last)),
            }
        });
        let count = match all {
            Ok(()) => self.advance(length, false),
            Err((before, Ok(count))) => self.advance(before + count, true),
            Err((0, Err(cause))) => return Err(cause),
            // The next read meets the fault again.
            Err((before, Err(_))) => self.advance(before, false),
        };
        self.file.seek(SeekFrom::Start(self.position))?;
        Ok(count)
    }
}

impl Read for FileReader<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if self.has_ended {
            Ok(0)
        } else if into.len() >= 2 * SHARE && self.chunking.threads() > 1 && os::READS_AT_OFFSETS {
            self.read_shared(into)
        } else {
            let count = self.file.read(into)?;
            Ok(self.advance(count, count < into.len()))
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    /// Bytes that are added after a short read stand for those behind a bad block.
    #[test]
    fn a_short_read_is_the_end_only_inside_a_sector_of_a_disk() {
        for (size, is_on_disk, reads_on) in [(700, true, false), (4096, true, true), (700, false, true)] {
            let (mut file, chunking) = (tempfile::NamedTempFile::new().unwrap(), Chunking::new(1));
            file.write_all(&vec![b'a'; size]).unwrap();
            let (handle, mut into) = (file.reopen().unwrap(), [0; 8192]);
            let mut reader = FileReader::new(&handle, 0, is_on_disk, &chunking);
            assert_eq!(reader.read(&mut into).unwrap(), size);
            file.write_all(b"more").unwrap();
            assert_eq!(reader.read(&mut into).unwrap(), if reads_on { 4 } else { 0 }, "{size}");
        }
    }
}
