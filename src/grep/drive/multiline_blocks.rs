//! Selects the lines that the matches of a multiline search touch.

use std::mem;
use std::ops::ControlFlow::{self, Break, Continue};

use super::search::InputSearch;
use crate::grep::format::LineRun;
use crate::grep::input::text::LoadedText;
use crate::grep::lines;
use crate::grep::matcher::Scanner;
use crate::grep::memory::spill_vec::SpillVec;
use crate::grep::outcome::GrepError;
use crate::grep::plan::Plan;
use crate::span::Span;

/// The end of the last line that `found` touches.
pub(super) fn end_of_lines(text: &[u8], found: Span, terminator: u8) -> usize {
    lines::end(text, found.end - usize::from(!found.is_empty()), terminator)
}

/// Gathers matches into blocks of neighbouring lines, and reports them a chunk at a time.
pub(super) struct Blocks<'b, 'p, 'a> {
    search: &'b mut InputSearch<'p, 'a>,
    plan: Plan,
    text: &'b LoadedText<'b>,
    scanner: &'b mut dyn Scanner,
    /// The lines touched by the latest matches, which the next match may extend.
    open: Option<Span>,
    /// The matches in the lines that are not yet reported, if the format needs them.
    matches: SpillVec<Span>,
    /// The end of the latest match, if it is not empty and ends a line.
    unprobed: Option<usize>,
    count: u64,
    /// Where the search must begin again.
    pub restart: Option<usize>,
    failure: Option<GrepError>,
}

impl<'b, 'p, 'a> Blocks<'b, 'p, 'a> {
    pub fn new(
        search: &'b mut InputSearch<'p, 'a>,
        text: &'b LoadedText<'b>,
        scanner: &'b mut dyn Scanner,
    ) -> Self {
        search.scratch.selection.reset(Span::default());
        let plan = search.plan;
        Blocks {
            search,
            plan,
            text,
            scanner,
            open: None,
            matches: SpillVec::default(),
            unprobed: None,
            count: 0,
            restart: Some(0),
            failure: None,
        }
    }

    fn is_at_limit(&self) -> bool {
        self.plan.max_matches.is_some_and(|limit| self.count >= limit)
    }

    pub fn add(&mut self, found: Span) -> ControlFlow<()> {
        match self.try_add(found) {
            Ok(true) if !self.search.is_stopped() => return Continue(()),
            Ok(_) => {}
            Err(error) => self.failure = Some(error),
        }
        Break(())
    }

    /// Returns whether more matches are wanted.
    fn try_add(&mut self, found: Span) -> Result<bool, GrepError> {
        self.probe(found.start)?;
        let open_end = self.open.map_or(0, |open| open.end);
        let is_inside = found.start < open_end
            || self.open.is_some() && found.start == self.text.bytes.len() && open_end == found.start;
        if self.plan.invert && is_inside {
            // ripgrep goes on from the end of the line here, not from the end of the match.
            self.restart = Some(open_end).filter(|_| found.end > open_end && !self.is_at_limit());
            return Ok(found.end <= open_end);
        }
        if self.is_at_limit() {
            // What starts in a selected line is still shown as a match.
            if is_inside {
                self.matches.push(found).map_err(GrepError::Read)?;
            }
            return Ok(is_inside);
        }
        self.touch(found)?;
        if self.plan.needs.matches && !self.plan.invert {
            self.matches.push(found).map_err(GrepError::Read)?;
        }
        let ends_line = !found.is_empty() && self.text.bytes[found.end - 1] == self.plan.terminator;
        self.unprobed = Some(found.end).filter(|_| ends_line);
        Ok(!self.is_at_limit() || self.plan.needs.matches)
    }

    /// An empty match right after another is not reported, but it does select its line.
    fn probe(&mut self, next_start: usize) -> Result<(), GrepError> {
        let Some(at) = self.unprobed.take().filter(|&at| at < next_start && !self.is_at_limit()) else {
            return Ok(());
        };
        let empty = Span::new(at, at);
        if first_match(self.scanner, &self.plan, self.text.bytes, empty)?.is_some() {
            self.touch(empty)
        } else {
            Ok(())
        }
    }

