//! The standard format: lines with their fields, headings, and notices about binary inputs.

mod arrange;
mod excerpt;
mod line_writer;
pub(crate) mod style;

use std::ops::ControlFlow::{Break, Continue};
use std::path::Path;

use super::replace::Edited;
use crate::grep::format::{Batch, Formatter, Line, Role, Totals};
use crate::grep::{LineMatches, OutputBuffer, SearchError, SpillVec};
use crate::span::Span;
use arrange::Shape;
use line_writer::{LineWriter, Name, Place};
use style::Layout;

pub(super) struct StandardFormatter<'a> {
    layout: &'a Layout,
    name: Name,
    scratch: Scratch,
}

#[derive(Default)]
struct Scratch {
    matches: SpillVec<Span>,
    groups: Vec<Option<Span>>,
    replaced: Edited,
    windowed: Edited,
}

impl<'a> StandardFormatter<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        StandardFormatter { layout, name: Name::default(), scratch: Scratch::default() }
    }
}

impl Formatter for StandardFormatter<'_> {
    fn lines(
        &mut self,
        batch: &Batch<'_>,
        finder: &mut LineMatches<'_>,
        out: &mut OutputBuffer<'_>,
    ) -> Result<u64, SearchError> {
        let (layout, options) = (self.layout, &self.layout.options);
        if batch.is_first && options.heading && options.with_path {
            layout.paths.write(batch.path, out);
            out.put(layout.after_path(layout.line_ending.bytes()));
        }
        self.name.set(layout, batch.path);
        let mut pen = LineWriter { layout, name: &self.name, out, role: Role::Selected };
        let copies = layout.copies && !self.name.is_link();
        let mut pieces = batch.pieces.iter().peekable();
        let mut count = 0;
        while let Some(piece) = pieces.next().filter(|_| !pen.out.has_failed()) {
            if let Some(separator) = options.context_separator.as_ref().filter(|_| piece.after_gap) {
                pen.out.put(separator);
                pen.end_line();
            }
            if copies && !piece.span.is_empty() {
                let mut span = piece.span;
                while let Some(next) = pieces.next_if(|next| next.span.start == span.end) {
                    span.end = next.span.end;
                }
                pen.lines(&batch.text[span.range()]);
                continue;
            }
            pen.role = piece.role;
            for line in batch.lines(piece) {
                let found = if !layout.keeps_text || line.is_block() || options.per_match {
                    self.scratch.print(&mut pen, &line, finder)?
                } else if layout.uses_matches {
                    print_as_found(&mut pen, &line, finder)?
                } else {
                    print_whole(&mut pen, &line);
                    0
                };
                count += if line.role == Role::Selected { found } else { 0 };
            }
        }
        Ok(count)
    }

    fn finish(&mut self, path: &Path, totals: &Totals, out: &mut OutputBuffer<'_>) -> bool {
        let has_match = totals.stats.matched_lines > 0;
        if let Some(binary) = totals.binary.filter(|_| has_match) {
            if self.layout.options.with_path {
                self.layout.paths.write(path, out);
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
fn print_whole(pen: &mut LineWriter<'_, '_>, line: &Line<'_>) {
    pen.fields(Place { line_number: line.number, column: None, offset: line.offset });
    pen.lines(line.bytes);
}

/// Prints an unchanged line while its matches are found, without keeping them. Counts them.
#[inline]
fn print_as_found(
    pen: &mut LineWriter<'_, '_>,
    line: &Line<'_>,
    finder: &mut LineMatches<'_>,
) -> Result<u64, SearchError> {
    let (layout, options) = (pen.layout, &pen.layout.options);
    let place = |found: Span, offset| Place { line_number: line.number, column: Some(found.start), offset };
    let (mut count, mut stroke) = (0, None);
    let has_colour = layout.matched.has_style();
    finder.each(line, |found| {
        count += 1;
        if options.only_matching {
            pen.fields(place(found, line.offset + found.start as u64));
            if has_colour {
                pen.painted(line.bytes, found, &[found]);
            } else {
                pen.text(&line.bytes[found.range()]);
            }
            pen.end_line();
        } else if has_colour {
            let stroke = stroke.get_or_insert_with(|| {
                pen.fields(place(found, line.offset));
                pen.begin_stroke(line.bytes, Span::of(line.bytes))
            });
            pen.stroke(stroke, found);
        } else if count == 1 {
            pen.fields(place(found, line.offset));
            pen.lines(line.bytes);
        }
        let wants_more = options.only_matching || has_colour || options.stats;
        if wants_more && !pen.out.has_failed() { Continue(()) } else { Break(()) }
    })?;
    if let Some(stroke) = stroke {
        pen.end_stroke(stroke);
        pen.end_line();
    } else if count == 0 {
        print_whole(pen, line);
    }
    Ok(count)
}

impl Scratch {
    /// Prints a line in any way that the options can ask for. Counts its matches.
    fn print(
        &mut self,
        pen: &mut LineWriter<'_, '_>,
        line: &Line<'_>,
        finder: &mut LineMatches<'_>,
    ) -> Result<u64, SearchError> {
        let layout = pen.layout;
        self.matches.clear();
        if layout.uses_matches {
            finder.collect(line, &mut self.matches)?;
        }
        let (mut text, mut matches) = (line.bytes, &self.matches[..]);
        if let Some(template) = layout.template.as_ref().filter(|_| !matches.is_empty()) {
            self.replaced.replace(template, line, matches, finder, &mut self.groups)?;
            (text, matches) = (&self.replaced.bytes[..], &self.replaced.matches[..]);
        }
        let mut shape = Shape { pen, line, text, matches, windowed: &mut self.windowed };
        shape.print();
        Ok(self.matches.len() as u64)
    }
}
