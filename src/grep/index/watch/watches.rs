//! Watches on all that one catalog names, and what they have seen.
//!
//! Each watch is set before the stamp is compared, so a change shows in the one or the other. Nothing
//! new is ever watched: a search finds it through its changed directory, until an update takes it in.

use std::io;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::changes::{Change, Changes};
use crate::grep::index::error::IndexError;
use crate::grep::index::format::catalog::Catalog;
use crate::grep::index::format::record::{Content, Record};
use crate::grep::os::notify::{self, MountTable, Notice, Notifier, WatchId};
use crate::grep::os::{self, FileStatus, Timekeeping};

/// A place in [`Watches::directories`]. The top of the tree has the first.
type DirectoryNumber = u32;

struct WatchedDirectory {
    /// Of its record.
    offset: u64,
    parent: Option<DirectoryNumber>,
    name: Box<[u8]>,
}

/// What a watch stands for. A file with several names has several.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Target {
    Directory(DirectoryNumber),
    FileIn(DirectoryNumber),
}

pub struct Watches {
    pub notifier: Notifier,
    tree: WatchedTree,
    mounts: MountTable,
    catalog: u64,
    view: [u64; 3],
}

struct WatchedTree {
    root: PathBuf,
    directories: Vec<WatchedDirectory>,
    by_name: FxHashMap<(DirectoryNumber, Box<[u8]>), DirectoryNumber>,
    /// Sorted.
    targets: Vec<(WatchId, Target)>,
    /// Whether each file has a watch of its own. Only that hears of a write under a name that it gets later.
    watches_every_file: bool,
    watches_left: usize,
    changes: Changes,
    /// Whether there has been a change that an update would take in, since this was last asked.
    has_news: bool,
    blind_spots: BlindSpots,
}

/// How many directories searches have to check for themselves, for good.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BlindSpots {
    pub out_of_watches: u64,
    pub remote: u64,
}

impl Watches {
    /// `limit` is how many watches the user may have. Files get their own if half of that is enough.
    pub fn new(catalog: &Catalog, limit: usize) -> Result<Watches, IndexError> {
        let (root, coverage) = (&catalog.folder.root, catalog.header.coverage);
        let mounts = MountTable::around(root).map_err(IndexError::CannotWatch)?;
        let view = notify::view_of(root).map_err(IndexError::at(root))?;
        let notifier = Notifier::new().map_err(IndexError::CannotWatch)?;
        let mut tree = WatchedTree {
            root: root.clone(),
            directories: Vec::new(),
            by_name: FxHashMap::default(),
            targets: Vec::new(),
            watches_every_file: coverage.files.saturating_add(coverage.directories) <= limit as u64 / 2,
            watches_left: limit,
            changes: Changes::default(),
            has_news: false,
            blind_spots: BlindSpots::default(),
        };
        catalog.for_each_record(|path, place, record, parent| {
            let number = tree.directories.len() as DirectoryNumber;
            let name: Box<[u8]> = path.file_name().unwrap_or_default().as_encoded_bytes().into();
            tree.by_name.extend(parent.map(|parent| ((parent, name.clone()), number)));
            tree.directories.push(WatchedDirectory { offset: place.offset, parent, name });
            tree.watch_directory(&notifier, number, path, record);
            number
        })?;
        tree.targets.sort_unstable();
        tree.targets.dedup();
        Ok(Watches { notifier, tree, mounts, catalog: catalog.id, view })
    }

    pub fn blind_spots(&self) -> BlindSpots {
        self.tree.blind_spots
    }

    /// Takes in all that the kernel has queued.
    pub fn catch_up(&mut self) {
        if self.notifier.drain(|notice| self.tree.note(notice)).is_err() {
            self.tree.note(Notice::Overflow);
        }
    }

    pub fn take_news(&mut self) -> bool {
        std::mem::take(&mut self.tree.has_news)
    }

    /// Covers every change that was complete before the call.
    pub fn answer(&mut self) -> Vec<u8> {
        // Neither a mount nor the move of a directory above the tree gives a notice.
        if self.mounts.has_changed() || notify::view_of(&self.tree.root).ok() != Some(self.view) {
            self.tree.note(Notice::Overflow);
        }
        self.catch_up();
        self.tree.changes.encode(self.catalog, self.view)
    }
}

