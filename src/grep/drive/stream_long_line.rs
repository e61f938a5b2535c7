//! Searches a long line of a stream without keeping it, where it is only counted or listed.

use super::search::InputSearch;
use crate::grep::input::text::LoadedText;
use crate::grep::lines;
use crate::grep::matcher::LineInPieces;
use crate::grep::outcome::GrepError;
use crate::span::Span;
use crate::utf8;

/// A line whose start is no longer in the buffer.
pub(super) struct DiscardedLine<'a> {
    line: Box<dyn LineInPieces + 'a>,
    /// The position in the input of its next piece.
    at: u64,
}

impl<'a> InputSearch<'_, 'a> {
    /// Searches most of the unfinished line with which `text` ends, if it is long and need not
    /// be kept. Gives how much of `text` can then be dropped.
    pub(super) fn search_line_start(
        &mut self,
        discarded_line: &mut Option<DiscardedLine<'a>>,
        text: &LoadedText<'_>,
        line_start: usize,
    ) -> Result<usize, GrepError> {
        let plan = self.plan;
        if text.bytes.len() <= line_start + plan.long_line {
            return Ok(0);
        }
        if discarded_line.is_none() && !plan.keeps_lines() {
            let line = self.workers.matcher.line_in_pieces(plan.counts_matches());
            *discarded_line = line.map(|line| DiscardedLine { line, at: text.absolute(line_start) });
        }
        let Some(DiscardedLine { line, at }) = discarded_line else { return Ok(0) };
        let (start, margin) = ((*at - text.offset) as usize, line.margin());
        let end = utf8::floor(text.bytes, text.bytes.len().saturating_sub(margin));
        // A piece shorter than its margins would make the search quadratic.
        if end < start.saturating_add(margin) {
            return Ok(0);
        }
        line.read(text.bytes, Span::new(start, end), false)?;
        *at = text.absolute(end);
        Ok(end - margin)
    }

    /// Searches the rest of the line, which `text` holds from `line_start` on. Gives its end.
    pub(super) fn finish_line(
        &mut self,
        DiscardedLine { mut line, at }: DiscardedLine<'_>,
        text: &LoadedText<'_>,
        line_start: usize,
    ) -> Result<usize, GrepError> {
        let (plan, start) = (self.plan, (at - text.offset) as usize);
        let end = lines::end(text.bytes, start, plan.terminator);
        let piece = Span::new(start, end - usize::from(text.bytes[end - 1] == plan.terminator));
        line.read(text.bytes, piece, true)?;
        if plan.counts_matches() {
            self.tally.selected += line.result().min(1);
            self.tally.matches += line.result();
        } else {
            self.scratch.selection.select_line(&plan, Span::new(line_start, end), line.result() > 0);
            self.report(text, None)?;
        }
        Ok(end)
    }
}
