//! Puts a new file in an old one's place, with the old one's owner, permissions and attributes.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::Builder;

use super::system;

const TEMPORARY_PREFIX: &str = ".nrg-";

/// What this system calls the things that a new file takes over.
const FLAGS: &str = if cfg!(windows) { "compression or encryption" } else { "inode flags" };
const ATTRIBUTES: &str = if cfg!(windows) { "named streams" } else { "extended attributes" };
const MODE: &str = if cfg!(windows) { "attributes" } else { "mode" };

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
        // Before any text, which a list inherited from the directory might let others read.
        system::copy_security(old, &draft.file).map_err(cannot_keep("security settings"))?;
        // Some flags, such as Btrfs's against copy-on-write, can be set only on an empty file.
        system::copy_flags(old, &draft.file).map_err(cannot_keep(FLAGS))?;
        Ok(draft)
    }

    /// It gets a name after all where the system demands one.
    fn unnamed(directory: &Path) -> io::Result<Draft> {
        system::create_unnamed(directory)
            .map_or_else(|| Draft::named(directory), |file| Ok(Draft { file, name: None }))
    }

    fn named(directory: &Path) -> io::Result<Draft> {
        let mut names = names();
        let (file, name) =
            Builder::new().prefix(TEMPORARY_PREFIX).make_in(directory, system::create_private)?.keep()?;
        names.push(name.clone());
        Ok(Draft { file, name: Some(name) })
    }

    /// Gives it exactly the owner, extended attributes and mode of `old`, or says which it cannot.
    /// Call it after the last write, since a write clears the set-user-ID bit and capabilities.
    pub fn imitate(&self, old: &File, metadata: &Metadata) -> io::Result<()> {
        // First, because a change of owner clears them too.
        system::copy_owner(metadata, &self.file).map_err(cannot_keep("owner and group"))?;
        // Before the mode, whose group bits would let in users whom the access control list denies.
        system::copy_attributes(old, &self.file).map_err(cannot_keep(ATTRIBUTES))?;
        system::copy_mode(metadata, &self.file).map_err(cannot_keep(MODE))
    }

    /// Returns when what was written would survive a loss of power.
    pub fn sync(&self) -> io::Result<()> {
        system::sync(&self.file)
    }

    /// Atomically replaces `target`, which lies in `directory`.
    pub fn replace(self, directory: &Path, target: &Path) -> io::Result<()> {
        let mut names = names();
        let Some(name) = &self.name else {
            let link = |name: &Path| system::link_unnamed(&self.file, name);
            return Ok(Builder::new().prefix(TEMPORARY_PREFIX).make_in(directory, link)?.persist(target)?);
        };
        system::rename_over(name, target)?;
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

            let unfinished = make(directory).unwrap();
            drop(discard_drafts());
            // Windows may list a removed file until it is closed.
            #[cfg(windows)]
            drop(unfinished);
            assert_eq!(fs::read_dir(directory).unwrap().count(), 1);
            #[cfg(not(windows))]
            drop(unfinished);
        }
    }
}
