//! The entries of one directory that passed the filters, and the batches that they are cut into.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::guide::{KnownDirectory, ListedEntry};
use super::ignore_stack::IgnoreStack;
use super::portion::Portion;
use crate::grep::options::Origin;
use crate::grep::os::{Directory, FileId, path_from_bytes};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Stdin,
    /// A root that is a regular file.
    NamedFile,
    /// A root that is a FIFO, a device or the like.
    NamedSpecial,
    /// A regular file that was found in a directory.
    Walked,
}

impl FileKind {
    /// Whether reading it may wait.
    pub(crate) fn is_live(self) -> bool {
        matches!(self, FileKind::Stdin | FileKind::NamedSpecial)
    }

    pub(crate) fn origin(self) -> Origin {
        if self == FileKind::Walked { Origin::Walked } else { Origin::Named }
    }
}

/// The kept entries of one directory. A group of roots, or of files sorted across directories, is
/// also a listing, whose names are whole paths.
#[derive(Default)]
pub(super) struct Listing {
    /// Kept open while descriptors are plentiful, so that the kernel need not resolve whole paths.
    pub directory: Option<Directory>,
    /// What comes before a name in its printed path.
    pub prefix: Vec<u8>,
    pub names: Vec<u8>,
    pub entries: Vec<Entry>,
    /// `None` for a listing of whole paths.
    pub context: Option<DirectoryContext>,
}

#[derive(Clone)]
pub(super) struct Entry {
    pub name: Range<usize>,
    /// `None` for a directory.
    pub kind: Option<FileKind>,
    pub on_disk: bool,
    pub lead: Lead,
}

/// What a guide has said of a kept entry.
#[derive(Clone, Default)]
pub(super) enum Lead {
    #[default]
    None,
    File(Portion),
    /// A barren one is listed only while no file has passed the filters.
    Directory {
        known: Arc<dyn KnownDirectory>,
        is_barren: bool,
    },
}

/// What a directory hands down to those inside it.
pub(super) struct DirectoryContext {
    pub depth: usize,
    /// The path that ignore files are matched against, with a final slash.
    pub absolute: Vec<u8>,
    pub rules: IgnoreStack,
    pub device: u64,
    pub on_disk: bool,
    /// Kept only when links are followed.
    pub lineage: Option<Arc<Ancestor>>,
}

pub(super) struct Ancestor {
    pub id: FileId,
    /// How much of a descendant's printed path is this directory's.
    pub path_length: usize,
    pub parent: Option<Arc<Ancestor>>,
}

impl Listing {
    pub fn name(&self, entry: &Entry) -> &[u8] {
        &self.names[entry.name.clone()]
    }

    pub fn push_path(&mut self, path: &Path, kind: Option<FileKind>) {
        self.push_path_with(path, kind, Lead::None);
    }

    pub fn push_path_with(&mut self, path: &Path, kind: Option<FileKind>, lead: Lead) {
        let start = self.names.len();
        self.names.extend_from_slice(path.as_os_str().as_encoded_bytes());
        self.entries.push(Entry { name: start..self.names.len(), kind, on_disk: false, lead });
    }
}

/// One thread's reusable buffers.
#[derive(Default)]
pub struct WalkBuffers {
    pub(super) shown: Vec<u8>,
    pub(super) absolute: Vec<u8>,
    pub(super) raw_listing: Vec<u8>,
    pub(super) candidates: Vec<ListedEntry>,
}

/// Some files for one thread to take in order.
pub struct FileBatch {
    /// Counts the batches of an ordered walk from 0.
    pub position: Option<u64>,
    pub(super) listing: Arc<Listing>,
    pub(super) entries: Range<usize>,
}

impl FileBatch {
    /// Cuts a run of files into batches of at most `size`, without positions.
    pub(super) fn cut(
        listing: &Arc<Listing>,
        run: Range<usize>,
        size: usize,
    ) -> impl Iterator<Item = FileBatch> {
        let end = run.end;
        run.step_by(size.max(1)).map(move |start| FileBatch {
            position: None,
            listing: Arc::clone(listing),
            entries: start..end.min(start + size.max(1)),
        })
    }

    pub fn try_for_each<E>(
        &self,
        buffers: &mut WalkBuffers,
        mut visit: impl FnMut(&FoundFile<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let Listing { directory, prefix, entries, .. } = &*self.listing;
        buffers.shown.clone_from(prefix);
        for entry in &entries[self.entries.clone()] {
            let Some(kind) = entry.kind else { continue };
            let name = self.listing.name(entry);
            buffers.shown.truncate(prefix.len());
            buffers.shown.extend_from_slice(name);
            let path = path_from_bytes(&buffers.shown);
            visit(&FoundFile {
                path: &path,
                kind,
                portion: if let Lead::File(portion) = &entry.lead { Some(portion) } else { None },
                on_disk: entry.on_disk,
                directory: directory.as_ref(),
                name,
                stand_in: None,
            })?;
        }
        Ok(())
    }
}

/// A file that passed the filters.
pub struct FoundFile<'a> {
    pub path: &'a Path,
    pub kind: FileKind,
    /// Present if a guide has ruled out the rest.
    pub portion: Option<&'a Portion>,
    /// Whether its directory is on a disk's file system.
    on_disk: bool,
    directory: Option<&'a Directory>,
    name: &'a [u8],
    /// For [`FileKind::Stdin`], what is read in place of standard input.
    pub(in crate::grep) stand_in: Option<&'a File>,
}

impl<'a> FoundFile<'a> {
    /// For a source of files other than a walk.
    pub fn at(path: &'a Path, kind: FileKind) -> Self {
        FoundFile { path, kind, portion: None, on_disk: false, directory: None, name: &[], stand_in: None }
    }

    pub(in crate::grep) fn replayed(path: &'a Path, pipe: &'a File) -> Self {
        FoundFile { stand_in: Some(pipe), ..FoundFile::at(path, FileKind::Stdin) }
    }

    /// Also says whether the file itself is known to be on a disk's file system.
    pub fn open(&self) -> io::Result<(File, bool)> {
        match self.directory {
            Some(directory) if self.on_disk => directory.open_file_of_same_mount(&path_from_bytes(self.name)),
            Some(directory) => Ok((directory.open_file(&path_from_bytes(self.name))?, false)),
            None => Ok((File::open(self.path)?, false)),
        }
    }
}
