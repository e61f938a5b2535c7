//! What tells whether a file has changed, without reading it.

#[cfg(all(target_os = "linux", not(nerode_portable)))]
#[path = "linux.rs"]
mod system;
#[cfg(not(all(target_os = "linux", not(nerode_portable))))]
#[path = "portable.rs"]
mod system;

use std::fs::File;
use std::io;
use std::path::Path;
use std::thread;
use std::time::Duration;

use xxhash_rust::xxh3::xxh3_64;

use super::{Directory, EntryKind, FileId};

/// A digest of a file's inode, size, mode and times. One of those times is that of its last change
/// of any kind, which on Unix no call can set back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp(pub u64);

impl Stamp {
    fn of(fields: [u64; 7]) -> Stamp {
        Stamp(xxh3_64(fields.map(u64::to_le_bytes).as_flattened()))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct FileStatus {
    pub kind: EntryKind,
    pub size: u64,
    pub stamp: Stamp,
    /// `None` outside Linux, where callers ask for it separately.
    pub id: Option<FileId>,
    pub has_other_links: bool,
    /// The time of its last change, since 1970.
    changed: Duration,
}

/// Whose clock a file system's times of change come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(dead_code, reason = "not every system tells them apart")]
pub enum Timekeeping {
    /// This machine's, whose kernel sees every write.
    Local,
    /// Perhaps another machine's, or a program's.
    Remote,
    /// It keeps none, or its files change without them.
    None,
}

/// Longer than the tick of any clock that stamps files with fractions of a second.
const FINE_TICK: Duration = Duration::from_millis(20);

/// The same for whole seconds. It is also how far a server's clock may be behind.
const COARSE_TICK: Duration = Duration::from_millis(2100);

impl FileStatus {
    /// Does not follow a link.
    pub fn at(path: &Path) -> io::Result<FileStatus> {
        system::at(path)
    }

    /// As [`FileStatus::at`], for the entry `name` of `directory`, which is at `path`.
    pub fn within(directory: &Directory, name: &Path, path: &Path) -> io::Result<FileStatus> {
        system::within(directory, name, path)
    }

    pub fn of(file: &File) -> io::Result<FileStatus> {
        system::of(file)
    }

    /// Opens a file or a directory, with a status that any later change is sure to alter, or else
    /// gives `None`. A change within the same tick of the clock would leave the times as they are,
    /// so this waits for the tick to pass.
    pub fn open_settled(path: &Path) -> io::Result<Option<(File, FileStatus)>> {
        let file = system::open(path)?;
        let status = FileStatus::of(&file)?;
        let tick = match (system::timekeeping(&file), status.changed.subsec_nanos()) {
            // A remote system with whole seconds is likely to report the time that `touch` sets.
            (Timekeeping::None, _) | (Timekeeping::Remote, 0) => return Ok(None),
            (Timekeeping::Remote, _) | (Timekeeping::Local, 0) => COARSE_TICK,
            (Timekeeping::Local, _) => FINE_TICK,
        };
        loop {
            match status.changed.saturating_add(tick).checked_sub(system::now()) {
                None => break,
                Some(left) if left > 2 * tick => return Ok(None),
                Some(left) => thread::sleep(left.max(Duration::from_millis(1))),
            }
        }
        // A write that is under way, or one through a mapping, need not touch the times again.
        let is_settled = status.kind != EntryKind::File || !system::is_open_for_writing(&file);
        Ok(is_settled.then_some((file, status)))
    }
}

pub fn timekeeping_at(path: &Path) -> io::Result<Timekeeping> {
    system::open(path).map(|file| system::timekeeping(&file))
}
