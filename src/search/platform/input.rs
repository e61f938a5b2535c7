//! Standard input, pipes and the pages of mapped files.

use std::fs::File;
use std::io::{self, Read};

/// A second handle on standard input, which has no buffer and can be mapped.
pub fn stdin_file() -> io::Result<File> {
    #[cfg(not(windows))]
    let handle = std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned()?;
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&io::stdin()).try_clone_to_owned()?;
    Ok(File::from(handle))
}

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

#[cfg(target_os = "linux")]
fn enlarge_pipe(file: &File) {
    /// The most that Linux allows by default.
    const PIPE_SIZE: libc::c_int = 1 << 20;

    let descriptor = std::os::fd::AsRawFd::as_raw_fd(file);
    // SAFETY: the descriptor is open, and the calls take no pointer. A failure changes nothing.
    unsafe {
        if (0..PIPE_SIZE).contains(&libc::fcntl(descriptor, libc::F_GETPIPE_SZ)) {
            libc::fcntl(descriptor, libc::F_SETPIPE_SZ, PIPE_SIZE);
        }
    }
}

#[cfg(not(target_os = "linux"))]
fn enlarge_pipe(_: &File) {}

/// Whether threads can [`read_at`] one file at the same time.
pub const READS_AT_OFFSETS: bool = cfg!(unix);

pub fn read_at(file: &File, into: &mut [u8], offset: u64) -> io::Result<usize> {
    #[cfg(unix)]
    return std::os::unix::fs::FileExt::read_at(file, into, offset);
    #[cfg(not(unix))]
    io::Seek::seek(&mut &*file, io::SeekFrom::Start(offset)).and_then(|_| (&mut &*file).read(into))
}

/// Threads that fault at different places defeat the system's read-ahead. This has each fault in
/// a file that is not cached read a large piece.
pub fn expect_parallel_reading(map: &memmap2::Mmap) {
    #[cfg(target_os = "linux")]
    let _ = map.advise(memmap2::Advice::HugePage);
    #[cfg(not(target_os = "linux"))]
    let _ = map;
}

/// Gives back the page tables that end within `len` bytes at `offset` of a file's mapping.
#[cfg(unix)]
pub fn release_pages(map: &memmap2::Mmap, offset: usize, len: usize) {
    // What one page table covers, which is also the largest piece that the page cache maps at once.
    const TABLE: usize = 2 << 20;

    let (start, end) = (offset / TABLE * TABLE, (offset + len) / TABLE * TABLE);
    if start < end {
        // SAFETY: the mapping is read-only and shared with the file, so a later read finds the same bytes.
        _ = unsafe { map.unchecked_advise_range(memmap2::UncheckedAdvice::DontNeed, start, end - start) };
    }
}

#[cfg(not(unix))]
pub fn release_pages(_map: &memmap2::Mmap, _offset: usize, _len: usize) {}

/// Maps zeros over the pages from `start` to `end`. Safe to call from a signal handler.
///
/// # Safety
///
/// The range must lie in a read-only mapping that stays alive during the call.
#[cfg(unix)]
pub unsafe fn replace_with_zeros(start: usize, end: usize) -> bool {
    let flags = libc::MAP_FIXED | libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
    // SAFETY: mappings consist of whole pages, so the rounded range is still the caller's.
    unsafe {
        let start = start - start % libc::sysconf(libc::_SC_PAGESIZE) as usize;
        libc::mmap(start as *mut libc::c_void, end - start, libc::PROT_READ, flags, -1, 0) != libc::MAP_FAILED
    }
}

/// Elsewhere a mapped file cannot be made shorter.
///
/// # Safety
///
/// As on Unix.
#[cfg(not(unix))]
pub unsafe fn replace_with_zeros(_start: usize, _end: usize) -> bool {
    false
}
