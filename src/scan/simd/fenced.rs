//! Test buffers that end at a page which cannot be read, so that a load past the end is fatal.

use std::ops::{Deref, Range};

pub struct Fenced {
    memory: memmap2::MmapMut,
    bytes: Range<usize>,
}

impl Fenced {
    pub fn new(bytes: &[u8]) -> Fenced {
        // A multiple of every page size.
        const FENCE: usize = 64 << 10;
        let end = bytes.len().next_multiple_of(FENCE);
        let mut memory = memmap2::MmapMut::map_anon(end + FENCE).unwrap();
        memory[end - bytes.len()..end].copy_from_slice(bytes);
        #[cfg(unix)]
        // SAFETY: the pages are part of our own mapping, and `deref` never gives them out.
        assert_eq!(unsafe { libc::mprotect(memory.as_mut_ptr().add(end).cast(), FENCE, libc::PROT_NONE) }, 0);
        #[cfg(windows)]
        {
            use windows_sys::Win32::System::Memory::{PAGE_NOACCESS, VirtualProtect};
            // SAFETY: as above, and the last pointer is to a live value.
            let done =
                unsafe { VirtualProtect(memory.as_ptr().add(end).cast(), FENCE, PAGE_NOACCESS, &mut 0) };
            assert_ne!(done, 0);
        }
        Fenced { memory, bytes: end - bytes.len()..end }
    }
}

impl Deref for Fenced {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.memory[self.bytes.clone()]
    }
}
