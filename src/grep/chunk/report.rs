//! One thread's working memory, and the second phase of a chunk's search: reporting its lines.

use std::sync::{Mutex, PoisonError};

use super::context;
use super::lines;
use super::prefix::Prefix;
use super::select::Selection;
use crate::grep::format::buffer::OutputBuffer;
use crate::grep::format::line_matches::LineMatches;
use crate::grep::format::{Batch, Format, Formatter, Piece, Role};
use crate::grep::input::SearchError;
use crate::grep::input::binary;
use crate::grep::input::text::Text;
use crate::grep::matcher::Matcher;
use crate::grep::plan::{OnNul, Plan};
use crate::span::Span;

/// What reported chunks add up to.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    pub selected: u64,
    pub matches: u64,
    /// The position of the NUL byte that made the input binary.
    pub nul: Option<u64>,
    /// Where that ended the search.
    pub halted_at: Option<u64>,
    pub has_lines: bool,
    /// Bytes of output that are escape sequences.
    pub escapes: u64,
}

impl Tally {
    pub fn add(&mut self, next: Tally) {
        self.selected += next.selected;
        self.matches += next.matches;
        self.nul = self.nul.or(next.nul);
        self.halted_at = self.halted_at.or(next.halted_at);
        self.has_lines |= next.has_lines;
        self.escapes += next.escapes;
    }
}

/// A chunk whose turn in the carry has come.
pub(crate) struct Report<'a> {
    pub text: &'a Text<'a>,
    pub carry: Prefix,
    pub selection: &'a mut Selection,
    /// Whether a NUL byte was seen before this chunk.
    pub is_binary: bool,
    /// The matches of a multiline search.
    pub matches: Option<&'a [Span]>,
}

pub(crate) struct ChunkWorker<'a> {
    pub finder: LineMatches<'a>,
    pub formatter: Box<dyn Formatter + 'a>,
    pub matched: Vec<Span>,
    pieces: Vec<Piece>,
}

impl ChunkWorker<'_> {
    pub fn scan(
        &mut self,
        rules: &Plan,
        text: &Text<'_>,
        chunk: Span,
        selection: &mut Selection,
    ) -> Result<(), SearchError> {
        selection.scan(rules, text, chunk, &mut *self.finder.scanner, &mut self.matched)
    }

    pub fn report(
        &mut self,
        rules: &Plan,
        report: Report<'_>,
        out: &mut OutputBuffer<'_>,
    ) -> Result<Tally, SearchError> {
        let Report { text, carry, selection, is_binary, matches } = report;
        let mut tally = Tally {
            selected: selection.summary.selected,
            matches: selection.summary.matches,
            ..Tally::default()
        };
        if rules.needs.line_numbers {
            selection.runs.iter_mut().for_each(|run| run.line_number += carry.lines + 1);
        }
        let pieces = if rules.shows_context() {
            context::surround(rules, text, &carry, selection, &mut self.pieces);
            &mut self.pieces
        } else {
            selection.runs.pop_if(|run| run.span.is_empty());
            &mut selection.runs
        };
        let hidden = screen(rules, text, is_binary, pieces, &mut tally);

        let batch = Batch {
            path: text.path,
            text: text.bytes,
            offset: text.offset,
            pieces,
            is_first: carry.reported_to.is_none(),
            terminator: rules.terminator,
            matched_role: rules.matched_role(),
            matches,
            located: &selection.located,
        };
        if rules.needs.lines && !batch.pieces.is_empty() {
            tally.matches = self.formatter.lines(&batch, &mut self.finder, out)?;
            (tally.has_lines, tally.escapes) = (true, out.escapes());
        } else if rules.needs.matches && rules.invert && !rules.needs.lines {
            tally.matches = tally.selected;
        } else if rules.needs.matches {
            for piece in batch.pieces {
                for line in batch.lines(piece) {
                    // A selected line has a match, even if that is empty and ends the input.
                    tally.matches += self.finder.count(&line)?.max(1);
                }
            }
        }
        if let Some(line) = hidden.filter(|_| rules.needs.stats).and_then(|piece| batch.lines(&piece).next())
        {
            tally.matches += self.finder.count(&line)?;
        }
        Ok(tally)
    }
}

/// Withdraws the pieces that a NUL byte forbids. Returns a selected line that is counted but
/// not shown.
fn screen(
    rules: &Plan,
    text: &Text<'_>,
    is_binary: bool,
    pieces: &mut Vec<Piece>,
    tally: &mut Tally,
) -> Option<Piece> {
    let (index, at) = if is_binary {
        (0, pieces.first()?.span.start)
    } else if rules.checks_reported_lines() {
        let (index, nul) = binary::find_in_pieces(text.bytes, pieces)?;
        tally.nul = Some(text.absolute(nul));
        (index, nul)
    } else {
        return None;
    };
    if rules.on_nul == OnNul::Note && !rules.needs.hides_binary {
        return None;
    }
    let line = binary::withdraw(rules, text.bytes, pieces, index, at);
    let hidden = Some(line).filter(|line| line.role == Role::Selected && rules.on_nul == OnNul::Note);
    let selected = pieces.iter().chain(&hidden).filter(|piece| piece.role == Role::Selected);
    tally.selected =
        selected.map(|piece| lines::count(&text.bytes[piece.span.range()], rules.terminator)).sum();
    tally.halted_at = Some(text.absolute(line.span.end));
    hidden
}

/// Makes workers for helping threads, and keeps them warm from one input to the next.
pub(crate) struct WorkerPool<'a> {
    pub matcher: &'a dyn Matcher,
    pub format: &'a dyn Format,
    idle: Mutex<Vec<ChunkWorker<'a>>>,
}

impl<'a> WorkerPool<'a> {
    pub fn new(matcher: &'a dyn Matcher, format: &'a dyn Format) -> Self {
        WorkerPool { matcher, format, idle: Mutex::default() }
    }

    pub fn take(&self, rules: &Plan) -> ChunkWorker<'a> {
        let idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner).pop();
        idle.unwrap_or_else(|| ChunkWorker {
            finder: LineMatches::new(self.matcher, rules.line_ending, rules.patterns()),
            formatter: self.format.formatter(),
            matched: Vec::new(),
            pieces: Vec::new(),
        })
    }

    pub fn give_back(&self, worker: ChunkWorker<'a>) {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner).push(worker);
    }
}
