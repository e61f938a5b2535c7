//! Selects the lines that the matches of a multiline search touch.

use std::mem;
use std::ops::ControlFlow::{self, Break, Continue};

use super::search::InputSearch;
use crate::grep::chunk::report::ChunkWorker;
use crate::grep::format::{LineRun, Needs};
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

/// What [`Blocks`] carry from one part of a stream to the next.
pub(super) struct BlockProgress {
    /// The lines touched by the latest matches, which the next match may extend.
    open: Option<Span>,
    /// Whether lines that belong to `open` have been reported already, and cut off it.
    is_split: bool,
    /// The matches in the lines that are not yet reported, if the format needs them.
    matches: SpillVec<Span>,
    may_be_empty: bool,
    /// The end of the latest match, if it is not empty and ends a line.
    unprobed: Option<usize>,
    count: u64,
    /// Whether no more matches are wanted.
    is_sated: bool,
    /// Whether the context after the last match that `-m` allows has begun.
    is_past_limit: bool,
}

impl BlockProgress {
    /// `may_be_empty` is false if no match is.
    pub fn new(search: &mut InputSearch<'_, '_>, may_be_empty: bool) -> Self {
        search.scratch.selection.reset(Span::default());
        BlockProgress {
            open: None,
            is_split: false,
            matches: SpillVec::default(),
            may_be_empty,
            unprobed: None,
            count: 0,
            is_sated: false,
            is_past_limit: false,
        }
    }

    pub fn has_matches(&self) -> bool {
        self.count > 0
    }

    pub fn is_sated(&self) -> bool {
        self.is_sated
    }

    /// Whether there are lines whose matches are all known, if no other starts before `settled`.
    pub fn awaits_only_neighbour(&self, settled: usize) -> bool {
        self.open.is_some_and(|open| !open.is_empty() && open.end <= settled) && self.unprobed.is_none()
    }

    /// Hears that the text has lost its first `count` bytes, which had been reported.
    pub fn discard(&mut self, count: usize) {
        for span in self.open.iter_mut().chain(self.matches.iter_mut()) {
            *span = Span::new(span.start - count, span.end - count);
        }
        self.unprobed = self.unprobed.map(|at| at - count);
    }
}

/// Gathers matches into blocks of neighbouring lines, and reports them a chunk at a time.
pub(super) struct Blocks<'b, 'p, 'a> {
    search: &'b mut InputSearch<'p, 'a>,
    plan: Plan,
    text: &'b LoadedText<'b>,
    progress: &'b mut BlockProgress,
    /// Lends a scanner, since reporting needs the search's own.
    probing: Option<ChunkWorker<'a>>,
    /// Where the search must begin again.
    restart: Option<usize>,
    failure: Option<GrepError>,
}

impl Drop for Blocks<'_, '_, '_> {
    fn drop(&mut self) {
        self.probing.take().into_iter().for_each(|worker| self.search.workers.give_back(worker));
    }
}

impl<'b, 'p, 'a> Blocks<'b, 'p, 'a> {
    pub fn new(
        search: &'b mut InputSearch<'p, 'a>,
        text: &'b LoadedText<'b>,
        progress: &'b mut BlockProgress,
    ) -> Self {
        Blocks { plan: search.plan, search, text, progress, probing: None, restart: None, failure: None }
    }

    pub fn take_restart(&mut self) -> Option<usize> {
        self.restart.take()
    }

    pub fn wants_matches(&self) -> bool {
        !self.progress.is_sated
    }

    /// Whether a match that starts at `settled` or later could still be of use.
    pub fn wants_matches_from(&mut self, settled: usize) -> bool {
        self.progress.is_sated |=
            self.is_at_limit() && self.progress.open.is_none_or(|open| open.end <= settled);
        self.wants_matches()
    }

    fn is_at_limit(&self) -> bool {
        self.plan.max_matches.is_some_and(|limit| self.progress.count >= limit)
    }

    pub fn add(&mut self, found: Span) -> ControlFlow<()> {
        match self.try_add(found) {
            Ok(true) if !self.search.is_stopped() => return Continue(()),
            Ok(_) => {}
            Err(error) => self.failure = Some(error),
        }
        self.progress.is_sated = self.restart.is_none();
        Break(())
    }

    /// Returns whether more matches are wanted.
    fn try_add(&mut self, found: Span) -> Result<bool, GrepError> {
        self.probe(found.start)?;
        let open_end = self.progress.open.map_or(0, |open| open.end);
        let is_inside = found.start < open_end
            || self.progress.open.is_some()
                && found.start == self.text.bytes.len()
                && open_end == found.start;
        if self.plan.invert && is_inside {
            // ripgrep goes on from the end of the line here, not from the end of the match.
            self.restart = Some(open_end).filter(|_| found.end > open_end && !self.is_at_limit());
            return Ok(found.end <= open_end);
        }
        if self.is_at_limit() {
            // What starts in a selected line is still shown as a match.
            if is_inside {
                self.progress.matches.push(found).map_err(GrepError::Read)?;
            }
            return Ok(is_inside);
        }
        self.touch(found)?;
        if self.plan.needs.matches && !self.plan.invert {
            self.progress.matches.push(found).map_err(GrepError::Read)?;
        }
        let ends_line = !found.is_empty() && self.text.bytes[found.end - 1] == self.plan.terminator;
        self.progress.unprobed = Some(found.end).filter(|_| ends_line && self.progress.may_be_empty);
        Ok(!self.is_at_limit() || self.plan.needs.matches)
    }

