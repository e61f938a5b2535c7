//! Our own engine, as a [`Matcher`].

use std::io;
use std::ops::ControlFlow;

use super::compile::Compiled;
use super::list::List;
use super::matcher::{Matcher, Patterns, Scanner, SpanSink};
use super::query::{LineEnding, Query};
use crate::error::Error;
use crate::regex::{Bounds, Lease, LineCaches, LineQuery, Matches, Program};
use crate::span::Span;
use crate::syntax::{Look, Newline, Node};

pub struct NativeMatcher {
    compiled: Compiled,
    /// Absent if inputs are searched whole.
    lines: Option<LineQuery>,
    terminator: u8,
    /// Whether `$` can give an empty match on both sides of the `\r` of a `\r\n`.
    doubles_at_crlf: bool,
    /// Whether finding the matches is also a good way to find the selected lines.
    spans_select_lines: bool,
}

impl NativeMatcher {
    pub fn new(query: &Query) -> Result<NativeMatcher, Error> {
        let compiled = Compiled::new(query)?;
        let terminator = query.line_ending.terminator();
        let lines =
            (!compiled.multiline).then(|| LineQuery::new(&compiled.patterns, terminator)).transpose()?;
        let line_end = Node::Look(Look::line_end(Newline::LfOrCrlf));
        let doubles = |node: &Node| node.width().min == 0 && node.any(&mut |node| *node == line_end);
        let doubles_at_crlf = query.line_ending == LineEnding::LfOrCrlf
            && compiled.patterns.iter().any(|(program, _)| doubles(program.node()));
        // With lookaround, lines are selected by a simpler pattern, which is much quicker.
        let spans_select_lines = matches!(&compiled.patterns[..], [(only, _)] if only.node().width().min > 0 && !only.has_conditions());
        Ok(NativeMatcher { spans_select_lines, compiled, lines, terminator, doubles_at_crlf })
    }

