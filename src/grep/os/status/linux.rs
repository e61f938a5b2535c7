//! A file's status on Linux.

use std::fs::File;
use std::io;
use std::os::fd::{AsFd, AsRawFd};
use std::path::Path;
use std::time::Duration;

use rustix::fs::{AtFlags, CWD, FileType, Mode, OFlags, StatxFlags, makedev};
use rustix::time::{ClockId, clock_gettime};

use super::{FileStatus, Stamp, Timekeeping};
use crate::grep::os::linux_file_systems::FileSystem;
use crate::grep::os::{Directory, EntryKind, FileId};

/// The command of `fcntl` that chooses the signal for a broken lease. The `libc` crate lacks it.
const F_SETSIG: libc::c_int = 10;

fn status(directory: impl AsFd, name: &Path, flags: AtFlags) -> io::Result<FileStatus> {
    // A network file system would otherwise answer from its cache.
    let flags = flags | AtFlags::SYMLINK_NOFOLLOW | AtFlags::NO_AUTOMOUNT | AtFlags::STATX_FORCE_SYNC;
    let status = rustix::fs::statx(directory, name, flags, StatxFlags::BASIC_STATS)?;
    let (modified, changed) = (status.stx_mtime, status.stx_ctime);
    Ok(FileStatus {
        kind: match FileType::from_raw_mode(status.stx_mode.into()) {
            FileType::RegularFile => EntryKind::File,
            FileType::Directory => EntryKind::Directory,
            FileType::Symlink => EntryKind::Link,
            _ => EntryKind::Special,
        },
        size: status.stx_size,
        stamp: Stamp::of([
            status.stx_ino,
            status.stx_size,
            status.stx_mode.into(),
            modified.tv_sec as u64,
            modified.tv_nsec.into(),
            changed.tv_sec as u64,
            changed.tv_nsec.into(),
        ]),
        id: Some(FileId {
            device: makedev(status.stx_dev_major, status.stx_dev_minor),
            inode: status.stx_ino,
        }),
        has_other_links: status.stx_nlink > 1,
        changed: Duration::new(changed.tv_sec.max(0) as u64, changed.tv_nsec),
    })
}

pub fn at(path: &Path) -> io::Result<FileStatus> {
    status(CWD, path, AtFlags::empty())
}

pub fn within(directory: &Directory, name: &Path, _path: &Path) -> io::Result<FileStatus> {
    status(directory, name, AtFlags::empty())
}

pub fn of(file: &File) -> io::Result<FileStatus> {
    status(file, Path::new(""), AtFlags::EMPTY_PATH)
}

/// Does not wait, should a FIFO have taken the file's place.
pub fn open(path: &Path) -> io::Result<File> {
    let flags = OFlags::RDONLY | OFlags::CLOEXEC | OFlags::NOCTTY | OFlags::NOFOLLOW | OFlags::NONBLOCK;
    Ok(rustix::fs::open(path, flags, Mode::empty())?.into())
}

pub fn timekeeping(file: &File) -> Timekeeping {
    match FileSystem::of(file) {
        Some(FileSystem::Disk | FileSystem::Local) => Timekeeping::Local,
        Some(FileSystem::Remote) => Timekeeping::Remote,
        Some(FileSystem::Timeless) | None => Timekeeping::None,
    }
}

/// By the clock that stamps files, which lags behind the usual one.
pub fn now() -> Duration {
    clock_gettime(ClockId::RealtimeCoarse).try_into().unwrap_or_default()
}

/// The system refuses a read lease on such a file. It tells only the file's owner.
pub fn is_open_for_writing(file: &File) -> bool {
    // A network file system refuses leases for other reasons too.
    if timekeeping(file) != Timekeeping::Local {
        return false;
    }
    let descriptor = file.as_raw_fd();
    // SAFETY: the descriptor is open, and the calls take no pointer.
    unsafe {
        // A writer that comes in the moment of the lease sends a signal. This one is ignored by default.
        if libc::fcntl(descriptor, F_SETSIG, libc::SIGURG) != 0 {
            return false;
        }
        if libc::fcntl(descriptor, libc::F_SETLEASE, libc::F_RDLCK) != 0 {
            return io::Error::last_os_error().raw_os_error() == Some(libc::EAGAIN);
        }
        libc::fcntl(descriptor, libc::F_SETLEASE, libc::F_UNLCK);
    }
    false
}
