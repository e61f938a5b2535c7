//! Questions about an open file that the standard library cannot ask.

use std::ffi::OsString;
use std::fs::File;
use std::io;
use std::os::windows::ffi::OsStringExt;
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::io::{AsRawHandle, FromRawHandle};
use std::path::Path;

use windows_sys::Win32::Foundation::INVALID_HANDLE_VALUE;
use windows_sys::Win32::Storage::FileSystem::*;

use crate::grep::os::FileId;

/// The outcome of a call that returns 0 when it fails.
pub fn check(result: i32) -> io::Result<()> {
    if result == 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}

pub fn is_error(cause: &io::Error, codes: &[u32]) -> bool {
    cause.raw_os_error().is_some_and(|code| codes.contains(&code.cast_unsigned()))
}

/// Opens a file or a directory with no right to its data, which no other program's lock prevents.
pub fn open_for_status(path: &Path) -> io::Result<File> {
    File::options().access_mode(FILE_READ_ATTRIBUTES).custom_flags(FILE_FLAG_BACKUP_SEMANTICS).open(path)
}

/// Another handle on the same file, with other rights.
pub fn reopen(file: &File, rights: u32) -> io::Result<File> {
    let sharing = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
    // SAFETY: the call takes no pointer, and a valid result is a new handle that is ours to close.
    unsafe {
        match ReOpenFile(file.as_raw_handle(), rights, sharing, 0) {
            INVALID_HANDLE_VALUE => Err(io::Error::last_os_error()),
            handle => Ok(File::from_raw_handle(handle)),
        }
    }
}

/// # Safety
/// `T` must be the structure that `class` fills.
pub unsafe fn query<T: Default>(file: &File, class: FILE_INFO_BY_HANDLE_CLASS) -> io::Result<T> {
    // SAFETY: as this function's.
    unsafe { query_with(file, class, T::default()) }
}

/// For a class that reads some fields of `answer` before it fills the rest.
///
/// # Safety
/// As for [`query`].
pub unsafe fn query_with<T>(file: &File, class: FILE_INFO_BY_HANDLE_CLASS, mut answer: T) -> io::Result<T> {
    let size = size_of::<T>() as u32;
    // SAFETY: the pointer is to a live value of that size, and the caller vouches for its type.
    check(unsafe {
        GetFileInformationByHandleEx(file.as_raw_handle(), class, (&raw mut answer).cast(), size)
    })?;
    Ok(answer)
}

pub fn information(file: &File) -> io::Result<BY_HANDLE_FILE_INFORMATION> {
    let mut answer = BY_HANDLE_FILE_INFORMATION::default();
    // SAFETY: the pointer is to a live value.
    check(unsafe { GetFileInformationByHandle(file.as_raw_handle(), &mut answer) })?;
    Ok(answer)
}

/// ReFS, as on a Dev Drive, needs the 128 bits of the newer query. FAT answers only the older.
pub fn id_of(file: &File) -> io::Result<FileId> {
    // SAFETY: the type is that of the class.
    if let Ok(id) = unsafe { query::<FILE_ID_INFO>(file, FileIdInfo) } {
        // On ReFS each half counts up from a small number, and on NTFS the high one is 0.
        let number = u128::from_le_bytes(id.FileId.Identifier);
        let inode = number as u64 ^ ((number >> 64) as u64).reverse_bits();
        return Ok(FileId { device: id.VolumeSerialNumber, inode });
    }
    let found = information(file)?;
    let inode = u64::from(found.nFileIndexHigh) << 32 | u64::from(found.nFileIndexLow);
    Ok(FileId { device: found.dwVolumeSerialNumber.into(), inode })
}

/// The file's canonical path, in the form that has no limit on its length.
pub fn path_of(file: &File) -> io::Result<OsString> {
    // The longest path that Windows has, and its final 0.
    let mut path = vec![0; 1 << 15];
    // SAFETY: the buffer has the length that is given.
    let len =
        unsafe { GetFinalPathNameByHandleW(file.as_raw_handle(), path.as_mut_ptr(), path.len() as u32, 0) };
    check(len.cast_signed())?;
    Ok(OsString::from_wide(path.get(..len as usize).ok_or(io::ErrorKind::InvalidFilename)?))
}
