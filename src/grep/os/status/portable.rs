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

    /// Lets a directory be opened.
    const BACKUP_SEMANTICS: u32 = 0x0200_0000;
    /// Does not follow a link.
    const OPEN_REPARSE_POINT: u32 = 0x0020_0000;

    File::options().read(true).custom_flags(BACKUP_SEMANTICS | OPEN_REPARSE_POINT).open(path)
}

/// The standard library does not give the time of change.
#[cfg(windows)]
pub fn of(file: &File) -> io::Result<FileStatus> {
    use std::ffi::c_void;
    use std::os::windows::io::AsRawHandle;

    /// `FILE_BASIC_INFO`. Times count steps of 100 ns from 1601.
    #[repr(C)]
    #[derive(Default)]
    struct BasicInfo {
        created: u64,
        accessed: u64,
        modified: u64,
        changed: u64,
        attributes: u32,
    }

    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn GetFileInformationByHandleEx(file: *mut c_void, class: i32, into: *mut c_void, size: u32) -> i32;
    }

    const BASIC_INFO_CLASS: i32 = 0;
    const STEPS_BEFORE_1970: u64 = 116_444_736_000_000_000;

    let (mut info, size) = (BasicInfo::default(), size_of::<BasicInfo>() as u32);
    // SAFETY: the handle is open, and the pointer is to a live value of the class's type and size.
    if unsafe {
        GetFileInformationByHandleEx(file.as_raw_handle(), BASIC_INFO_CLASS, (&raw mut info).cast(), size)
    } == 0
    {
        return Err(io::Error::last_os_error());
    }
    let metadata = file.metadata()?;
    // A directory's size says how much room its entries have, and is not kept current.
    let size = if metadata.is_dir() { 0 } else { metadata.len() };
    Ok(FileStatus {
        kind: metadata.file_type().into(),
        size,
        stamp: Stamp::of([info.created, size, info.attributes.into(), info.modified, 0, info.changed, 0]),
        has_other_links: false,
        changed: Duration::from_nanos(info.changed.saturating_sub(STEPS_BEFORE_1970).saturating_mul(100)),
    })
}