    fn native_scanner(&self) -> NativeScanner<'_> {
        let caches = self.compiled.patterns.iter().map(|(program, _)| program.lease()).collect();
        NativeScanner { matcher: self, lines: None, caches, batch: Vec::new() }
    }

    /// `result`, unless the work limit makes it void.
    #[inline]
    fn checked<T>(&self, result: T) -> io::Result<T> {
        self.check_limit().map(|()| result).map_err(io::Error::other)
    }

    /// Runs `find`, which reports the matches of one pattern, and passes on those that count.
    #[inline]
    fn one_pattern(
        &self,
        text: &[u8],
        sink: SpanSink<'_>,
        find: impl FnOnce(SpanSink<'_>) -> ControlFlow<()>,
    ) -> io::Result<()> {
        let mut sink =
            |batch: &[Span]| if self.check_limit().is_ok() { sink(batch) } else { ControlFlow::Break(()) };
        if !self.doubles_at_crlf {
            _ = find(&mut sink);
            return self.checked(());
        }
        // A line has one end, so that a Windows file has as many matches as a Unix one.
        let (mut last_end, mut kept) = (None, Vec::new());
        _ = find(&mut |batch| {
            kept.clear();
            kept.extend(batch.iter().filter(|found| {
                let before = last_end.replace(found.end).filter(|end| end + 1 == found.start);
                !(found.is_empty() && before.is_some_and(|end| text[end..].starts_with(b"\r\n")))
            }));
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
        Box::new(self.native_scanner())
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

    fn line_matches_in_chunks(&self, text: &[u8], line: Span, chunk_size: usize) -> io::Result<bool> {
        let content = Span::new(
            line.start,
            line.end - usize::from(text[line.range()].last() == Some(&self.terminator)),
        );
        self.checked(
            self.lines
                .as_ref()
                .is_some_and(|lines| lines.selects_in_chunks(text, content, chunk_size.max(1))),
        )
    }

    fn spans_in_chunks(
        &self,
        text: &[u8],
        within: Span,
        patterns: Patterns,
        chunk_size: usize,
        sink: SpanSink<'_>,
    ) -> io::Result<()> {
        self.native_scanner().report(text, within, patterns, Some(chunk_size), sink)
    }
}

struct NativeScanner<'m> {
    matcher: &'m NativeMatcher,
    lines: Option<LineCaches<'m>>,
    /// For finding spans, one for each pattern.
    caches: Vec<Lease<'m>>,
    batch: Vec<Span>,
}

impl NativeScanner<'_> {
    /// Reports the matches of one pattern, found in chunks of the given size if there is one.
    #[inline]
    fn find(
        &mut self,
        pattern: usize,
        text: &[u8],
        within: Span,
        chunk_size: Option<usize>,
        sink: SpanSink<'_>,
    ) -> io::Result<()> {
        let cache = &mut self.caches[pattern];
        let program: &Program = cache.program;
        self.matcher.one_pattern(text, sink, |sink| match chunk_size {
            Some(size) => program.spans_in_chunks(text, within, size, sink),
            None => Matches::new(within.start, Bounds::until(within.end)).for_each_batch(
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
        chunk_size: Option<usize>,
        all: &mut List<Span>,
    ) -> io::Result<()> {
        all.gather(|sink| self.find(pattern, text, within, chunk_size, sink))
    }

    #[inline]
    fn report(
        &mut self,
        text: &[u8],
        within: Span,
        patterns: Patterns,
        chunk_size: Option<usize>,
        sink: SpanSink<'_>,
    ) -> io::Result<()> {
        let matcher = self.matcher;
        if matcher.main_suffices(patterns) {
            return self.find(0, text, within, chunk_size, sink);
        }
        let (mut spans, mut selected) = (List::default(), List::default());
        self.collect(0, text, within, chunk_size, &mut spans)?;
        if matcher.compiled.multiline {
            self.keep_selected(text, within, &mut spans, &mut selected)?;
        } else {
            selected.push(within)?;
        }
        let chunk_size = chunk_size.filter(|_| !matcher.compiled.multiline);
        if patterns == Patterns::All {
            for (pattern, _) in
                matcher.compiled.patterns.iter().enumerate().skip(1).filter(|(_, (_, wanted))| *wanted)
            {
                selected
                    .iter()
                    .try_for_each(|&lines| self.collect(pattern, text, lines, chunk_size, &mut spans))?;
            }
            merge(&mut spans);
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
        spans: &mut List<Span>,
        selected: &mut List<Span>,
    ) -> io::Result<()> {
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

/// Sorts spans and joins those that overlap. Those that only touch stay apart, unless one is empty.
pub(super) fn merge(spans: &mut List<Span>) {
    spans.sort_unstable();
    spans.retain(|kept, next| {
        let Some(kept) = kept else { return true };
        let joined =
            next.start < kept.end || (next.start == kept.end && (next.is_empty() || kept.is_empty()));
        kept.end = if joined { kept.end.max(next.end) } else { kept.end };
        !joined
    });
}

impl Scanner for NativeScanner<'_> {
    fn matching_lines(&mut self, block: &[u8], lines: &mut Vec<Span>) -> io::Result<()> {
        let Some(query) = &self.matcher.lines else {
            return Err(io::Error::other("a multiline pattern cannot be searched line by line"));
        };
        self.lines.get_or_insert_with(|| query.caches()).select(block, lines);
        self.matcher.checked(())
    }

    fn matches_of_lines(&mut self, block: &[u8], sink: SpanSink<'_>) -> io::Result<bool> {
        if self.matcher.spans_select_lines {
            self.find(0, block, Span::of(block), None, sink)?;
        }
        Ok(self.matcher.spans_select_lines)
    }

    fn spans(&mut self, text: &[u8], within: Span, patterns: Patterns, sink: SpanSink<'_>) -> io::Result<()> {
        self.report(text, within, patterns, None, sink)
    }

    fn captures(
        &mut self,
        text: &[u8],
        _within: Span,
        found: Span,
        groups: &mut [Option<Span>],
    ) -> io::Result<()> {
        let cache = &mut self.caches[0];
        cache.program.captures(cache, text, found, groups);
        self.matcher.checked(())
    }

    fn forget_text(&mut self) {
        self.caches[0].forget_text();
    }
}
