//! Puts a new file in an old one's place, though Windows lets any program that has it open forbid that.
//!
//! `ReplaceFileW` is not used. It is never atomic, and does not keep the owner.

use std::fs::{self, File, Metadata};
use std::io;
use std::os::windows::fs::OpenOptionsExt;
use std::path::Path;

use windows_sys::Win32::Foundation::{ERROR_ACCESS_DENIED, ERROR_SHARING_VIOLATION, GENERIC_WRITE};
use windows_sys::Win32::Storage::FileSystem::{DELETE, FILE_SHARE_DELETE};

use super::handle::{self, is_error};

/// No other program can open its data while it is open here.
pub fn create_private(path: &Path) -> io::Result<File> {
    File::options().read(true).write(true).create_new(true).share_mode(FILE_SHARE_DELETE).open(path)
}

/// A file that another program holds is writable. `check_replaceable` explains it.
pub fn is_writable(path: &Path, metadata: &Metadata) -> bool {
    !metadata.permissions().readonly()
        && File::options().write(true).open(path).err().is_none_or(|cause| is_held(&cause))
}

pub fn has_other_links(file: &File) -> io::Result<bool> {
    Ok(handle::information(file)?.nNumberOfLinks > 1)
}

pub fn leads_to(path: &Path, file: &File) -> bool {
    matches!((super::file_id(path), handle::id_of(file)), (Ok(named), Ok(open)) if named == open)
}

pub fn check_replaceable(_directory: &Path, old: &File) -> io::Result<()> {
    handle::reopen(old, DELETE | GENERIC_WRITE).map(drop).map_err(explained)
}

fn is_held(cause: &io::Error) -> bool {
    is_error(cause, &[ERROR_SHARING_VIOLATION])
}

fn explained(cause: io::Error) -> io::Error {
    if is_held(&cause) { held() } else { cause }
}

fn held() -> io::Error {
    io::Error::new(io::ErrorKind::ResourceBusy, "another program has it open; close it there and run again")
}

/// NTFS renames over an open file in one step. Other file systems refuse, and the search itself has
/// `target` open.
pub fn rename_over(new: &Path, target: &Path) -> io::Result<()> {
    match fs::rename(new, target) {
        Err(cause) if is_error(&cause, &[ERROR_ACCESS_DENIED]) => rename_in_two_steps(new, target),
        outcome => outcome.map_err(explained),
    }
}

/// Moves `target` aside first, and puts it back if a later step fails.
fn rename_in_two_steps(new: &Path, target: &Path) -> io::Result<()> {
    let aside = new.with_added_extension("old");
    fs::rename(target, &aside).map_err(explained)?;
    let outcome = fs::rename(new, target).and_then(|()| {
        // A file that another program has mapped can be renamed, but not removed.
        fs::remove_file(&aside).or_else(|_| fs::rename(target, new).and(Err(held())))
    });
    outcome.map_err(|cause| match fs::rename(&aside, target) {
        Ok(()) => explained(cause),
        Err(_) => io::Error::new(cause.kind(), format!("{cause}; its old text is in {}", aside.display())),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_steps_replace_an_open_file_or_leave_it_as_it_was() {
        let directory = tempfile::tempdir().unwrap();
        let [new, target] = ["new", "target"].map(|name| directory.path().join(name));
        fs::write(&target, "old").unwrap();
        let open = File::open(&target).unwrap();
        assert!(rename_in_two_steps(&new, &target).is_err());
        assert_eq!(fs::read(&target).unwrap(), b"old");

        fs::write(&new, "new").unwrap();
        rename_in_two_steps(&new, &target).unwrap();
        assert!(!leads_to(&target, &open));
        drop(open);
        assert_eq!(fs::read(&target).unwrap(), b"new");
        assert_eq!(fs::read_dir(directory.path()).unwrap().count(), 1);
    }
}
