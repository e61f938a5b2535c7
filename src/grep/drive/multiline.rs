//! Searches a whole input for matches that may span lines, and selects the lines they touch.

use std::mem;
use std::ops::ControlFlow::{self, Break, Continue};

use super::InputSearch;
use super::threads;
use crate::grep::chunk::lines;
use crate::grep::format::Piece;
use crate::grep::input::SearchError;
use crate::grep::input::text::Text;
use crate::grep::matcher::{Scanner, SpanSink};
use crate::grep::memory::spill_vec::SpillVec;
use crate::grep::plan::Plan;
use crate::span::Span;

impl InputSearch<'_, '_> {
    pub fn search_multiline(&mut self, text: &Text<'_>) -> Result<(), SearchError> {
        self.searched = text.bytes.len() as u64;
        if text.bytes.is_empty() {
            return Ok(());
        }
        let (rules, crew) = (self.rules, self.crew);
        // Reporting needs this thread's scanner while the search is under way.
        let (mut searching, mut probing) = (crew.take(&rules), crew.take(&rules));
        self.bench.worker.finder.scanner.forget_text();
        let spreads = (rules.forced || rules.is_parallel(text.bytes.len())) && threads::start(rules.threads);
        let mut find = |from: usize, sink: SpanSink<'_>| {
            let within = Span::new(from, text.bytes.len());
            match spreads && from == 0 {
                true => crew.matcher.spans_in_chunks(
                    text.bytes,
                    within,
                    rules.patterns(),
                    &crate::reduce::Chunking::new(rules.chunk_size),
                    sink,
                ),
                false => searching.finder.scanner.spans(text.bytes, within, rules.patterns(), sink),
            }
            .map_err(SearchError::from)
        };

        if rules.is_sum() && !rules.invert {
            let mut counter = Counter::default();
            find(0, &mut |found| counter.add(found))?;
            self.tally.matches = counter.total(text.bytes, rules.terminator);
            self.tally.selected = self.tally.matches;
        } else {
            let mut blocks = Blocks::new(self, text, &mut *probing.finder.scanner);
            while let Some(from) = blocks.restart.take() {
                find(from, &mut |found| found.iter().try_for_each(|&found| blocks.add(found)))?;
            }
            blocks.finish()?;
        }
        if spreads {
            text.release_in_parallel(Span::of(text.bytes));
        }
        crew.give_back(probing);
        crew.give_back(searching);
        Ok(())
    }
}

/// Counts matches without looking for their lines.
#[derive(Default)]
struct Counter {
    count: u64,
    last_two: [Option<Span>; 2],
}

impl Counter {
    fn add(&mut self, found: &[Span]) -> ControlFlow<()> {
        self.count += found.len() as u64;
        for &found in &found[found.len().saturating_sub(2)..] {
            self.last_two = [self.last_two[1], Some(found)];
        }
        Continue(())
    }

    /// An empty match at the very end counts only if it has a block to itself.
    fn total(&self, text: &[u8], terminator: u8) -> u64 {
        let [previous, Some(last)] = self.last_two else { return 0 };
        if last.start < text.len() {
            return self.count;
        }
        let line = lines::start(text, 0, text.len(), terminator);
        let is_apart = previous.is_none_or(|previous| end_of_lines(text, previous, terminator) < line);
        self.count - u64::from(line == text.len() || !is_apart)
    }
}

/// The end of the last line that `found` touches.
fn end_of_lines(text: &[u8], found: Span, terminator: u8) -> usize {
    lines::end(text, found.end - usize::from(!found.is_empty()), terminator)
}

/// Gathers matches into blocks of neighbouring lines, and reports them a chunk at a time.
struct Blocks<'b, 'p, 'a> {
    progress: &'b mut InputSearch<'p, 'a>,
    rules: Plan,
    text: &'b Text<'b>,
    scanner: &'b mut dyn Scanner,
    /// The lines touched by the latest matches, which the next match may extend.
    open: Option<Span>,
    /// The matches in the lines that are not yet reported, if the format needs them.
    matches: SpillVec<Span>,
    /// The end of the latest match, if it is not empty and ends a line.
    unprobed: Option<usize>,
    count: u64,
    /// Where the search must begin again.
    restart: Option<usize>,
    failure: Option<SearchError>,
}

