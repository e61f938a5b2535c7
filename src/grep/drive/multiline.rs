//! Searches a whole input for matches that may span lines.

use std::ops::ControlFlow::{self, Break, Continue};

use super::multiline_blocks::{BlockProgress, Blocks, end_of_lines};
use super::search::InputSearch;
use crate::grep::input::text::LoadedText;
use crate::grep::lines;
use crate::grep::matcher::SpanSink;
use crate::grep::outcome::GrepError;
use crate::grep::schedule::{Schedule, Stretch};
use crate::span::Span;

impl InputSearch<'_, '_> {
    pub(super) fn search_multiline(&mut self, text: &LoadedText<'_>) -> Result<(), GrepError> {
        self.searched = text.bytes.len() as u64;
        if text.bytes.is_empty() {
            return Ok(());
        }
        text.sample(Span::of(text.bytes));
        let schedule = Schedule::choose(&self.plan, Stretch::Multiline { length: text.bytes.len() });
        if schedule == Schedule::Monoid
            && let Some(has_match) = self.workers.matcher.has_match_in_chunks(text.bytes, self.chunking)?
        {
            self.tally.selected = has_match.into();
        } else {
            self.find_multiline(text, schedule != Schedule::OneThread)?;
        }
        if schedule == Schedule::OneThread {
            self.serial_chunks += 1;
        } else {
            text.release_in_parallel(Span::of(text.bytes), self.chunking);
        }
        text.check_wanted()
    }

    fn find_multiline(&mut self, text: &LoadedText<'_>, is_shared: bool) -> Result<(), GrepError> {
        let (plan, workers, chunking) = (self.plan, self.workers, self.chunking);
        // Reporting needs this thread's scanner while the search is under way.
        let mut searching = workers.take(&plan);
        self.scratch.worker.line_matches.scanner.forget_text();
        let mut find = |from: usize, sink: SpanSink<'_>| {
            let within = Span::new(from, text.bytes.len());
            let sink =
                &mut |found: &[Span]| if chunking.cancel.is_raised() { Break(()) } else { sink(found) };
            match is_shared && from == 0 {
                true => {
                    workers.matcher.spans_in_chunks(text.bytes, within, plan.patterns(), chunking, sink)?
                }
                false => searching.line_matches.scanner.spans(text.bytes, within, plan.patterns(), sink)?,
            }
            text.check_wanted()
        };

        if plan.is_sum() && !plan.invert {
            let mut counter = MatchCounter::default();
            find(0, &mut |found| counter.add(found))?;
            self.tally.matches = counter.total(text.bytes, plan.terminator);
            self.tally.selected = self.tally.matches;
        } else {
            let mut progress = BlockProgress::new(self, true);
            let (mut blocks, mut restart) = (Blocks::new(self, text, &mut progress), Some(0));
            while let Some(from) = restart {
                find(from, &mut |found| found.iter().try_for_each(|&found| blocks.add(found)))?;
                restart = blocks.take_restart();
            }
            blocks.finish(text.bytes.len())?;
        }
        workers.give_back(searching);
        Ok(())
    }
}

/// Counts matches without looking for their lines.
#[derive(Default)]
pub(super) struct MatchCounter {
    count: u64,
    last_two: [Option<Span>; 2],
}

impl MatchCounter {
    pub fn add(&mut self, found: &[Span]) -> ControlFlow<()> {
        self.count += found.len() as u64;
        for &found in &found[found.len().saturating_sub(2)..] {
            self.last_two = [self.last_two[1], Some(found)];
        }
        Continue(())
    }

    /// Hears that the text has lost its first `count` bytes.
    pub fn discard(&mut self, count: usize) {
        let moved = |found: Span| {
            (count == 0 || found.end > count)
                .then(|| Span::new(found.start.saturating_sub(count), found.end - count))
        };
        self.last_two = self.last_two.map(|found| found.and_then(moved));
    }

    /// An empty match at the very end counts only if it has a block to itself.
    pub fn total(&self, text: &[u8], terminator: u8) -> u64 {
        let [previous, Some(last)] = self.last_two else { return self.count };
        if last.start < text.len() {
            return self.count;
        }
        let line = lines::start(text, 0, text.len(), terminator);
        let is_apart = previous.is_none_or(|previous| end_of_lines(text, previous, terminator) < line);
        self.count - u64::from(line == text.len() || !is_apart)
    }
}
