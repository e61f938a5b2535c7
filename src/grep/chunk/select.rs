//! The first phase of a chunk's search, which needs nothing from other chunks: which lines it
//! owns, and which of them are selected.

use std::ops::ControlFlow;

use memchr::memchr;

use super::counts::Counts;
use super::lines;
use crate::grep::format::Piece;
use crate::grep::input::SearchError;
use crate::grep::input::binary;
use crate::grep::input::text::Text;
use crate::grep::matcher::Scanner;
use crate::grep::plan::Plan;
use crate::span::Span;

/// The longest block whose matches are all held at once. There can be one for each byte.
const MAX_LOCATED: usize = 512 << 10;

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

/// A chunk's selected lines.
#[derive(Debug, Default)]
pub(crate) struct Selection {
    /// The lines that the chunk owns.
    pub block: Span,
    /// Numbered from 0 at the block's start. Left empty where only their number is needed.
    pub runs: Vec<Piece>,
    /// The matches of the runs, if they were found first.
    pub located: Vec<Span>,
    /// Working memory: where in `located` each line's matches start.
    firsts: Vec<u32>,
    pub summary: Counts,
}

impl Selection {
    pub fn reset(&mut self, block: Span) {
        self.block = block;
        self.runs.clear();
        self.located.clear();
        self.summary = Counts::default();
    }

    /// Searches the lines that start in `chunk`. `matched` is working memory.
    pub fn scan(
        &mut self,
        rules: &Plan,
        text: &Text<'_>,
        chunk: Span,
        scanner: &mut dyn Scanner,
        matched: &mut Vec<Span>,
    ) -> Result<(), SearchError> {
        text.check_readable()?;
        let (block, long_line) = owned_lines(rules, text.bytes, chunk);
        self.reset(block);
        let find_nul = |start: usize, end: usize| {
            let unchecked = text.bytes[start..end.min(text.bytes.len())].as_ref();
            text.may_hold_nul.then(|| memchr(0, unchecked).map(|at| start + at))?
        };
        let mut nul = find_nul(block.start, block.end);
        if nul.is_none() && !block.is_empty() {
            matched.clear();
            if !self.select_by_matches(rules, text, scanner, matched)? {
                scanner.matching_lines(&text.bytes[block.range()], matched)?;
                self.select(rules, text, matched);
            }
            // A NUL just ahead may share a window with these lines, and so withdraw them.
            if !rules.is_sum() && (self.summary.selected > 0 || rules.shows_context()) {
                nul = find_nul(block.end, block.end.saturating_add(binary::WINDOW));
            }
        }
        if nul.is_some() {
            self.reset(Span::new(block.start, block.start));
            self.summary.nul = nul;
        } else {
            self.summary.long_lines.extend(long_line);
        }
        Ok(())
    }

    /// Why the search cannot simply go on to the next chunk.
    pub fn pause(&self) -> Option<Pause> {
        let nul = self.summary.nul.map(|nul| Pause::Nul { searched: self.block.start, nul });
        nul.or(self.summary.long_lines.first().map(|&start| Pause::LongLine(start)))
    }

    /// Becomes the selection of a block of one line.
    pub fn select_line(&mut self, rules: &Plan, line: Span, matches: bool) {
        self.reset(line);
        self.summary.lines = 1;
        if matches != rules.invert {
            self.summary.selected = 1;
            self.runs.push(Piece::selected(line, 0, true));
        }
    }

    /// Bytes that it holds.
    pub fn memory(&self) -> usize {
        size_of_val(&self.runs[..]) + size_of_val(&self.located[..])
    }

    /// Where every match is wanted anyway, finds them first and the lines from them, which spares
    /// searching each line twice. Returns whether it could.
    fn select_by_matches(
        &mut self,
        rules: &Plan,
        text: &Text<'_>,
        scanner: &mut dyn Scanner,
        matched: &mut Vec<Span>,
    ) -> crate::grep::matcher::MatchResult<bool> {
        let block = &text.bytes[self.block.range()];
        if !rules.needs.every_match || rules.invert || block.len() > MAX_LOCATED {
            return Ok(false);
        }
        if rules.is_sum() {
            return scanner.matches_of_lines(block, &mut |found| {
                // A count of matches asks of the lines only whether there are any.
                self.summary.selected = 1;
                self.summary.matches += found.len() as u64;
                ControlFlow::Continue(())
            });
        }
        let mut line = Span::default();
        self.firsts.clear();
        let found = scanner.matches_of_lines(block, &mut |batch| {
            for found in batch {
                if found.start >= line.end {
                    line.start = lines::start(block, line.end, found.start, rules.terminator);
                    line.end = lines::end(block, found.end, rules.terminator);
                    matched.push(line);
                    self.firsts.push(self.located.len() as u32);
                }
                self.located.push(Span::new(found.start - line.start, found.end - line.start));
            }
            ControlFlow::Continue(())
        })?;
        if found {
            self.select(rules, text, matched);
            let mut last = self.located.len() as u32;
            for (run, first) in self.runs.iter_mut().zip(self.firsts.drain(..)).rev() {
                run.located = (first, std::mem::replace(&mut last, first));
            }
        }
        Ok(found)
    }

    /// Fills a newly reset selection from the matching lines, given as spans of the block.
    fn select(&mut self, rules: &Plan, text: &Text<'_>, matched: &[Span]) {
        let (start, block) = (self.block.start, &text.bytes[self.block.range()]);
        let numbered = rules.needs.line_numbers;
        let keeps_runs = !rules.is_sum() || rules.needs.matches && !rules.invert;
        let run =
            |from: usize, to: usize| Piece::selected(Span::new(start + from, start + to), 0, !rules.invert);
        if keeps_runs && rules.invert {
            let starts = [0].into_iter().chain(matched.iter().map(|line| line.end));
            let ends = matched.iter().map(|line| line.start).chain([block.len()]);
            self.runs.extend(starts.zip(ends).filter(|(from, to)| from < to).map(|(from, to)| run(from, to)));
        } else if keeps_runs {
            self.runs.extend(matched.iter().map(|line| run(line.start, line.end)));
        }

        // Nothing needs the number of lines after the last that is printed.
        let is_last = text.ends_input && self.block.end == text.bytes.len() && !rules.invert;
        let counted = if is_last { &block[..matched.last().map_or(0, |line| line.end)] } else { block };
        if numbered {
            self.summary.lines = lines::number(counted, start, &mut self.runs, rules.terminator);
        } else if rules.invert {
            self.summary.lines = lines::count(block, rules.terminator);
        }
        let matched = matched.len() as u64;
        self.summary.selected =
            if rules.invert { self.summary.lines.saturating_sub(matched) } else { matched };
    }
}

/// The lines that start in `chunk`, but for a last one that is long, whose start comes second.
fn owned_lines(rules: &Plan, text: &[u8], chunk: Span) -> (Span, Option<usize>) {
    let start = match chunk.start {
        0 => 0,
        _ => lines::end(&text[..chunk.end], chunk.start - 1, rules.terminator),
    };
    if start == chunk.end || chunk.end == text.len() {
        return (Span::new(start, chunk.end), None);
    }
    let last = lines::start(text, start, chunk.end - 1, rules.terminator);
    let reach = text.len().min(last + rules.long_line).max(chunk.end);
    match memchr(rules.terminator, &text[chunk.end - 1..reach]) {
        Some(at) => (Span::new(start, chunk.end + at), None),
        None if reach == text.len() => (Span::new(start, reach), None),
        None => (Span::new(start, last), Some(last)),
    }
}
