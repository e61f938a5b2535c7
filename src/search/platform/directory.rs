//! Open directories: listing them, and opening what is in them with as few system calls as can be.

use std::fs::{self, File};
use std::io;
use std::path::Path;

#[cfg(target_os = "linux")]
pub use linux::Directory;
#[cfg(not(target_os = "linux"))]
pub use portable::Directory;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum EntryKind {
    File,
    Directory,
    Link,
    Special,
    /// The file system does not say in its listings.
    Unknown,
}

impl From<fs::FileType> for EntryKind {
    fn from(kind: fs::FileType) -> EntryKind {
        match kind {
            _ if kind.is_file() => EntryKind::File,
            _ if kind.is_dir() => EntryKind::Directory,
            _ if kind.is_symlink() => EntryKind::Link,
            _ => EntryKind::Special,
        }
    }
}

/// What is the same for all the names of one file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FileId {
    pub device: u64,
    pub inode: u64,
}

#[cfg(unix)]
impl FileId {
    /// Follows links.
    pub fn of(path: &Path) -> io::Result<FileId> {
        fs::metadata(path).map(|metadata| FileId::in_metadata(&metadata))
    }

    /// The regular file that standard output goes to, if it goes to one.
    pub fn of_stdout() -> Option<FileId> {
        use std::os::fd::AsFd;
        let metadata = File::from(io::stdout().as_fd().try_clone_to_owned().ok()?).metadata().ok()?;
        metadata.is_file().then(|| FileId::in_metadata(&metadata))
    }

    fn in_metadata(metadata: &fs::Metadata) -> FileId {
        use std::os::unix::fs::MetadataExt;
        FileId { device: metadata.dev(), inode: metadata.ino() }
    }
}

#[cfg(not(unix))]
impl FileId {
    pub fn of(path: &Path) -> io::Result<FileId> {
        use std::hash::BuildHasher;
        let (real, hasher) = (path.canonicalize()?, rustc_hash::FxBuildHasher);
        Ok(FileId { device: hasher.hash_one(real.components().next()), inode: hasher.hash_one(&real) })
    }

    pub fn of_stdout() -> Option<FileId> {
        None
    }
}

#[cfg(target_os = "linux")]
mod linux {
    use std::os::fd::{AsFd, AsRawFd};

    use rustix::fs::{CWD, FileType, Mode, OFlags, RawDir};

    use super::*;

    /// Room for one read of a listing. Most directories fit.
    const LISTING_BUFFER: usize = 64 << 10;

    /// The file systems whose regular files never give a short read before their end, by their
    /// magic numbers: ext2 to ext4, XFS, Btrfs, tmpfs, overlayfs, F2FS, ZFS and bcachefs.
    const DISK_FILE_SYSTEMS: [u32; 8] =
        [0xEF53, 0x5846_5342, 0x9123_683E, 0x0102_1994, 0x794C_7630, 0xF2F5_2010, 0x2FC1_2FC1, 0xCA45_1A4E];

    pub struct Directory(File);

    fn open_at(directory: impl AsFd, path: &Path, flags: OFlags) -> io::Result<File> {
        let flags = flags | OFlags::RDONLY | OFlags::CLOEXEC;
        Ok(rustix::io::retry_on_intr(|| rustix::fs::openat(&directory, path, flags, Mode::empty()))?.into())
    }

    impl Directory {
        pub fn open(path: &Path) -> io::Result<Directory> {
            open_at(CWD, path, OFlags::DIRECTORY).map(Directory)
        }

        pub fn open_directory(&self, name: &Path) -> io::Result<Directory> {
            open_at(&self.0, name, OFlags::DIRECTORY).map(Directory)
        }

        pub fn open_file(&self, name: &Path) -> io::Result<File> {
            open_at(&self.0, name, OFlags::NOCTTY)
        }

