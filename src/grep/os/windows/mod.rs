//! What Windows does otherwise than `portable`, which says what each function is for.

mod attributes;
mod console;
pub(super) mod handle;
mod replace;
mod security;

use std::borrow::Cow;
use std::ffi::OsString;
use std::fs::{DirEntry, File, Metadata};
use std::io::{self, IsTerminal};
use std::os::windows::ffi::OsStringExt;
use std::os::windows::fs::MetadataExt;
use std::os::windows::io::{AsHandle, AsRawHandle, FromRawHandle, OwnedHandle};
use std::path::Path;

use windows_sys::Win32::Storage::FileSystem::{
    FILE_ATTRIBUTE_HIDDEN, FILE_REMOTE_PROTOCOL_INFO, FILE_TYPE_DISK, FILE_TYPE_PIPE, FileRemoteProtocolInfo,
    GetFileType,
};
use windows_sys::Win32::System::Threading::{OpenProcess, PROCESS_TERMINATE, TerminateProcess};

use super::FileId;
pub use super::portable::*;
pub use attributes::{copy_attributes, copy_flags, copy_mode};
pub use console::{enable_escapes, unbuffered_stdout};
pub use replace::{check_replaceable, create_private, has_other_links, is_writable, leads_to, rename_over};
pub use security::copy_security;

pub fn file_id(path: &Path) -> io::Result<FileId> {
    handle::id_of(&handle::open_for_status(path)?)
}

pub fn stdout_id() -> Option<FileId> {
    let stdout = File::from(io::stdout().as_handle().try_clone_to_owned().ok()?);
    (file_type(&stdout) == FILE_TYPE_DISK).then(|| handle::id_of(&stdout).ok())?
}

/// The listing has the attributes, so this makes no call.
pub fn has_hidden_attribute(entry: &DirEntry) -> bool {
    entry.metadata().is_ok_and(|metadata| has_attribute(&metadata, FILE_ATTRIBUTE_HIDDEN))
}

/// A name may hold half of a UTF-16 pair. Its bytes are then those that UTF-8 would give that number.
pub fn path_from_bytes(mut bytes: &[u8]) -> Cow<'_, Path> {
    if let Ok(text) = str::from_utf8(bytes) {
        return Cow::Borrowed(Path::new(text));
    }
    let mut units = Vec::new();
    while let Some(chunk) = bytes.utf8_chunks().next() {
        units.extend(chunk.valid().encode_utf16());
        bytes = &bytes[chunk.valid().len()..];
        let (unit, len) = match *bytes {
            [] => break,
            [0xED, high @ 0xA0..=0xBF, low @ 0x80..=0xBF, ..] => {
                (0xD000 | u16::from(high & 63) << 6 | u16::from(low & 63), 3)
            }
            _ => (char::REPLACEMENT_CHARACTER as u16, chunk.invalid().len()),
        };
        units.push(unit);
        bytes = &bytes[len..];
    }
    Cow::Owned(OsString::from_wide(&units).into())
}

/// Also drops the `\\?\` with which the system gives a canonical path.
pub fn with_slashes(path: &Path) -> Cow<'_, [u8]> {
    let bytes = path.as_os_str().as_encoded_bytes();
    let plain = match bytes.strip_prefix(br"\\?\UNC") {
        Some(share) => [b"/", share].concat(),
        None => bytes.strip_prefix(br"\\?\").unwrap_or(bytes).to_vec(),
    };
    plain.into_iter().map(|byte| if byte == b'\\' { b'/' } else { byte }).collect()
}

fn file_type(file: &impl AsRawHandle) -> u32 {
    // SAFETY: the call takes no pointer, and only fails for a handle that is not valid.
    unsafe { GetFileType(file.as_raw_handle()) }
}

/// By its metadata a pipe is a regular file, and a console or `NUL` has none.
pub fn regular_size(file: &File) -> io::Result<Option<u64>> {
    if file_type(file) == FILE_TYPE_DISK { super::portable::regular_size(file) } else { Ok(None) }
}

/// The terminals of MSYS and Cygwin are pipes, which the standard library knows by their names.
pub fn stdin_is_redirected() -> bool {
    matches!(file_type(&io::stdin()), FILE_TYPE_DISK | FILE_TYPE_PIPE) && !io::stdin().is_terminal()
}

pub fn terminate(process: u32) {
    // SAFETY: the calls take no pointer, and a handle that is not null is new and ours to close.
    unsafe {
        let process = OpenProcess(PROCESS_TERMINATE, 0, process);
        if !process.is_null() {
            TerminateProcess(OwnedHandle::from_raw_handle(process).as_raw_handle(), 1);
        }
    }
}

/// A file on a share is not, since losing the connection while it is mapped would end the process.
pub fn is_ordinary(file: &File) -> bool {
    let size = size_of::<FILE_REMOTE_PROTOCOL_INFO>() as u16;
    let question =
        FILE_REMOTE_PROTOCOL_INFO { StructureVersion: 2, StructureSize: size, ..Default::default() };
    // SAFETY: the type is that of the class. The query fails for a local file.
    unsafe { handle::query_with(file, FileRemoteProtocolInfo, question) }.is_err()
}

fn has_attribute(metadata: &Metadata, attribute: u32) -> bool {
    metadata.file_attributes() & attribute != 0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_comes_back_from_its_bytes() {
        crate::testing::for_seeds(500, |rng| {
            let units = [0x61, 0xE9, 0xD7FF, 0xD800, 0xDBFF, 0xDC00, 0xDFFF, 0xE000];
            let name = OsString::from_wide(&[(); 5].map(|()| units[rng.usize(..units.len())]));
            assert_eq!(path_from_bytes(name.as_encoded_bytes()).as_os_str(), name);
        });
        assert_eq!(path_from_bytes(b"a\xffb\xed\xa0"), Path::new("a\u{fffd}b\u{fffd}\u{fffd}"));
    }

    #[test]
    fn canonical_paths_get_their_plain_form() {
        assert_eq!(*with_slashes(r"\\?\C:\a\b".as_ref()), *b"C:/a/b");
        assert_eq!(*with_slashes(r"\\?\UNC\host\share\a".as_ref()), *b"//host/share/a");
    }

    #[test]
    fn a_file_keeps_its_identity_under_another_name() {
        let root = tempfile::tempdir().unwrap();
        let [file, link, other] = ["file", "link", "other"].map(|name| root.path().join(name));
        [&file, &other].into_iter().for_each(|path| std::fs::write(path, "").unwrap());
        std::fs::hard_link(&file, &link).unwrap();
        let id = |path| file_id(path).unwrap();
        assert!(id(&file) == id(&link) && id(&file) != id(&other));
    }
}
