//! Lets a long line of a stream pass through the buffer, where it is only counted or listed.

use super::InputSearch;
use crate::grep::chunk::lines;
use crate::grep::input::SearchError;
use crate::grep::input::text::Text;
use crate::grep::matcher::LineInPieces;
use crate::span::Span;
use crate::utf8;

/// A line whose start is no longer in the buffer.
pub(crate) struct DiscardedLine<'a> {
    line: Box<dyn LineInPieces + 'a>,
    /// The position in the input of its next piece.
    at: u64,
}

impl<'a> InputSearch<'_, 'a> {
    /// Searches most of the unfinished line with which `text` ends, if it is long and need not
    /// be kept. Gives how much of `text` can then be dropped.
    pub fn pass_line(
        &mut self,
        passing: &mut Option<DiscardedLine<'a>>,
        text: &Text<'_>,
        line_start: usize,
    ) -> Result<usize, SearchError> {
        let rules = self.rules;
        if text.bytes.len() <= line_start + rules.long_line {
            return Ok(0);
        }
        if passing.is_none() && !rules.keeps_lines() {
            let line = self.crew.matcher.line_in_pieces(rules.counts_matches());
            *passing = line.map(|line| DiscardedLine { line, at: text.absolute(line_start) });
        }
        let Some(DiscardedLine { line, at }) = passing else { return Ok(0) };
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
    pub fn finish_line(
        &mut self,
        DiscardedLine { mut line, at }: DiscardedLine<'_>,
        text: &Text<'_>,
        line_start: usize,
    ) -> Result<usize, SearchError> {
        let (rules, start) = (self.rules, (at - text.offset) as usize);
        let end = lines::end(text.bytes, start, rules.terminator);
        let piece = Span::new(start, end - usize::from(text.bytes[end - 1] == rules.terminator));
        line.read(text.bytes, piece, true)?;
        if rules.counts_matches() {
            self.tally.selected += line.result().min(1);
            self.tally.matches += line.result();
        } else {
            self.bench.selection.select_line(&rules, Span::new(line_start, end), line.result() > 0);
            self.report(text, None)?;
        }
        Ok(end)
    }
}
