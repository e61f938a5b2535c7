//! A compiled query, and the steps that all its searches share.

use std::ops::ControlFlow;

use super::compile::QueryPrograms;
use crate::engine::{LineQuery, Program};
use crate::error::Error;
use crate::grep::matcher::crlf::repeats_line_end;
use crate::grep::matcher::query::{LineEnding, Query};
use crate::grep::matcher::{MatchError, MatchResult, Patterns, SpanSink};
use crate::span::Span;
use crate::syntax::{Look, Newline, Node};

pub struct NativeMatcher {
    pub(super) compiled: QueryPrograms,
    /// Absent if inputs are searched whole.
    pub(super) lines: Option<LineQuery>,
    pub(super) terminator: u8,
    /// Whether `$` or `(?=\n)` can give an empty match on both sides of the `\r` of a `\r\n`.
    doubles_at_crlf: bool,
    /// Whether finding the matches is also a good way to find the selected lines.
    pub(super) spans_select_lines: bool,
    pub(super) has_costs: bool,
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
            && compiled.patterns.iter().any(|(program, _)| doubles(&program.node));
        // With lookaround, lines are selected by a simpler pattern, which is much quicker.
        // With edits, it is quicker to choose among the matches only in lines that have some.
        let is_plain =
            |only: &Program| only.node.width().min > 0 && !only.has_conditions() && !only.is_approximate();
        let spans_select_lines = matches!(&compiled.patterns[..], [(only, _)] if is_plain(only));
        let has_costs = query.fuzzy.is_some();
        Ok(NativeMatcher { spans_select_lines, has_costs, compiled, lines, terminator, doubles_at_crlf })
    }

    /// `result`, unless the work limit makes it void.
    #[inline]
    pub(super) fn checked<T>(&self, result: T) -> MatchResult<T> {
        self.compiled.work_limit.check().map(|()| result).map_err(|limit| MatchError::WorkLimit(limit.into()))
    }

    /// Runs `find`, which reports the matches of one pattern, and passes on those that count.
    #[inline]
    pub(super) fn one_pattern(
        &self,
        text: &[u8],
        sink: SpanSink<'_>,
        find: impl FnOnce(SpanSink<'_>) -> ControlFlow<()>,
    ) -> MatchResult<()> {
        let mut sink = |batch: &[Span]| {
            if self.compiled.work_limit.check().is_ok() { sink(batch) } else { ControlFlow::Break(()) }
        };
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
    pub(super) fn main_suffices(&self, patterns: Patterns) -> bool {
        let mut others = self.compiled.patterns[1..].iter();
        others.all(|&(_, wanted)| !self.compiled.multiline && (patterns == Patterns::Main || !wanted))
    }

    /// The whole lines that `found` touches, within `within`, without the last's terminator
    /// unless it is in the match.
    pub(super) fn lines_of(&self, text: &[u8], within: Span, found: Span) -> Span {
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
