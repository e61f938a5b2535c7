//! Arranges a line, or a block of lines, into lines of output: whole, once for each match, or
//! the matches alone; trimmed, cut or omitted.
//!
//! The small differences between lines and blocks are ripgrep's.

use super::line_writer::{LineWriter, Place, overlapping};
use crate::grep::SearchError;
use crate::grep::format::Line;
use crate::grep::print::replace::Edited;
use crate::span::Span;

pub(crate) struct Shape<'s, 'p, 'o> {
    pub pen: &'s mut LineWriter<'p, 'o>,
    pub line: &'s Line<'s>,
    /// The line's text after any replacement.
    pub text: &'s [u8],
    pub matches: &'s [Span],
    pub windowed: &'s mut Edited,
}

impl Shape<'_, '_, '_> {
    pub fn print(&mut self) {
        let options = &self.pen.layout.options;
        let is_by_match = !self.matches.is_empty() && (options.only_matching || options.per_match);
        match (self.line.is_block(), is_by_match) {
            (false, false) => {
                self.fields(0, self.matches.first().map(|first| first.start), 0);
                self.single(Span::of(self.text), self.matches);
            }
            (false, true) => self.line_by_match(),
            (true, false) => self.block(),
            (true, true) if options.only_matching => self.block_matches(),
            (true, true) => self.block_by_match(),
        }
    }

    fn fields(&mut self, index: usize, column: Option<usize>, offset: usize) {
        let (line_number, offset) = (self.line.number + index as u64, self.line.offset + offset as u64);
        self.pen.fields(Place { line_number, column, offset });
    }

    fn line_by_match(&mut self) {
        let options = &self.pen.layout.options;
        let whole = self.pen.trimmed(self.text, Span::of(self.text));
        for &found in self.matches {
            if self.pen.out.has_failed() {
                return;
            }
            self.fields(0, Some(found.start), found.start);
            let is_alone = options.only_matching && options.window.is_none();
            self.single(if is_alone { found } else { whole }, &[found]);
        }
    }

    /// Writes `span` of the text as one line, with colour on `shown`.
    fn single(&mut self, span: Span, shown: &[Span]) {
        let (span, total) = (self.pen.trimmed(self.text, span), self.matches.len());
        let has_colour = self.pen.layout.matched.has_style() && !shown.is_empty();
        if self.windows(span, shown) {
            return;
        }
        let text = &self.text[span.range()];
        match (self.pen.is_too_long(span), has_colour) {
            (true, true) => self.pen.omitted(self.text, span, shown, total),
            (true, false) => self.pen.omitted(text, Span::of(text), self.matches, total),
            (false, true) => {
                self.pen.painted(self.text, span, shown);
                self.pen.end_line();
            }
            (false, false) => self.pen.lines(text),
        }
    }

    /// Writes the window on `shown` in the line `span`, if windows are asked for.
    fn windows(&mut self, span: Span, shown: &[Span]) -> bool {
        let Some(width) = self.pen.layout.options.window else { return false };
        let mut content = self.pen.content(self.text, span);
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
            self.pen.out.fail(SearchError::Read(cause));
            return true;
        }
        let Edited { bytes, matches } = &*self.windowed;
        if self.pen.is_too_long(Span::of(bytes)) {
            self.pen.omitted(bytes, Span::of(bytes), matches, matches.len());
        } else {
            self.pen.painted(bytes, Span::of(bytes), matches);
            self.pen.end_line();
        }
        true
    }

    fn block(&mut self) {
        for (index, line) in split(self.text, self.pen.layout.line_ending.terminator()) {
            self.fields(index, self.matches.first().map(|first| first.start), line.start);
            if self.matches.is_empty() {
                self.single(line, &[]);
            } else {
                self.block_line(self.pen.trimmed(self.text, line), self.matches);
            }
        }
    }

    fn block_line(&mut self, line: Span, shown: &[Span]) {
        if self.windows(line, shown) {
        } else if self.pen.is_too_long(line) {
            self.pen.omitted(self.text, line, shown, self.matches.len());
        } else {
            self.pen.painted(self.text, line, shown);
            self.pen.end_line();
        }
    }

    /// Writes the part of each match that is in each line.
    fn block_matches(&mut self) {
        for (index, line) in split(self.text, self.pen.layout.line_ending.terminator()) {
            let content = self.pen.trimmed(self.text, self.pen.content(self.text, line));
            for &found in overlapping(self.matches, content) {
                let part = Span::new(found.start.max(content.start), found.end.min(content.end));
                if part.is_empty() {
                    continue;
                }
                self.fields(index, Some(found.start), found.start);
                if self.windows(content, &[found]) {
                } else if self.pen.is_too_long(part) {
                    self.pen.omitted(self.text, part, self.matches, self.matches.len());
                } else {
                    self.pen.matched(&self.text[part.range()]);
                    self.pen.end_line();
                }
            }
        }
    }

    /// Writes the first line of each match.
    fn block_by_match(&mut self) {
        let mut lines = split(self.text, self.pen.layout.line_ending.terminator()).peekable();
        let mut trimmed_to = 0;
        for &found in self.matches {
            while lines.next_if(|(_, line)| line.end <= found.start).is_some() {}
            let Some(&(index, line)) = lines.peek().filter(|(_, line)| line.start < found.end) else {
                continue;
            };
            self.fields(index, Some(found.start - line.start), line.start);
            let content = self.pen.content(self.text, line);
            let content = self.pen.trimmed(self.text, Span::new(content.start.max(trimmed_to), content.end));
            trimmed_to = content.start;
            if self.pen.layout.options.window.is_some() || self.pen.is_too_long(content) {
                self.block_line(content, &[found]);
                continue;
            }
            let [start, end] = [found.start, found.end].map(|at| at.clamp(content.start, content.end));
            self.pen.text(&self.text[content.start..start]);
            if start < end {
                self.pen.matched(&self.text[start..end]);
            }
            self.pen.text(&self.text[end..content.end]);
            self.pen.end_line();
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
