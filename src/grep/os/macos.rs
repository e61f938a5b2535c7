//! What macOS does otherwise than `unix`.

use std::ffi::{c_int, c_uint, c_void};
use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::os::macos::fs::MetadataExt;
use std::path::Path;
use std::ptr::NonNull;

use rustix::io::Errno;

pub use super::extended_attributes::copy_attributes;
/// Here the advice to drop pages also puts the file first in line to leave the cache.
pub use super::portable::release_pages;
pub use super::unix::*;

/// Faults on a mapping cost more here than reading on all threads does.
pub const MAPS_QUICKLY: bool = false;

/// The flags that a user chooses, as with `chflags`, and that let a file be replaced.
const CHOSEN_FLAGS: c_uint = libc::UF_NODUMP | libc::UF_HIDDEN;

/// From `sys/acl.h` and `sys/unistd.h`. The libc crate has neither, nor these functions.
const ACL_TYPE_EXTENDED: c_uint = 0x100;
const DELETE_OK: c_int = 1 << 12;

unsafe extern "C" {
    fn acl_get_fd_np(file: c_int, kind: c_uint) -> *mut c_void;
    fn acl_set_fd_np(file: c_int, list: *mut c_void, kind: c_uint) -> c_int;
    fn acl_init(entries: c_int) -> *mut c_void;
    fn acl_free(list: *mut c_void) -> c_int;
}

fn check(result: c_int) -> io::Result<()> {
    if result == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

fn is_unsupported(cause: &io::Error) -> bool {
    matches!(
        Errno::from_io_error(cause),
        Some(Errno::NOTSUP | Errno::OPNOTSUPP | Errno::NOTTY | Errno::INVAL)
    )
}

/// `sync_all` is `F_FULLFSYNC`, which unlike `fsync` empties the drive's own cache. Network file
/// systems lack it.
pub fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(cause) if is_unsupported(&cause) => Ok(rustix::fs::fsync(file)?),
        outcome => outcome,
    }
}

/// A draft that took on a list which denies deletion could not be removed either.
pub fn check_replaceable(directory: &Path, old: &File) -> io::Result<()> {
    if (old.metadata()?.st_flags() | directory.metadata()?.st_flags()) & (libc::UF_APPEND | libc::SF_APPEND)
        != 0
    {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it or its directory is append-only"));
    }
    let path = rustix::fs::getpath(old)?;
    // SAFETY: the path ends in 0.
    check(unsafe { libc::access(path.as_ptr(), DELETE_OK) })
}

pub fn copy_flags(old: &File, new: &File) -> io::Result<()> {
    let (wanted, inherited) = (old.metadata()?.st_flags() & CHOSEN_FLAGS, new.metadata()?.st_flags());
    if inherited & CHOSEN_FLAGS == wanted {
        return Ok(());
    }
    // SAFETY: the descriptor is open, and the call takes no pointer.
    check(unsafe { libc::fchflags(new.as_raw_fd(), inherited & !CHOSEN_FLAGS | wanted) })
}

/// `fcopyfile` would keep the entries that `new` has inherited, and drop those that `old` has.
pub fn copy_security(old: &File, new: &File) -> io::Result<()> {
    let wanted = match AccessList::of(old)? {
        Some(list) => list,
        None if AccessList::of(new)?.is_none() => return Ok(()),
        // SAFETY: the call takes no pointer.
        None => AccessList::new(unsafe { acl_init(0) })?,
    };
    // SAFETY: the descriptor is open, and the list is alive.
    check(unsafe { acl_set_fd_np(new.as_raw_fd(), wanted.0.as_ptr(), ACL_TYPE_EXTENDED) })
}

struct AccessList(NonNull<c_void>);

impl AccessList {
    fn new(made: *mut c_void) -> io::Result<AccessList> {
        NonNull::new(made).map(AccessList).ok_or_else(io::Error::last_os_error)
    }

    fn of(file: &File) -> io::Result<Option<AccessList>> {
        // SAFETY: the descriptor is open, and the call takes no pointer.
        match AccessList::new(unsafe { acl_get_fd_np(file.as_raw_fd(), ACL_TYPE_EXTENDED) }) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound || is_unsupported(&cause) => Ok(None),
            outcome => outcome.map(Some),
        }
    }
}

impl Drop for AccessList {
    fn drop(&mut self) {
        // SAFETY: the system allocated the list, and nothing else frees it.
        unsafe { acl_free(self.0.as_ptr()) };
    }
}