        /// Gives `each` the name, the kind and, where it is free, the inode of every entry.
        pub fn list(
            &self,
            buffer: &mut Vec<u8>,
            mut each: impl FnMut(&[u8], EntryKind, Option<u64>),
        ) -> io::Result<()> {
            buffer.reserve(LISTING_BUFFER);
            let mut entries = RawDir::new(&self.0, buffer.spare_capacity_mut());
            while let Some(entry) = entries.next() {
                let entry = entry?;
                let kind = match entry.file_type() {
                    FileType::RegularFile => EntryKind::File,
                    FileType::Directory => EntryKind::Directory,
                    FileType::Symlink => EntryKind::Link,
                    FileType::Unknown => EntryKind::Unknown,
                    _ => EntryKind::Special,
                };
                match entry.file_name().to_bytes() {
                    b"." | b".." => {}
                    name => each(name, kind, Some(entry.ino())),
                }
            }
            Ok(())
        }

        pub fn id(&self) -> io::Result<FileId> {
            self.0.metadata().map(|metadata| FileId::in_metadata(&metadata))
        }

        /// Whether a short read of a regular file in this directory means its end.
        pub fn is_on_disk(&self) -> bool {
            rustix::fs::fstatfs(&self.0)
                .is_ok_and(|status| DISK_FILE_SYSTEMS.contains(&(status.f_type as u32)))
        }

        /// Whether fewer than `limit` files were open when this one was opened.
        pub fn is_among_first(&self, limit: usize) -> bool {
            // The system always hands out the lowest free descriptor.
            usize::try_from(self.0.as_raw_fd()).is_ok_and(|descriptor| descriptor < limit)
        }
    }
}

#[cfg(any(test, not(target_os = "linux")))]
#[cfg_attr(target_os = "linux", expect(dead_code))]
mod portable {
    use super::*;

    pub struct Directory(std::path::PathBuf);

    impl Directory {
        pub fn open(path: &Path) -> io::Result<Directory> {
            Ok(Directory(path.into()))
        }

        pub fn open_directory(&self, name: &Path) -> io::Result<Directory> {
            Ok(Directory(self.0.join(name)))
        }

        pub fn open_file(&self, name: &Path) -> io::Result<File> {
            File::open(self.0.join(name))
        }

        pub fn list(
            &self,
            _: &mut Vec<u8>,
            mut each: impl FnMut(&[u8], EntryKind, Option<u64>),
        ) -> io::Result<()> {
            for entry in fs::read_dir(&self.0)? {
                let entry = entry?;
                let kind = entry.file_type().map_or(EntryKind::Unknown, EntryKind::from);
                each(entry.file_name().as_encoded_bytes(), kind, None);
            }
            Ok(())
        }

        pub fn id(&self) -> io::Result<FileId> {
            FileId::of(&self.0)
        }

        pub fn is_on_disk(&self) -> bool {
            false
        }

        pub fn is_among_first(&self, _limit: usize) -> bool {
            true
        }
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    /// What one kind of `Directory` sees in the subdirectory `inner` of `root`.
    macro_rules! view {
        ($directory:ty, $root:expr) => {{
            let inner = <$directory>::open($root).unwrap().open_directory("inner".as_ref()).unwrap();
            let mut entries = Vec::new();
            inner.list(&mut Vec::new(), |name, kind, _| entries.push((name.to_vec(), kind))).unwrap();
            let text = io::read_to_string(inner.open_file("file".as_ref()).unwrap()).unwrap();
            (entries, text, inner.id().unwrap())
        }};
    }

    #[test]
    fn the_portable_directory_sees_the_same() {
        let root = tempfile::tempdir().unwrap();
        let inner = root.path().join("inner");
        fs::create_dir_all(inner.join("directory")).unwrap();
        fs::write(inner.join("file"), "text").unwrap();
        // Enough names to need several reads.
        for index in 0..600 {
            std::os::unix::fs::symlink("file", inner.join(format!("{index:0200}"))).unwrap();
        }
        let seen = view!(linux::Directory, root.path());
        assert_eq!((seen.0.len(), seen.1.as_str()), (602, "text"));
        assert_eq!(seen, view!(portable::Directory, root.path()));
    }

    #[test]
    fn proc_is_not_a_disk() {
        assert!(!Directory::open("/proc/self".as_ref()).unwrap().is_on_disk());
    }
}
