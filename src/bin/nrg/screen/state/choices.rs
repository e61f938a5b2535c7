//! Which matches the user has left out of a replacement, and what that leaves to be written.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::PathBuf;

use nerode::grep::rewrite::Digest;

use super::results::ListedFile;
use crate::screen::request::Request;

/// The matches of one file that are to stay as they are, by their offsets.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LeftOut {
    /// Whether the offsets are those of the matches that are not left out.
    is_inverted: bool,
    offsets: HashSet<u64>,
}

impl LeftOut {
    pub fn contains(&self, offset: u64) -> bool {
        self.offsets.contains(&offset) != self.is_inverted
    }

    fn whole_file() -> LeftOut {
        LeftOut { is_inverted: true, offsets: HashSet::new() }
    }

    fn count(&self, matches: u64) -> u64 {
        let offsets = self.offsets.len() as u64;
        if self.is_inverted { matches.saturating_sub(offsets) } else { offsets }
    }
}

/// All that a write may change.
#[derive(Debug, PartialEq, Eq)]
pub struct Approval {
    pub request: Request,
    pub files: BTreeMap<PathBuf, ApprovedFile>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct ApprovedFile {
    /// Of the bytes that were shown.
    pub digest: Digest,
    /// How many of its matches were listed.
    pub matches: u64,
    pub left_out: LeftOut,
}

/// What is left out of each file. It outlasts a search, so that the replacement can be mended in the
/// middle of a review.
#[derive(Debug, Default)]
pub struct Choices(HashMap<PathBuf, (Digest, LeftOut)>);

impl Choices {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// Offsets mean nothing in a file that has changed. All its matches are then left out, since any
    /// may be one that the user wanted kept.
    fn of(&self, file: &ListedFile) -> Option<LeftOut> {
        let (digest, left_out) = self.0.get(&file.path)?;
        Some(if file.digest? == *digest { left_out.clone() } else { LeftOut::whole_file() })
    }

    pub fn leaves_out(&self, file: &ListedFile, offset: u64) -> bool {
        self.of(file).is_some_and(|left_out| left_out.contains(offset))
    }

    pub fn count(&self, files: &[ListedFile]) -> u64 {
        if self.0.is_empty() {
            return 0;
        }
        files.iter().filter_map(|file| Some(self.of(file)?.count(file.matches()))).sum()
    }

    pub fn toggle_match(&mut self, file: &ListedFile, offset: u64) {
        let mut left_out = self.of(file).unwrap_or_default();
        if !left_out.offsets.remove(&offset) {
            left_out.offsets.insert(offset);
        }
        self.set(file, left_out);
    }

    /// Takes back the whole file if all of it is left out, and otherwise leaves all of it out.
    pub fn toggle_file(&mut self, file: &ListedFile) {
        let is_out = self.of(file).is_some_and(|left_out| left_out.count(file.matches()) == file.matches());
        self.set(file, if is_out { LeftOut::default() } else { LeftOut::whole_file() });
    }

    fn set(&mut self, file: &ListedFile, left_out: LeftOut) {
        match file.digest.filter(|_| left_out != LeftOut::default()) {
            Some(digest) => self.0.insert(file.path.clone(), (digest, left_out)),
            None => self.0.remove(&file.path),
        };
    }

    pub fn approve(&self, request: Request, files: &[ListedFile]) -> Approval {
        let approved = |file: &ListedFile| {
            let (left_out, matches) = (self.of(file).unwrap_or_default(), file.matches());
            let approved = ApprovedFile { digest: file.digest?, matches, left_out };
            (approved.left_out.count(matches) < matches).then(|| (file.path.clone(), approved))
        };
        Approval { request, files: files.iter().filter_map(approved).collect() }
    }
}
