//! Writes the parts of one line of the standard format: its fields, its coloured text, and what
//! stands in for text that is too long.

use std::path::{Path, PathBuf};

use bstr::ByteSlice;

use super::style::{FieldStyle, OutputStyle};
use crate::grep::OutputBuffer;
use crate::grep::format::Role;
use crate::grep::print::controls;
use crate::grep::print::hyperlink::LINK_END;
use crate::span::Span;

/// The forms of an input's path that go before each line.
#[derive(Default)]
pub(crate) struct PathPrefix {
    path: Option<PathBuf>,
    colored: Vec<u8>,
    /// The bytes of `colored` that are escape sequences, which `--stats` does not count as printed.
    escapes: usize,
    /// The path and its separator for each [`Role`], or nothing under a heading.
    prefixes: [Vec<u8>; 2],
    /// Empty unless the fields are a hyperlink.
    link_target: Vec<u8>,
}

impl PathPrefix {
    pub fn is_link(&self) -> bool {
        !self.link_target.is_empty()
    }

    pub fn set(&mut self, style: &OutputStyle, path: &Path) {
        if !style.options.with_path || self.path.as_ref().is_some_and(|known| known.as_os_str() == path) {
            return;
        }
        path.clone_into(self.path.get_or_insert_default());
        self.colored.clear();
        self.link_target.clear();
        if !style.options.heading {
            self.escapes = style.paths.colored(path, &mut self.colored);
            for (prefix, role) in self.prefixes.iter_mut().zip([Role::Selected, Role::Context]) {
                prefix.clone_from(&self.colored);
                prefix.extend_from_slice(style.after_path(style.separator(role)));
            }
        }
        if !style.options.heading
            || style.paths.hyperlinks.as_ref().is_some_and(|links| links.format.has_line())
        {
            style.paths.link_target(path, &mut self.link_target);
        }
    }
}

/// The numbers that can be printed before a line: where in the input it comes from, and what it costs.
#[derive(Clone, Copy)]
pub(crate) struct FieldValues {
    pub line_number: u64,
    /// Counted from 0.
    pub column: Option<usize>,
    pub offset: u64,
    pub cost: Option<u32>,
}

pub(crate) struct LineWriter<'p, 'o> {
    pub style: &'p OutputStyle,
    pub prefix: &'p PathPrefix,
    pub out: &'p mut OutputBuffer<'o>,
    pub role: Role,
}

/// The state between the matches of a line that is being written with colour.
pub(crate) struct Highlight<'t> {
    text: &'t [u8],
    rest: Span,
    in_match: bool,
}

impl LineWriter<'_, '_> {
    #[inline]
    pub fn fields(&mut self, values: FieldValues) {
        self.out.count_escapes(self.prefix.escapes);
        if self.prefix.is_link() {
            return self.linked_fields(values);
        }
        let style = self.style;
        self.out.put(&self.prefix.prefixes[self.role as usize]);
        if style.options.line_number {
            self.field(&style.line_number, values.line_number);
        }
        if let Some(column) = values.column.filter(|_| style.options.column) {
            self.field(&style.column, column as u64 + 1);
        }
        if style.options.byte_offset {
            self.field(&style.column, values.offset);
        }
        if let Some(cost) = values.cost {
            self.field(&style.column, cost.into());
        }
    }

    #[inline]
    fn field(&mut self, field: &FieldStyle, number: u64) {
        self.out.escape(&field.color.on);
        self.out.number(number);
        self.out.put(&field.ends[self.role as usize]);
        self.out.count_escapes(field.color.off.len());
    }

    /// The link covers all fields but not the last separator.
    fn linked_fields(&mut self, values: FieldValues) {
        let (style, options) = (self.style, &self.style.options);
        let Some(links) = &style.paths.hyperlinks else { return };
        let line_number = options.line_number.then_some(values.line_number);
        let column = values.column.map(|column| column as u64 + 1);
        let escapes = links.open(&self.prefix.link_target, line_number, column, self.out.buffer());
        self.out.count_escapes(escapes);
        self.out.put(&self.prefix.colored);
        let mut separator = if options.heading { &[] } else { style.after_path(style.separator(self.role)) };
        for (field, number) in [
            (&style.line_number, line_number),
            (&style.column, column.filter(|_| options.column)),
            (&style.column, options.byte_offset.then_some(values.offset)),
            (&style.column, values.cost.map(u64::from)),
        ] {
            let Some(number) = number else { continue };
            self.out.put(separator);
            self.out.escape(&field.color.on);
            self.out.number(number);
            self.out.escape(field.color.off);
            separator = style.separator(self.role);
        }
        self.out.escape(LINK_END);
        self.out.put(separator);
    }

