//! The first phase of a chunk's search, which needs nothing from other chunks: which lines it
//! owns, and which of them are selected.

use std::cell::Cell;
use std::ops::ControlFlow;

use memchr::memchr;

use super::binary;
use super::counts::Counts;
use crate::grep::format::LineRun;
use crate::grep::input::text::LoadedText;
use crate::grep::lines;
use crate::grep::matcher::{MatchResult, Scanner};
use crate::grep::outcome::GrepError;
use crate::grep::plan::Plan;
use crate::scan::{fault_in, line_ends};
use crate::span::Span;

/// Cuts the text from a line's start onwards into chunks of equal size.
#[derive(Clone, Copy)]
pub(crate) struct Grid {
    pub span: Span,
    pub chunk_size: usize,
}

impl Grid {
    pub fn len(self) -> usize {
        self.span.len().div_ceil(self.chunk_size)
    }

    pub fn chunk(self, index: usize) -> Span {
        let start = self.span.start + index * self.chunk_size;
        Span::new(start, self.span.end.min(start + self.chunk_size))
    }
}

/// Why a stretch of chunks ended.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Pause {
    /// All before this position is searched.
    At(usize),
    /// The same, and a long line starts there.
    LongLine(usize),
    /// No line after `searched` is reported yet, and the input's first NUL byte lies ahead.
    Nul { searched: usize, nul: usize },
}

impl Pause {
    /// After chunks that come to `counts`, whose lines end at `end`.
    pub fn after(counts: &Counts, end: usize) -> Pause {
        let nul = counts.nul.map(|nul| Pause::Nul { searched: end, nul });
        nul.or(counts.long_lines.first().map(|&start| Pause::LongLine(start))).unwrap_or(Pause::At(end))
    }
}

/// A chunk's selected lines.
#[derive(Debug, Default)]
pub(crate) struct Selection {
    /// The lines that the chunk owns.
    pub block: Span,
    /// Numbered from 0 at the block's start. Left empty where only their number is needed.
    pub runs: Vec<LineRun>,
    /// The matches of the runs, if they were found first.
    pub located: Vec<Span>,
    /// Working memory: where in `located` each line's matches start.
    firsts: Vec<u32>,
    pub counts: Counts,
}

impl Selection {
    pub fn reset(&mut self, block: Span) {
        self.block = block;
        self.runs.clear();
        self.located.clear();
        self.counts = Counts::default();
    }

    /// Searches the lines that start in `chunk`. `matched` is working memory.
    pub fn scan(
        &mut self,
        plan: &Plan,
        text: &LoadedText<'_>,
        chunk: Span,
        scanner: &mut dyn Scanner,
        matched: &mut Vec<Span>,
    ) -> Result<(), GrepError> {
        text.check_wanted()?;
        fault_in(&text.bytes[chunk.range()]);
        let (block, long_line) = owned_lines(plan, text.bytes, chunk);
        self.reset(block);
        let find_nul = |start: usize, end: usize| {
            let unchecked = text.bytes[start..end.min(text.bytes.len())].as_ref();
            text.may_hold_nul.then(|| memchr(0, unchecked).map(|at| start + at))?
        };
        let mut nul = find_nul(block.start, block.end);
        if nul.is_none() && !block.is_empty() {
            matched.clear();
            if !self.select_by_matches(plan, text, scanner, matched)? {
                scanner.matching_lines(&text.bytes[block.range()], matched)?;
                self.select(plan, text, matched);
            }
            text.sample(block);
            // A NUL just ahead may share a window with these lines, and so withdraw them.
            if !plan.is_sum() && (self.counts.selected > 0 || plan.shows_context()) {
                nul = find_nul(block.end, block.end.saturating_add(binary::WINDOW));
            }
        }
        if nul.is_some() {
            self.reset(Span::new(block.start, block.start));
            self.counts.nul = nul;
        } else {
            self.counts.long_lines.extend(long_line);
        }
        Ok(())
    }

    /// Whether there is anything to report, when so many lines of context are owed at its start.
    pub fn has_output(&self, plan: &Plan, context_owed: usize) -> bool {
        let owes_context = plan.passthru || context_owed > 0 && plan.needs.lines;
        self.counts.selected > 0 || !self.runs.is_empty() || owes_context && !self.block.is_empty()
    }

    /// Becomes the selection of a block of one line.
    pub fn select_line(&mut self, plan: &Plan, line: Span, matches: bool) {
        self.reset(line);
        self.counts.lines = 1;
        if matches != plan.invert {
            self.counts.selected = 1;
            self.runs.push(LineRun::selected(line, 0, true));
        }
    }

    /// Bytes that it holds.
    pub fn memory(&self) -> usize {
        size_of_val(&self.runs[..]) + size_of_val(&self.located[..])
    }

