//! Puts a new file in an old one's place, with the old one's owner, permissions and attributes.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::Builder;

use super::system;

const TEMPORARY_PREFIX: &str = ".nrg-";

/// The temporary names that exist. A name is made, moved or removed only under this lock.
static NAMES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn names() -> MutexGuard<'static, Vec<PathBuf>> {
    NAMES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every temporary file. No draft gets a name or replaces a file while the result lives.
#[must_use]
pub fn discard_drafts() -> impl Sized {
    let mut names = names();
    names.drain(..).for_each(|name| _ = fs::remove_file(name));
    names
}

/// A file being written. It has no name where the system allows, so a kill leaves nothing behind.
pub struct Draft {
    pub file: File,
    name: Option<PathBuf>,
}

impl Drop for Draft {
    fn drop(&mut self) {
        if let Some(name) = &self.name {
            names().extract_if(.., |known| known == name).for_each(|name| _ = fs::remove_file(name));
        }
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Draft {
    /// An empty file that is to replace `old`, which lies in `directory`. Only its owner can open it.
    pub fn new(directory: &Path, old: &File) -> io::Result<Draft> {
        system::check_replaceable(directory, old)?;
        let draft = Draft::unnamed(directory)?;
        // Some flags, such as Btrfs's against copy-on-write, can be set only on an empty file.
        system::copy_flags(old, &draft.file).map_err(cannot_keep("inode flags"))?;
        Ok(draft)
    }

    /// It gets a name after all where the system demands one.
    fn unnamed(directory: &Path) -> io::Result<Draft> {
        system::create_unnamed(directory)
            .map_or_else(|| Draft::named(directory), |file| Ok(Draft { file, name: None }))
    }

    fn named(directory: &Path) -> io::Result<Draft> {
        let mut names = names();
        let (file, name) = Builder::new().prefix(TEMPORARY_PREFIX).tempfile_in(directory)?.keep()?;
        names.push(name.clone());
        Ok(Draft { file, name: Some(name) })
    }

    /// Gives it exactly the owner, extended attributes and mode of `old`, or says which it cannot.
    /// Call it after the last write, since a write clears the set-user-ID bit and capabilities.
    pub fn imitate(&self, old: &File, metadata: &Metadata) -> io::Result<()> {
        // First, because a change of owner clears them too.
        system::copy_owner(metadata, &self.file).map_err(cannot_keep("owner and group"))?;
        // Before the mode, whose group bits would let in users whom the access control list denies.
        system::copy_attributes(old, &self.file).map_err(cannot_keep("extended attributes"))?;
        self.copy_mode(metadata).map_err(cannot_keep("mode"))
    }

    fn copy_mode(&self, old: &Metadata) -> io::Result<()> {
        let is_equal = || self.file.metadata().map(|new| new.permissions() == old.permissions());
        // On NFS, even setting the mode that a file has can rewrite its access control list.
        if !is_equal()? {
            self.file.set_permissions(old.permissions())?;
        }
        // For a user outside the file's group, the system drops the set-group-ID bit and reports success.
        if is_equal()? { Ok(()) } else { Err(io::ErrorKind::PermissionDenied.into()) }
    }

    /// Atomically replaces `target`, which lies in `directory`.
    pub fn replace(self, directory: &Path, target: &Path) -> io::Result<()> {
        let mut names = names();
        let Some(name) = &self.name else {
            let link = |name: &Path| system::link_unnamed(&self.file, name);
            return Ok(Builder::new().prefix(TEMPORARY_PREFIX).make_in(directory, link)?.persist(target)?);
        };
        fs::rename(name, target)?;
        names.retain(|known| known != name);
        Ok(())
    }
}

fn cannot_keep(what: &str) -> impl Fn(io::Error) -> io::Error {
    move |cause| io::Error::new(cause.kind(), format!("its {what} cannot be kept: {cause}"))
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::io::Write;

    use super::{Draft, discard_drafts};

    #[test]
    fn either_kind_of_draft_replaces_its_target_or_leaves_no_trace() {
        for make in [Draft::unnamed, Draft::named] {
            let directory = tempfile::tempdir().unwrap();
            let (directory, target) = (directory.path(), directory.path().join("f"));
            fs::write(&target, "old").unwrap();
            drop(make(directory).unwrap());
            let mut draft = make(directory).unwrap();
            draft.file.write_all(b"new").unwrap();
            assert_eq!(fs::read(&target).unwrap(), b"old");
            draft.replace(directory, &target).unwrap();
            assert_eq!(fs::read(&target).unwrap(), b"new");
            assert_eq!(fs::read_dir(directory).unwrap().count(), 1);

            let _unfinished = make(directory).unwrap();
            drop(discard_drafts());
            assert_eq!(fs::read_dir(directory).unwrap().count(), 1);
        }
    }
}
