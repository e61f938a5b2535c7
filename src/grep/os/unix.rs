//! What any Unix does better than `portable`, which says what each function is for.

use std::borrow::Cow;
use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileExt, MetadataExt, fchown};
use std::path::Path;

use memmap2::{Mmap, UncheckedAdvice};
use rustix::event::{PollFd, PollFlags, poll};
use rustix::fs::FileType;
use rustix::process::{Pid, Signal, kill_process};

use super::FileId;
pub use super::portable::*;

pub fn id_in(metadata: &Metadata) -> FileId {
    FileId { device: metadata.dev(), inode: metadata.ino() }
}

pub fn file_id(path: &Path) -> io::Result<FileId> {
    fs::metadata(path).map(|metadata| id_in(&metadata))
}

pub fn stdout_id() -> Option<FileId> {
    let metadata = File::from(io::stdout().as_fd().try_clone_to_owned().ok()?).metadata().ok()?;
    metadata.is_file().then(|| id_in(&metadata))
}

pub fn path_from_bytes(bytes: &[u8]) -> Cow<'_, Path> {
    Cow::Borrowed(Path::new(std::ffi::OsStr::from_bytes(bytes)))
}

pub fn stays_silent(pipe: &File, patience: std::time::Duration) -> bool {
    poll(&mut [PollFd::new(pipe, PollFlags::IN)], patience.try_into().ok().as_ref()) == Ok(0)
}

pub fn stdin_is_redirected() -> bool {
    rustix::fs::fstat(io::stdin()).is_ok_and(|status| {
        let kind = FileType::from_raw_mode(status.st_mode);
        matches!(kind, FileType::RegularFile | FileType::Fifo | FileType::Socket)
    })
}

/// Spares the standard library's search for line ends in every write.
pub fn unbuffered_stdout() -> impl Write + Send {
    RawStdout(io::stdout())
}

struct RawStdout(io::Stdout);

impl Write for RawStdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        loop {
            match rustix::io::write(self.0.as_fd(), bytes) {
                // Another program that shares the pipe may have made it non-blocking.
                Err(rustix::io::Errno::AGAIN) => poll(&mut [PollFd::new(&self.0, PollFlags::OUT)], None)?,
                written => return Ok(written?),
            };
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn host_name() -> String {
    rustix::system::uname().nodename().to_string_lossy().into_owned()
}

pub fn open_file_limit() -> usize {
    let limit = rustix::process::getrlimit(rustix::process::Resource::Nofile).current;
    limit.and_then(|limit| limit.try_into().ok()).unwrap_or(usize::MAX)
}

/// Linux stalls for milliseconds when the table of descriptors grows while threads share it.
pub fn reserve_open_files(count: usize) {
    let last = count.min(open_file_limit()).saturating_sub(1);
    drop(rustix::io::fcntl_dupfd_cloexec(io::stderr(), last.try_into().unwrap_or(0)));
}

pub fn terminate(process: u32) {
    // It may have ended already.
    _ = process.try_into().ok().and_then(Pid::from_raw).map(|process| kill_process(process, Signal::TERM));
}

pub const READS_AT_OFFSETS: bool = true;

pub fn read_at(file: &File, into: &mut [u8], offset: u64) -> io::Result<usize> {
    file.read_at(into, offset)
}

/// Gives back the page tables that end within the range.
#[cfg_attr(target_os = "macos", expect(dead_code))]
pub fn release_pages(map: &Mmap, offset: usize, len: usize) {
    // What one page table covers, which is also the largest piece that the page cache maps at once.
    const TABLE: usize = 2 << 20;

    let (start, end) = (offset / TABLE * TABLE, (offset + len) / TABLE * TABLE);
    if start < end {
        // SAFETY: the mapping is read-only and shared with the file, so a later read finds the same bytes.
        _ = unsafe { map.unchecked_advise_range(UncheckedAdvice::DontNeed, start, end - start) };
    }
}

/// # Safety
///
/// As for the portable form.
pub unsafe fn replace_with_zeros(start: usize, end: usize) -> bool {
    let flags = libc::MAP_FIXED | libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
    // SAFETY: mappings consist of whole pages, so the rounded range is still the caller's.
    unsafe {
        let start = start - start % libc::sysconf(libc::_SC_PAGESIZE) as usize;
        libc::mmap(start as *mut libc::c_void, end - start, libc::PROT_READ, flags, -1, 0) != libc::MAP_FAILED
    }
}

pub fn copy_owner(old: &Metadata, new: &File) -> io::Result<()> {
    let is_equal = || new.metadata().map(|new| (new.uid(), new.gid()) == (old.uid(), old.gid()));
    if !is_equal()? {
        fchown(new, Some(old.uid()), Some(old.gid()))?;
    }
    // A file system without owners may report success and do nothing.
    if is_equal()? { Ok(()) } else { Err(io::ErrorKind::Unsupported.into()) }
}

pub fn is_writable(path: &Path, metadata: &Metadata) -> bool {
    !metadata.permissions().readonly() && rustix::fs::access(path, rustix::fs::Access::WRITE_OK).is_ok()
}

pub fn has_other_links(file: &File) -> io::Result<bool> {
    Ok(file.metadata()?.nlink() > 1)
}

pub fn is_unchanged(before: &Metadata, now: &Metadata) -> bool {
    let state = |metadata: &Metadata| (id_in(metadata), metadata.ctime(), metadata.ctime_nsec());
    state(before) == state(now) && super::portable::is_unchanged(before, now)
}
