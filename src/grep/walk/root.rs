//! A place where a walk starts.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::{fs, io};

/// A root is never filtered out, and is followed if it is a link.
#[derive(Debug)]
pub struct Root {
    /// Empty for the current directory when paths below it should not start with `./`.
    path: PathBuf,
    /// Found on first use, so that a long list of roots is examined in parallel.
    kind: OnceLock<io::Result<RootKind>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum RootKind {
    Stdin,
    Directory,
    File {
        size: u64,
    },
    /// A FIFO, a device or the like.
    Special,
}

impl Root {
    pub fn new(path: PathBuf) -> Root {
        Root { path, kind: OnceLock::new() }
    }

    pub fn stdin() -> Root {
        Root::stream("<stdin>".into())
    }

    /// As standard input, under another name. It is for a search that replays its streams.
    pub fn stream(name: PathBuf) -> Root {
        Root { path: name, kind: Ok(RootKind::Stdin).into() }
    }

    /// A path with wildcards that no file matches.
    pub fn unmatched(pattern: PathBuf) -> Root {
        Root { path: pattern, kind: Err(io::Error::new(io::ErrorKind::NotFound, "no file matches")).into() }
    }

    /// As `.`, but the paths below it are printed without `./`.
    pub fn current_directory() -> Root {
        Root { path: PathBuf::new(), kind: Ok(RootKind::Directory).into() }
    }

    pub fn is_stdin(&self) -> bool {
        matches!(self.kind.get(), Some(Ok(RootKind::Stdin)))
    }

    pub fn is_directory(&self) -> bool {
        matches!(self.kind(), Ok(RootKind::Directory))
    }

    /// The size, if this is a regular file.
    pub fn file_size(&self) -> Option<u64> {
        if let Ok(RootKind::File { size }) = self.kind() { Some(*size) } else { None }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn kind(&self) -> &io::Result<RootKind> {
        self.kind.get_or_init(|| {
            fs::metadata(&self.path).map(|metadata| match metadata.file_type() {
                kind if kind.is_dir() => RootKind::Directory,
                kind if kind.is_file() => RootKind::File { size: metadata.len() },
                _ => RootKind::Special,
            })
        })
    }
}
