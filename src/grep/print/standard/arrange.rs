//! Arranges a line, or a block of lines, into lines of output: whole, once for each match, or
//! the matches alone; trimmed, cut or omitted.
//!
//! The small differences between lines and blocks are ripgrep's.

use super::line_writer::{FieldValues, LineWriter, overlapping};
use crate::grep::GrepError;
use crate::grep::format::Line;
use crate::grep::print::replace::EditedLine;
use crate::span::Span;

/// Stands for the cost of a match of an `--and` term, which says nothing of how near the line is.
pub(crate) const NO_COST: u32 = u32::MAX;

/// Prints one line, or one block: the lines that a match spans under `-U`.
pub(crate) struct LineArranger<'s, 'p, 'o> {
    pub writer: &'s mut LineWriter<'p, 'o>,
    pub line: &'s Line<'s>,
    /// The line's text after any replacement.
    pub text: &'s [u8],
    pub matches: &'s [Span],
    /// Of each match, if they are printed.
    pub costs: &'s [u32],
    pub windowed: &'s mut EditedLine,
}

impl LineArranger<'_, '_, '_> {
    pub fn print(&mut self) {
        let options = &self.writer.style.options;
        let is_by_match = !self.matches.is_empty() && (options.only_matching || options.per_match);
        match (self.line.is_block(), is_by_match) {
            (false, false) => {
                self.fields(0, self.matches.first().map(|first| first.start), 0, self.matches);
                self.single(Span::of(self.text), self.matches);
            }
            (false, true) => self.line_by_match(),
            (true, false) => self.block(),
            (true, true) if options.only_matching => self.block_matches(),
            (true, true) => self.block_by_match(),
        }
    }

    /// `shown` is the part of the matches that the line of output is about.
    fn fields(&mut self, index: usize, column: Option<usize>, offset: usize, shown: &[Span]) {
        let (line_number, offset) = (self.line.number + index as u64, self.line.offset + offset as u64);
        let first = shown
            .first()
            .filter(|_| !self.costs.is_empty())
            .and_then(|first| self.matches.element_offset(first));
        let cost = first.map(|first| {
            self.costs[first..][..shown.len()]
                .iter()
                .copied()
                .filter(|&cost| cost != NO_COST)
                .min()
                .unwrap_or(0)
        });
        self.writer.fields(FieldValues { line_number, column, offset, cost });
    }

    fn line_by_match(&mut self) {
        let options = &self.writer.style.options;
        let whole = self.writer.trimmed(self.text, Span::of(self.text));
        for shown @ &[found] in self.matches.as_chunks().0 {
            if self.writer.out.has_failed() {
                return;
            }
            self.fields(0, Some(found.start), found.start, shown);
            let is_alone = options.only_matching && options.window.is_none();
            self.single(if is_alone { found } else { whole }, &[found]);
        }
    }

    /// Writes `span` of the text as one line, with colour on `shown`.
    fn single(&mut self, span: Span, shown: &[Span]) {
        let (span, total) = (self.writer.trimmed(self.text, span), self.matches.len());
        let has_colour = self.writer.style.matched.has_style() && !shown.is_empty();
        if self.try_window(span, shown) {
            return;
        }
        let text = &self.text[span.range()];
        match (self.writer.is_too_long(span), has_colour) {
            (true, true) => self.writer.omitted(self.text, span, shown, total),
            (true, false) => self.writer.omitted(text, Span::of(text), self.matches, total),
            (false, true) => {
                self.writer.colored(self.text, span, shown);
                self.writer.end_line();
            }
            (false, false) => self.writer.lines(text),
        }
    }

    /// Under `--window`, writes the text around the matches `shown` in the line `span`. Otherwise
    /// it writes nothing and returns false.
    fn try_window(&mut self, span: Span, shown: &[Span]) -> bool {
        let Some(width) = self.writer.style.options.window else { return false };
        let mut content = self.writer.content(self.text, span);
        // The `\r` of a Windows line is no character to count, and is kept like the `\n`.
        content.end -=
            usize::from(self.text[content.start..span.end].ends_with(b"\r\n") && content.end + 1 == span.end);
        let within = |at: usize| at.clamp(content.start, content.end) - content.start;
        let shown = overlapping(shown, Span::new(span.start, span.end + usize::from(content == span)));
        let made = self.windowed.window(
            &self.text[content.range()],
            shown.iter().map(|found| Span::new(within(found.start), within(found.end))),
            width,
        );
        if let Err(cause) = made.and_then(|()| self.windowed.bytes.append(&self.text[content.end..span.end]))
        {
            self.writer.out.fail(GrepError::Read(cause));
            return true;
        }
        let EditedLine { bytes, matches } = &*self.windowed;
        if self.writer.is_too_long(Span::of(bytes)) {
            self.writer.omitted(bytes, Span::of(bytes), matches, matches.len());
        } else {
            self.writer.colored(bytes, Span::of(bytes), matches);
            self.writer.end_line();
        }
        true
    }

    fn block(&mut self) {
        for (index, line) in split(self.text, self.writer.style.line_ending.terminator()) {
            let shown = if self.costs.is_empty() { &[] } else { overlapping(self.matches, line) };
            self.fields(index, self.matches.first().map(|first| first.start), line.start, shown);
            if self.matches.is_empty() {
                self.single(line, &[]);
            } else {
                self.block_line(self.writer.trimmed(self.text, line), self.matches);
            }
        }
    }

    fn block_line(&mut self, line: Span, shown: &[Span]) {
        if self.try_window(line, shown) {
        } else if self.writer.is_too_long(line) {
            self.writer.omitted(self.text, line, shown, self.matches.len());
        } else {
            self.writer.colored(self.text, line, shown);
            self.writer.end_line();
        }
    }

    /// Writes the part of each match that is in each line.
    fn block_matches(&mut self) {
        for (index, line) in split(self.text, self.writer.style.line_ending.terminator()) {
            let content = self.writer.trimmed(self.text, self.writer.content(self.text, line));
            for shown @ &[found] in overlapping(self.matches, content).as_chunks().0 {
                let part = Span::new(found.start.max(content.start), found.end.min(content.end));
                if part.is_empty() {
                    continue;
                }
                self.fields(index, Some(found.start), found.start, shown);
                if self.try_window(content, &[found]) {
                } else if self.writer.is_too_long(part) {
                    self.writer.omitted(self.text, part, self.matches, self.matches.len());
                } else {
                    self.writer.matched(self.text, part);
                    self.writer.end_line();
                }
            }
        }
    }

    /// Writes the first line of each match.
    fn block_by_match(&mut self) {
        let mut lines = split(self.text, self.writer.style.line_ending.terminator()).peekable();
        let mut trimmed_to = 0;
        for shown @ &[found] in self.matches.as_chunks().0 {
            while lines.next_if(|(_, line)| line.end <= found.start).is_some() {}
            let Some(&(index, line)) = lines.peek().filter(|(_, line)| line.start < found.end) else {
                continue;
            };
            self.fields(index, Some(found.start - line.start), line.start, shown);
            let content = self.writer.content(self.text, line);
            let content =
                self.writer.trimmed(self.text, Span::new(content.start.max(trimmed_to), content.end));
            trimmed_to = content.start;
            if self.writer.style.options.window.is_some() || self.writer.is_too_long(content) {
                self.block_line(content, &[found]);
                continue;
            }
            let [start, end] = [found.start, found.end].map(|at| at.clamp(content.start, content.end));
            self.writer.text(self.text, Span::new(content.start, start));
            if start < end {
                self.writer.matched(self.text, Span::new(start, end));
            }
            self.writer.text(self.text, Span::new(end, content.end));
            self.writer.end_line();
        }
    }
}

/// The lines of `text`, numbered from 0, each with its terminator.
fn split(text: &[u8], terminator: u8) -> impl Iterator<Item = (usize, Span)> {
    let ends = memchr::memchr_iter(terminator, text).map(|at| at + 1).chain([text.len()]);
    ends.scan(0, |start, end| Some(Span::new(std::mem::replace(start, end), end)))
        .filter(|line| !line.is_empty())
        .enumerate()
}
