//! Reading from a pipe.

use std::fs::File;
use std::io::{self, Read};

use super::system::enlarge_pipe;

/// After this much a pipe is enlarged. A short-lived one is not worth the kernel's memory.
const BUSY_PIPE_BYTES: usize = 1 << 20;

/// Reads what may be a pipe, enlarging a busy one so that its two ends take turns less often.
pub struct PipeReader<'a> {
    file: &'a File,
    total: usize,
}

impl<'a> PipeReader<'a> {
    pub fn new(file: &'a File) -> Self {
        PipeReader { file, total: 0 }
    }
}

impl Read for PipeReader<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read(into)?;
        if self.total < BUSY_PIPE_BYTES {
            self.total += count;
            if self.total >= BUSY_PIPE_BYTES {
                enlarge_pipe(self.file);
            }
        }
        Ok(count)
    }
}
