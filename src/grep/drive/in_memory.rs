//! Searches lines that are in memory, choosing between one thread, the pipeline and the tree.

use std::ops::ControlFlow;

use memchr::{memchr, memchr2};
use rayon::prelude::*;

use super::InputSearch;
use super::{pipeline, reduce, threads};
use crate::grep::chunk::select::{Grid, Pause};
use crate::grep::input::SearchError;
use crate::grep::input::binary;
use crate::grep::input::text::Text;
use crate::span::Span;

/// The first chunk where a search may stop early; each next one is four times the last.
/// Smaller answers an early match sooner, at the cost of a few more calls.
const FIRST_CHUNK_SIZE: usize = 4 << 10;

impl InputSearch<'_, '_> {
    /// Searches from the line start `at` until the text ends or the search stops, or else
    /// returns [`Pause::Nul`].
    pub fn search_lines(&mut self, text: &Text<'_>, mut at: usize) -> Result<Pause, SearchError> {
        let rules = self.rules;
        let length = text.bytes.len();
        let may_stop_early = rules.max_lines.is_some() && !rules.forced && text.absolute(at) == 0;
        let mut size = if may_stop_early { FIRST_CHUNK_SIZE } else { rules.chunk_size };
        // One full chunk comes first, since it may end the search or be part of one long line.
        let mut may_spread = false;
        let mut may_sum = rules.is_sum();
        while at < length && !self.is_stopped() {
            let grid = Grid { span: Span::new(at, length), chunk_size: rules.chunk_size };
            let mut pause = if !(may_spread && rules.is_parallel(length - at)) {
                self.search_chunk(text, Span::new(at, length.min(at + size)))?
            } else if may_sum && threads::start(rules.threads) {
                may_sum = false;
                reduce::sum(self, text, grid)?
            } else {
                pipeline::run(self, text, grid)?
            };
            may_spread = size == rules.chunk_size;
            size = rules.chunk_size.min(size * 4);
            if let Pause::LongLine(start) = pause
                && !self.is_stopped()
            {
                may_spread = false;
                pause = self.search_long_line(text, start)?;
            }
            match pause {
                Pause::Nul { .. } if !self.is_stopped() => return Ok(pause),
                Pause::At(end) | Pause::LongLine(end) | Pause::Nul { searched: end, .. } => at = end,
            }
        }
        self.searched = text.absolute(length);
        Ok(Pause::At(length))
    }

    fn search_chunk(&mut self, text: &Text<'_>, chunk: Span) -> Result<Pause, SearchError> {
        self.bench.worker.scan(&self.rules, text, chunk, &mut self.bench.selection)?;
        let pause = self.bench.selection.pause().unwrap_or(Pause::At(self.bench.selection.block.end));
        self.report(text, None)?;
        Ok(pause)
    }

    /// Searches one line on all threads, while this one coordinates.
    pub fn search_long_line(&mut self, text: &Text<'_>, start: usize) -> Result<Pause, SearchError> {
        let rules = self.rules;
        let spreads = (rules.threads > 1 || rules.forced) && threads::start(rules.threads);
        let line = match self.find_line_end(text, start, spreads) {
            Ok(end) => Span::new(start, end),
            Err(nul) => return Ok(Pause::Nul { searched: start, nul }),
        };
        self.bench.worker.finder.spread = spreads.then_some((rules.long_line, rules.chunk_size));
        let searched = if rules.counts_matches() && self.crew.matcher.selects_by_matches() {
            self.count_long_line(&text.bytes[line.range()])
        } else {
            self.report_long_line(text, line, spreads)
        };
        self.bench.worker.finder.spread = None;
        if spreads {
            text.release_in_parallel(line);
        }
        searched.map(|()| Pause::At(line.end))
    }

    /// The end of the line at `start`, or else the NUL byte that withdraws it.
    fn find_line_end(&self, text: &Text<'_>, start: usize, spreads: bool) -> Result<usize, usize> {
        let (bytes, terminator) = (text.bytes, self.rules.terminator);
        let other = if text.may_hold_nul { 0 } else { terminator };
        let find = |span: Span| memchr2(terminator, other, &bytes[span.range()]).map(|at| span.start + at);
        let grid = Grid { span: Span::new(start, bytes.len()), chunk_size: self.rules.chunk_size };
        let found = match spreads {
            true => (0..grid.len())
                .into_par_iter()
                .by_exponential_blocks()
                .find_map_first(|index| find(grid.chunk(index))),
            false => find(grid.span),
        };
        let Some(last) = found else { return Ok(bytes.len()) };
        let ahead =
            if text.may_hold_nul { &bytes[last..bytes.len().min(last + 1 + binary::WINDOW)] } else { &[] };
        memchr(0, ahead).map_or(Ok(last + 1), |at| Err(last + at))
    }

    /// Counts a line's matches without first asking whether it has one.
    fn count_long_line(&mut self, line: &[u8]) -> Result<(), SearchError> {
        let (mut count, mut last) = (0, None);
        self.bench.worker.finder.scan(line, &mut |found| {
            count += found.len() as u64;
            last = found.last().copied().or(last);
            ControlFlow::Continue(())
        })?;
        if let Some(last) = last {
            self.tally.selected += 1;
            self.tally.matches += 1.max(count - u64::from(last.start == line.len()));
        }
        Ok(())
    }

    fn report_long_line(&mut self, text: &Text<'_>, line: Span, spreads: bool) -> Result<(), SearchError> {
        let (bytes, worker) = (&text.bytes[line.range()], &mut self.bench.worker);
        worker.matched.clear();
        if !spreads {
            worker.finder.scanner.matching_lines(bytes, &mut worker.matched)?;
        } else if self.crew.matcher.line_matches_in_chunks(
            bytes,
            Span::of(bytes),
            &crate::reduce::Chunking::new(self.rules.chunk_size),
        )? {
            worker.matched.push(Span::of(bytes));
        }
        self.bench.selection.select_line(&self.rules, line, !worker.matched.is_empty());
        self.report(text, None)
    }
}
