//! Reads the files that steer a walk: ignore files and git's configuration.

use std::fs::File;
use std::io::ErrorKind::{NotADirectory, NotFound, PermissionDenied};
use std::io::{self, Read};
use std::path::Path;

use ignore::Error;

use crate::grep::event::{Event, Observer};

/// What to do if the file is a symbolic link.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Links {
    Follow,
    Skip,
}

/// Anything but a regular file is taken for empty, since opening a FIFO could wait for ever.
pub(super) fn read_small_file(path: &Path, links: Links) -> io::Result<Vec<u8>> {
    let metadata = if links == Links::Follow { path.metadata() } else { path.symlink_metadata() }?;
    let mut text = Vec::new();
    if metadata.is_file() && metadata.len() > 0 {
        text.try_reserve_exact(metadata.len().try_into().unwrap_or(usize::MAX))?;
        // Stopping at the known size saves the read that would find the end.
        File::open(path)?.take(metadata.len()).read_to_end(&mut text)?;
    }
    Ok(text)
}

/// As for git, a file that is absent or closed to this user is no fault. Other errors are reported.
pub(super) fn read_if_present(path: &Path, links: Links, observer: &dyn Observer) -> Option<Vec<u8>> {
    let report = |cause: &io::Error| {
        if !matches!(cause.kind(), NotFound | NotADirectory | PermissionDenied) {
            observer.notice(Event::Failed { path, cause });
        }
    };
    read_small_file(path, links).inspect_err(report).ok()
}

pub(super) fn fault_in_file(path: &Path, cause: Error) -> Error {
    Error::WithPath { path: path.into(), err: Box::new(cause) }
}

pub(super) fn fault_in_line(path: &Path, line: u64, cause: Error) -> Error {
    fault_in_file(path, Error::WithLineNumber { line, err: Box::new(cause) })
}