    fn touch(&mut self, found: Span) -> Result<(), GrepError> {
        let (bytes, terminator) = (self.text.bytes, self.plan.terminator);
        self.count += 1;
        let floor = self.open.map_or(0, |open| open.end);
        if self.open.is_some() && (found.end < floor || found.end == floor && !found.is_empty()) {
            return Ok(());
        }
        let start = lines::start(bytes, floor, found.start.max(floor), terminator);
        let end = end_of_lines(bytes, found, terminator);
        match &mut self.open {
            Some(open) if start == open.end => open.end = end,
            _ => {
                self.close()?;
                self.open = Some(Span::new(start, end));
                if self.plan.invert {
                    self.extend(start, true);
                    self.report_if_due()?;
                }
            }
        }
        Ok(())
    }

    fn close(&mut self) -> Result<(), GrepError> {
        let Some(block) = self.open.take() else { return Ok(()) };
        if !self.plan.invert {
            self.extend(block.start, false);
        }
        self.extend(block.end, !self.plan.invert);
        self.report_if_due()
    }

    /// Adds the lines up to `end` to the selection. An empty block at the end of the input is
    /// kept, because ripgrep shows the context before it.
    fn extend(&mut self, end: usize, is_selected: bool) {
        let selection = &mut self.search.scratch.selection;
        let span = Span::new(selection.block.end, end);
        let is_counted = is_selected || self.plan.needs.line_numbers;
        let count =
            if is_counted { lines::count(&self.text.bytes[span.range()], self.plan.terminator) } else { 0 };
        if is_selected && !(span.is_empty() && self.plan.invert) {
            selection.runs.push(LineRun::selected(span, selection.counts.lines, !self.plan.invert));
            selection.counts.selected += count;
        }
        selection.counts.lines += count;
        selection.block.end = end;
    }

    fn report_if_due(&mut self) -> Result<(), GrepError> {
        let is_due = self.search.scratch.selection.block.len() >= self.plan.chunk_size
            || self.plan.max_lines.is_some();
        if is_due { self.report() } else { Ok(()) }
    }

    fn report(&mut self) -> Result<(), GrepError> {
        let end = self.search.scratch.selection.block.end;
        if !self.search.is_stopped() {
            self.search.report(self.text, (!self.plan.invert).then_some(&self.matches[..]))?;
        }
        self.matches.clear();
        self.search.scratch.selection.reset(Span::new(end, end));
        Ok(())
    }

    pub fn finish(mut self) -> Result<(), GrepError> {
        mem::take(&mut self.failure).map_or(Ok(()), Err)?;
        let length = self.text.bytes.len();
        self.probe(length)?;
        self.close()?;
        if self.is_at_limit() && !self.plan.invert && self.plan.after > 0 {
            self.report()?;
            self.add_context_after_limit()?;
        } else {
            self.extend(length, self.plan.invert);
        }
        self.report()
    }

    /// A line of this context that matches by itself is shown as selected.
    fn add_context_after_limit(&mut self) -> Result<(), GrepError> {
        let bytes = self.text.bytes;
        self.search.plan.max_lines = Some(self.search.prefix.selected);
        let mut start = self.search.scratch.selection.block.end;
        for _ in 0..self.plan.after {
            if start == bytes.len() {
                break;
            }
            let line = Span::new(start, lines::end(bytes, start, self.plan.terminator));
            let (alone, known) = (self.plan.line_ending.strip(&bytes[line.range()]), self.matches.len());
            self.matches
                .gather(|sink| self.scanner.spans(alone, Span::of(alone), self.plan.patterns(), sink))?;
            for found in &mut self.matches[known..] {
                *found = Span::new(start + found.start, start + found.end);
            }
            let is_selected = self.matches.len() > known;
            if self.matches.last().is_some_and(|found| found.start == line.end) {
                self.matches.truncate(self.matches.len() - 1);
            }
            self.extend(line.end, is_selected);
            start = line.end;
        }
        Ok(())
    }
}

fn first_match(
    scanner: &mut dyn Scanner,
    plan: &Plan,
    text: &[u8],
    within: Span,
) -> Result<Option<Span>, GrepError> {
    let mut first = None;
    let mut keep = |found: &[Span]| {
        first = found.first().copied();
        if first.is_some() { Break(()) } else { Continue(()) }
    };
    scanner.spans(text, within, plan.patterns(), &mut keep)?;
    Ok(first)
}
