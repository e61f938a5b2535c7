//! The reused buffer that inputs are read into.

use std::io::{self, Read};

/// A buffer that grew past this for one input is freed, and not kept for the next.
const KEPT_SIZE: usize = 4 << 20;

/// The size to begin with. Pages that no read reaches cost nothing.
const FIRST_SIZE: usize = 512 << 10;

#[derive(Default)]
pub(super) struct Buffer {
    space: Vec<u8>,
    filled: usize,
}

impl Buffer {
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        &self.space[..self.filled]
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.space[..self.filled]
    }

    pub fn clear(&mut self) {
        self.filled = 0;
        if self.space.len() > KEPT_SIZE {
            self.space = Vec::new();
        }
    }

    /// Drops the first `count` bytes.
    pub fn discard(&mut self, count: usize) {
        if count > 0 {
            self.space.copy_within(count..self.filled, 0);
            self.filled -= count;
        }
    }

    /// Reads once, at most `size` bytes, and returns how many came.
    pub fn read(&mut self, reader: &mut dyn Read, size: usize) -> io::Result<usize> {
        let end = self.filled + size;
        if self.space.is_empty() {
            self.space = vec![0; FIRST_SIZE];
        }
        if end > self.space.len() {
            let too_long = |_| {
                io::Error::new(
                    io::ErrorKind::OutOfMemory,
                    "the text that must be searched at once does not fit in memory",
                )
            };
            self.space.try_reserve(end - self.space.len()).map_err(too_long)?;
            self.space.resize(end, 0);
        }
        loop {
            match reader.read(&mut self.space[self.filled..end]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => return result.inspect(|count| self.filled += count),
            }
        }
    }
}
