//! Why an index cannot be read or written.

use std::path::{Path, PathBuf};
use std::{error, fmt, io};

#[derive(Debug)]
pub enum IndexError {
    /// There is none, or a build has just replaced it.
    Absent,
    NoCacheDirectory,
    /// Another release wrote it.
    OtherVersion(u32),
    /// It was built with other rights to read than this process has.
    OtherCredentials,
    /// This file of it fails its checksum, or is cut short or missing.
    Damaged(PathBuf),
    Io {
        path: PathBuf,
        cause: io::Error,
    },
    /// The file system of this tree does not show when a file has changed.
    NoTimesOfChange(PathBuf),
    AlreadyWatched,
    CannotWatch(io::Error),
}

impl IndexError {
    pub(super) fn at(path: &Path) -> impl Fn(io::Error) -> IndexError {
        |cause| IndexError::Io { path: path.into(), cause }
    }
}

impl fmt::Display for IndexError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const REMEDY: &str = "--build-index makes it anew";

        match self {
            IndexError::Absent => f.write_str("there is no index"),
            IndexError::NoCacheDirectory => {
                f.write_str("there is no place for an index: set XDG_CACHE_HOME to an absolute path")
            }
            IndexError::OtherVersion(version) => {
                write!(f, "the index has format {version}, which this release does not read; {REMEDY}")
            }
            IndexError::OtherCredentials => {
                write!(f, "the index was built as another user or in other groups; {REMEDY}")
            }
            IndexError::Damaged(path) => {
                write!(
                    f,
                    "{}: the index is damaged, which changes no result; --build-index mends it",
                    path.display()
                )
            }
            IndexError::Io { path, cause } => write!(f, "{}: {cause}", path.display()),
            IndexError::NoTimesOfChange(path) => write!(
                f,
                "{}: cannot be indexed: its file system keeps no reliable time of change, or that time lies in the future",
                path.display()
            ),
            IndexError::AlreadyWatched => f.write_str("a watcher of this index is already running"),
            IndexError::CannotWatch(cause) if cause.kind() == io::ErrorKind::Unsupported => {
                f.write_str("only Linux has a watcher; the index of --build-index works without one")
            }
            IndexError::CannotWatch(cause) => write!(f, "cannot watch for changes: {cause}"),
        }
    }
}

impl error::Error for IndexError {}
