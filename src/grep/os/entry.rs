//! What is known of a directory's entry.

use std::fs;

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

/// What a listing says of an entry, beside its name.
#[derive(Clone, Copy, Debug)]
pub struct EntryFacts {
    pub kind: EntryKind,
    /// Where it costs nothing to learn.
    pub inode: Option<u64>,
    /// By an attribute, as on Windows, and whatever its name.
    pub is_hidden: bool,
}

/// What is the same for all the names of one file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FileId {
    pub device: u64,
    pub inode: u64,
}
