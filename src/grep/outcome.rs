//! What came of searching one input.

use std::ops::AddAssign;
use std::time::Duration;
use std::{error, fmt, io};

use super::hint::Hint;
use super::matcher::MatchError;
use super::trace::Trace;
use super::walk::Spared;

#[derive(Clone, Debug, Default)]
pub struct InputOutcome {
    /// Whether the input counts towards exit status 0: it has a selected line or, where files
    /// without a match are listed, it has none.
    pub matched: bool,
    /// `matched_lines` is always kept; the rest only if the format asks for statistics.
    pub stats: Stats,
    /// What the statistics count as searched, though an index ruled it out.
    pub spared: Spared,
    pub hint: Option<Hint>,
    /// Present if the input was large.
    pub trace: Option<Box<Trace>>,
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
pub enum GrepError {
    /// This input could not be read or matched. Others may still be searched.
    Read(io::Error),
    /// The output could not be written.
    Write(io::Error),
    /// The query has passed its work limit, so no other input can be searched either.
    WorkLimit(Box<crate::Error>),
    /// The search's cancel flag was raised.
    Cancelled,
}

impl From<MatchError> for GrepError {
    fn from(error: MatchError) -> GrepError {
        match error {
            MatchError::WorkLimit(limit) => GrepError::WorkLimit(limit),
            MatchError::Failed(cause) => GrepError::Read(cause),
        }
    }
}

impl fmt::Display for GrepError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            GrepError::Read(cause) | GrepError::Write(cause) => cause.fmt(f),
            GrepError::WorkLimit(limit) => limit.fmt(f),
            GrepError::Cancelled => f.write_str("the search was cancelled"),
        }
    }
}

impl error::Error for GrepError {}
