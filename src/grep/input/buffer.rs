//! The reused buffer that inputs are read into. It may have to hold a line of any length, or all
//! of a pipe under `-U`.

use std::io::{self, Read};

use crate::grep::memory::spill_vec::SpillVec;

/// The size to begin with. Pages that no read reaches cost nothing.
const FIRST_SIZE: usize = 512 << 10;

/// The kernel copies several times faster on some processors where a byte has the same place in
/// its cache line in the buffer as in the file.
const CACHE_LINE: usize = 64;

#[derive(Default)]
pub(crate) struct Buffer {
    space: SpillVec<u8>,
    /// Where the bytes start, and how many there are.
    head: usize,
    filled: usize,
    /// Bytes dropped since it was cleared.
    discarded: usize,
}

impl Buffer {
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        &self.space[self.head..][..self.filled]
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.space[self.head..][..self.filled]
    }

    pub fn clear(&mut self) {
        (self.head, self.filled, self.discarded) = (0, 0, 0);
        if self.space.is_large() {
            self.space.clear();
        }
    }

    /// Drops the first `count` bytes.
    pub fn discard(&mut self, count: usize) {
        if count > 0 {
            self.discarded += count;
            (self.head, self.filled) = (self.head + count, self.filled - count);
            self.align();
        }
    }

    /// Moves the bytes to the first place at which they line up with the input.
    fn align(&mut self) {
        let (old, filled) = (self.head, self.filled);
        let head = self.discarded.wrapping_sub(self.space.as_ptr() as usize) % CACHE_LINE;
        self.space.copy_within(old..old + filled, head);
        self.head = head;
    }

    /// Whether a read of `size` bytes needs no temporary file.
    pub fn has_heap_for(&mut self, size: usize) -> bool {
        self.space.reserve_on_heap(CACHE_LINE + self.filled + size)
    }

    /// Reads once, at most `size` bytes, and returns how many came.
    pub fn read(&mut self, reader: &mut dyn Read, size: usize) -> io::Result<usize> {
        let needed = CACHE_LINE + self.filled + size;
        if self.space.is_empty() && needed <= FIRST_SIZE {
            self.space = SpillVec::zeroed(FIRST_SIZE);
        } else if needed > self.space.len() {
            self.space.lengthen(needed)?;
        }
        if self.filled == 0 {
            self.align();
        }
        loop {
            match reader.read(&mut self.space[self.head + self.filled..][..size]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => return result.inspect(|count| self.filled += count),
            }
        }
    }
}
