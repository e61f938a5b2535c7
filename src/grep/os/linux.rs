//! What Linux does better than `unix`, above all walking a tree with few system calls.

use std::fs::File;
use std::io;
use std::os::fd::{AsFd, AsRawFd};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use memmap2::{Advice, Mmap};
use rustix::fs::{AtFlags, CWD, FileType, Mode, OFlags, RawDir, ResolveFlags};

pub use super::extended_attributes::copy_attributes;
use super::linux_file_systems::FileSystem;
pub use super::linux_flags::{check_replaceable, copy_flags};
pub use super::unix::*;
use super::{EntryFacts, EntryKind, FileId};

/// Room for one read of a listing. Most directories fit.
const LISTING_BUFFER: usize = 64 << 10;

pub fn is_ordinary(file: &File) -> bool {
    FileSystem::of(file).is_some()
}

pub struct Directory(File);

impl AsFd for Directory {
    fn as_fd(&self) -> std::os::fd::BorrowedFd<'_> {
        self.0.as_fd()
    }
}

fn open_at(directory: impl AsFd, path: &Path, flags: OFlags) -> io::Result<File> {
    let flags = flags | OFlags::RDONLY | OFlags::CLOEXEC;
    Ok(rustix::io::retry_on_intr(|| rustix::fs::openat(&directory, path, flags, Mode::empty()))?.into())
}

impl Directory {
    pub fn open(path: &Path) -> io::Result<Directory> {
        open_at(CWD, path, OFlags::DIRECTORY).map(Directory)
    }

    pub fn open_directory(&self, name: &Path) -> io::Result<(Directory, bool)> {
        self.open_of_same_mount(name, OFlags::DIRECTORY).map(|(file, is_same)| (Directory(file), is_same))
    }

    pub fn open_file(&self, name: &Path) -> io::Result<File> {
        open_at(&self.0, name, OFlags::NOCTTY)
    }

    #[inline]
    pub fn open_file_of_same_mount(&self, name: &Path) -> io::Result<(File, bool)> {
        self.open_of_same_mount(name, OFlags::NOCTTY)
    }

    /// The call that opens it refuses to cross a mount, so the answer costs nothing more.
    #[inline]
    fn open_of_same_mount(&self, name: &Path, flags: OFlags) -> io::Result<(File, bool)> {
        /// Kernels before 5.6 lack the call, and some sandboxes forbid it.
        static IS_UNAVAILABLE: AtomicBool = AtomicBool::new(false);

        if IS_UNAVAILABLE.load(Relaxed) {
            return Ok((open_at(&self.0, name, flags)?, false));
        }
        let all_flags = flags | OFlags::RDONLY | OFlags::CLOEXEC;
        match rustix::fs::openat2(&self.0, name, all_flags, Mode::empty(), ResolveFlags::NO_XDEV) {
            Ok(file) => Ok((file.into(), true)),
            Err(cause) => {
                let file = open_at(&self.0, name, flags)?;
                if matches!(cause, rustix::io::Errno::NOSYS | rustix::io::Errno::PERM) {
                    IS_UNAVAILABLE.store(true, Relaxed);
                }
                Ok((file, false))
            }
        }
    }

    pub fn list(&self, buffer: &mut Vec<u8>, mut each: impl FnMut(&[u8], EntryFacts)) -> io::Result<()> {
        buffer.reserve(LISTING_BUFFER);
        let mut entries = RawDir::new(&self.0, buffer.spare_capacity_mut());
        while let Some(entry) = entries.next() {
            let entry = entry?;
            let kind = match entry.file_type() {
                FileType::RegularFile => EntryKind::File,
                FileType::Directory => EntryKind::Directory,
                FileType::Symlink => EntryKind::Link,
                FileType::Unknown => EntryKind::Unknown,
                _ => EntryKind::Special,
            };
            match entry.file_name().to_bytes() {
                b"." | b".." => {}
                name => each(name, EntryFacts { kind, inode: Some(entry.ino()), is_hidden: false }),
            }
        }
        Ok(())
    }

    pub fn id(&self) -> io::Result<FileId> {
        self.0.metadata().map(|metadata| id_in(&metadata))
    }

    pub fn is_on_disk(&self) -> bool {
        FileSystem::of(&self.0) == Some(FileSystem::Disk)
    }

    pub fn is_among_first(&self, limit: usize) -> bool {
        // The system always hands out the lowest free descriptor.
        usize::try_from(self.0.as_raw_fd()).is_ok_and(|descriptor| descriptor < limit)
    }
}

pub fn enlarge_pipe(file: &File) {
    /// The most that Linux allows by default.
    const PIPE_SIZE: libc::c_int = 1 << 20;

    let descriptor = file.as_raw_fd();
    // SAFETY: the descriptor is open, and the calls take no pointer. A failure changes nothing.
    unsafe {
        if (0..PIPE_SIZE).contains(&libc::fcntl(descriptor, libc::F_GETPIPE_SZ)) {
            libc::fcntl(descriptor, libc::F_SETPIPE_SZ, PIPE_SIZE);
        }
    }
}

/// Threads that fault at different places defeat the system's read-ahead. This has each fault in
/// a file that is not cached read a large piece.
pub fn expect_parallel_reading(map: &Mmap) {
    _ = map.advise(Advice::HugePage);
}

fn handle(file: &File) -> PathBuf {
    format!("/proc/self/fd/{}", file.as_raw_fd()).into()
}

pub fn create_unnamed(directory: &Path) -> Option<File> {
    let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
    let file = File::from(rustix::fs::open(directory, flags, Mode::RUSR | Mode::WUSR).ok()?);
    handle(&file).exists().then_some(file)
}

pub fn link_unnamed(file: &File, name: &Path) -> io::Result<()> {
    Ok(rustix::fs::linkat(CWD, handle(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
}
