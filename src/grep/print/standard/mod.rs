//! The standard format: lines with their fields, headings, and notices about binary inputs.

mod arrange;
mod excerpt;
mod line_writer;
pub(crate) mod style;

use std::ops::ControlFlow::{Break, Continue};
use std::path::Path;

use super::replace::EditedLine;
use crate::grep::format::{Formatter, InputTotals, Line, LineBatch, Role};
use crate::grep::{GrepError, LineMatches, OutputBuffer, SpillVec};
use crate::span::Span;
use arrange::{LineArranger, NO_COST};
use line_writer::{FieldValues, LineWriter, PathPrefix};
use style::OutputStyle;

pub(super) struct StandardFormatter<'a> {
    style: &'a OutputStyle,
    prefix: PathPrefix,
    buffers: LineBuffers,
}

/// Memory that is reused from line to line.
#[derive(Default)]
struct LineBuffers {
    matches: SpillVec<Span>,
    /// What each match costs, if that is printed.
    costs: SpillVec<u32>,
    groups: Vec<Option<Span>>,
    replaced: EditedLine,
    windowed: EditedLine,
}

impl<'a> StandardFormatter<'a> {
    pub fn new(style: &'a OutputStyle) -> Self {
        StandardFormatter { style, prefix: PathPrefix::default(), buffers: LineBuffers::default() }
    }
}

impl Formatter for StandardFormatter<'_> {
    fn lines(
        &mut self,
        batch: &LineBatch<'_>,
        finder: &mut LineMatches<'_>,
        out: &mut OutputBuffer<'_>,
    ) -> Result<u64, GrepError> {
        let (style, options) = (self.style, &self.style.options);
        if batch.is_first && options.heading && options.with_path {
            style.paths.write(batch.path, out);
            out.put(style.after_path(style.line_ending.bytes()));
        }
        self.prefix.set(style, batch.path);
        let mut writer = LineWriter { style, prefix: &self.prefix, out, role: Role::Selected };
        let is_verbatim = style.is_verbatim && !self.prefix.is_link();
        let mut pieces = batch.runs.iter().peekable();
        let mut count = 0;
        while let Some(piece) = pieces.next().filter(|_| !writer.out.has_failed()) {
            if let Some(separator) = options.context_separator.as_ref().filter(|_| piece.after_gap) {
                writer.out.put(separator);
                writer.end_line();
            }
            if is_verbatim && !piece.span.is_empty() {
                let mut span = piece.span;
                while let Some(next) = pieces.next_if(|next| next.span.start == span.end) {
                    span.end = next.span.end;
                }
                writer.lines(&batch.text[span.range()]);
                continue;
            }
            writer.role = piece.role;
            for line in batch.lines(piece) {
                let found = if !style.keeps_text || line.is_block() || options.per_match {
                    self.buffers.print(&mut writer, &line, finder)?
                } else if style.uses_matches {
                    print_as_found(&mut writer, &line, finder)?
                } else {
                    print_whole(&mut writer, &line);
                    0
                };
                count += if line.role == Role::Selected { found } else { 0 };
            }
        }
        Ok(count)
    }

    fn finish(&mut self, path: &Path, totals: &InputTotals, out: &mut OutputBuffer<'_>) -> bool {
        let has_match = totals.stats.matched_lines > 0;
        if let Some(binary) = totals.binary.filter(|_| has_match) {
            if self.style.options.with_path {
                self.style.paths.write(path, out);
                out.put(b": ");
            }
            out.put(match binary.stopped {
                true => b"WARNING: stopped searching binary file after match",
                false => b"binary file matches",
            });
            out.put(br#" (found "\0" byte around offset "#);
            out.number(binary.offset);
            out.text(b")\n");
        }
        has_match
    }
}

#[inline]
fn print_whole(writer: &mut LineWriter<'_, '_>, line: &Line<'_>) {
    writer.fields(FieldValues { line_number: line.number, column: None, offset: line.offset, cost: None });
    writer.lines(line.bytes);
}

/// Prints an unchanged line while its matches are found, without keeping them. Counts them.
#[inline]
fn print_as_found(
    writer: &mut LineWriter<'_, '_>,
    line: &Line<'_>,
    finder: &mut LineMatches<'_>,
) -> Result<u64, GrepError> {
    let (style, options) = (writer.style, &writer.style.options);
    let values = |found: Span, offset| FieldValues {
        line_number: line.number,
        column: Some(found.start),
        offset,
        cost: None,
    };
    let (mut count, mut highlight) = (0, None);
    let has_colour = style.matched.has_style();
    finder.each(line, |found| {
        count += 1;
        if options.only_matching {
            writer.fields(values(found, line.offset + found.start as u64));
            if has_colour {
                writer.colored(line.bytes, found, &[found]);
            } else {
                writer.text(line.bytes, found);
            }
            writer.end_line();
        } else if has_colour {
            let highlight = highlight.get_or_insert_with(|| {
                writer.fields(values(found, line.offset));
                writer.begin_highlight(line.bytes, Span::of(line.bytes))
            });
            writer.highlight_match(highlight, found);
        } else if count == 1 {
            writer.fields(values(found, line.offset));
            writer.lines(line.bytes);
        }
        let wants_more = options.only_matching || has_colour || options.stats;
        if wants_more && !writer.out.has_failed() { Continue(()) } else { Break(()) }
    })?;
    if let Some(highlight) = highlight {
        writer.end_highlight(highlight);
        writer.end_line();
    } else if count == 0 {
        print_whole(writer, line);
    }
    Ok(count)
}

impl LineBuffers {
    /// Prints a line in any way that the options can ask for. Counts its matches.
    fn print(
        &mut self,
        writer: &mut LineWriter<'_, '_>,
        line: &Line<'_>,
        finder: &mut LineMatches<'_>,
    ) -> Result<u64, GrepError> {
        let style = writer.style;
        let sole_start = style.options.sole_match.map(|offset| offset.wrapping_sub(line.offset));
        let content_len = style.line_ending.strip(line.bytes).len();
        if sole_start.is_some_and(|start| start > content_len as u64 && start >= line.bytes.len() as u64) {
            return Ok(0);
        }
        self.matches.clear();
        if style.uses_matches {
            finder.collect(line, &mut self.matches)?;
        }
        if style.options.cost {
            self.costs.clear();
            let mut costs = self.matches.iter().map(|&found| finder.cost(line, found).unwrap_or(NO_COST));
            costs.try_for_each(|cost| self.costs.push(cost)).map_err(GrepError::Read)?;
        }
        let (mut text, mut matches, mut costs) = (line.bytes, &self.matches[..], &self.costs[..]);
        if let Some(template) = style.template.as_ref().filter(|_| !matches.is_empty()) {
            self.replaced.replace(template, line, matches, finder, &mut self.groups)?;
            (text, matches) = (&self.replaced.bytes[..], &self.replaced.matches[..]);
        }
        if let Some(start) = sole_start.filter(|_| !matches.is_empty()) {
            let index =
                self.matches.partition_point(|found| (found.start as u64) < start).min(matches.len() - 1);
            (matches, costs) = (&matches[index..=index], costs.get(index..=index).unwrap_or_default());
        }
        let mut arranger = LineArranger { writer, line, text, matches, costs, windowed: &mut self.windowed };
        arranger.print();
        Ok(self.matches.len() as u64)
    }
}
