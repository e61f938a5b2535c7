//! A watcher's answer to a search.

use std::time::Duration;
use std::{fmt, io};

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::grep::index::format::VERSION;
use crate::grep::index::format::catalog::Catalog;
use crate::grep::index::format::record::RecordPlace;
use crate::grep::index::format::wire::{Encode, Fields};
use crate::grep::os::notify;

/// A search waits about as long as it would take to check the files itself, within these bounds.
const PATIENCE_FOR_FILE: Duration = Duration::from_nanos(500);
const LEAST_PATIENCE: Duration = Duration::from_millis(10);
const MOST_PATIENCE: Duration = Duration::from_millis(100);

/// What may differ between a directory and its record. Each includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    /// Something in a directory below it, which has a change of its own.
    Deeper,
    /// Its entries, and the files among them.
    Entries,
    /// Anything at any depth.
    Anything,
}

/// Prints as what the watcher is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WatcherState {
    Absent,
    /// It has said what has changed.
    Current,
    Slow,
    /// It is setting its watches, or it sees another index or other mounts.
    OutOfStep,
}

impl fmt::Display for WatcherState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            WatcherState::Absent => "not running",
            WatcherState::Current => "running",
            WatcherState::Slow => "running, but slow to answer",
            WatcherState::OutOfStep => "running, but not in step with the index",
        })
    }
}

/// By the offsets of the directories' records.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Changes(pub FxHashMap<u64, Change>);

impl Changes {
    pub fn at(&self, directory: RecordPlace) -> Option<Change> {
        self.0.get(&directory.offset).copied()
    }

    /// Covers every change that was complete before the call.
    pub fn ask(catalog: &Catalog) -> Result<Changes, WatcherState> {
        let files = catalog.header.coverage.files.try_into().unwrap_or(u32::MAX);
        let patience = PATIENCE_FOR_FILE.saturating_mul(files).clamp(LEAST_PATIENCE, MOST_PATIENCE);
        let answer =
            notify::ask_server(&catalog.folder.path, patience).map_err(|cause| match cause.kind() {
                io::ErrorKind::TimedOut => WatcherState::Slow,
                _ => WatcherState::Absent,
            })?;
        let view = notify::view_of(&catalog.folder.root).map_err(|_| WatcherState::OutOfStep)?;
        Changes::decode(&answer, catalog.id, view).ok_or(WatcherState::OutOfStep)
    }

    /// The checksum also covers what the answer is true of, so that it fails for a search that sees
    /// anything else.
    fn checksum(body: &[u8], catalog: u64, view: [u64; 3]) -> u64 {
        let premises = [VERSION.into(), catalog, view[0], view[1], view[2]].map(u64::to_le_bytes);
        xxh3_64_with_seed(body, xxh3_64_with_seed(premises.as_flattened(), 0))
    }

    pub fn encode(&self, catalog: u64, view: [u64; 3]) -> Vec<u8> {
        let mut bytes = Vec::new();
        for (&offset, &change) in &self.0 {
            bytes.put_number(offset);
            bytes.put_number(change as u64);
        }
        bytes.put_fixed(Changes::checksum(&bytes, catalog, view));
        bytes
    }

    pub fn decode(answer: &[u8], catalog: u64, view: [u64; 3]) -> Option<Changes> {
        let (body, checksum) = answer.split_last_chunk()?;
        if u64::from_le_bytes(*checksum) != Changes::checksum(body, catalog, view) {
            return None;
        }
        let (mut fields, mut changes) = (Fields(body), Changes::default());
        while !fields.0.is_empty() {
            let (offset, change): (_, usize) = (fields.number()?, fields.number()?);
            changes.0.insert(offset, *[Change::Deeper, Change::Entries, Change::Anything].get(change)?);
        }
        Some(changes)
    }
}
