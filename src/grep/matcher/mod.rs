//! All that a search knows of a regex engine.
//!
//! A `Query` is what the user asked for. `native` and `pcre2` each compile one into a [`Matcher`],
//! which threads share, and which gives each of them a [`Scanner`] to search with.

mod crlf;
mod error;
pub(crate) mod file_terms;
pub mod native;
#[cfg(feature = "pcre2")]
pub mod pcre2;
pub mod query;

use std::ops::ControlFlow;

pub use crate::engine::{Activity, Arrived};
pub use error::{MatchError, MatchResult};

use crate::error::Error;
use crate::reduce::Chunking;
use crate::span::Span;
use crate::syntax::Node;

/// Takes matches in order, a bounded batch at a time, and may stop the search.
pub type SpanSink<'a> = &'a mut dyn FnMut(&[Span]) -> ControlFlow<()>;

/// A compiled query, shared between threads.
pub trait Matcher: Send + Sync {
    /// Working memory for one thread. It warms up as it is used, so keep it for many inputs.
    fn scanner(&self) -> Box<dyn Scanner + '_>;

    /// Whether inputs cannot be searched line by line, because a match can contain a line's terminator.
    fn is_multiline(&self) -> bool;

    /// Whether a line is selected just when it has a match, as it is without `--and` and `--not`.
    /// Saying so saves a pass when the matches of a long line are counted.
    fn selects_by_matches(&self) -> bool {
        false
    }

    /// Whether the matches of many lines can be found at once, and tell which of them are selected.
    fn spans_select_lines(&self) -> bool {
        false
    }

    /// Whether the query allows edits, so that its matches have costs worth reporting.
    fn has_costs(&self) -> bool {
        false
    }

    /// Trees that each have a match wherever the query selects anything, if it is made of trees.
    /// They must say all that makes a text match: an index rules out whatever they do not admit.
    fn required_trees(&self) -> Option<Vec<&Node>> {
        None
    }

    /// Fails once a search has passed the work limit. Every later search of it fails too.
    fn check_limit(&self) -> Result<(), Error> {
        Ok(())
    }

    /// The number of capture groups, group 0 included.
    fn group_count(&self) -> usize;

    fn group_index(&self, name: &str) -> Option<usize>;

    /// Whether one long line is selected, found in chunks on many threads. `line`
    /// includes its terminator.
    fn line_matches_in_chunks(&self, text: &[u8], line: Span, _chunking: &Chunking) -> MatchResult<bool> {
        let mut lines = Vec::new();
        self.scanner().matching_lines(&text[line.range()], &mut lines)?;
        Ok(!lines.is_empty())
    }

    /// Whether a whole input has a match, if that can be told in chunks without finding where.
    /// No match may be empty, since it would depend on its place whether that one counts.
    fn has_match_in_chunks(&self, _text: &[u8], _chunking: &Chunking) -> MatchResult<Option<bool>> {
        Ok(None)
    }

    /// As [`Scanner::spans`], but in chunks on many threads. `sink` runs on the
    /// calling thread.
    fn spans_in_chunks(
        &self,
        text: &[u8],
        within: Span,
        patterns: Patterns,
        _chunking: &Chunking,
        sink: SpanSink<'_>,
    ) -> MatchResult<()> {
        self.scanner().spans(text, within, patterns, sink)
    }

    /// What each of its automata has really run so far, on all inputs.
    fn activity(&self) -> Vec<Activity> {
        Vec::new()
    }

    /// Begins on a line that will not be kept, unless the query must see a line whole.
    fn line_in_pieces(&self, _counts_matches: bool) -> Option<Box<dyn LineInPieces + '_>> {
        None
    }

    /// Begins a multiline search of an input whose end is yet to come, unless the query must see it whole.
    fn arriving(&self, _patterns: Patterns) -> Option<Box<dyn ArrivingMatches + '_>> {
        None
    }
}

/// The multiline search of one input, as it is read. Each call gets all that is kept of the input.
pub trait ArrivingMatches {
    /// Reports the matches that no later byte can change, once their lines are whole, as spans of
    /// the kept text. Returns the offset in that text before which no other match starts.
    fn read(&mut self, arrived: Arrived<'_>, has_ended: bool, sink: SpanSink<'_>) -> MatchResult<usize>;

    /// Must follow a sink that breaks, if the search is to go on. `at` starts a line of the input.
    fn restart(&mut self, at: usize);

    /// In place of `read`, for a matcher that [selects by matches](Matcher::selects_by_matches):
    /// whether the input has one, once that is certain.
    fn verdict(&mut self, arrived: Arrived<'_>, has_ended: bool) -> MatchResult<Option<bool>>;

    /// Whether no more input can bring another match.
    fn is_refuted(&mut self, arrived: Arrived<'_>) -> bool;

    fn may_be_empty(&self) -> bool;

    /// How many bytes of the kept text may be dropped, if the caller has a use for those from `wanted` on.
    fn spare(&self, arrived: Arrived<'_>, wanted: usize) -> usize;
}

/// The search of one line, of which only a piece is in memory at a time.
pub trait LineInPieces: Send {
    /// The bytes that it must see on each side of a piece, where the line has them.
    fn margin(&self) -> usize;

    /// `piece` starts where the one before it ended, between characters. The last ends before
    /// the terminator.
    fn read(&mut self, text: &[u8], piece: Span, is_last: bool) -> MatchResult<()>;

    /// After the last piece: 0 if the line is not selected, and else its matches if they are counted.
    fn result(&self) -> u64;
}

/// Whose matches to report.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Patterns {
    /// The main pattern's: what a replacement replaces.
    Main,
    /// The main and the `--and` patterns', merged where they overlap: what is highlighted.
    All,
}

/// One thread's use of a [`Matcher`].
pub trait Scanner: Send {
    /// Appends the lines of `block` that the query selects, in order, each with its terminator.
    /// `block` is whole lines; its last may lack a terminator.
    fn matching_lines(&mut self, block: &[u8], lines: &mut Vec<Span>) -> MatchResult<()>;

    /// Reports the matches of all the lines of `block` at once, if that tells which lines are
    /// selected too, and no match is empty. Otherwise it does nothing and returns false.
    fn matches_of_lines(&mut self, _block: &[u8], _sink: SpanSink<'_>) -> MatchResult<bool> {
        Ok(false)
    }

    /// Reports the successive leftmost-first matches that lie in `within`: a line without its
    /// terminator, or a whole input if the matcher is multiline. Assertions see the text around
    /// it. An empty match right after another match is left out.
    fn spans(&mut self, text: &[u8], within: Span, patterns: Patterns, sink: SpanSink<'_>)
    -> MatchResult<()>;

    /// Fills `groups`, of length [`Matcher::group_count`], for a match of the main pattern that
    /// [`Scanner::spans`] reported for the same `text` and `within`.
    fn captures(
        &mut self,
        text: &[u8],
        within: Span,
        found: Span,
        groups: &mut [Option<Span>],
    ) -> MatchResult<()>;

    /// What the edits cost in a match that [`Scanner::spans`] reported for `text`. `None` if the
    /// main pattern is approximate, and the match is only another term's.
    fn cost(&mut self, _text: &[u8], _found: Span) -> Option<u32> {
        Some(0)
    }

    /// Must come before [`Scanner::captures`] on a new text that another scanner searched.
    fn forget_text(&mut self) {}
}
