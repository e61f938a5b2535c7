//! Searches a line that is too long to leave to one thread.

use std::ops::ControlFlow;

use memchr::{memchr, memchr2};

use super::search::InputSearch;
use crate::grep::chunk::binary;
use crate::grep::chunk::select::{Grid, Pause};
use crate::grep::input::text::LoadedText;
use crate::grep::matcher::Patterns;
use crate::grep::outcome::GrepError;
use crate::grep::schedule::{Schedule, Stretch};
use crate::reduce::reduce;
use crate::span::Span;

impl InputSearch<'_, '_> {
    /// Searches from a long line on. If the answer for all the rest of the text will do, that spares
    /// the pass which finds where the line ends.
    pub(super) fn search_from_long_line(
        &mut self,
        text: &LoadedText<'_>,
        start: usize,
    ) -> Result<Pause, GrepError> {
        let (rest, matcher) = (Span::new(start, text.bytes.len()), self.workers.matcher);
        let rest_has_match = self.ask_about_rest(text, start)?;
        match rest_has_match {
            Some(false) => {}
            Some(true) if self.plan.counts_matches() && matcher.spans_select_lines() => {
                let (bytes, tally) = (&text.bytes[rest.range()], &mut self.tally);
                tally.selected += 1;
                matcher.spans_in_chunks(
                    bytes,
                    Span::of(bytes),
                    Patterns::Main,
                    self.chunking,
                    &mut |found| {
                        tally.matches += found.len() as u64;
                        ControlFlow::Continue(())
                    },
                )?;
            }
            _ => return self.search_long_line(text, start, rest_has_match.is_some()),
        }
        text.sample(rest);
        text.release_in_parallel(rest, self.chunking);
        text.check_wanted().map(|()| Pause::At(rest.end))
    }

    /// `rest_has_match` says that this line or a later one is known to have one.
    pub(super) fn search_long_line(
        &mut self,
        text: &LoadedText<'_>,
        start: usize,
        rest_has_match: bool,
    ) -> Result<Pause, GrepError> {
        let line = match self.find_line_end(text, start) {
            Ok(end) => Span::new(start, end),
            Err(nul) => return Ok(Pause::Nul { searched: start, nul }),
        };
        text.sample(line);
        let selects_by_matches = self.workers.matcher.selects_by_matches();
        let schedule = Schedule::choose(&self.plan, Stretch::LongLine { selects_by_matches });
        self.scratch.worker.line_matches.long_lines =
            (schedule != Schedule::OneThread).then(|| (self.plan.long_line, self.chunking.clone()));
        let bytes = &text.bytes[line.range()];
        let searched = match schedule {
            Schedule::Speculate => self.count_long_line(bytes),
            Schedule::OneThread if self.plan.counts_matches() && selects_by_matches => {
                self.count_long_line(bytes)
            }
            _ if rest_has_match && line.end == text.bytes.len() => self.report_line(text, line, true),
            _ => self.report_long_line(text, line, schedule == Schedule::Monoid),
        };
        self.scratch.worker.line_matches.long_lines = None;
        text.release_in_parallel(line, self.chunking);
        searched.and(text.check_wanted()).map(|()| Pause::At(line.end))
    }

    /// Whether the input has a match from `start` on, if a no would end its search. It is asked
    /// once, or it could take quadratic time.
    fn ask_about_rest(&mut self, text: &LoadedText<'_>, start: usize) -> Result<Option<bool>, GrepError> {
        let (plan, matcher) = (&self.plan, self.workers.matcher);
        let needs_only_matches =
            !(plan.invert || plan.passthru || plan.stop_on_nonmatch || text.may_hold_nul)
                && self.prefix.after_left == 0;
        if std::mem::replace(&mut self.has_met_long_line, true)
            || !(needs_only_matches && text.ends_input && matcher.selects_by_matches() && plan.threads > 1)
        {
            return Ok(None);
        }
        Ok(matcher.has_match_in_chunks(&text.bytes[start..], self.chunking)?)
    }

    /// The end of the line at `start`, or else the NUL byte that withdraws it.
    fn find_line_end(&self, text: &LoadedText<'_>, start: usize) -> Result<usize, usize> {
        let (bytes, terminator) = (text.bytes, self.plan.terminator);
        let other = if text.may_hold_nul { 0 } else { terminator };
        let grid = Grid { span: Span::new(start, bytes.len()), chunk_size: self.plan.chunk_size };
        let Err(last) = reduce(grid.len(), self.chunking, |index| {
            let chunk = grid.chunk(index);
            memchr2(terminator, other, &bytes[chunk.range()]).map_or(Ok(()), |at| Err(chunk.start + at))
        }) else {
            return Ok(bytes.len());
        };
        let ahead =
            if text.may_hold_nul { &bytes[last..bytes.len().min(last + 1 + binary::WINDOW)] } else { &[] };
        memchr(0, ahead).map_or(Ok(last + 1), |at| Err(last + at))
    }

    /// Counts a line's matches without first asking whether it has one.
    fn count_long_line(&mut self, line: &[u8]) -> Result<(), GrepError> {
        let (mut count, mut last) = (0, None);
        self.scratch.worker.line_matches.scan(line, &mut |found| {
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

    fn report_long_line(
        &mut self,
        text: &LoadedText<'_>,
        line: Span,
        is_shared: bool,
    ) -> Result<(), GrepError> {
        let (bytes, worker) = (&text.bytes[line.range()], &mut self.scratch.worker);
        let has_match = if is_shared {
            self.workers.matcher.line_matches_in_chunks(bytes, Span::of(bytes), self.chunking)?
        } else {
            worker.matched.clear();
            worker.line_matches.scanner.matching_lines(bytes, &mut worker.matched)?;
            !worker.matched.is_empty()
        };
        self.report_line(text, line, has_match)
    }

    fn report_line(&mut self, text: &LoadedText<'_>, line: Span, has_match: bool) -> Result<(), GrepError> {
        text.check_wanted()?;
        self.scratch.selection.select_line(&self.plan, line, has_match);
        self.report(text, None)
    }
}
