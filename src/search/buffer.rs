//! The reused buffer that inputs are read into.
//!
//! A line from a pipe, or all of a pipe under `-U`, may be of any length. Past a limit the buffer
//! therefore moves from the heap to a mapped temporary file, whose pages the system can evict.

use std::fs::File;
use std::io::{self, Read, Write};

use memmap2::MmapMut;

/// The size to begin with. Pages that no read reaches cost nothing.
const FIRST_SIZE: usize = 512 << 10;

/// A buffer that grew past this for one input is freed, and not kept for the next.
const KEPT_SIZE: usize = 4 << 20;

/// The most that stays on the heap. A file is slower, but is not bounded by memory.
const HEAP_LIMIT: usize = 128 << 20;

/// The kernel copies several times faster on some processors where a byte has the same place in
/// its cache line in the buffer as in the file.
const CACHE_LINE: usize = 64;

#[derive(Default)]
pub(super) struct Buffer {
    heap: Vec<u8>,
    /// When present, it holds the bytes in place of `heap`.
    spill: Option<Spill>,
    /// Where the bytes start, and how many there are.
    head: usize,
    filled: usize,
    /// Bytes dropped since it was cleared.
    discarded: usize,
}

struct Spill {
    file: File,
    map: MmapMut,
}

impl Buffer {
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        &self.spill.as_ref().map_or(&self.heap[..], |spill| &spill.map)[self.head..][..self.filled]
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        let range = self.head..self.head + self.filled;
        &mut self.space()[range]
    }

    fn space(&mut self) -> &mut [u8] {
        self.spill.as_mut().map_or(&mut self.heap[..], |spill| &mut spill.map)
    }

    pub fn clear(&mut self) {
        (self.head, self.filled, self.discarded, self.spill) = (0, 0, 0, None);
        if self.heap.len() > KEPT_SIZE {
            self.heap = Vec::new();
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
        let head = self.discarded.wrapping_sub(self.space().as_ptr() as usize) % CACHE_LINE;
        self.space().copy_within(old..old + filled, head);
        self.head = head;
    }

    /// Reads once, at most `size` bytes, and returns how many came.
    pub fn read(&mut self, reader: &mut dyn Read, size: usize) -> io::Result<usize> {
        let needed = CACHE_LINE + self.filled + size;
        if needed > self.space().len() {
            self.grow(needed, HEAP_LIMIT)?;
        }
        if self.filled == 0 {
            self.align();
        }
        let (start, end) = (self.head + self.filled, self.head + self.filled + size);
        loop {
            match reader.read(&mut self.space()[start..end]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => return result.inspect(|count| self.filled += count),
            }
        }
    }

    fn grow(&mut self, size: usize, heap_limit: usize) -> io::Result<()> {
        let explain = |cause: io::Error| {
            let problem =
                "the text that must be searched at once fits neither in memory nor in a temporary file";
            io::Error::new(cause.kind(), format!("{problem}: {cause}"))
        };
        if self.spill.is_some() {
            self.grow_file(size).map_err(explain)
        } else if size <= heap_limit && self.grow_heap(size) {
            Ok(())
        } else {
            self.grow_file(size)
                .or_else(|cause| if self.grow_heap(size) { Ok(()) } else { Err(explain(cause)) })
        }
    }

    fn grow_heap(&mut self, size: usize) -> bool {
        if self.heap.is_empty() && size <= FIRST_SIZE {
            self.heap = vec![0; FIRST_SIZE];
            return true;
        }
        let has_room = self.heap.try_reserve_exact(size.next_power_of_two() - self.heap.len()).is_ok();
        if has_room {
            self.heap.resize(size, 0);
        }
        has_room
    }

    fn grow_file(&mut self, size: usize) -> io::Result<()> {
        let (mut file, length) = match &self.spill {
            Some(spill) => (spill.file.try_clone()?, spill.map.len()),
            None => {
                let mut file = tempfile::tempfile()?;
                file.write_all(&self.heap[..self.head + self.filled])?;
                (file, self.head + self.filled)
            }
        };
        // Written and not left as a hole, so that a full disk is an error here and no fault later.
        io::copy(&mut io::repeat(0).take((size + size / 4 - length) as u64), &mut file)?;
        // SAFETY: the file has no name, so nothing else can change it.
        let map = unsafe { MmapMut::map_mut(&file) }?;
        (self.heap, self.spill) = (Vec::new(), Some(Spill { file, map }));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::Buffer;

    #[test]
    fn bytes_survive_the_move_to_a_file_and_its_growth() {
        let text: Vec<u8> = (0..50_000u32).flat_map(u32::to_le_bytes).collect();
        let (mut buffer, mut rest) = (Buffer::default(), &text[..]);
        buffer.read(&mut rest, 1000).unwrap();
        buffer.grow(2000, 0).unwrap();
        while buffer.read(&mut rest, 7000).unwrap() > 0 {}
        buffer.discard(10);
        assert!(buffer.spill.is_some() && buffer.bytes() == &text[10..]);
    }
}
