//! What an index holds, and how far its tree has moved on.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::error::IndexError;
use super::folder::{IndexHome, real_directory};
use super::format::catalog::Catalog;
use super::format::header::Coverage;
use super::format::record::{Content, Record};
use super::format::segment::Segment;
use super::watch::{Changes, WatcherState};
use crate::grep::event::Unheard;
use crate::grep::files::{FileSource, FileVisitor};
use crate::grep::os::{self, FileStatus};
use crate::grep::walk::{FoundFile, PathFilter, Root, WalkOptions, WalkRequest};

/// Any will do, on one thread.
const BATCH_SIZE: usize = 1024;

#[derive(Clone, Debug)]
pub struct IndexStatus {
    /// The top of the indexed tree.
    pub root: PathBuf,
    /// Where the index is kept.
    pub folder: PathBuf,
    pub coverage: Coverage,
    /// Of the index, in bytes.
    pub size: u64,
    /// Indexed files that have changed since, and those that have gone.
    pub changed: u64,
    pub removed: u64,
    /// Files that a search with the same flags finds, and that are not indexed.
    pub unindexed: u64,
    pub watcher: WatcherState,
}

/// Of the nearest index that holds `directory`. It reads all of the index, and fails if any is damaged.
pub fn status(
    home: &IndexHome,
    directory: &Path,
    filter: &PathFilter,
    walk: &WalkOptions,
) -> Result<IndexStatus, IndexError> {
    let real = real_directory(directory)?;
    let folder = home.list().and_then(|folders| folders.nearest(&real)).ok_or(IndexError::Absent)?;
    let catalog = loop {
        let catalog = Catalog::open(&folder)?;
        let mut segments = catalog.header.segments.iter().flatten();
        match segments.try_for_each(|&info| Segment::open(&folder, info)?.verify()) {
            Ok(()) => break catalog,
            Err(_) if catalog.is_replaced() => {}
            Err(fault) => return Err(fault),
        }
    };
    let (mut changed, mut removed, mut census) = (0, 0, Census::default());
    catalog.for_each_record(|path, _, record: &Record<'_>, _| {
        for entry in &record.entries {
            let Content::File(file) = entry.content else { continue };
            let path = path.join(os::path_from_bytes(entry.name));
            match FileStatus::at(&path) {
                Ok(status) => changed += u64::from(status.stamp != file.stamp),
                Err(_) => removed += 1,
            }
            census.indexed.insert(digest(&path));
        }
    })?;
    let options = &WalkOptions { follow_links: false, ..walk.clone() };
    let request = WalkRequest { roots: &[Root::new(folder.root.clone())], filter, options, guide: None };
    _ = request.start(0, BATCH_SIZE, &Unheard).feed(&mut census);
    Ok(IndexStatus {
        coverage: catalog.header.coverage,
        size: folder.size(),
        changed,
        removed,
        unindexed: census.unindexed,
        watcher: Changes::ask(&catalog).err().unwrap_or(WatcherState::Current),
        root: folder.root,
        folder: folder.path,
    })
}

/// Takes less room than the path.
fn digest(path: &Path) -> u64 {
    xxhash_rust::xxh3::xxh3_64(path.as_os_str().as_encoded_bytes())
}

#[derive(Default)]
struct Census {
    indexed: FxHashSet<u64>,
    unindexed: u64,
}

impl FileVisitor for Census {
    fn start_batch(&mut self, _: Option<u64>) {}

    fn visit(&mut self, file: &FoundFile<'_>) -> ControlFlow<()> {
        self.unindexed += u64::from(!self.indexed.contains(&digest(file.path)));
        ControlFlow::Continue(())
    }

    fn finish_batch(&mut self) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}
