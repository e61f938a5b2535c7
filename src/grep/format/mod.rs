//! All that a search knows of an output format.

pub(crate) mod buffer;
pub(crate) mod line_matches;

use std::path::Path;

use super::chunk::lines;
use super::input::{SearchError, Stats};
use crate::span::Span;
use buffer::OutputBuffer;
use line_matches::LineMatches;

/// An output format, shared between threads.
pub trait Format: Sync {
    fn needs(&self) -> Needs;

    /// Working memory for one thread.
    fn formatter(&self) -> Box<dyn Formatter + '_>;

    /// What ends a line of output that was cut short because its input failed.
    fn broken_line_end(&self) -> Vec<u8>;
}

/// What a format uses. A search leaves the rest undone.
#[derive(Clone, Copy, Debug, Default)]
pub struct Needs {
    /// Whether it prints lines. Otherwise it only sees an input's [`Totals`].
    pub lines: bool,
    pub line_numbers: bool,
    /// Whether it asks where the matches are, or how many.
    pub matches: bool,
    /// Whether it asks about all the matches of a line, and not just the first.
    pub every_match: bool,
    /// Whether it replaces matches, so that only the main pattern's concern it.
    pub replaces: bool,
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
        batch: &Batch<'_>,
        finder: &mut LineMatches<'_>,
        out: &mut OutputBuffer<'_>,
    ) -> Result<u64, SearchError>;

    /// Prints what follows an input's lines. Returns whether the input counts as a success.
    fn finish(&mut self, path: &Path, totals: &Totals, out: &mut OutputBuffer<'_>) -> bool;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Selected,
    Context,
}

/// Neighbouring whole lines with one role. An empty piece only marks a gap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Piece {
    pub span: Span,
    /// The number of its first line, if lines are numbered.
    pub line_number: u64,
    pub role: Role,
    /// Whether it is known to be a single [`Line`], which spares looking for line ends.
    pub is_single: bool,
    /// Whether context is shown and lines were left out just before this piece.
    pub after_gap: bool,
    /// Where its matches are in the batch's list for single lines; an empty range if they are not.
    pub(super) located: (u32, u32),
}

impl Piece {
    pub(super) fn selected(span: Span, line_number: u64, is_single: bool) -> Piece {
        Piece { span, line_number, role: Role::Selected, is_single, after_gap: false, located: (0, 0) }
    }
}

/// The pieces that one chunk reports, in order.
pub struct Batch<'a> {
    pub path: &'a Path,
    pub text: &'a [u8],
    /// Where `text` starts in the input.
    pub offset: u64,
    pub pieces: &'a [Piece],
    /// Whether these are the input's first pieces.
    pub is_first: bool,
    pub(super) terminator: u8,
    /// The role of the lines that the pattern matches.
    pub(super) matched_role: Role,
    /// The matches in `text`, where a multiline search has already found them.
    pub(super) matches: Option<&'a [Span]>,
    /// The matches of single lines, each as a span of its line, where the scan has found them.
    pub(super) located: &'a [Span],
}

/// One line, or in a multiline search all the neighbouring lines that matches touch.
#[derive(Clone, Copy, Debug)]
pub struct Line<'a> {
    /// With the terminator, if there is one.
    pub bytes: &'a [u8],
    /// Where it starts in the input.
    pub offset: u64,
    pub number: u64,
    pub role: Role,
    pub(super) matches: Matches<'a>,
}

/// Where the matches of a [`Line`] come from.
#[derive(Clone, Copy, Debug)]
pub(super) enum Matches<'a> {
    None,
    InLine,
    /// As spans of the line.
    Located(&'a [Span]),
    /// `found` holds at least those in `text` that begin in the line, which starts at `start`.
    Known {
        text: &'a [u8],
        start: usize,
        found: &'a [Span],
    },
}

impl Line<'_> {
    /// Whether it comes from a multiline search, and so may be many lines.
    pub fn is_block(&self) -> bool {
        matches!(self.matches, Matches::Known { .. })
    }
}

impl<'a> Batch<'a> {
    #[inline]
    pub fn lines(&self, piece: &Piece) -> impl Iterator<Item = Line<'a>> {
        let Piece { span, line_number: mut number, role, is_single, located: (first, last), .. } = *piece;
        let mut start = span.start;
        std::iter::from_fn(move || {
            if start == span.end {
                return None;
            }
            let end =
                if is_single { span.end } else { lines::end(&self.text[..span.end], start, self.terminator) };
            let matches = match self.matches {
                _ if role != self.matched_role => Matches::None,
                Some(found) => Matches::Known { text: self.text, start, found },
                None if first < last => Matches::Located(&self.located[first as usize..last as usize]),
                None => Matches::InLine,
            };
            let line = Line {
                bytes: &self.text[start..end],
                offset: self.offset + start as u64,
                number,
                role,
                matches,
            };
            (start, number) = (end, number + 1);
            Some(line)
        })
    }
}

/// What is known of an input when its search ends.
#[derive(Clone, Copy, Debug)]
pub struct Totals {
    pub stats: Stats,
    pub binary: Option<Binary>,
    /// Whether any batch was printed.
    pub has_lines: bool,
}

/// The NUL byte that showed an input to be binary.
#[derive(Clone, Copy, Debug)]
pub struct Binary {
    pub offset: u64,
    /// Whether it ended the search.
    pub stopped: bool,
}
