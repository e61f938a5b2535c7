//! Mapped files, and surviving one that shrinks or whose device fails.
//!
//! Reading a lost page raises SIGBUS. A handler that calls [`recover_from_fault`] has zeros put
//! in its place, and the search ends with an error before it prints anything made from them.

use std::fs::File;
use std::io::{self, Read};
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicUsize};

use memmap2::{Mmap, MmapOptions};

use crate::grep::os;

/// The most files that are mapped at once. Any more are read.
const MAX_MAPPINGS: usize = 256;

/// What a signal handler knows of a mapping. It cannot take a lock, hence the fixed table.
struct Registration {
    /// Zero while the entry is free.
    start: AtomicUsize,
    /// Zero until `start` is set, and again before it is cleared.
    end: AtomicUsize,
    has_faulted: AtomicBool,
}

static REGISTRY: [Registration; MAX_MAPPINGS] = [const {
    Registration { start: AtomicUsize::new(0), end: AtomicUsize::new(0), has_faulted: AtomicBool::new(false) }
}; MAX_MAPPINGS];

/// For a SIGBUS handler, where it is safe to call. Returns whether `address` is in a file being
/// searched and can now be read, so that the handler may return.
///
/// # Safety
///
/// The calling thread must have just faulted at `address`.
pub unsafe fn recover_from_fault(address: usize) -> bool {
    REGISTRY.iter().any(|entry| {
        let (start, end) = (entry.start.load(SeqCst), entry.end.load(SeqCst));
        // An entry that changed hands between the loads holds some other mapping.
        if start == 0 || !(start..end).contains(&address) || entry.start.load(SeqCst) != start {
            return false;
        }
        entry.has_faulted.store(true, SeqCst);
        // SAFETY: the range is the tail of a `Mapping`, which the faulting thread is borrowing.
        unsafe { os::replace_with_zeros(address, end) }
    })
}

pub(crate) struct Mapping<'f> {
    map: Mmap,
    file: &'f File,
    entry: &'static Registration,
}

impl<'f> Mapping<'f> {
    /// Maps the first `size` bytes, or gives `None` if the file has to be read. Only files on an
    /// ordinary file system are mapped: one under /sys may be a device's memory, where reading has effects.
    pub fn new(file: &'f File, size: u64) -> Option<Self> {
        if !os::is_ordinary(file) {
            return None;
        }
        // SAFETY: another process may change the file, which no lock can prevent. The bytes are
        // only compared and copied, and lost pages are dealt with as the module describes.
        let map = unsafe { MmapOptions::new().len(size.try_into().ok()?).map(file) }.ok()?;
        os::expect_parallel_reading(&map);
        let start = map.as_ptr() as usize;
        let entry =
            REGISTRY.iter().find(|entry| entry.start.compare_exchange(0, start, SeqCst, SeqCst).is_ok())?;
        entry.has_faulted.store(false, SeqCst);
        entry.end.store(start + map.len(), SeqCst);
        Some(Mapping { map, file, entry })
    }

    pub fn bytes(&self) -> &[u8] {
        &self.map
    }

    /// Unmaps the pages of `searched`, which is part of the text, though they can still be read.
    /// Left to the end, that work would fall to one thread.
    pub fn release(&self, searched: &[u8]) {
        os::release_pages(&self.map, searched.as_ptr() as usize - self.map.as_ptr() as usize, searched.len());
    }

    pub fn check_faults(&self) -> io::Result<()> {
        if self.entry.has_faulted.load(Relaxed) { self.check_intact() } else { Ok(()) }
    }

    /// Whether all that was read so far came from the file. This asks for its size, because the
    /// rest of the page where a file was cut reads as zeros without a fault.
    pub fn check_intact(&self) -> io::Result<()> {
        if self.file.metadata()?.len() < self.map.len() as u64 {
            Err(io::Error::new(io::ErrorKind::UnexpectedEof, "the file shrank while it was being searched"))
        } else if self.entry.has_faulted.load(SeqCst) {
            Err(io::Error::other("the file shrank or its device failed while it was being searched"))
        } else {
            Ok(())
        }
    }
}

impl Drop for Mapping<'_> {
    fn drop(&mut self) {
        self.entry.end.store(0, SeqCst);
        self.entry.start.store(0, SeqCst);
    }
}

/// Copies from memory that may be mapped, and fails rather than copy what the file has lost.
pub(crate) struct CheckedReader<'a> {
    pub bytes: &'a [u8],
    pub mapping: Option<&'a Mapping<'a>>,
}

impl Read for CheckedReader<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(into)?;
        self.mapping.map_or(Ok(()), Mapping::check_intact).map(|()| count)
    }
}
