//! Turns the records of one index into advice for the walk.

use std::path::Path;
use std::sync::Arc;

use super::candidates::CandidateColumns;
use crate::grep::index::format::catalog::Excerpt;
use crate::grep::index::format::columns::ColumnSet;
use crate::grep::index::format::record::{
    Caveats, Content, FileForm, IndexedFile, Record, RecordPlace, Subtree,
};
use crate::grep::index::watch::{Change, Changes};
use crate::grep::os::{Directory, EntryFacts, FileStatus};
use crate::grep::walk::{Advice, KnownDirectory, LineRange, ListedEntry, Portion, Prospect, Recollection};

/// A file up to this size is read whole, since that costs less than the call that checks its stamp.
const SMALL_FILE: u64 = 16 << 10;

/// Neighbouring pieces are read together up to this size, which stays in the cache.
const LONGEST_READ: u64 = 128 << 10;

/// A longer piece has a line that is better left to the search of a whole file.
const LONGEST_PIECE: u64 = 1 << 20;

/// The most of the catalog that is read at once for the directories inside one.
const LONGEST_EXCERPT: u64 = 96 << 10;

pub(super) struct Lookup {
    pub candidates: CandidateColumns,
    /// What the watcher has seen, if one has answered.
    pub changes: Option<Changes>,
}

pub(super) struct IndexedDirectory {
    lookup: Arc<Lookup>,
    place: RecordPlace,
    /// What may have changed in it. With `None`, nothing has at any depth.
    change: Option<Change>,
    /// It may hold the record.
    excerpt: Option<Arc<Excerpt>>,
}

impl IndexedDirectory {
    /// The directory that `names` lead to from the top of the tree, with all the columns below it.
    pub fn find(lookup: &Arc<Lookup>, names: &Path) -> Option<(IndexedDirectory, Vec<u8>)> {
        let header = &lookup.candidates.catalog.header;
        let change = lookup.changes.as_ref().map_or(Some(Change::Anything), |changes| changes.at(header.top));
        let mut found = (
            IndexedDirectory { lookup: Arc::clone(lookup), place: header.top, change, excerpt: None },
            header.columns.clone(),
        );
        for name in names {
            let step = |record: &Record<'_>| match record
                .entries
                .iter()
                .find(|entry| entry.name == name.as_encoded_bytes())?
                .content
            {
                Content::Directory(inner) => {
                    Some((found.0.inner(inner.place, None), inner.columns.0.to_vec()))
                }
                _ => None,
            };
            found = found.0.read(step)?.0?;
        }
        Some(found)
    }