    /// An empty match right after another is not reported, but it does select its line.
    fn probe(&mut self, next_start: usize) -> Result<(), GrepError> {
        let Some(at) = self.progress.unprobed.take().filter(|&at| at < next_start && !self.is_at_limit())
        else {
            return Ok(());
        };
        let empty = Span::new(at, at);
        let worker = self.probing.get_or_insert_with(|| self.search.workers.take(&self.plan));
        if first_match(&mut *worker.line_matches.scanner, &self.plan, self.text.bytes, empty)?.is_some() {
            self.touch(empty)
        } else {
            Ok(())
        }
    }

    fn touch(&mut self, found: Span) -> Result<(), GrepError> {
        let (bytes, terminator) = (self.text.bytes, self.plan.terminator);
        self.progress.count += 1;
        let floor = self.progress.open.map_or(0, |open| open.end);
        if self.progress.open.is_some() && (found.end < floor || found.end == floor && !found.is_empty()) {
            return Ok(());
        }
        let start = lines::start(bytes, floor, found.start.max(floor), terminator);
        let end = end_of_lines(bytes, found, terminator);
        match &mut self.progress.open {
            Some(open) if start == open.end => open.end = end,
            _ => {
                self.close()?;
                self.progress.open = Some(Span::new(start, end));
                if self.plan.invert {
                    self.extend(start, true);
                    self.report_if_due()?;
                }
            }
        }
        Ok(())
    }

    fn close(&mut self) -> Result<(), GrepError> {
        let is_split = mem::take(&mut self.progress.is_split);
        let Some(block) = self.progress.open.take().filter(|block| !(is_split && block.is_empty())) else {
            return Ok(());
        };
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
            self.search.report(self.text, (!self.plan.invert).then_some(&self.progress.matches[..]))?;
        }
        if self.progress.open.is_none_or(Span::is_empty) {
            self.progress.matches.clear();
        } else if self.progress.matches.first().is_some_and(|first| first.start < end) {
            self.progress.matches.retain(|_, found| found.start >= end);
        }
        self.search.scratch.selection.reset(Span::new(end, end));
        Ok(())
    }

    /// Reports all that no match from `settled` on can change. With `must_split`, that includes lines
    /// that such a match would have been printed together with.
    pub fn pause(mut self, settled: usize, must_split: bool) -> Result<(), GrepError> {
        if self.progress.unprobed.is_some_and(|at| at < settled) {
            self.probe(settled)?;
        }
        let floor = self.progress.open.map_or(self.search.scratch.selection.block.end, |open| open.end);
        let line = lines::start(self.text.bytes, floor, settled.max(floor), self.plan.terminator);
        let Needs { matches, splits_blocks, .. } = self.plan.needs;
        // A part of a block could be left with no match to show, and is then printed another way.
        let splits_blocks = splits_blocks && !self.progress.may_be_empty;
        let is_known = self.progress.awaits_only_neighbour(settled);
        match self.progress.open.filter(|_| line == floor) {
            None => {
                self.close()?;
                self.extend(line, self.plan.invert);
            }
            Some(open) if self.plan.invert || !matches || is_known && (splits_blocks || must_split) => {
                self.close()?;
                (self.progress.open, self.progress.is_split) = (Some(Span::new(open.end, open.end)), true);
            }
            Some(open) => self.extend(open.start, false),
        }
        self.report()
    }

    /// Reports the lines up to `length`, which have no more matches. A stream may go on with a greater one.
    pub fn finish(mut self, length: usize) -> Result<(), GrepError> {
        mem::take(&mut self.failure).map_or(Ok(()), Err)?;
        self.probe(length)?;
        self.close()?;
        if self.is_at_limit() && !self.plan.invert && self.plan.after > 0 {
            self.report()?;
            self.add_context_after_limit(length)?;
        } else {
            self.extend(length, self.plan.invert);
        }
        self.report()
    }

    /// A line of this context that matches by itself is shown as selected.
    fn add_context_after_limit(&mut self, length: usize) -> Result<(), GrepError> {
        let bytes = &self.text.bytes[..length];
        if !mem::replace(&mut self.progress.is_past_limit, true) {
            self.search.plan.max_lines = Some(self.search.prefix.selected);
        }
        let mut start = self.search.scratch.selection.block.end;
        for _ in 0..self.plan.after {
            if start == bytes.len() {
                break;
            }
            let line = Span::new(start, lines::end(bytes, start, self.plan.terminator));
            let (alone, known) =
                (self.plan.line_ending.strip(&bytes[line.range()]), self.progress.matches.len());
            let worker = self.probing.get_or_insert_with(|| self.search.workers.take(&self.plan));
            let scanner = &mut worker.line_matches.scanner;
            self.progress
                .matches
                .gather(|sink| scanner.spans(alone, Span::of(alone), self.plan.patterns(), sink))?;
            for found in &mut self.progress.matches[known..] {
                *found = Span::new(start + found.start, start + found.end);
            }
            let is_selected = self.progress.matches.len() > known;
            if self.progress.matches.last().is_some_and(|found| found.start == line.end) {
                self.progress.matches.truncate(self.progress.matches.len() - 1);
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
