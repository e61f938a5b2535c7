//! One thread's search with our own engine.

use std::io;

use super::matcher::NativeMatcher;
use crate::automaton::GroupSpans;
use crate::engine::{Bounds, Lease, LineCaches, MatchCursor, Program, least_cost};
use crate::grep::matcher::{MatchResult, Patterns, Scanner, SpanSink};
use crate::grep::memory::spill_vec::SpillVec;
use crate::reduce::Chunking;
use crate::span::Span;

pub(super) struct NativeScanner<'m> {
    matcher: &'m NativeMatcher,
    lines: Option<LineCaches<'m>>,
    /// For finding spans, one for each pattern.
    caches: Vec<Lease<'m>>,
    batch: Vec<Span>,
    groups: GroupSpans,
}

impl<'m> NativeScanner<'m> {
    pub fn new(matcher: &'m NativeMatcher) -> Self {
        let caches = matcher.compiled.patterns.iter().map(|(program, _)| program.lease()).collect();
        NativeScanner { matcher, lines: None, caches, batch: Vec::new(), groups: GroupSpans::default() }
    }

    /// Reports the matches of one pattern, found in chunks if `chunking` is given.
    #[inline]
    fn find(
        &mut self,
        pattern: usize,
        text: &[u8],
        within: Span,
        chunking: Option<&Chunking>,
        sink: SpanSink<'_>,
    ) -> MatchResult<()> {
        let cache = &mut self.caches[pattern];
        let program: &Program = cache.program;
        self.matcher.one_pattern(text, sink, |sink| match chunking {
            Some(chunking) => program.spans_in_chunks(text, within, chunking, sink),
            None => MatchCursor::new(within.start, Bounds::until(within.end)).for_each_batch(
                program,
                cache,
                text,
                &mut self.batch,
                sink,
            ),
        })
    }

    fn collect(
        &mut self,
        pattern: usize,
        text: &[u8],
        within: Span,
        chunking: Option<&Chunking>,
        all: &mut SpillVec<Span>,
    ) -> MatchResult<()> {
        all.gather(|sink| self.find(pattern, text, within, chunking, sink))
    }

    #[inline]
    pub fn report(
        &mut self,
        text: &[u8],
        within: Span,
        patterns: Patterns,
        chunking: Option<&Chunking>,
        sink: SpanSink<'_>,
    ) -> MatchResult<()> {
        if self.matcher.main_suffices(patterns) {
            return self.find(0, text, within, chunking, sink);
        }
        let mut spans = SpillVec::default();
        self.collect(0, text, within, chunking, &mut spans)?;
        self.report_with_terms(text, within, spans, patterns, chunking, sink)
    }

    /// As [`NativeScanner::report`], for matches of the main pattern that share no line with any other.
    pub fn report_given(
        &mut self,
        text: &[u8],
        given: &[Span],
        patterns: Patterns,
        sink: SpanSink<'_>,
    ) -> MatchResult<()> {
        if self.matcher.main_suffices(patterns) {
            return self.matcher.one_pattern(text, sink, |sink| sink(given));
        }
        let mut spans = SpillVec::default();
        spans.gather(|sink| self.matcher.one_pattern(text, sink, |sink| sink(given)))?;
        self.report_with_terms(text, Span::of(text), spans, patterns, None, sink)
    }

    fn report_with_terms(
        &mut self,
        text: &[u8],
        within: Span,
        spans: SpillVec<Span>,
        patterns: Patterns,
        chunking: Option<&Chunking>,
        sink: SpanSink<'_>,
    ) -> MatchResult<()> {
        // The other terms are tried on many parts of this text, so they keep what their lookarounds found.
        self.caches[1..].iter_mut().for_each(|cache| cache.stay_on_text(true));
        let reported = self.report_terms(text, within, spans, patterns, chunking, sink);
        self.caches[1..].iter_mut().for_each(|cache| cache.stay_on_text(false));
        reported
    }

