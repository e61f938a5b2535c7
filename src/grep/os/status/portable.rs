//! A file's status on any Unix, and on Windows.

use std::fs::File;
use std::io;
use std::path::Path;
use std::time::{Duration, SystemTime};

use super::{FileStatus, Stamp, Timekeeping};
use crate::grep::os::Directory;

pub fn within(_directory: &Directory, _name: &Path, path: &Path) -> io::Result<FileStatus> {
    at(path)
}

pub fn now() -> Duration {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
}

pub fn is_open_for_writing(_file: &File) -> bool {
    false
}

/// The kind of file system is not known. But one that keeps no time of change, as FAT, reports
/// nothing or a copy of the time of modification, in coarse steps.
pub fn timekeeping(file: &File) -> Timekeeping {
    /// Those of exFAT, in nanoseconds.
    const STEP: u32 = 10_000_000;

    match of(file) {
        Ok(status) if !status.changed.subsec_nanos().is_multiple_of(STEP) => Timekeeping::Local,
        _ => Timekeeping::None,
    }
}

#[cfg(not(windows))]
pub fn at(path: &Path) -> io::Result<FileStatus> {
    path.symlink_metadata().map(|metadata| from_metadata(&metadata))
}

#[cfg(not(windows))]
pub fn of(file: &File) -> io::Result<FileStatus> {
    file.metadata().map(|metadata| from_metadata(&metadata))
}

/// Does not wait, should a FIFO have taken the file's place.
#[cfg(not(windows))]
pub fn open(path: &Path) -> io::Result<File> {
    use std::os::unix::fs::OpenOptionsExt;

    File::options().read(true).custom_flags(libc::O_NOCTTY | libc::O_NOFOLLOW | libc::O_NONBLOCK).open(path)
}

#[cfg(not(windows))]
fn from_metadata(metadata: &std::fs::Metadata) -> FileStatus {
    use std::os::unix::fs::MetadataExt;

    FileStatus {
        kind: metadata.file_type().into(),
        size: metadata.len(),
        stamp: Stamp::of([
            metadata.ino(),
            metadata.len(),
            metadata.mode().into(),
            metadata.mtime() as u64,
            metadata.mtime_nsec() as u64,
            metadata.ctime() as u64,
            metadata.ctime_nsec() as u64,
        ]),
        id: None,
        has_other_links: metadata.nlink() > 1,
        changed: Duration::new(metadata.ctime().max(0) as u64, metadata.ctime_nsec() as u32),
    }
}

/// Asks for the right to read, so that a file which has become unreadable counts as changed.
#[cfg(windows)]
pub fn at(path: &Path) -> io::Result<FileStatus> {
    of(&open(path)?)
}

#[cfg(windows)]
pub fn open(path: &Path) -> io::Result<File> {
    use std::os::windows::fs::OpenOptionsExt;

    use windows_sys::Win32::Storage::FileSystem::{FILE_FLAG_BACKUP_SEMANTICS, FILE_FLAG_OPEN_REPARSE_POINT};

    // The first lets a directory be opened, and with the second a link is not followed.
    File::options()
        .read(true)
        .custom_flags(FILE_FLAG_BACKUP_SEMANTICS | FILE_FLAG_OPEN_REPARSE_POINT)
        .open(path)
}

/// The standard library does not give the time of change.
#[cfg(windows)]
pub fn of(file: &File) -> io::Result<FileStatus> {
    use windows_sys::Win32::Storage::FileSystem::{FILE_BASIC_INFO, FileBasicInfo};

    use crate::grep::os::windows::{handle, has_other_links};

    /// Times count steps of 100 ns from 1601.
    const STEPS_BEFORE_1970: u64 = 116_444_736_000_000_000;

    // SAFETY: the type is that of the class.
    let info: FILE_BASIC_INFO = unsafe { handle::query(file, FileBasicInfo) }?;
    let [created, modified, changed] =
        [info.CreationTime, info.LastWriteTime, info.ChangeTime].map(i64::cast_unsigned);
    // Any program can set all the times, and a new file takes over those of one just removed.
    let id = handle::id_of(file)?;
    let metadata = file.metadata()?;
    // A directory's size says how much room its entries have, and is not kept current.
    let size = if metadata.is_dir() { 0 } else { metadata.len() };
    Ok(FileStatus {
        kind: metadata.file_type().into(),
        size,
        stamp: Stamp::of([id.inode, size, info.FileAttributes.into(), modified, created, changed, 0]),
        id: None,
        has_other_links: has_other_links(file)?,
        changed: Duration::from_nanos(changed.saturating_sub(STEPS_BEFORE_1970).saturating_mul(100)),
    })
}
