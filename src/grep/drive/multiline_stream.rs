//! Searches an input for matches that may span lines, as it is read.
//!
//! After each read, the matcher gives the matches that no later byte can change. Their lines are
//! reported, and the text that no match and no context can need is dropped.

use std::io;
use std::time::Duration;

use memchr::memrchr;

use super::multiline::MatchCounter;
use super::multiline_blocks::{BlockProgress, Blocks};
use super::search::InputSearch;
use crate::grep::input::load::Incoming;
use crate::grep::input::text::{InputContext, LoadedText};
use crate::grep::matcher::{Arrived, ArrivingMatches};
use crate::grep::outcome::GrepError;
use crate::grep::{lines, os};
use crate::span::Span;

/// How long a pipe must be silent for lines to be printed that the next match might have been printed with.
const PATIENCE: Duration = Duration::from_millis(100);

/// What is made of the matches.
enum StreamGoal {
    /// Only whether there is one.
    Verdict,
    Count(MatchCounter),
    Lines(BlockProgress),
}

/// Offsets are in the buffer, which starts at `origin` in the input.
struct MultilineStream<'i, 's, 'a> {
    input: &'i InputContext<'i>,
    incoming: Incoming<'s>,
    origin: usize,
    matches: Box<dyn ArrivingMatches + 'a>,
    /// How much has been looked at, and where the whole lines in that end.
    examined: usize,
    whole: usize,
    /// No match that is yet to come starts before this.
    settled: usize,
}

fn arrived<'t>(text: &LoadedText<'t>) -> Arrived<'t> {
    Arrived { text: text.bytes, origin: text.offset as usize }
}

