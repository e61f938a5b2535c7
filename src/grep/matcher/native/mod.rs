//! Our own engine, as a [`Matcher`].
//!
//! `compile` turns a query into programs, `scanner` runs them on one thread, `long_line` runs them
//! on a line that is too long to keep, and `explain` answers questions about them.

pub(crate) mod compile;
pub mod explain;
mod long_line;
mod scanner;

use std::ops::ControlFlow;
use std::sync::Arc;

use super::crlf::repeats_line_end;
use super::query::{LineEnding, Query};
use super::{Activity, LineInPieces, MatchError, MatchResult, Matcher, Patterns, Scanner, SpanSink};
use crate::engine::LineQuery;
use crate::error::Error;
use crate::reduce::Chunking;
use crate::span::Span;
use crate::syntax::{Look, Newline, Node};
use crate::utf8;
use compile::QueryPrograms;
use long_line::LongLineSearch;
use scanner::NativeScanner;

pub struct NativeMatcher {
    compiled: QueryPrograms,
    /// Absent if inputs are searched whole.
    lines: Option<LineQuery>,
    terminator: u8,
    /// Whether `$` or `(?=\n)` can give an empty match on both sides of the `\r` of a `\r\n`.
    doubles_at_crlf: bool,
    /// Whether finding the matches is also a good way to find the selected lines.
    spans_select_lines: bool,
}

impl NativeMatcher {
    pub fn new(query: &Query) -> Result<NativeMatcher, Error> {
        let compiled = QueryPrograms::new(query)?;
        let terminator = query.line_ending.terminator();
        let lines =
            (!compiled.multiline).then(|| LineQuery::new(&compiled.patterns, terminator)).transpose()?;
        let line_end = Node::Look(Look::line_end(Newline::LfOrCrlf));
        let sees_line_end =
            |node: &Node| *node == line_end || matches!(node, Node::Around(_)) && node.reads(b'\n');
        let doubles = |node: &Node| node.width().min == 0 && node.any(&mut |node| sees_line_end(node));
        let doubles_at_crlf = query.line_ending == LineEnding::LfOrCrlf
            && compiled.patterns.iter().any(|(program, _)| doubles(program.node()));
        // With lookaround, lines are selected by a simpler pattern, which is much quicker.
        let spans_select_lines = matches!(&compiled.patterns[..], [(only, _)] if only.node().width().min > 0 && !only.has_conditions());
        Ok(NativeMatcher { spans_select_lines, compiled, lines, terminator, doubles_at_crlf })
    }

    /// `result`, unless the work limit makes it void.
    #[inline]
    fn checked<T>(&self, result: T) -> MatchResult<T> {
        self.check_limit().map(|()| result).map_err(|limit| MatchError::WorkLimit(limit.into()))
    }

    /// Runs `find`, which reports the matches of one pattern, and passes on those that count.
    #[inline]
    fn one_pattern(
        &self,
        text: &[u8],
        sink: SpanSink<'_>,
        find: impl FnOnce(SpanSink<'_>) -> ControlFlow<()>,
    ) -> MatchResult<()> {
        let mut sink =
            |batch: &[Span]| if self.check_limit().is_ok() { sink(batch) } else { ControlFlow::Break(()) };
        if !self.doubles_at_crlf {
            _ = find(&mut sink);
            return self.checked(());
        }
        let (mut last_end, mut kept) = (None, Vec::new());
        _ = find(&mut |batch| {
            kept.clear();
            kept.extend(
                batch.iter().filter(|&&found| !repeats_line_end(text, last_end.replace(found.end), found)),
            );
            if kept.is_empty() { ControlFlow::Continue(()) } else { sink(&kept) }
        });
        self.checked(())
    }

    /// Whether the matches of the main pattern are all that `patterns` asks for.
    fn main_suffices(&self, patterns: Patterns) -> bool {
        let mut others = self.compiled.patterns[1..].iter();
        others.all(|&(_, wanted)| !self.compiled.multiline && (patterns == Patterns::Main || !wanted))
    }

    /// The whole lines that `found` touches, within `within`, without the last's terminator
    /// unless it is in the match.
    fn lines_of(&self, text: &[u8], within: Span, found: Span) -> Span {
        let before = memchr::memrchr(self.terminator, &text[within.start..found.start]);
        let ends_line = !found.is_empty() && text[found.end - 1] == self.terminator;
        let after =
            if ends_line { Some(0) } else { memchr::memchr(self.terminator, &text[found.end..within.end]) };
        Span::new(
            before.map_or(within.start, |at| within.start + at + 1),
            after.map_or(within.end, |at| found.end + at),
        )
    }
}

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

    #[inline]
    fn check_limit(&self) -> Result<(), Error> {
        self.compiled.work_limit.check()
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
        if program.node().width().min == 0 {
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
        all.filter(|activity| activity.loops.is_some() || activity.minimized.is_some()).collect()
    }

    fn line_in_pieces(&self, counts_matches: bool) -> Option<Box<dyn LineInPieces + '_>> {
        Some(Box::new(LongLineSearch::new(self, counts_matches)?))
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