    /// Finds the matches first and the lines from them. Returns whether the plan and the scanner let it.
    fn select_by_matches(
        &mut self,
        plan: &Plan,
        text: &LoadedText<'_>,
        scanner: &mut dyn Scanner,
        matched: &mut Vec<Span>,
    ) -> MatchResult<bool> {
        let block = &text.bytes[self.block.range()];
        if !plan.finds_matches_first(block.len()) {
            return Ok(false);
        }
        if plan.is_sum() {
            return scanner.matches_of_lines(block, &mut |found| {
                // A count of matches asks of the lines only whether there are any.
                self.counts.selected = 1;
                self.counts.matches += found.len() as u64;
                ControlFlow::Continue(())
            });
        }
        let mut line = Span::default();
        self.firsts.clear();
        let found = scanner.matches_of_lines(block, &mut |batch| {
            for found in batch {
                if found.start >= line.end {
                    line.start = lines::start(block, line.end, found.start, plan.terminator);
                    line.end = lines::end(block, found.end, plan.terminator);
                    matched.push(line);
                    self.firsts.push(self.located.len() as u32);
                }
                self.located.push(Span::new(found.start - line.start, found.end - line.start));
            }
            ControlFlow::Continue(())
        })?;
        if found {
            self.select(plan, text, matched);
            let mut last = self.located.len() as u32;
            for (run, first) in self.runs.iter_mut().zip(self.firsts.drain(..)).rev() {
                run.located = (first, std::mem::replace(&mut last, first));
            }
        }
        Ok(found)
    }

    /// Fills a newly reset selection from the matching lines, given as spans of the block.
    fn select(&mut self, plan: &Plan, text: &LoadedText<'_>, matched: &[Span]) {
        let (start, block) = (self.block.start, &text.bytes[self.block.range()]);
        let numbered = plan.needs.line_numbers;
        let keeps_runs = !plan.is_sum() || plan.needs.matches && !plan.invert;
        let run =
            |from: usize, to: usize| LineRun::selected(Span::new(start + from, start + to), 0, !plan.invert);
        if keeps_runs && plan.invert {
            let starts = [0].into_iter().chain(matched.iter().map(|line| line.end));
            let ends = matched.iter().map(|line| line.start).chain([block.len()]);
            for (from, to) in starts.zip(ends) {
                // A branch on whether there are lines between two matches would often be guessed wrong.
                self.runs.push(run(from, to));
                self.runs.truncate(self.runs.len() - usize::from(from == to));
            }
        } else if keeps_runs {
            self.runs.extend(matched.iter().map(|line| run(line.start, line.end)));
        }

        // Nothing needs the number of lines after the last that is printed.
        let is_last = text.ends_input && self.block.end == text.bytes.len() && !plan.invert;
        let counted = if is_last { &block[..matched.last().map_or(0, |line| line.end)] } else { block };
        if numbered {
            self.counts.lines = number_runs(counted, start, &mut self.runs, plan.terminator);
        } else if plan.invert {
            self.counts.lines = lines::count(block, plan.terminator);
        }
        let matched = matched.len() as u64;
        self.counts.selected = if plan.invert { self.counts.lines.saturating_sub(matched) } else { matched };
    }
}

/// The lines that start in `chunk`, but for a last one that is long, whose start comes second.
fn owned_lines(plan: &Plan, text: &[u8], chunk: Span) -> (Span, Option<usize>) {
    let start = match chunk.start {
        0 => 0,
        _ => lines::end(&text[..chunk.end], chunk.start - 1, plan.terminator),
    };
    if start == chunk.end || chunk.end == text.len() {
        return (Span::new(start, chunk.end), None);
    }
    let last = lines::start(text, start, chunk.end - 1, plan.terminator);
    let reach = text.len().min(last + plan.long_line).max(chunk.end);
    match memchr(plan.terminator, &text[chunk.end - 1..reach]) {
        Some(at) => (Span::new(start, chunk.end + at), None),
        None if reach == text.len() => (Span::new(start, reach), None),
        None => (Span::new(start, last), Some(last)),
    }
}

/// Numbers from 0 the `runs` in `text`, which is at `offset`. Returns its number of lines.
fn number_runs(text: &[u8], offset: usize, runs: &mut [LineRun], terminator: u8) -> u64 {
    let runs = Cell::from_mut(runs).as_slice_of_cells();
    let (places, mut unnumbered) = (runs.iter().map(|run| run.get().span.start - offset), runs.iter());
    let each = |rank: usize| {
        unnumbered
            .next()
            .into_iter()
            .for_each(|run| run.update(|run| LineRun { line_number: rank as u64, ..run }))
    };
    line_ends::ranks(text, terminator, places, each) as u64
        + u64::from(text.last().is_some_and(|&last| last != terminator))
}
