//! Where indexes are kept, and the locks that keep their writers apart.

use std::ffi::OsString;
use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::xxh3_128;

use super::error::IndexError;
use crate::grep::os;

pub(super) const CATALOG: &str = "catalog";
const DRAFT: &str = "catalog.new";
const SEGMENT_SUFFIX: &str = ".grams";

/// The directory that has a folder for each index.
#[derive(Clone, Debug)]
pub struct IndexHome(pub PathBuf);

/// The files of one tree's index.
#[derive(Clone, Debug)]
pub(super) struct IndexFolder {
    pub path: PathBuf,
    /// The top of the tree: an absolute path with no links in it.
    pub root: PathBuf,
}

/// The folders that a home had at one moment.
pub(super) struct FolderList {
    home: IndexHome,
    names: FxHashSet<OsString>,
}

fn folder_name(root: &Path) -> OsString {
    format!("{:032x}", xxh3_128(root.as_os_str().as_encoded_bytes())).into()
}

/// `directory` as an absolute path with no links in it.
pub(super) fn real_directory(directory: &Path) -> Result<PathBuf, IndexError> {
    let real = directory.canonicalize().map_err(IndexError::at(directory))?;
    if real.is_dir() { Ok(real) } else { Err(IndexError::at(directory)(ErrorKind::NotADirectory.into())) }
}

impl IndexHome {
    pub fn of_user() -> Result<IndexHome, IndexError> {
        let cache = os::cache_directory().ok_or(IndexError::NoCacheDirectory)?;
        Ok(IndexHome(cache.join("nrg").join("index")))
    }

    pub(super) fn folder(&self, root: PathBuf) -> IndexFolder {
        IndexFolder { path: self.0.join(folder_name(&root)), root }
    }

    /// `None` if there are none. For a user who has never built an index, that takes one system call.
    pub(super) fn list(&self) -> Option<FolderList> {
        let names: FxHashSet<_> =
            fs::read_dir(&self.0).ok()?.flatten().map(|entry| entry.file_name()).collect();
        (!names.is_empty()).then(|| FolderList { home: self.clone(), names })
    }

    /// The top of the nearest indexed tree that holds `directory`.
    pub fn tree_holding(&self, directory: &Path) -> Option<PathBuf> {
        Some(self.list()?.nearest(&directory.canonicalize().ok()?)?.root)
    }

    /// Removes the index of just this directory, which need no longer exist. It waits for a build to end.
    pub fn remove(&self, directory: &Path) -> Result<(), IndexError> {
        let root = directory.canonicalize().or_else(|_| std::path::absolute(directory));
        let folder = self.folder(root.map_err(IndexError::at(directory))?.components().collect());
        let _lock = folder.lock_for_writing()?;
        // First the catalog, so that no search misses a segment that it names.
        _ = fs::remove_file(folder.catalog());
        fs::remove_dir_all(&folder.path).map_err(IndexError::at(&folder.path))
    }
}

impl FolderList {
    /// Of the indexes of `real` and the directories above it.
    pub fn nearest(&self, real: &Path) -> Option<IndexFolder> {
        let named = real.ancestors().filter(|root| self.names.contains(&folder_name(root)));
        named.map(|root| self.home.folder(root.into())).find(|folder| folder.catalog().exists())
    }
}

impl IndexFolder {
    pub fn create(&self) -> Result<(), IndexError> {
        os::create_private_directory(&self.path).map_err(IndexError::at(&self.path))
    }

    pub fn catalog(&self) -> PathBuf {
        self.path.join(CATALOG)
    }

    pub fn draft(&self) -> PathBuf {
        self.path.join(DRAFT)
    }

    pub fn segment(&self, id: u64) -> PathBuf {
        self.path.join(format!("{id:016x}{SEGMENT_SUFFIX}"))
    }

    fn open_lock(&self, name: &str) -> Result<(File, PathBuf), IndexError> {
        let path = self.path.join(name);
        match os::private_file().open(&path) {
            Ok(file) => Ok((file, path)),
            Err(cause) if cause.kind() == ErrorKind::NotFound => Err(IndexError::Absent),
            Err(cause) => Err(IndexError::Io { path, cause }),
        }
    }

    /// Waits for any other writer. The lock lasts until the file is closed, or the process ends.
    pub fn lock_for_writing(&self) -> Result<File, IndexError> {
        loop {
            let (file, path) = self.open_lock("build.lock")?;
            file.lock().map_err(IndexError::at(&path))?;
            // The writer before this one may have removed the folder, and the lock with it.
            let held = file.metadata().map_err(IndexError::at(&path))?;
            if path.metadata().is_ok_and(|named| os::is_unchanged(&held, &named)) {
                return Ok(file);
            }
        }
    }

    pub fn lock_for_watching(&self) -> Result<File, IndexError> {
        let (file, path) = self.open_lock("watch.lock")?;
        match file.try_lock() {
            Ok(()) => Ok(file),
            Err(TryLockError::WouldBlock) => Err(IndexError::AlreadyWatched),
            Err(TryLockError::Error(cause)) => Err(IndexError::Io { path, cause }),
        }
    }

    /// Removes any draft, and all segments but these. What stays is removed another time.
    pub fn sweep(&self, kept: impl Iterator<Item = u64>) {
        let kept: FxHashSet<_> = kept.map(|id| self.segment(id)).collect();
        for entry in fs::read_dir(&self.path).into_iter().flatten().flatten() {
            let (name, path) = (entry.file_name(), entry.path());
            if name == DRAFT
                || name.as_encoded_bytes().ends_with(SEGMENT_SUFFIX.as_bytes()) && !kept.contains(&path)
            {
                _ = fs::remove_file(path);
            }
        }
    }

    /// The bytes in all its files.
    pub fn size(&self) -> u64 {
        let entries = fs::read_dir(&self.path).into_iter().flatten().flatten();
        entries.filter_map(|entry| entry.metadata().ok()).map(|metadata| metadata.len()).sum()
    }
}
