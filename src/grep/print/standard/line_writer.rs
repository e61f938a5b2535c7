//! Writes the parts of one line of the standard format: its fields, its coloured text, and what
//! stands in for text that is too long.

use std::path::{Path, PathBuf};

use bstr::ByteSlice;

use super::style::{Field, Layout};
use crate::grep::OutputBuffer;
use crate::grep::format::Role;
use crate::grep::print::controls;
use crate::grep::print::hyperlink::LINK_END;
use crate::span::Span;

/// The forms of an input's path that go before each line.
#[derive(Default)]
pub(crate) struct Name {
    path: Option<PathBuf>,
    painted: Vec<u8>,
    /// How much of `painted` is escape sequences.
    escapes: usize,
    /// The path and its separator for each [`Role`], or nothing under a heading.
    prefixes: [Vec<u8>; 2],
    /// Empty unless the fields are a hyperlink.
    link_target: Vec<u8>,
}

impl Name {
    pub fn is_link(&self) -> bool {
        !self.link_target.is_empty()
    }

    pub fn set(&mut self, layout: &Layout, path: &Path) {
        if !layout.options.with_path || self.path.as_ref().is_some_and(|known| known.as_os_str() == path) {
            return;
        }
        path.clone_into(self.path.get_or_insert_default());
        self.painted.clear();
        self.link_target.clear();
        if !layout.options.heading {
            self.escapes = layout.paths.painted(path, &mut self.painted);
            for (prefix, role) in self.prefixes.iter_mut().zip([Role::Selected, Role::Context]) {
                prefix.clone_from(&self.painted);
                prefix.extend_from_slice(layout.after_path(layout.separator(role)));
            }
        }
        if !layout.options.heading
            || layout.paths.hyperlinks.as_ref().is_some_and(|links| links.format.has_line())
        {
            layout.paths.link_target(path, &mut self.link_target);
        }
    }
}

/// Where in the input a line of output comes from.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub line_number: u64,
    /// Counted from 0.
    pub column: Option<usize>,
    pub offset: u64,
}

pub(crate) struct LineWriter<'p, 'o> {
    pub layout: &'p Layout,
    pub name: &'p Name,
    pub out: &'p mut OutputBuffer<'o>,
    pub role: Role,
}

/// A line that is being written with colour, as far as it has got.
pub(crate) struct Highlight<'t> {
    text: &'t [u8],
    rest: Span,
    in_match: bool,
}

impl LineWriter<'_, '_> {
    #[inline]
    pub fn fields(&mut self, place: Place) {
        self.out.count_escapes(self.name.escapes);
        if self.name.is_link() {
            return self.linked_fields(place);
        }
        let layout = self.layout;
        self.out.put(&self.name.prefixes[self.role as usize]);
        if layout.options.line_number {
            self.field(&layout.line_number, place.line_number);
        }
        if let Some(column) = place.column.filter(|_| layout.options.column) {
            self.field(&layout.column, column as u64 + 1);
        }
        if layout.options.byte_offset {
            self.field(&layout.column, place.offset);
        }
    }

    #[inline]
    fn field(&mut self, field: &Field, number: u64) {
        self.out.escape(&field.paint.on);
        self.out.number(number);
        self.out.put(&field.ends[self.role as usize]);
        self.out.count_escapes(field.paint.off.len());
    }

    /// The link covers all fields but not the last separator.
    fn linked_fields(&mut self, place: Place) {
        let (layout, options) = (self.layout, &self.layout.options);
        let Some(links) = &layout.paths.hyperlinks else { return };
        let line_number = options.line_number.then_some(place.line_number);
        let column = place.column.map(|column| column as u64 + 1);
        let escapes = links.open(&self.name.link_target, line_number, column, self.out.buffer());
        self.out.count_escapes(escapes);
        self.out.put(&self.name.painted);
        let mut separator =
            if options.heading { &[] } else { layout.after_path(layout.separator(self.role)) };
        for (field, number) in [
            (&layout.line_number, line_number),
            (&layout.column, column.filter(|_| options.column)),
            (&layout.column, options.byte_offset.then_some(place.offset)),
        ] {
            let Some(number) = number else { continue };
            self.out.put(separator);
            self.out.escape(&field.paint.on);
            self.out.number(number);
            self.out.escape(field.paint.off);
            separator = layout.separator(self.role);
        }
        self.out.escape(LINK_END);
        self.out.put(separator);
    }

    #[inline]
    pub fn text(&mut self, text: &[u8]) {
        if self.layout.options.escape_controls {
            controls::escape_text(text, |piece| self.out.text(piece));
        } else {
            self.out.text(text);
        }
    }

    #[inline]
    pub fn end_line(&mut self) {
        self.out.put(self.layout.line_ending.bytes());
        self.out.relieve();
    }

    /// Writes lines as they are, adding a terminator if the last lacks one.
    #[inline]
    pub fn lines(&mut self, lines: &[u8]) {
        self.text(lines);
        if lines.last() != Some(&self.layout.line_ending.terminator()) {
            self.end_line();
        }
    }

