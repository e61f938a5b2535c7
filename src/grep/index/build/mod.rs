//! Builds an index, or brings one up to date.
//!
//! The `builder` goes down the tree on one thread. What the `previous` index has of an unchanged file
//! is kept. The others go in waves to `signer`s on all threads, whose signatures a `segment_writer`
//! gathers. Memory is bounded by a wave and a segment, whatever the size of the tree.

mod builder;
mod previous;
mod segment_writer;
mod signer;

use std::path::Path;

use super::error::IndexError;
use super::folder::{IndexFolder, IndexHome, real_directory};
use super::format::catalog::Catalog;
use super::format::header::Coverage;
use crate::grep::event::{Observer, Unheard};
use crate::grep::os::FileStatus;
use crate::grep::walk::{PathFilter, WalkOptions};
use builder::Builder;
use previous::{Previous, is_worth_merging};

#[derive(Clone, Copy)]
pub struct BuildRequest<'a> {
    pub home: &'a IndexHome,
    pub directory: &'a Path,
    /// These choose the files, as for a search. Links are not followed.
    pub filter: &'a PathFilter,
    pub walk: &'a WalkOptions,
    pub threads: usize,
    /// Hears of what cannot be read, and so is left out.
    pub observer: &'a dyn Observer,
    /// Called from any thread. To have one costs a pass that counts the files.
    pub progress: Option<&'a (dyn Fn(BuildProgress) + Sync)>,
}

/// In files.
#[derive(Clone, Copy, Debug)]
pub struct BuildProgress {
    pub done: u64,
    pub total: u64,
}

#[derive(Clone, Copy, Debug)]
pub struct BuildTotals {
    pub coverage: Coverage,
    pub files_read: u64,
    /// Of the index, in bytes.
    pub size: u64,
}

/// Waits for any other build of the same tree. If it fails or is killed, the old index stays as it was.
pub fn build(request: &BuildRequest<'_>) -> Result<BuildTotals, IndexError> {
    let folder = folder_for(request)?;
    loop {
        folder.create()?;
        match update(&folder, request) {
            // It was dropped while this build waited.
            Err(IndexError::Absent) => {}
            result => return result,
        }
    }
}

/// Fails if the tree cannot be indexed.
pub(super) fn folder_for(request: &BuildRequest<'_>) -> Result<IndexFolder, IndexError> {
    let root = real_directory(request.directory)?;
    match FileStatus::open_settled(&root).map_err(IndexError::at(request.directory))? {
        Some(_) => Ok(request.home.folder(root)),
        None => Err(IndexError::NoTimesOfChange(root)),
    }
}

/// As [`build`], in a folder that exists.
pub(super) fn update(folder: &IndexFolder, request: &BuildRequest<'_>) -> Result<BuildTotals, IndexError> {
    let _lock = folder.lock_for_writing()?;
    let sweep = || match Catalog::open(folder) {
        Ok(current) => folder.sweep(current.header.segment_ids()),
        // What cannot be read just now may yet be sound.
        Err(IndexError::Io { .. }) => {}
        Err(_) => folder.sweep([].into_iter()),
    };
    let pass = |request| {
        let result = Builder::run(folder, request, Previous::open(folder));
        sweep();
        result
    };
    // A build that was killed has left its files.
    if !folder.catalog().exists() || Catalog::open(folder).is_ok() {
        sweep();
    }
    let (mut header, mut files_read) = pass(*request)?;
    // Only now is it known which columns have fallen out of use.
    if is_worth_merging(&header).contains(&true) {
        let (merged, also_read) = pass(BuildRequest { progress: None, observer: &Unheard, ..*request })?;
        (header, files_read) = (merged, files_read + also_read);
    }
    Ok(BuildTotals { coverage: header.coverage, files_read, size: folder.size() })
}
