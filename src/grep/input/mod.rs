//! One thing to search, and what came of it.

pub(crate) mod binary;
pub(crate) mod buffer;
pub(crate) mod convert;
pub(crate) mod decode;
pub(crate) mod mmap;
pub(crate) mod open;
mod pread;
pub(crate) mod read;
pub(crate) mod text;
pub(crate) mod whole_file;

use std::fs::File;
use std::io::{self, Read};
use std::ops::AddAssign;
use std::path::Path;
use std::time::Duration;
use std::{error, fmt};

use super::hint::Hint;
use super::matcher::MatchError;

pub struct Input<'a> {
    /// The name to print, such as `<stdin>`. A search never opens it.
    pub path: &'a Path,
    pub origin: Origin,
    pub source: Source<'a>,
    /// A limit on selected lines for this input alone, besides the search's own.
    pub max_count: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The user named it, or it is standard input.
    Named,
    /// It was found in a directory.
    Walked,
}

pub enum Source<'a> {
    /// A newly opened file of any kind, FIFOs and files in /proc included.
    File(&'a File),
    /// A newly opened regular file on an ordinary file system, where a short read means its end.
    DiskFile(&'a File),
    /// The process's standard input, which is mapped if it is a large regular file.
    Stdin,
    Stream(&'a mut dyn Read),
}

#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// Whether the input counts towards exit status 0: it has a selected line or, where files
    /// without a match are listed, it has none.
    pub matched: bool,
    /// `matched_lines` is always kept; the rest only if the format asks for statistics.
    pub stats: Stats,
    pub hint: Option<Hint>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stats {
    pub matches: u64,
    pub matched_lines: u64,
    pub searches_with_match: u64,
    pub searches: u64,
    pub bytes_printed: u64,
    pub bytes_searched: u64,
    pub elapsed: Duration,
}

impl AddAssign for Stats {
    fn add_assign(&mut self, other: Stats) {
        self.matches += other.matches;
        self.matched_lines += other.matched_lines;
        self.searches_with_match += other.searches_with_match;
        self.searches += other.searches;
        self.bytes_printed += other.bytes_printed;
        self.bytes_searched += other.bytes_searched;
        self.elapsed += other.elapsed;
    }
}

#[derive(Debug)]
pub enum SearchError {
    /// This input could not be read or matched. Others may still be searched.
    Read(io::Error),
    /// The output could not be written.
    Write(io::Error),
    /// The query has passed its work limit, so no other input can be searched either.
    WorkLimit(Box<crate::Error>),
}

impl From<MatchError> for SearchError {
    fn from(error: MatchError) -> SearchError {
        match error {
            MatchError::WorkLimit(limit) => SearchError::WorkLimit(limit),
            MatchError::Failed(cause) => SearchError::Read(cause),
        }
    }
}

impl fmt::Display for SearchError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            SearchError::Read(cause) | SearchError::Write(cause) => cause.fmt(f),
            SearchError::WorkLimit(limit) => limit.fmt(f),
        }
    }
}

impl error::Error for SearchError {}