    /// Writes `part` of `text`.
    #[inline]
    pub fn text(&mut self, text: &[u8], part: Span) {
        if self.style.options.escape_controls {
            controls::escape_part(text, part, |piece| self.out.text(piece));
        } else {
            self.out.text(&text[part.range()]);
        }
    }

    #[inline]
    pub fn end_line(&mut self) {
        self.out.put(self.style.line_ending.bytes());
        self.out.relieve();
    }

    /// Writes lines as they are, adding a terminator if the last lacks one.
    #[inline]
    pub fn lines(&mut self, lines: &[u8]) {
        self.text(lines, Span::of(lines));
        if lines.last() != Some(&self.style.line_ending.terminator()) {
            self.end_line();
        }
    }

    #[inline]
    pub fn matched(&mut self, text: &[u8], part: Span) {
        self.out.escape(&self.style.matched.on);
        self.text(text, part);
        self.out.escape(self.style.matched.off);
    }

    /// `line` without its terminator.
    #[inline]
    pub fn content(&self, text: &[u8], line: Span) -> Span {
        Span::new(line.start, line.start + self.style.line_ending.strip(&text[line.range()]).len())
    }

    /// `line` without its leading white space, if that is to be trimmed.
    pub fn trimmed(&self, text: &[u8], line: Span) -> Span {
        let is_blank = |byte: &&u8| {
            matches!(byte, b'\t'..=b'\r' | b' ') && !self.style.line_ending.bytes().contains(byte)
        };
        let blank =
            if self.style.options.trim { text[line.range()].iter().take_while(is_blank).count() } else { 0 };
        Span::new(line.start + blank, line.end)
    }

    pub fn is_too_long(&self, line: Span) -> bool {
        self.style.options.max_columns.is_some_and(|limit| line.len() > limit)
    }

    fn highlights(&self) -> bool {
        self.role == Role::Selected && self.style.highlight.has_style()
    }

    #[inline]
    pub fn begin_highlight<'t>(&mut self, text: &'t [u8], line: Span) -> Highlight<'t> {
        if self.highlights() {
            self.out.escape(&self.style.highlight.on);
        }
        Highlight { text, rest: self.content(text, line), in_match: false }
    }

    /// Writes up to the end of `found`. Matches that touch share one colour sequence.
    #[inline]
    pub fn highlight_match(&mut self, highlight: &mut Highlight<'_>, found: Span) {
        let (start, end) = (found.start.max(highlight.rest.start), found.end.min(highlight.rest.end));
        if start >= end {
            return;
        }
        if highlight.rest.start < start {
            self.leave_match(highlight);
            self.text(highlight.text, Span::new(highlight.rest.start, start));
        }
        if !highlight.in_match {
            self.out.escape(&self.style.matched.on);
        }
        self.text(highlight.text, Span::new(start, end));
        (highlight.rest.start, highlight.in_match) = (end, true);
    }

    #[inline]
    fn leave_match(&mut self, highlight: &mut Highlight<'_>) {
        if std::mem::take(&mut highlight.in_match) {
            self.out.escape(if self.highlights() {
                &self.style.highlight.on
            } else {
                self.style.matched.off
            });
        }
    }

    #[inline]
    pub fn end_highlight(&mut self, mut highlight: Highlight<'_>) {
        self.leave_match(&mut highlight);
        self.text(highlight.text, highlight.rest);
        if self.highlights() {
            self.out.escape(self.style.highlight.off);
        }
    }

    /// Writes `line` of `text` without its terminator, with colour on what it has of `matches`.
    pub fn colored(&mut self, text: &[u8], line: Span, matches: &[Span]) {
        if matches.is_empty() {
            return self.text(text, self.content(text, line));
        }
        let mut highlight = self.begin_highlight(text, line);
        for &found in overlapping(matches, line) {
            self.highlight_match(&mut highlight, found);
        }
        self.end_highlight(highlight);
    }

    /// Writes what replaces a line that is longer than `--max-columns`: its start, with the matches
    /// `shown` in colour, or a notice that it has `total` matches.
    pub fn omitted(&mut self, text: &[u8], line: Span, shown: &[Span], total: usize) {
        let options = &self.style.options;
        if let Some(limit) = options.max_columns.filter(|_| options.max_columns_preview) {
            let length =
                text[line.range()].grapheme_indices().nth(limit).map_or(line.len(), |(start, ..)| start);
            self.colored(text, Span::new(line.start, line.start + length), shown);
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
