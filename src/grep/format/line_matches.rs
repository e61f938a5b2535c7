//! Locates the matches and groups within a reported line, for a format that asks.

use std::ops::ControlFlow;

use super::batch::{Line, MatchSource};
use crate::grep::matcher::query::LineEnding;
use crate::grep::matcher::{Matcher, Patterns, Scanner};
use crate::grep::memory::spill_vec::SpillVec;
use crate::grep::outcome::GrepError;
use crate::reduce::Chunking;
use crate::span::Span;

pub struct LineMatches<'a> {
    pub(crate) matcher: &'a dyn Matcher,
    pub(crate) scanner: Box<dyn Scanner + 'a>,
    line_ending: LineEnding,
    patterns: Patterns,
    multiline: bool,
    /// If present, a line longer than this is searched in chunks.
    pub(crate) long_lines: Option<(usize, Chunking)>,
}

impl<'a> LineMatches<'a> {
    pub(crate) fn new(matcher: &'a dyn Matcher, line_ending: LineEnding, patterns: Patterns) -> Self {
        let (scanner, multiline) = (matcher.scanner(), matcher.is_multiline());
        LineMatches { matcher, scanner, line_ending, patterns, multiline, long_lines: None }
    }

    /// The part of a line that matches may lie in.
    fn within(&self, line: &[u8]) -> Span {
        Span::of(if self.multiline { line } else { self.line_ending.strip(line) })
    }

    /// Calls `each` with the line's matches, as spans of `line.bytes`. As in ripgrep, an empty
    /// match at the very end of an input is left out.
    #[inline]
    pub fn each(
        &mut self,
        line: &Line<'_>,
        mut each: impl FnMut(Span) -> ControlFlow<()>,
    ) -> Result<(), GrepError> {
        let length = line.bytes.len();
        match line.matches {
            MatchSource::None => Ok(()),
            MatchSource::InLine => self.scan(line.bytes, &mut |found| {
                found.iter().filter(|found| found.start < length).try_for_each(|&found| each(found))
            }),
            MatchSource::Located(found) => {
                _ = found.iter().try_for_each(|&found| each(found));
                Ok(())
            }
            MatchSource::Known { start, found, .. } => {
                let inside = found[found.partition_point(|found| found.start < start)..].iter();
                _ = inside.take_while(|found| found.start - start < length).try_for_each(|found| {
                    each(Span::new(found.start - start, length.min(found.end - start)))
                });
                Ok(())
            }
        }
    }

    pub(crate) fn scan(
        &mut self,
        line: &[u8],
        sink: &mut dyn FnMut(&[Span]) -> ControlFlow<()>,
    ) -> Result<(), GrepError> {
        let within = self.within(line);
        match &self.long_lines {
            Some((long, chunking)) if line.len() > *long => {
                self.scanner.forget_text();
                self.matcher.spans_in_chunks(line, within, self.patterns, chunking, sink)
            }
            _ => self.scanner.spans(line, within, self.patterns, sink),
        }
        .map_err(GrepError::from)
    }

    /// Replaces the contents of `matches` with those of the line.
    pub(crate) fn collect(&mut self, line: &Line<'_>, matches: &mut SpillVec<Span>) -> Result<(), GrepError> {
        matches.clear();
        let mut failure = None;
        self.each(line, |found| match matches.push(found) {
            Ok(()) => ControlFlow::Continue(()),
            Err(cause) => {
                failure = Some(cause);
                ControlFlow::Break(())
            }
        })?;
        failure.map_or(Ok(()), |cause| Err(GrepError::Read(cause)))
    }

    pub fn count(&mut self, line: &Line<'_>) -> Result<u64, GrepError> {
        let mut count = 0;
        self.each(line, |_| {
            count += 1;
            ControlFlow::Continue(())
        })?;
        Ok(count)
    }

    /// Fills `groups` for one of the line's matches, and returns the text that they are spans of.
    pub fn captures<'t>(
        &mut self,
        line: &Line<'t>,
        found: Span,
        groups: &mut [Option<Span>],
    ) -> Result<&'t [u8], GrepError> {
        let (text, within, found) = self.as_searched(line, found);
        self.scanner.captures(text, within, found, groups)?;
        Ok(text)
    }

    /// As [`Scanner::cost`], for one of the line's matches.
    pub fn cost(&mut self, line: &Line<'_>, found: Span) -> Option<u32> {
        let (text, _, found) = self.as_searched(line, found);
        self.scanner.cost(text, found)
    }

    /// The text in which one of the line's matches was found, the part searched, and the match there.
    #[inline]
    fn as_searched<'t>(&self, line: &Line<'t>, found: Span) -> (&'t [u8], Span, Span) {
        match line.matches {
            MatchSource::Known { text, start, found: known } => {
                // `found` may have been cut short at the end of the line.
                let whole = known[known.partition_point(|known| known.start < start + found.start)];
                (text, Span::of(text), whole)
            }
            _ => (line.bytes, self.within(line.bytes), found),
        }
    }
}
