//! Our own engine, as a [`Matcher`].
//!
//! `compile` turns a query into programs, which `matcher` holds. `scanner` runs them on one thread,
//! `long_line` runs them on a line that is too long to keep, and `arriving` on a stream under `-U`.
//! `explain` answers questions about them.

mod arriving;
pub(crate) mod compile;
pub mod explain;
mod long_line;
mod matcher;
mod scanner;

use std::sync::Arc;

use super::{Activity, ArrivingMatches, LineInPieces, MatchResult, Matcher, Patterns, Scanner, SpanSink};
use crate::engine::LineQuery;
use crate::error::Error;
use crate::reduce::Chunking;
use crate::span::Span;
use crate::syntax::Node;
use crate::utf8;
use arriving::NativeArrivals;
use long_line::LongLineSearch;
pub use matcher::NativeMatcher;
use scanner::NativeScanner;

impl Matcher for NativeMatcher {
    fn scanner(&self) -> Box<dyn Scanner + '_> {
        Box::new(NativeScanner::new(self))
    }

    fn is_multiline(&self) -> bool {
        self.compiled.multiline
    }

    fn selects_by_matches(&self) -> bool {
        self.compiled.patterns.len() == 1
    }

    fn spans_select_lines(&self) -> bool {
        self.spans_select_lines
    }

    fn has_costs(&self) -> bool {
        self.has_costs
    }

    #[inline]
    fn check_limit(&self) -> Result<(), Error> {
        self.compiled.work_limit.check()
    }

    fn required_trees(&self) -> Option<Vec<&Node>> {
        let wanted = self.compiled.patterns.iter().filter(|(_, is_wanted)| *is_wanted);
        Some(wanted.map(|(program, _)| &program.node).collect())
    }

    fn group_count(&self) -> usize {
        self.compiled.groups.len()
    }

    fn group_index(&self, name: &str) -> Option<usize> {
        self.compiled.groups.iter().position(|known| known.as_deref() == Some(name))
    }

    fn line_matches_in_chunks(&self, text: &[u8], line: Span, chunking: &Chunking) -> MatchResult<bool> {
        let content = Span::new(
            line.start,
            line.end - usize::from(text[line.range()].last() == Some(&self.terminator)),
        );
        self.checked(
            self.lines.as_ref().is_some_and(|lines| lines.selects_in_chunks(text, content, chunking)),
        )
    }

    fn has_match_in_chunks(&self, text: &[u8], chunking: &Chunking) -> MatchResult<Option<bool>> {
        let [(program, _)] = &self.compiled.patterns[..] else { return Ok(None) };
        // Lines are selected by a simpler pattern than one with lookaround, and much sooner.
        if program.node.width().min == 0 || !self.compiled.multiline && program.has_conditions() {
            return Ok(None);
        }
        // A match near the start is found sooner than the minimal DFA is built.
        let start = Span::new(0, utf8::floor(text, text.len().min(chunking.size)));
        let is_early = program.is_match(&mut program.lease(), text, start);
        self.checked(Some(is_early || program.is_match_in_chunks(text, Span::of(text), chunking)))
    }

    fn activity(&self) -> Vec<Activity> {
        let patterns = &self.compiled.patterns;
        let tests = self.lines.iter().flat_map(LineQuery::tests);
        let derived =
            tests.filter(|(test, _)| !patterns.iter().any(|(pattern, _)| Arc::ptr_eq(test, pattern)));
        let all = derived.chain(patterns).map(|(program, _)| program.activity());
        all.filter(|activity| !activity.is_empty()).collect()
    }

    fn line_in_pieces(&self, counts_matches: bool) -> Option<Box<dyn LineInPieces + '_>> {
        Some(Box::new(LongLineSearch::new(self, counts_matches)?))
    }

    fn arriving(&self, patterns: Patterns) -> Option<Box<dyn ArrivingMatches + '_>> {
        Some(Box::new(NativeArrivals::new(self, patterns)?))
    }

    fn spans_in_chunks(
        &self,
        text: &[u8],
        within: Span,
        patterns: Patterns,
        chunking: &Chunking,
        sink: SpanSink<'_>,
    ) -> MatchResult<()> {
        NativeScanner::new(self).report(text, within, patterns, Some(chunking), sink)
    }
}