    fn read<R>(&self, read: impl FnOnce(&Record<'_>) -> R) -> Option<(R, Vec<u8>)> {
        let candidates = &self.lookup.candidates;
        let record = candidates.catalog.with_record(self.place, self.excerpt.as_deref(), read);
        record.map_err(|fault| candidates.note(fault)).ok()
    }

    /// The records of the directories in this one, which lie just before its own. Without a watcher
    /// each is wanted.
    fn inner_records(&self, record: &Record<'_>) -> Option<Arc<Excerpt>> {
        let places = || {
            record.entries.iter().filter_map(|entry| match entry.content {
                Content::Directory(inner) => Some(inner.place),
                _ => None,
            })
        };
        let first = places().min_by_key(|place| place.offset).filter(|_| self.lookup.changes.is_none())?;
        if let Some(excerpt) = self.excerpt.as_ref().filter(|excerpt| excerpt.holds(first)) {
            return Some(Arc::clone(excerpt));
        }
        let range = first.offset..self.place.offset;
        let pays = range.end - range.start <= LONGEST_EXCERPT && places().nth(1).is_some();
        pays.then(|| self.lookup.candidates.catalog.excerpt(range))?.map(Arc::new)
    }

    fn inner(&self, place: RecordPlace, excerpt: Option<&Arc<Excerpt>>) -> IndexedDirectory {
        let change = match (self.change, &self.lookup.changes) {
            (Some(Change::Anything), _) | (_, None) => Some(Change::Anything),
            (_, Some(changes)) => changes.at(place),
        };
        IndexedDirectory { lookup: Arc::clone(&self.lookup), place, change, excerpt: excerpt.cloned() }
    }

    /// Whether the watcher answers for its entries and for the files among them.
    fn is_unchanged(&self) -> bool {
        matches!(self.change, None | Some(Change::Deeper))
    }

    fn advise(&self, content: &Content<'_>, excerpt: Option<&Arc<Excerpt>>) -> Advice {
        match content {
            Content::File(file) => match self.portion(file) {
                Some(portion) => Advice::File { portion, is_unchanged: self.is_unchanged() },
                None => Advice::None,
            },
            Content::Directory(subtree) => {
                let inner = self.inner(subtree.place, excerpt);
                let prospect = if inner.change.is_some() { Prospect::Open } else { self.prospect(subtree) };
                Advice::Directory { known: Arc::new(inner), prospect }
            }
            Content::Ignored(_) => Advice::Ignored,
            Content::Unindexed(_) => Advice::None,
        }
    }

    fn prospect(&self, subtree: &Subtree<'_>) -> Prospect {
        let candidates = &self.lookup.candidates;
        let may_match =
            |columns: ColumnSet<'_>| candidates.tests().all(|test| candidates.any_passes(test, columns));
        if subtree.caveats.has_any(candidates.plan.caveats) || may_match(subtree.columns) {
            Prospect::Open
        } else if subtree.caveats.has_any(Caveats::IGNORED) {
            Prospect::OnlyIgnored
        } else {
            Prospect::Barren
        }
    }

    /// `None` if all of the file is to be searched.
    fn portion(&self, file: &IndexedFile<'_>) -> Option<Portion> {
        let candidates = &self.lookup.candidates;
        let plan = &candidates.plan;
        let is_covered = match file.form {
            FileForm::Plain => true,
            // What is printed and counted for these depends on more than that they have no match.
            FileForm::Irregular => !plan.misses_show,
            FileForm::Binary => !plan.misses_show && plan.stops_at_nul,
        };
        if !is_covered {
            return None;
        }
        let may_match =
            candidates.tests().all(|test| file.pieces().any(|piece| candidates.passes(test, piece.column)));
        let parts = match may_match {
            false => Box::default(),
            true if plan.reads_parts && file.form == FileForm::Plain && file.size > SMALL_FILE => {
                self.parts(file)?
            }
            true => return None,
        };
        Some(Portion { stamp: file.stamp, size: file.size, parts })
    }

    /// `None` if they come to most of the file.
    fn parts(&self, file: &IndexedFile<'_>) -> Option<Box<[LineRange]>> {
        let mut parts: Vec<LineRange> = Vec::new();
        let (mut offset, mut lines_before, mut allowance) = (0_u64, 0_u64, file.size / 4 * 3);
        for piece in file.pieces() {
            let end = offset
                .checked_add(piece.length)
                .filter(|&end| end <= file.size && piece.lines <= piece.length)?;
            if self.lookup.candidates.passes(0, piece.column) {
                allowance = allowance.checked_sub(piece.length).filter(|_| piece.length <= LONGEST_PIECE)?;
                match parts.last_mut() {
                    Some(last)
                        if last.offset + last.length as u64 == offset
                            && end - last.offset <= LONGEST_READ =>
                    {
                        last.length += piece.length as usize;
                    }
                    _ => parts.push(LineRange { offset, length: piece.length as usize, lines_before }),
                }
            }
            (offset, lines_before) = (end, lines_before + piece.lines);
        }
        Some(parts.into())
    }
}

impl KnownDirectory for IndexedDirectory {
    fn recall(&self, directory: &Directory, path: &Path) -> Option<Recollection> {
        let (recollection, names) = self.read(|record| {
            let ask = || FileStatus::within(directory, Path::new("."), &path.join(".")).ok();
            let status = if self.is_unchanged() { None } else { ask() };
            let excerpt = self.inner_records(record);
            let entries = record.entries.iter().map(|entry| ListedEntry {
                name: entry.name_range.clone(),
                // Where an attribute can hide an entry, the walk lists the directory itself.
                facts: EntryFacts { kind: entry.content.kind(), inode: entry.inode, is_hidden: false },
                advice: self.advise(&entry.content, excerpt.as_ref()),
            });
            Recollection {
                is_current: self.is_unchanged()
                    || status.is_some_and(|status| Some(status.stamp) == record.stamp),
                id: status.and_then(|status| status.id),
                rules: record.rules,
                names: Vec::new(),
                entries: entries.collect(),
            }
        })?;
        Some(Recollection { names, ..recollection })
    }
}
