//! Every part of the platform, made of the standard library alone.

use std::borrow::Cow;
use std::fs::{self, File, Metadata};
use std::hash::BuildHasher;
use std::io::{self, IsTerminal, Read, Seek, Write};
use std::path::{Path, PathBuf};

use memmap2::Mmap;

use super::{EntryFacts, EntryKind, FileId};

/// An open directory.
pub struct Directory(PathBuf);

impl Directory {
    pub fn open(path: &Path) -> io::Result<Directory> {
        Ok(Directory(path.into()))
    }

    /// Also says whether it is known to be on this directory's mount.
    pub fn open_directory(&self, name: &Path) -> io::Result<(Directory, bool)> {
        Ok((Directory(self.0.join(name)), false))
    }

    pub fn open_file(&self, name: &Path) -> io::Result<File> {
        File::open(self.0.join(name))
    }

    /// Also says whether the file is known to be on this directory's mount, and not mounted into it.
    pub fn open_file_of_same_mount(&self, name: &Path) -> io::Result<(File, bool)> {
        Ok((self.open_file(name)?, false))
    }

    /// Gives `each` the name of every entry, and what else the listing says.
    pub fn list(&self, _buffer: &mut Vec<u8>, mut each: impl FnMut(&[u8], EntryFacts)) -> io::Result<()> {
        for entry in fs::read_dir(&self.0)? {
            let entry = entry?;
            let kind = entry.file_type().map_or(EntryKind::Unknown, EntryKind::from);
            let is_hidden = super::system::has_hidden_attribute(&entry);
            each(entry.file_name().as_encoded_bytes(), EntryFacts { kind, inode: None, is_hidden });
        }
        Ok(())
    }

    pub fn id(&self) -> io::Result<FileId> {
        super::file_id(&self.0)
    }

    /// Whether its file system is known to read a regular file in whole sectors up to its end.
    pub fn is_on_disk(&self) -> bool {
        false
    }

    /// Whether fewer than `limit` files were open when this one was opened.
    pub fn is_among_first(&self, _limit: usize) -> bool {
        true
    }
}

pub fn has_hidden_attribute(_entry: &fs::DirEntry) -> bool {
    false
}

/// Follows links.
pub fn file_id(path: &Path) -> io::Result<FileId> {
    let (real, hasher) = (path.canonicalize()?, rustc_hash::FxBuildHasher);
    Ok(FileId { device: hasher.hash_one(real.components().next()), inode: hasher.hash_one(&real) })
}

/// The regular file that standard output goes to, if that is known.
pub fn stdout_id() -> Option<FileId> {
    None
}

/// Reads a path from a list or a directory listing.
pub fn path_from_bytes(bytes: &[u8]) -> Cow<'_, Path> {
    match String::from_utf8_lossy(bytes) {
        Cow::Borrowed(text) => Cow::Borrowed(Path::new(text)),
        Cow::Owned(text) => Cow::Owned(text.into()),
    }
}

/// A path as git and URLs write it.
pub fn with_slashes(path: &Path) -> Cow<'_, [u8]> {
    let slashed = |&byte: &u8| if std::path::is_separator(byte.into()) { b'/' } else { byte };
    path.as_os_str().as_encoded_bytes().iter().map(slashed).collect()
}

/// `None` for a pipe, a device or the like.
pub fn regular_size(file: &File) -> io::Result<Option<u64>> {
    file.metadata().map(|metadata| metadata.is_file().then_some(metadata.len()))
}

/// A second handle on standard input, which has no buffer and can be mapped.
pub fn stdin_file() -> io::Result<File> {
    #[cfg(not(windows))]
    let handle = std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned()?;
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&io::stdin()).try_clone_to_owned()?;
    Ok(File::from(handle))
}

/// Whether standard input is a file or a pipe, and not a terminal or a null device.
pub fn stdin_is_redirected() -> bool {
    // A pipe cannot seek, and a null device can.
    let is_input =
        |mut stdin: File| stdin.stream_position().is_err() || stdin.metadata().is_ok_and(|it| it.is_file());
    !io::stdin().is_terminal() && stdin_file().is_ok_and(is_input)
}

/// Standard output, with as little buffering as can be had.
pub fn unbuffered_stdout() -> impl Write + Send {
    io::stdout()
}

/// Has a terminal on standard output act on escape sequences. False if it cannot.
pub fn enable_escapes() -> bool {
    true
}

