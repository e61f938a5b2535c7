//! All that a search knows of an output format.
//!
//! A [`Format`] says what it needs. Its [`Formatter`]s are then given each chunk's lines as a `batch`,
//! may ask `line_matches` where the matches are, and write to a `buffer`. The formats are in `print`.

mod batch;
pub(crate) mod buffer;
pub(crate) mod line_matches;

use std::path::Path;

pub use batch::{Line, LineBatch, LineRun, Role};
pub use buffer::OutputBuffer;
pub use line_matches::LineMatches;

use super::outcome::{GrepError, Stats};

/// An output format, shared between threads.
pub trait Format: Sync {
    fn needs(&self) -> Needs;

    /// Working memory for one thread.
    fn formatter(&self) -> Box<dyn Formatter + '_>;

    /// The format for the members of archives, if it is another.
    fn for_members(&self) -> Option<&dyn Format> {
        None
    }

    /// What ends a line of output that was cut short because its input failed.
    fn broken_line_end(&self) -> Vec<u8>;
}

/// What a format uses. A search leaves the rest undone.
#[derive(Clone, Copy, Debug, Default)]
pub struct Needs {
    /// Whether it prints lines. Otherwise it only sees an input's [`InputTotals`].
    pub lines: bool,
    pub line_numbers: bool,
    /// Whether it asks where the matches are, or how many.
    pub matches: bool,
    /// Whether it asks about all the matches of a line, and not just the first.
    pub every_match: bool,
    /// Whether it replaces matches, so that only the main pattern's concern it.
    pub replaces: bool,
    /// Whether it prints the neighbouring lines of multiline matches the same together or apart.
    pub splits_blocks: bool,
    /// Whether one selected line settles the result.
    pub first_line_only: bool,
    /// Whether a notice stands in for the lines of a binary input.
    pub hides_binary: bool,
    pub stats: bool,
}

/// One thread's use of a [`Format`]. The batches of one input may go to different formatters.
pub trait Formatter: Send {
    /// Prints a batch. Returns how many matches its selected lines hold, if statistics are kept.
    fn lines(
        &mut self,
        batch: &LineBatch<'_>,
        line_matches: &mut LineMatches<'_>,
        out: &mut OutputBuffer<'_>,
    ) -> Result<u64, GrepError>;

    /// Prints what follows an input's lines. Returns whether the input counts as a success.
    fn finish(&mut self, path: &Path, totals: &InputTotals, out: &mut OutputBuffer<'_>) -> bool;
}

/// What is known of an input when its search ends.
#[derive(Clone, Copy, Debug)]
pub struct InputTotals {
    pub stats: Stats,
    pub binary: Option<Binary>,
    /// Whether any batch was printed.
    pub has_lines: bool,
    /// As in [`LineBatch`].
    pub archive_length: Option<usize>,
}

/// The NUL byte that showed an input to be binary.
#[derive(Clone, Copy, Debug)]
pub struct Binary {
    pub offset: u64,
    /// Whether it ended the search.
    pub stopped: bool,
}
