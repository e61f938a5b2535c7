//! Reads a large file that is not mapped on all threads, by positioned reads.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use rayon::prelude::*;

use crate::grep::drive::threads;
use crate::grep::os;

/// Bytes for one positioned read. Fewer make more system calls; more share the work less evenly.
const PIECE: usize = 512 << 10;

pub(crate) struct PositionedReader<'a> {
    pub file: &'a File,
    pub threads: usize,
}

impl Read for PositionedReader<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if into.len() < 2 * PIECE
            || self.threads == 1
            || !os::READS_AT_OFFSETS
            || !threads::start(self.threads)
        {
            return self.file.read(into);
        }
        let (start, mut file) = (self.file.stream_position()?, self.file);
        let read = |(index, piece)| os::read_at(file, piece, start + (index * PIECE) as u64);
        let counts: Vec<usize> =
            into.par_chunks_mut(PIECE).enumerate().map(read).collect::<io::Result<_>>()?;
        // A short piece is the end, even if the file has grown since.
        let whole = counts.iter().take_while(|&&count| count == PIECE).count();
        let total = whole * PIECE + counts.get(whole).unwrap_or(&0);
        file.seek(SeekFrom::Start(start + total as u64))?;
        Ok(total)
    }
}