    #[inline]
    pub fn matched(&mut self, text: &[u8]) {
        self.out.escape(&self.layout.matched.on);
        self.text(text);
        self.out.escape(self.layout.matched.off);
    }

    /// `line` without its terminator.
    #[inline]
    pub fn content(&self, text: &[u8], line: Span) -> Span {
        Span::new(line.start, line.start + self.layout.line_ending.strip(&text[line.range()]).len())
    }

    /// `line` without its leading white space, if that is to be trimmed.
    pub fn trimmed(&self, text: &[u8], line: Span) -> Span {
        let is_blank = |byte: &&u8| {
            matches!(byte, b'\t'..=b'\r' | b' ') && !self.layout.line_ending.bytes().contains(byte)
        };
        let blank =
            if self.layout.options.trim { text[line.range()].iter().take_while(is_blank).count() } else { 0 };
        Span::new(line.start + blank, line.end)
    }

    pub fn is_too_long(&self, line: Span) -> bool {
        self.layout.options.max_columns.is_some_and(|limit| line.len() > limit)
    }

    fn highlights(&self) -> bool {
        self.role == Role::Selected && self.layout.highlight.has_style()
    }

    #[inline]
    pub fn begin_stroke<'t>(&mut self, text: &'t [u8], line: Span) -> Highlight<'t> {
        if self.highlights() {
            self.out.escape(&self.layout.highlight.on);
        }
        Highlight { text, rest: self.content(text, line), in_match: false }
    }

    /// Writes up to the end of `found`. Matches that touch share one colour sequence.
    #[inline]
    pub fn stroke(&mut self, stroke: &mut Highlight<'_>, found: Span) {
        let (start, end) = (found.start.max(stroke.rest.start), found.end.min(stroke.rest.end));
        if start >= end {
            return;
        }
        if stroke.rest.start < start {
            self.leave_match(stroke);
            self.text(&stroke.text[stroke.rest.start..start]);
        }
        if !stroke.in_match {
            self.out.escape(&self.layout.matched.on);
        }
        self.text(&stroke.text[start..end]);
        (stroke.rest.start, stroke.in_match) = (end, true);
    }

    #[inline]
    fn leave_match(&mut self, stroke: &mut Highlight<'_>) {
        if std::mem::take(&mut stroke.in_match) {
            self.out.escape(if self.highlights() {
                &self.layout.highlight.on
            } else {
                self.layout.matched.off
            });
        }
    }

    #[inline]
    pub fn end_stroke(&mut self, mut stroke: Highlight<'_>) {
        self.leave_match(&mut stroke);
        self.text(&stroke.text[stroke.rest.range()]);
        if self.highlights() {
            self.out.escape(self.layout.highlight.off);
        }
    }

    /// Writes `line` of `text` without its terminator, with colour on what it has of `matches`.
    pub fn painted(&mut self, text: &[u8], line: Span, matches: &[Span]) {
        if matches.is_empty() {
            return self.text(&text[self.content(text, line).range()]);
        }
        let mut stroke = self.begin_stroke(text, line);
        for &found in overlapping(matches, line) {
            self.stroke(&mut stroke, found);
        }
        self.end_stroke(stroke);
    }

    /// Stands in for a line that is too long. A preview shows `shown`, and a notice counts `total`.
    pub fn omitted(&mut self, text: &[u8], line: Span, shown: &[Span], total: usize) {
        let options = &self.layout.options;
        if let Some(limit) = options.max_columns.filter(|_| options.max_columns_preview) {
            let length =
                text[line.range()].grapheme_indices().nth(limit).map_or(line.len(), |(start, ..)| start);
            self.painted(text, Span::new(line.start, line.start + length), shown);
            let before = |end: usize| shown.partition_point(|found| found.start < end);
            match before(line.end) - before(line.start + length) {
                _ if shown.is_empty() => self.out.put(b" [... omitted end of long line]"),
                1 => self.out.put(b" [... 1 more match]"),
                more => self.counted(b" [... ", more, b" more matches]"),
            }
        } else if total > 0 && !options.only_matching {
            self.counted(b"[Omitted long line with ", total, b" matches]");
        } else if self.role == Role::Selected {
            self.out.put(b"[Omitted long matching line]");
        } else {
            self.out.put(b"[Omitted long context line]");
        }
        self.end_line();
    }

    fn counted(&mut self, before: &[u8], count: usize, after: &[u8]) {
        self.out.put(before);
        self.out.number(count as u64);
        self.out.put(after);
    }
}

/// The matches that share a byte with `line`, and the empty ones within it.
pub(crate) fn overlapping(matches: &[Span], line: Span) -> &[Span] {
    let from =
        &matches[matches.partition_point(|found| found.end <= line.start && found.start < line.start)..];
    &from[..from.partition_point(|found| found.start < line.end)]
}
