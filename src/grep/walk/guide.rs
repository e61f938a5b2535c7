//! What a walk can be told beforehand, so that it lists, filters and opens less.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::ignore_stack::RulesDigest;
use super::portion::Portion;
use crate::grep::os::{Directory, EntryFacts, FileId};

/// Knows directories as they once were, and which of their files cannot match.
pub trait Guide: Sync {
    /// `root` is a directory at which the walk starts.
    fn root(&self, root: &Path) -> Option<Arc<dyn KnownDirectory>>;

    /// Whether files that cannot match must still be found, as when they are counted.
    fn wants_every_file(&self) -> bool;
}

pub trait KnownDirectory: Send + Sync {
    /// `directory` is what is now in its place, at `path`.
    fn recall(&self, directory: &Directory, path: &Path) -> Option<Recollection>;
}

pub struct Recollection {
    /// Whether the directory still has just these entries.
    pub is_current: bool,
    /// The directory's present identity, if the guide learnt it while it checked the stamp.
    pub id: Option<FileId>,
    /// The ignore rules that were in force in it.
    pub rules: RulesDigest,
    pub names: Vec<u8>,
    pub entries: Vec<ListedEntry>,
}

/// An entry as the system lists it.
pub struct ListedEntry {
    pub name: Range<usize>,
    pub facts: EntryFacts,
    pub advice: Advice,
}

/// What is known of an entry, provided that it is still of the same kind.
#[derive(Default)]
pub enum Advice {
    #[default]
    None,
    /// The rules of the [`Recollection`] ignore it.
    Ignored,
    /// A file of which nothing outside the portion can match, if it has not changed.
    File {
        portion: Portion,
        is_unchanged: bool,
    },
    Directory {
        known: Arc<dyn KnownDirectory>,
        prospect: Prospect,
    },
}

/// Whether a directory can yield a match or a message, at any depth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prospect {
    Open,
    /// Only from what the rules of its parent's [`Recollection`] ignore.
    OnlyIgnored,
    Barren,
}
