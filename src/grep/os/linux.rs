//! What Linux does better than `unix`, above all walking a tree with few system calls.

use std::fs::File;
use std::io;
use std::os::fd::{AsFd, AsRawFd};
use std::path::{Path, PathBuf};

use memmap2::{Advice, Mmap};
use rustix::fs::{AtFlags, CWD, FileType, Mode, OFlags, RawDir};

pub use super::linux_attributes::{check_replaceable, copy_attributes, copy_flags};
pub use super::unix::*;
use super::{EntryKind, FileId};

/// Room for one read of a listing. Most directories fit.
const LISTING_BUFFER: usize = 64 << 10;

/// The file systems whose regular files never give a short read before their end, by their
/// magic numbers: ext2 to ext4, XFS, Btrfs, tmpfs, overlayfs, F2FS, ZFS and bcachefs.
const DISK_FILE_SYSTEMS: [u32; 8] =
    [0xEF53, 0x5846_5342, 0x9123_683E, 0x0102_1994, 0x794C_7630, 0xF2F5_2010, 0x2FC1_2FC1, 0xCA45_1A4E];

pub struct Directory(File);

fn open_at(directory: impl AsFd, path: &Path, flags: OFlags) -> io::Result<File> {
    let flags = flags | OFlags::RDONLY | OFlags::CLOEXEC;
    Ok(rustix::io::retry_on_intr(|| rustix::fs::openat(&directory, path, flags, Mode::empty()))?.into())
}

impl Directory {
    pub fn open(path: &Path) -> io::Result<Directory> {
        open_at(CWD, path, OFlags::DIRECTORY).map(Directory)
    }

    pub fn open_directory(&self, name: &Path) -> io::Result<Directory> {
        open_at(&self.0, name, OFlags::DIRECTORY).map(Directory)
    }

    pub fn open_file(&self, name: &Path) -> io::Result<File> {
        open_at(&self.0, name, OFlags::NOCTTY)
    }

    pub fn list(
        &self,
        buffer: &mut Vec<u8>,
        mut each: impl FnMut(&[u8], EntryKind, Option<u64>),
    ) -> io::Result<()> {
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
                name => each(name, kind, Some(entry.ino())),
            }
        }
        Ok(())
    }

    pub fn id(&self) -> io::Result<FileId> {
        self.0.metadata().map(|metadata| id_in(&metadata))
    }

    pub fn is_on_disk(&self) -> bool {
        rustix::fs::fstatfs(&self.0).is_ok_and(|status| DISK_FILE_SYSTEMS.contains(&(status.f_type as u32)))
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