    fn report_terms(
        &mut self,
        text: &[u8],
        within: Span,
        mut spans: SpillVec<Span>,
        patterns: Patterns,
        chunking: Option<&Chunking>,
        sink: SpanSink<'_>,
    ) -> MatchResult<()> {
        let matcher = self.matcher;
        let mut selected = SpillVec::default();
        if matcher.compiled.multiline {
            self.keep_selected(text, within, &mut spans, &mut selected)?;
        } else {
            selected.push(within)?;
        }
        let chunking = chunking.filter(|_| !matcher.compiled.multiline);
        if patterns == Patterns::All {
            for (pattern, _) in
                matcher.compiled.patterns.iter().enumerate().skip(1).filter(|(_, (_, wanted))| *wanted)
            {
                selected
                    .iter()
                    .try_for_each(|&lines| self.collect(pattern, text, lines, chunking, &mut spans))?;
            }
            spans.merge();
        }
        if !spans.is_empty() {
            _ = sink(&spans);
        }
        Ok(())
    }

    /// Keeps the matches whose lines, taken together, pass `--and` and `--not`, and lists those lines.
    fn keep_selected(
        &mut self,
        text: &[u8],
        within: Span,
        spans: &mut SpillVec<Span>,
        selected: &mut SpillVec<Span>,
    ) -> MatchResult<()> {
        let (matcher, mut result) = (self.matcher, Ok(()));
        // The lines last tested, whether they are one line, and the result.
        let mut last: Option<(Span, bool, bool)> = None;
        spans.retain(|_, found| {
            if let Some((lines, true, passed)) = last
                && found.end <= lines.end
            {
                return passed;
            }
            let lines = matcher.lines_of(text, within, found);
            let mut others = self.caches.iter_mut().zip(&matcher.compiled.patterns).skip(1);
            let passed =
                others.all(|(cache, (program, wanted))| program.is_match(cache, text, lines) == *wanted);
            last = Some((lines, !text[found.range()].contains(&matcher.terminator), passed));
            if passed && result.is_ok() {
                result = selected.push(lines);
            }
            passed
        });
        matcher.checked(result?)
    }
}

impl Scanner for NativeScanner<'_> {
    fn matching_lines(&mut self, block: &[u8], lines: &mut Vec<Span>) -> MatchResult<()> {
        let Some(query) = &self.matcher.lines else {
            return Err(io::Error::other("a multiline pattern cannot be searched line by line").into());
        };
        self.lines.get_or_insert_with(|| query.caches()).select(block, lines);
        self.matcher.checked(())
    }

    fn matches_of_lines(&mut self, block: &[u8], sink: SpanSink<'_>) -> MatchResult<bool> {
        if self.matcher.spans_select_lines {
            self.find(0, block, Span::of(block), None, sink)?;
        }
        Ok(self.matcher.spans_select_lines)
    }

    fn spans(
        &mut self,
        text: &[u8],
        within: Span,
        patterns: Patterns,
        sink: SpanSink<'_>,
    ) -> MatchResult<()> {
        self.report(text, within, patterns, None, sink)
    }

    fn captures(
        &mut self,
        text: &[u8],
        _within: Span,
        found: Span,
        groups: &mut [Option<Span>],
    ) -> MatchResult<()> {
        let cache = &mut self.caches[0];
        self.groups.reset(groups.len());
        cache.program.captures(cache, text, found, &mut self.groups);
        groups.iter_mut().zip(self.groups.iter(0..self.groups.len())).for_each(|(group, span)| *group = span);
        self.matcher.checked(())
    }

    fn cost(&mut self, text: &[u8], found: Span) -> Option<u32> {
        let cache = &mut self.caches[0];
        let program: &Program = cache.program;
        if program.is_approximate() { least_cost(program, cache, text, found) } else { Some(0) }
    }

    fn forget_text(&mut self) {
        self.caches[0].forget_text();
    }
}
