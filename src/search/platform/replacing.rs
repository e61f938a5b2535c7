//! Puts a new file in an old one's place, with the old one's owner and permissions.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::Builder;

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
    pub fn new(directory: &Path) -> io::Result<Draft> {
        unnamed::create(directory)
            .map_or_else(|| Draft::named(directory), |file| Ok(Draft { file, name: None }))
    }

    fn named(directory: &Path) -> io::Result<Draft> {
        let mut names = names();
        let (file, name) = Builder::new().prefix(TEMPORARY_PREFIX).tempfile_in(directory)?.keep()?;
        names.push(name.clone());
        Ok(Draft { file, name: Some(name) })
    }

    /// Gives it the owner, extended attributes and mode of `old`.
    pub fn imitate(&self, old: &File, metadata: &Metadata) -> io::Result<()> {
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            let own = self.file.metadata()?;
            if (own.uid(), own.gid()) != (metadata.uid(), metadata.gid()) {
                fchown(&self.file, Some(metadata.uid()), Some(metadata.gid()))?;
            }
        }
        copy_attributes(old, &self.file)?;
        // Last, because a change of owner clears the set-user-ID bit.
        self.file.set_permissions(metadata.permissions())
    }

    /// Atomically replaces `target`, which lies in `directory`.
    pub fn replace(self, directory: &Path, target: &Path) -> io::Result<()> {
        let mut names = names();
        let Some(name) = &self.name else {
            let link = |name: &Path| unnamed::link(&self.file, name);
            return Ok(Builder::new().prefix(TEMPORARY_PREFIX).make_in(directory, link)?.persist(target)?);
        };
        fs::rename(name, target)?;
        names.retain(|known| known != name);
        Ok(())
    }
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::{Path, PathBuf};

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    fn handle(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }

    pub fn create(directory: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(directory, flags, Mode::RUSR | Mode::WUSR).ok()?);
        handle(&file).exists().then_some(file)
    }

    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, handle(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use std::fs::File;
    use std::io;
    use std::path::Path;

    pub fn create(_: &Path) -> Option<File> {
        None
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

/// Access control lists are among them.
#[cfg(target_os = "linux")]
fn copy_attributes(old: &File, new: &File) -> io::Result<()> {
    use rustix::fs::{XattrFlags, fgetxattr, flistxattr, fremovexattr, fsetxattr};

    /// The kernel's limit on a list of names, and on one value.
    const MAX_SIZE: usize = 64 << 10;

    // The directory may have given the new file a list that the old one lacks.
    _ = fremovexattr(new, "system.posix_acl_access");
    if flistxattr(old, &mut [0u8; 0][..]).unwrap_or(0) == 0 {
        return Ok(());
    }
    let (mut names, mut value) = (vec![0u8; MAX_SIZE], vec![0u8; MAX_SIZE]);
    let length = flistxattr(old, &mut names[..])?;
    for name in names[..length].split(|&byte| byte == 0).filter(|name| !name.is_empty()) {
        let copied = fgetxattr(old, name, &mut value[..])
            .and_then(|length| fsetxattr(new, name, &value[..length], XattrFlags::empty()));
        // Security labels are the system's to give.
        if !name.starts_with(b"security.") {
            copied?;
        }
    }
    Ok(())
}

#[cfg(not(target_os = "linux"))]
fn copy_attributes(_: &File, _: &File) -> io::Result<()> {
    Ok(())
}

/// Whether the file is meant to be changed, and this user may change it.
pub fn is_writable(path: &Path, metadata: &Metadata) -> bool {
    #[cfg(unix)]
    let is_allowed = rustix::fs::access(path, rustix::fs::Access::WRITE_OK).is_ok();
    #[cfg(not(unix))]
    let is_allowed = File::options().write(true).open(path).is_ok();
    is_allowed && !metadata.permissions().readonly()
}

/// Always false where the system does not tell.
pub fn has_other_links(_metadata: &Metadata) -> bool {
    #[cfg(unix)]
    return std::os::unix::fs::MetadataExt::nlink(_metadata) > 1;
    #[cfg(not(unix))]
    false
}

/// Whether both describe the same file, with no change in between.
pub fn is_unchanged(before: &Metadata, now: &Metadata) -> bool {
    #[cfg(unix)]
    let identity = |metadata: &Metadata| {
        use std::os::unix::fs::MetadataExt;
        (metadata.dev(), metadata.ino(), metadata.ctime(), metadata.ctime_nsec())
    };
    #[cfg(not(unix))]
    let identity = |metadata: &Metadata| metadata.created().ok();
    let state = |metadata: &Metadata| (identity(metadata), metadata.len(), metadata.modified().ok());
    state(before) == state(now)
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::io::Write;

    use super::{Draft, discard_drafts};

    #[test]
    fn either_kind_of_draft_replaces_its_target_or_leaves_no_trace() {
        for make in [Draft::new, Draft::named] {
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