impl<'b, 'p, 'a> Blocks<'b, 'p, 'a> {
    fn new(progress: &'b mut InputSearch<'p, 'a>, text: &'b Text<'b>, scanner: &'b mut dyn Scanner) -> Self {
        progress.bench.selection.reset(Span::default());
        let rules = progress.rules;
        Blocks {
            progress,
            rules,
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
        self.rules.max_matches.is_some_and(|limit| self.count >= limit)
    }

    fn add(&mut self, found: Span) -> ControlFlow<()> {
        match self.try_add(found) {
            Ok(true) if !self.progress.is_stopped() => return Continue(()),
            Ok(_) => {}
            Err(error) => self.failure = Some(error),
        }
        Break(())
    }

    /// Returns whether more matches are wanted.
    fn try_add(&mut self, found: Span) -> Result<bool, SearchError> {
        self.probe(found.start)?;
        let open_end = self.open.map_or(0, |open| open.end);
        let is_inside = found.start < open_end
            || self.open.is_some() && found.start == self.text.bytes.len() && open_end == found.start;
        if self.rules.invert && is_inside {
            // ripgrep goes on from the end of the line here, not from the end of the match.
            self.restart = Some(open_end).filter(|_| found.end > open_end && !self.is_at_limit());
            return Ok(found.end <= open_end);
        }
        if self.is_at_limit() {
            // What starts in a selected line is still shown as a match.
            if is_inside {
                self.matches.push(found).map_err(SearchError::Read)?;
            }
            return Ok(is_inside);
        }
        self.touch(found)?;
        if self.rules.needs.matches && !self.rules.invert {
            self.matches.push(found).map_err(SearchError::Read)?;
        }
        let ends_line = !found.is_empty() && self.text.bytes[found.end - 1] == self.rules.terminator;
        self.unprobed = Some(found.end).filter(|_| ends_line);
        Ok(!self.is_at_limit() || self.rules.needs.matches)
    }

    /// An empty match right after another is not reported, but it does select its line.
    fn probe(&mut self, next_start: usize) -> Result<(), SearchError> {
        let Some(at) = self.unprobed.take().filter(|&at| at < next_start && !self.is_at_limit()) else {
            return Ok(());
        };
        let empty = Span::new(at, at);
        if first_match(self.scanner, &self.rules, self.text.bytes, empty)?.is_some() {
            self.touch(empty)
        } else {
            Ok(())
        }
    }

    fn touch(&mut self, found: Span) -> Result<(), SearchError> {
        let (bytes, terminator) = (self.text.bytes, self.rules.terminator);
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
                if self.rules.invert {
                    self.extend(start, true);
                    self.report_if_due()?;
                }
            }
        }
        Ok(())
    }

    fn close(&mut self) -> Result<(), SearchError> {
        let Some(block) = self.open.take() else { return Ok(()) };
        if !self.rules.invert {
            self.extend(block.start, false);
        }
        self.extend(block.end, !self.rules.invert);
        self.report_if_due()
    }

    /// Adds the lines up to `end` to the selection. An empty block at the end of the input is
    /// kept, because ripgrep shows the context before it.
    fn extend(&mut self, end: usize, is_selected: bool) {
        let selection = &mut self.progress.bench.selection;
        let span = Span::new(selection.block.end, end);
        let is_counted = is_selected || self.rules.needs.line_numbers;
        let count =
            if is_counted { lines::count(&self.text.bytes[span.range()], self.rules.terminator) } else { 0 };
        if is_selected && !(span.is_empty() && self.rules.invert) {
            selection.runs.push(Piece::selected(span, selection.summary.lines, !self.rules.invert));
            selection.summary.selected += count;
        }
        selection.summary.lines += count;
        selection.block.end = end;
    }

    fn report_if_due(&mut self) -> Result<(), SearchError> {
        let is_due = self.progress.bench.selection.block.len() >= self.rules.chunk_size
            || self.rules.max_lines.is_some();
        if is_due { self.report() } else { Ok(()) }
    }

    fn report(&mut self) -> Result<(), SearchError> {
        let end = self.progress.bench.selection.block.end;
        if !self.progress.is_stopped() {
            self.progress.report(self.text, (!self.rules.invert).then_some(&self.matches[..]))?;
        }
        self.matches.clear();
        self.progress.bench.selection.reset(Span::new(end, end));
        Ok(())
    }

    fn finish(mut self) -> Result<(), SearchError> {
        mem::take(&mut self.failure).map_or(Ok(()), Err)?;
        let length = self.text.bytes.len();
        self.probe(length)?;
        self.close()?;
        if self.is_at_limit() && !self.rules.invert && self.rules.after > 0 {
            self.report()?;
            self.add_context_after_limit()?;
        } else {
            self.extend(length, self.rules.invert);
        }
        self.report()
    }

    /// A line of this context that matches by itself is shown as selected.
    fn add_context_after_limit(&mut self) -> Result<(), SearchError> {
        let bytes = self.text.bytes;
        self.progress.rules.max_lines = Some(self.progress.carry.selected);
        let mut start = self.progress.bench.selection.block.end;
        for _ in 0..self.rules.after {
            if start == bytes.len() {
                break;
            }
            let line = Span::new(start, lines::end(bytes, start, self.rules.terminator));
            let (alone, known) = (self.rules.line_ending.strip(&bytes[line.range()]), self.matches.len());
            self.matches
                .gather(|sink| self.scanner.spans(alone, Span::of(alone), self.rules.patterns(), sink))?;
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
    rules: &Plan,
    text: &[u8],
    within: Span,
) -> Result<Option<Span>, SearchError> {
    let mut first = None;
    let mut keep = |found: &[Span]| {
        first = found.first().copied();
        if first.is_some() { Break(()) } else { Continue(()) }
    };
    scanner.spans(text, within, rules.patterns(), &mut keep)?;
    Ok(first)
}
