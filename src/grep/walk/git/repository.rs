//! Where a work tree keeps its data.

use std::env;
use std::path::{Path, PathBuf};

use crate::grep::os::path_from_bytes;
use crate::grep::walk::small_file::{Links, read_small_file};

pub struct Repository {
    /// The top of the work tree.
    pub top: PathBuf,
    /// Holds `HEAD` and `config.worktree`.
    pub(super) own: PathBuf,
    /// Holds `config` and `info/exclude`. It differs from `own` in a linked work tree.
    pub(super) common: PathBuf,
}

impl Repository {
    /// `None` if `top` has no `.git`. In a submodule or a linked work tree, that is a file
    /// which names the directory.
    pub fn at(top: &Path) -> Option<Repository> {
        let dot_git = top.join(".git");
        let named =
            (!dot_git.metadata().ok()?.is_dir()).then(|| path_in_file(&dot_git, "gitdir: ")).flatten();
        Some(match named {
            Some(own) => Repository::with_data_in(top.into(), top.join(own)),
            None => Repository { top: top.into(), own: dot_git.clone(), common: dot_git },
        })
    }

    /// The one that `GIT_DIR` and `GIT_WORK_TREE` name together.
    pub fn from_environment() -> Option<Repository> {
        let (own, top) = (env::var_os("GIT_DIR")?, env::var_os("GIT_WORK_TREE")?);
        Some(Repository::with_data_in(Path::new(&top).canonicalize().ok()?, own.into()))
    }

    fn with_data_in(top: PathBuf, own: PathBuf) -> Repository {
        let common =
            path_in_file(&own.join("commondir"), "").map_or_else(|| own.clone(), |path| own.join(path));
        Repository { top, own, common }
    }

    pub fn exclude_file(&self) -> PathBuf {
        self.common.join("info/exclude")
    }

    /// The branch that is checked out.
    pub(super) fn branch(&self) -> Option<Vec<u8>> {
        line_in_file(&self.own.join("HEAD"), "ref: refs/heads/")
    }
}

/// What follows `prefix` in a file of one line.
fn line_in_file(file: &Path, prefix: &str) -> Option<Vec<u8>> {
    let text = read_small_file(file, Links::Follow).ok()?;
    let end = text.iter().rposition(|byte| !b"\r\n".contains(byte))? + 1;
    text[..end].strip_prefix(prefix.as_bytes()).map(Vec::from)
}

fn path_in_file(file: &Path, prefix: &str) -> Option<PathBuf> {
    Some(path_from_bytes(&line_in_file(file, prefix)?).into_owned())
}