impl WatchedTree {
    fn watch_directory(
        &mut self,
        notifier: &Notifier,
        number: DirectoryNumber,
        path: &Path,
        record: &Record<'_>,
    ) {
        if os::timekeeping_at(path).is_ok_and(|timekeeping| timekeeping != Timekeeping::Local) {
            self.blind_spots.remote += 1;
            return self.mark(number, Change::Anything);
        }
        if !self.watch(notifier, path, Target::Directory(number)) {
            return self.mark(number, Change::Anything);
        }
        let mut is_as_recorded = FileStatus::at(path).is_ok_and(|status| Some(status.stamp) == record.stamp);
        self.has_news |= !is_as_recorded && record.stamp.is_some();
        for entry in &record.entries {
            let Content::File(file) = entry.content else { continue };
            let path = path.join(os::path_from_bytes(entry.name));
            let needs_watch =
                self.watches_every_file || FileStatus::at(&path).is_ok_and(|status| status.has_other_links);
            if needs_watch && !self.watch(notifier, &path, Target::FileIn(number)) {
                return self.mark(number, Change::Entries);
            }
            if !FileStatus::at(&path).is_ok_and(|status| status.stamp == file.stamp) {
                (is_as_recorded, self.has_news) = (false, true);
            }
        }
        if !is_as_recorded {
            self.mark(number, Change::Entries);
        }
    }

    fn watch(&mut self, notifier: &Notifier, path: &Path, target: Target) -> bool {
        let watch =
            if self.watches_left > 0 { notifier.watch(path) } else { Err(io::ErrorKind::StorageFull.into()) };
        match &watch {
            Ok(watch) => {
                self.watches_left -= 1;
                self.targets.push((*watch, target));
            }
            Err(cause) if cause.kind() == io::ErrorKind::StorageFull => self.blind_spots.out_of_watches += 1,
            Err(cause) => self.has_news |= cause.kind() == io::ErrorKind::NotFound,
        }
        watch.is_ok()
    }

    fn note(&mut self, notice: Notice<'_>) {
        self.has_news = true;
        let (Notice::Itself(watch) | Notice::Entry { directory: watch, .. }) = notice else {
            return self.mark(0, Change::Anything);
        };
        let first = self.targets.partition_point(|&(id, _)| id < watch);
        for at in first..self.targets.partition_point(|&(id, _)| id <= watch) {
            match (self.targets[at].1, notice) {
                (Target::FileIn(directory), _) => self.mark(directory, Change::Entries),
                (Target::Directory(directory), Notice::Entry { name, is_directory, is_new, .. }) => {
                    self.note_entry(directory, name, is_directory, is_new);
                }
                (Target::Directory(directory), _) => self.mark(directory, Change::Anything),
            }
        }
    }

    fn note_entry(&mut self, directory: DirectoryNumber, name: &[u8], is_directory: bool, is_new: bool) {
        self.mark(directory, Change::Entries);
        if is_directory {
            // Its own watch tells of its removal only once no process has it open.
            if let Some(&inner) = self.by_name.get(&(directory, name.into())) {
                self.mark(inner, Change::Anything);
            }
        } else if is_new && !self.watches_every_file {
            // It may be a new name for a file anywhere in the tree.
            let path = self.path_of(directory).join(os::path_from_bytes(name));
            if FileStatus::at(&path).is_ok_and(|status| status.has_other_links) {
                self.mark(0, Change::Anything);
            }
        }
    }

    fn path_of(&self, number: DirectoryNumber) -> PathBuf {
        let WatchedDirectory { parent, name, .. } = &self.directories[number as usize];
        parent
            .map_or_else(|| self.root.clone(), |parent| self.path_of(parent).join(os::path_from_bytes(name)))
    }

    fn mark(&mut self, number: DirectoryNumber, change: Change) {
        let mut next = Some((number, change));
        while let Some((number, change)) = next {
            let WatchedDirectory { offset, parent, .. } = self.directories[number as usize];
            let before = self.changes.0.get(&offset).copied();
            self.changes.0.insert(offset, before.map_or(change, |before| before.max(change)));
            next = parent.filter(|_| before.is_none()).map(|parent| (parent, Change::Deeper));
        }
    }
}