impl<'a> InputSearch<'_, 'a> {
    /// A `failure` is that of the read after what is in the buffer.
    pub(super) fn search_multiline_stream(
        &mut self,
        input: &InputContext<'_>,
        incoming: Incoming<'_>,
        matches: Box<dyn ArrivingMatches + 'a>,
        mut failure: Option<io::Error>,
    ) -> Result<(), GrepError> {
        let mut goal = match self.plan {
            plan if plan.asks_only_whether() && self.workers.matcher.selects_by_matches() => {
                StreamGoal::Verdict
            }
            plan if plan.is_sum() && !plan.invert => StreamGoal::Count(MatchCounter::default()),
            _ => StreamGoal::Lines(BlockProgress::new(self, matches.may_be_empty())),
        };
        let mut stream =
            MultilineStream { input, incoming, origin: 0, matches, examined: 0, whole: 0, settled: 0 };
        let (mut has_ended, mut kept) = (false, 0);
        loop {
            let is_over = self.take_in(&mut stream, &mut goal, has_ended)?;
            if is_over || has_ended {
                return Ok(());
            }
            if let StreamGoal::Lines(progress) = &mut goal {
                self.print_open_block(&stream, progress, failure.is_some())?;
            }
            if let Some(cause) = failure {
                return if self.is_stopped() { Ok(()) } else { Err(GrepError::Read(cause)) };
            }
            // Waiting for the buffer to double keeps a long match from being moved at every read.
            if stream.examined >= 2 * kept {
                self.discard_settled(&mut stream, &mut goal)?;
                kept = stream.examined;
            }
            match self.read_more(&mut stream.incoming, 0) {
                Ok(count) => has_ended = count == 0,
                Err(cause) => failure = Some(cause),
            }
        }
    }

    /// Searches what has been read. Returns whether the rest of the input is of no use.
    fn take_in(
        &mut self,
        stream: &mut MultilineStream<'_, '_, 'a>,
        goal: &mut StreamGoal,
        has_ended: bool,
    ) -> Result<bool, GrepError> {
        let MultilineStream { input, incoming, origin, matches, examined, whole, settled } = stream;
        let (plan, text) =
            (self.plan, LoadedText::part(input, incoming.buffer.bytes(), *origin as u64, has_ended));
        text.check_wanted()?;
        self.searched = text.absolute(text.bytes.len());
        self.check_start(&text.bytes[*examined..], text.absolute(*examined));
        if self.is_stopped() || self.searched == 0 {
            return Ok(self.is_stopped());
        }
        let end = match memrchr(plan.terminator, &text.bytes[*examined..]) {
            _ if has_ended => text.bytes.len(),
            last => last.map_or(*whole, |last| *examined + last + 1),
        };
        text.sample(Span::new(*whole, end));
        (*examined, *whole) = (text.bytes.len(), end);

        match goal {
            StreamGoal::Verdict => {
                let verdict = matches.verdict(arrived(&text), has_ended)?;
                (self.tally.selected, *settled) = (u64::from(verdict == Some(true)), text.bytes.len());
                Ok(verdict.is_some())
            }
            StreamGoal::Count(counter) => {
                *settled = matches.read(arrived(&text), has_ended, &mut |found| counter.add(found))?;
                self.tally.matches = counter.total(text.bytes, plan.terminator);
                self.tally.selected = self.tally.matches;
                Ok(false)
            }
            StreamGoal::Lines(progress) => {
                self.scratch.worker.line_matches.scanner.forget_text();
                let mut blocks = Blocks::new(self, &text, progress);
                while blocks.wants_matches() {
                    let sink = &mut |found: &[Span]| found.iter().try_for_each(|&found| blocks.add(found));
                    *settled = matches.read(arrived(&text), has_ended, sink)?;
                    let Some(at) = blocks.take_restart() else { break };
                    matches.restart(*origin + at);
                }
                if has_ended || !blocks.wants_matches_from(*settled) {
                    *settled = *whole;
                    blocks.finish(*whole)?;
                    // Statistics count the bytes of all the input, if it is sure to have an end.
                    let shows_more = plan.invert || plan.passthru || plan.after > 0;
                    return Ok(self.is_stopped() || !shows_more && (incoming.is_live || !plan.needs.stats));
                }
                blocks.pause(*settled, false)?;
                let awaits_match = plan.needs.first_line_only && !plan.invert && !progress.has_matches();
                Ok(self.is_stopped() || awaits_match && matches.is_refuted(arrived(&text)))
            }
        }
    }

    /// Passes on what has been printed. If no more input is at hand, that includes the last block,
    /// though a match on the next line would have joined it.
    fn print_open_block(
        &mut self,
        stream: &MultilineStream<'_, '_, 'a>,
        progress: &mut BlockProgress,
        has_failed: bool,
    ) -> Result<(), GrepError> {
        let MultilineStream { input, incoming, origin, settled, .. } = stream;
        if incoming.is_live {
            self.sink.flush()?;
        }
        let is_silent = || incoming.pipe.is_some_and(|pipe| os::stays_silent(pipe, PATIENCE));
        if self.plan.needs.lines && progress.awaits_only_neighbour(*settled) && (has_failed || is_silent()) {
            let text = LoadedText::part(input, incoming.buffer.bytes(), *origin as u64, false);
            Blocks::new(self, &text, progress).pause(*settled, true)?;
            self.sink.flush()?;
        }
        Ok(())
    }

    fn discard_settled(
        &mut self,
        stream: &mut MultilineStream<'_, '_, 'a>,
        goal: &mut StreamGoal,
    ) -> Result<(), GrepError> {
        let (text, plan) = (stream.incoming.buffer.bytes(), self.plan);
        let back = |at, count| lines::back(text, 0, at, count, plan.terminator).0;
        let selection = &mut self.scratch.selection;
        let count = match goal {
            StreamGoal::Lines(progress) if progress.is_sated() => {
                back(selection.block.end, plan.before).saturating_sub(1)
            }
            _ => {
                let wanted = match goal {
                    StreamGoal::Verdict => stream.settled,
                    // Whether the last match counts can depend on the line before the last.
                    StreamGoal::Count(_) => back(stream.settled, 2),
                    StreamGoal::Lines(_) => back(selection.block.end, plan.before).min(stream.settled),
                };
                stream.matches.spare(Arrived { text, origin: stream.origin }, wanted)
            }
        };
        match goal {
            StreamGoal::Verdict => {}
            StreamGoal::Count(counter) => counter.discard(count),
            StreamGoal::Lines(progress) => {
                progress.discard(count);
                selection.reset(Span::new(selection.block.end - count, selection.block.end - count));
            }
        }
        stream.incoming.buffer.discard(count);
        for offset in [&mut stream.examined, &mut stream.whole, &mut stream.settled] {
            *offset = offset.saturating_sub(count);
        }
        // An offset in a match is a `usize`, which on a small machine an endless input can outgrow.
        let origin = stream.origin.checked_add(count).filter(|&origin| origin < usize::MAX / 2);
        stream.origin = origin.ok_or(GrepError::Read(io::ErrorKind::FileTooLarge.into()))?;
        Ok(())
    }
}
