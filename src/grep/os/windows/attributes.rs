//! Gives a new file the attributes, creation time and named streams of an old one.

use std::ffi::{OsStr, OsString};
use std::fs::{File, Metadata};
use std::os::windows::ffi::{OsStrExt, OsStringExt};
use std::os::windows::fs::MetadataExt;
use std::os::windows::io::AsRawHandle;
use std::{io, ptr};

use windows_sys::Win32::Foundation::{
    ERROR_HANDLE_EOF, ERROR_INVALID_FUNCTION, ERROR_INVALID_PARAMETER, ERROR_NOT_SUPPORTED,
    INVALID_HANDLE_VALUE,
};
use windows_sys::Win32::Storage::FileSystem::*;
use windows_sys::Win32::System::IO::DeviceIoControl;
use windows_sys::Win32::System::Ioctl::FSCTL_SET_COMPRESSION;

use super::handle::{self, check, is_error};
use super::has_attribute;

/// The attributes that a user chooses, as with `attrib`. The others tell how the file is stored.
const CHOSEN: u32 = FILE_ATTRIBUTE_HIDDEN
    | FILE_ATTRIBUTE_SYSTEM
    | FILE_ATTRIBUTE_TEMPORARY
    | FILE_ATTRIBUTE_NOT_CONTENT_INDEXED
    | FILE_ATTRIBUTE_NO_SCRUB_DATA;

/// Compression. A new file cannot be given an encrypted one's keys, so that is refused.
pub fn copy_flags(old: &File, new: &File) -> io::Result<()> {
    let (wanted, inherited) = (old.metadata()?, new.metadata()?);
    if has_attribute(&wanted, FILE_ATTRIBUTE_ENCRYPTED) {
        return Err(io::Error::new(io::ErrorKind::Unsupported, "it is encrypted"));
    }
    let is_compressed = has_attribute(&wanted, FILE_ATTRIBUTE_COMPRESSED);
    if is_compressed == has_attribute(&inherited, FILE_ATTRIBUTE_COMPRESSED) {
        return Ok(());
    }
    let format = if is_compressed { COMPRESSION_FORMAT_DEFAULT } else { COMPRESSION_FORMAT_NONE };
    let (input, size) = ((&raw const format).cast(), size_of_val(&format) as u32);
    // SAFETY: the input is a live value of the size that is given, and the request has no output.
    check(unsafe {
        let handle = new.as_raw_handle();
        DeviceIoControl(
            handle,
            FSCTL_SET_COMPRESSION,
            input,
            size,
            ptr::null_mut(),
            0,
            &mut 0,
            ptr::null_mut(),
        )
    })
}

/// Named streams, such as the `Zone.Identifier` that marks a download.
pub fn copy_attributes(old: &File, new: &File) -> io::Result<()> {
    let old = handle::path_of(old)?;
    for name in stream_names(&old)? {
        let in_file = |file: &OsStr| OsString::from_iter([file, &name]);
        let mut copy = File::create(in_file(&handle::path_of(new)?))?;
        io::copy(&mut File::open(in_file(&old))?, &mut copy)?;
        copy.sync_all()?;
    }
    Ok(())
}

/// Each as `:name:$DATA`, and without the file's own text.
fn stream_names(path: &OsStr) -> io::Result<Vec<OsString>> {
    /// No more streams, or a file system that has none.
    const ENDS: [u32; 4] =
        [ERROR_HANDLE_EOF, ERROR_INVALID_PARAMETER, ERROR_INVALID_FUNCTION, ERROR_NOT_SUPPORTED];

    let path: Vec<u16> = path.encode_wide().chain([0]).collect();
    let (mut names, mut stream) = (Vec::new(), WIN32_FIND_STREAM_DATA::default());
    // SAFETY: the path ends in 0, `stream` is what this level fills, and the search is closed once.
    let end = unsafe {
        match FindFirstStreamW(path.as_ptr(), FindStreamInfoStandard, (&raw mut stream).cast(), 0) {
            INVALID_HANDLE_VALUE => io::Error::last_os_error(),
            search => loop {
                names.extend(stream.cStreamName.split(|&unit| unit == 0).next().map(OsString::from_wide));
                if let Err(end) = check(FindNextStreamW(search, (&raw mut stream).cast())) {
                    FindClose(search);
                    break end;
                }
            },
        }
    };
    names.retain(|name| name != "::$DATA");
    if is_error(&end, &ENDS) { Ok(names) } else { Err(end) }
}

/// Windows has attributes in place of a mode. The archive one is set, as by any other write.
pub fn copy_mode(old: &Metadata, new: &File) -> io::Result<()> {
    // A time of 0 is left as it is.
    let wanted = FILE_BASIC_INFO {
        CreationTime: old.creation_time().cast_signed(),
        FileAttributes: old.file_attributes() & CHOSEN | FILE_ATTRIBUTE_ARCHIVE,
        ..Default::default()
    };
    let size = size_of_val(&wanted) as u32;
    // SAFETY: the pointer is to a live value of the size that is given, and of the class's type.
    check(unsafe {
        SetFileInformationByHandle(new.as_raw_handle(), FileBasicInfo, (&raw const wanted).cast(), size)
    })
}