pub fn host_name() -> String {
    std::env::var("COMPUTERNAME").unwrap_or_default()
}

/// How many files the process may have open.
pub fn open_file_limit() -> usize {
    usize::MAX
}

/// Makes room for `count` open files, before threads start.
pub fn reserve_open_files(_count: usize) {}

/// Asks a process to end, which cannot be done here. Safe to call from a signal handler.
pub fn terminate(_process: u32) {}

pub fn enlarge_pipe(_pipe: &File) {}

/// Whether threads can [`read_at`] one file at the same time.
pub const READS_AT_OFFSETS: bool = false;

pub fn read_at(mut file: &File, into: &mut [u8], offset: u64) -> io::Result<usize> {
    file.seek(io::SeekFrom::Start(offset))?;
    file.read(into)
}

/// Whether a regular file holds stored bytes, and is not a view of a device or of the kernel.
pub fn is_ordinary(_file: &File) -> bool {
    true
}

/// Whether a large file is quicker to map than to read.
pub const MAPS_QUICKLY: bool = true;

pub fn expect_parallel_reading(_map: &Mmap) {}

/// Says that `len` bytes at `offset` of a file's mapping are unlikely to be read again.
pub fn release_pages(_map: &Mmap, _offset: usize, _len: usize) {}

/// Maps zeros over the pages from `start` to `end`, if it can. Safe to call from a signal handler.
///
/// # Safety
///
/// The range must lie in a read-only mapping that stays alive during the call.
pub unsafe fn replace_with_zeros(_start: usize, _end: usize) -> bool {
    false
}

/// A new file in `directory` that has no name until it is linked.
pub fn create_unnamed(_directory: &Path) -> Option<File> {
    None
}

pub fn link_unnamed(_file: &File, _name: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// A new file that other users cannot open.
pub fn create_private(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.read(true).write(true).create_new(true).open(path)
}

/// Returns when the file's contents would survive a loss of power.
pub fn sync(file: &File) -> io::Result<()> {
    file.sync_all()
}

pub fn rename_over(new: &Path, target: &Path) -> io::Result<()> {
    fs::rename(new, target)
}

/// Gives `new` what guards `old` beside its mode and extended attributes.
pub fn copy_security(_old: &File, _new: &File) -> io::Result<()> {
    Ok(())
}

pub fn copy_mode(old: &Metadata, new: &File) -> io::Result<()> {
    let is_equal = || new.metadata().map(|new| new.permissions() == old.permissions());
    // On NFS, even setting the mode that a file has can rewrite its access control list.
    if !is_equal()? {
        new.set_permissions(old.permissions())?;
    }
    // For a user outside the file's group, the system drops the set-group-ID bit and reports success.
    if is_equal()? { Ok(()) } else { Err(io::ErrorKind::PermissionDenied.into()) }
}

pub fn copy_owner(_old: &Metadata, _new: &File) -> io::Result<()> {
    Ok(())
}

/// Fails if the system would let a new file be made in `directory`, but not renamed over `old`.
pub fn check_replaceable(_directory: &Path, _old: &File) -> io::Result<()> {
    Ok(())
}

/// Gives `new` the inode flags of `old`, and no others.
pub fn copy_flags(_old: &File, _new: &File) -> io::Result<()> {
    Ok(())
}

/// Gives `new` the extended attributes of `old`, access control lists among them, and no others.
pub fn copy_attributes(_old: &File, _new: &File) -> io::Result<()> {
    Ok(())
}

/// Whether the file is meant to be changed, and this user may change it.
pub fn is_writable(path: &Path, metadata: &Metadata) -> bool {
    !metadata.permissions().readonly() && File::options().write(true).open(path).is_ok()
}

/// False where the system does not tell.
pub fn has_other_links(_file: &File) -> io::Result<bool> {
    Ok(false)
}

/// False if `path` is known to name another file than `file`, where metadata would not show it.
pub fn leads_to(_path: &Path, _file: &File) -> bool {
    true
}

/// Whether both describe the same file, with no change in between.
pub fn is_unchanged(before: &Metadata, now: &Metadata) -> bool {
    let state = |metadata: &Metadata| (metadata.created().ok(), metadata.len(), metadata.modified().ok());
    state(before) == state(now)
}

/// Whether a pipe has neither bytes nor its end to give for this long. Here that cannot be told.
pub fn stays_silent(_pipe: &File, _patience: std::time::Duration) -> bool {
    false
}
