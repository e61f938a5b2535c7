//! Follows a guide's advice on the entries of one directory.

use std::mem;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::filter::{NameVerdict, PathFilter};
use super::guide::{Advice, ListedEntry, Prospect, Recollection};
use super::listing::Lead;
use super::portion::Portion;
use crate::grep::os::{Directory, FileStatus, path_from_bytes};

/// Once this many more files of a directory have changed than have not, the rest are searched
/// unasked. That keeps an index that is wholly out of date from costing a second call for each file.
const MOST_EXCESS_CHANGED: isize = 8;

/// Hands the advice on a directory as it was to the entries that it has now.
pub(super) fn carry_over(mut old: Recollection, names: &[u8], entries: &mut [ListedEntry]) {
    let mut by_name: FxHashMap<_, _> =
        old.entries.iter_mut().map(|entry| (&old.names[entry.name.clone()], entry)).collect();
    for entry in entries {
        if let Some(old) =
            by_name.remove(&names[entry.name.clone()]).filter(|old| old.facts.kind == entry.facts.kind)
        {
            entry.advice = mem::take(&mut old.advice);
        }
    }
}

pub(super) struct Follower<'a> {
    pub directory: &'a Directory,
    /// Whether the ignore rules are those that the advice assumes.
    pub has_same_rules: bool,
    /// Globs or types, which drop a file for less than it costs to ask its times.
    pub filter: Option<&'a PathFilter>,
    /// The files that were found changed, less those that were not.
    pub changed: isize,
}

impl Follower<'_> {
    /// Whether the entry at `path` can be dropped without a look at the ignore rules. Advice that proves
    /// out of date is withdrawn.
    pub fn drops(&mut self, advice: &mut Advice, name: &[u8], path: &Path) -> bool {
        match advice {
            Advice::None => false,
            Advice::Ignored => self.has_same_rules,
            Advice::Directory { prospect, .. } => self.is_barren(*prospect),
            Advice::File { portion, .. } if !portion.parts.is_empty() => false,
            Advice::File { is_unchanged: true, .. } => true,
            Advice::File { .. }
                if self.filter.is_some_and(|filter| filter.verdict(path) != NameVerdict::Selected) =>
            {
                true
            }
            Advice::File { portion, .. } => {
                let is_unchanged = self.is_unchanged(portion, name, path);
                *advice = Advice::None;
                is_unchanged
            }
        }
    }

    /// For an entry that has passed the filters.
    pub fn lead(&mut self, advice: Advice, name: &[u8], path: &Path) -> Lead {
        match advice {
            Advice::Directory { known, prospect } => {
                Lead::Directory { known, is_barren: self.is_barren(prospect) }
            }
            // A file with parts to read is checked once it is open.
            Advice::File { portion, is_unchanged }
                if is_unchanged || !portion.parts.is_empty() || self.is_unchanged(&portion, name, path) =>
            {
                Lead::File(portion)
            }
            _ => Lead::None,
        }
    }

    fn is_barren(&self, prospect: Prospect) -> bool {
        prospect == Prospect::Barren || prospect == Prospect::OnlyIgnored && self.has_same_rules
    }

    fn is_unchanged(&mut self, portion: &Portion, name: &[u8], path: &Path) -> bool {
        let is_unchanged = self.changed < MOST_EXCESS_CHANGED
            && FileStatus::within(self.directory, &path_from_bytes(name), path)
                .is_ok_and(|status| status.stamp == portion.stamp);
        self.changed += if is_unchanged { -1 } else { 1 };
        is_unchanged
    }
}
