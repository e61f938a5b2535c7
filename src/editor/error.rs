//! Why a search gave no answer.

use std::fmt;

/// Why a search stopped short, or could not start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SearchError {
    /// The cancel flag was set. The same call goes on from where this one stopped.
    Cancelled,
    /// The budget is spent. The same call goes on from where this one stopped.
    OutOfBudget,
    /// The text's length is not what the search started with, or what the index's edits come to.
    TextChanged,
    /// An edit is not inside the text, or makes it longer than an offset can count.
    OutOfRange,
    /// A stream would have to hold more bytes than its limit to decide a match.
    StreamLimit,
}

impl fmt::Display for SearchError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            SearchError::Cancelled => "the search was cancelled",
            SearchError::OutOfBudget => "the search has spent its budget",
            SearchError::TextChanged => "the text does not have the length that the search expects",
            SearchError::OutOfRange => "the offsets are outside the text",
            SearchError::StreamLimit => {
                "an undecided match needs more bytes than the stream's limit; raise it with Stream::with_limit"
            }
        })
    }
}

impl std::error::Error for SearchError {}
