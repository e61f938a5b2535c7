//! What one search has found so far, and the user's place in it.
//!
//! Matches are numbered from 0 in the order of the list. All are counted, but only those in a window
//! are kept. To go beyond it is to search again with another window, so memory does not grow with them.

use std::ops::Range;
use std::path::PathBuf;

use nerode::grep::rewrite::Digest;

use crate::screen::hit::{ListedMatch, Place, ResultStep};

/// Matches that are kept. More make a search for another window rarer, and cost up to 2 KB each.
pub const WINDOW: u64 = 10_000;

/// The window moves when the cursor comes this near to its edge. No screen shows as many.
const MARGIN: u64 = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    Up(u64),
    Down(u64),
    PageUp,
    PageDown,
    PreviousFile,
    NextFile,
    To(u64),
    Last,
}

#[derive(Debug)]
pub struct ListedFile {
    pub path: PathBuf,
    pub digest: Option<Digest>,
    pub ordinals: Range<u64>,
}

impl ListedFile {
    pub fn matches(&self) -> u64 {
        self.ordinals.end - self.ordinals.start
    }
}

/// One row of the list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ListRow {
    pub kind: RowKind,
    /// Under a heading, that of the match below it.
    pub ordinal: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowKind {
    Heading,
    Match,
    Replacement,
}

#[derive(Debug, Default)]
pub struct Results {
    /// Each has a match.
    files: Vec<ListedFile>,
    /// A file whose first match is yet to come.
    opened: Option<ListedFile>,
    window_start: u64,
    hits: Vec<ListedMatch>,
    pub is_complete: bool,
    pub cursor: u64,
    /// The first match on the screen.
    top: u64,
}

impl Results {
    /// For a search that is to come back to the place of `self`.
    pub fn successor(&self) -> Results {
        let Results { cursor, top, .. } = *self;
        Results { cursor, top, window_start: cursor.saturating_sub(WINDOW / 2), ..Results::default() }
    }

    pub fn window(&self) -> Range<u64> {
        self.window_start..self.window_start + WINDOW
    }

    pub fn files(&self) -> &[ListedFile] {
        &self.files
    }

    pub fn total(&self) -> u64 {
        self.files.last().map_or(0, |file| file.ordinals.end)
    }

    pub fn add(&mut self, finding: ResultStep) {
        let (total, count) = (self.total(), finding.matches());
        match finding {
            ResultStep::File(path, digest) => {
                self.opened = Some(ListedFile { path, digest, ordinals: total..total })
            }
            ResultStep::ListedMatch(hit) => self.hits.push(hit),
            ResultStep::Unlisted(_) => {}
        }
        self.files.extend(self.opened.take_if(|_| count > 0));
        if let Some(file) = self.files.last_mut() {
            file.ordinals.end += count;
        }
    }

    pub fn complete(&mut self) {
        self.is_complete = true;
        self.cursor = self.cursor.min(self.total().saturating_sub(1));
    }

    pub fn get(&self, ordinal: u64) -> Option<(&ListedFile, &ListedMatch)> {
        let hit = self.hits.get(usize::try_from(ordinal.checked_sub(self.window_start)?).ok()?)?;
        Some((self.file_of(ordinal)?, hit))
    }

    pub fn chosen(&self) -> Option<(&ListedFile, &ListedMatch)> {
        self.get(self.cursor)
    }

    pub fn place(&self) -> Option<Place> {
        let (file, hit) = self.chosen()?;
        Some(Place { path: file.path.clone(), rank: self.cursor - file.ordinals.start, hit: hit.clone() })
    }

    fn file_of(&self, ordinal: u64) -> Option<&ListedFile> {
        self.files.get(self.files.partition_point(|file| file.ordinals.end <= ordinal))
    }

    /// Whether matches that a screen around the cursor could show have not been kept.
    pub fn needs_another_window(&self) -> bool {
        let window = self.window();
        window.start > self.cursor.saturating_sub(MARGIN)
            || window.end < self.total().min(self.cursor + MARGIN)
    }

    /// Where a motion leads, which may be past what has been found. `height` is that of the list.
    pub fn target(&self, motion: Motion, height: usize) -> u64 {
        let page = || self.rows(height).filter(|row| row.kind == RowKind::Match).count().max(1) as u64;
        match motion {
            Motion::Up(count) => self.cursor.saturating_sub(count),
            Motion::Down(count) => self.cursor + count,
            Motion::PageUp => self.cursor.saturating_sub(page()),
            // A list that is still filling holds less than a page.
            Motion::PageDown if !self.is_complete && self.rows(height).count() + 2 < height => u64::MAX,
            Motion::PageDown => self.cursor + page(),
            Motion::PreviousFile => {
                self.file_of(self.cursor.saturating_sub(1)).map_or(0, |file| file.ordinals.start)
            }
            Motion::NextFile => self.file_of(self.cursor).map_or(0, |file| file.ordinals.end),
            Motion::To(ordinal) => ordinal,
            Motion::Last => u64::MAX,
        }
    }

    /// The kinds of row for a match, which has a heading at the top of the list or of its file.
    fn kinds(&self, ordinal: u64, is_top: bool) -> Option<impl Iterator<Item = RowKind> + use<>> {
        let (file, hit) = self.get(ordinal)?;
        let heading = (is_top || ordinal == file.ordinals.start).then_some(RowKind::Heading);
        Some(
            heading.into_iter().chain([RowKind::Match]).chain(hit.new.as_ref().map(|_| RowKind::Replacement)),
        )
    }

    fn rows_from(&self, top: u64) -> impl Iterator<Item = ListRow> {
        let rows = move |ordinal| {
            Some(self.kinds(ordinal, ordinal == top)?.map(move |kind| ListRow { kind, ordinal }))
        };
        (top..).map_while(rows).flatten()
    }

    /// A list with room for no more than one match does without its heading. A later match is shown
    /// whole or not at all, since its old text alone would look like a deletion.
    pub fn rows(&self, height: usize) -> impl Iterator<Item = ListRow> {
        let is_cramped = self.kinds(self.top, true).is_some_and(|kinds| kinds.count() > height);
        let cut = self.rows_from(self.top).nth(height).map(|row| row.ordinal).filter(|&cut| cut > self.top);
        let rows = self.rows_from(self.top).take_while(move |row| Some(row.ordinal) != cut);
        rows.skip(is_cramped.into()).take(height)
    }

    /// Scrolls no more than it takes to show the cursor, and to leave no rows empty that could be filled.
    pub fn scroll(&mut self, height: usize) {
        let highest_top = |last: u64| {
            let fits = |&top: &u64| {
                self.get(top).is_some()
                    && self.rows_from(top).nth(height).is_none_or(|row| row.ordinal > last)
            };
            (0..last).rev().take_while(fits).last().unwrap_or(last)
        };
        let shows =
            |ordinal: u64| self.rows_from(self.top).nth(height).is_none_or(|row| row.ordinal > ordinal);
        let last = self.total().saturating_sub(1);
        if self.top > self.cursor {
            self.top = self.cursor;
        } else if self.get(self.top).is_none() || !shows(self.cursor) {
            self.top = highest_top(self.cursor);
        } else if self.is_complete && shows(last) && self.get(last).is_some() {
            self.top = highest_top(last).min(self.top);
        }
    }
}
