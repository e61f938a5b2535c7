//! One thread's working memory, and the second phase of a chunk's search: reporting its lines.

use std::sync::{Mutex, PoisonError};

use super::binary;
use super::context;
use super::prefix::Prefix;
use super::select::Selection;
use crate::grep::format::buffer::OutputBuffer;
use crate::grep::format::line_matches::LineMatches;
use crate::grep::format::{Format, Formatter, LineBatch, LineRun, Role};
use crate::grep::input::text::LoadedText;
use crate::grep::lines;
use crate::grep::matcher::Matcher;
use crate::grep::outcome::GrepError;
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

/// A chunk whose prefix is known.
pub(crate) struct Report<'a> {
    pub text: &'a LoadedText<'a>,
    pub prefix: Prefix,
    pub selection: &'a mut Selection,
    /// Whether a NUL byte was seen before this chunk.
    pub is_binary: bool,
    /// The matches of a multiline search.
    pub matches: Option<&'a [Span]>,
}

pub(crate) struct ChunkWorker<'a> {
    pub line_matches: LineMatches<'a>,
    pub formatter: Box<dyn Formatter + 'a>,
    pub matched: Vec<Span>,
    runs: Vec<LineRun>,
}

impl ChunkWorker<'_> {
    pub fn scan(
        &mut self,
        plan: &Plan,
        text: &LoadedText<'_>,
        chunk: Span,
        selection: &mut Selection,
    ) -> Result<(), GrepError> {
        selection.scan(plan, text, chunk, &mut *self.line_matches.scanner, &mut self.matched)
    }

    pub fn report(
        &mut self,
        plan: &Plan,
        report: Report<'_>,
        out: &mut OutputBuffer<'_>,
    ) -> Result<Tally, GrepError> {
        let Report { text, prefix, selection, is_binary, matches } = report;
        let mut tally = Tally {
            selected: selection.counts.selected,
            matches: selection.counts.matches,
            ..Tally::default()
        };
        if plan.needs.line_numbers {
            selection.runs.iter_mut().for_each(|run| run.line_number += prefix.lines + 1);
        }
        let runs = if plan.shows_context() {
            context::surround(plan, text, &prefix, selection, &mut self.runs);
            &mut self.runs
        } else {
            selection.runs.pop_if(|run| run.span.is_empty());
            &mut selection.runs
        };
        let hidden = withdraw_binary(plan, text, is_binary, runs, &mut tally);

        let batch = LineBatch {
            path: text.input.path,
            archive_length: text.input.archive_length,
            text: text.bytes,
            offset: text.offset,
            runs,
            is_first: prefix.reported_to.is_none(),
            terminator: plan.terminator,
            matched_role: plan.matched_role(),
            matches,
            located: &selection.located,
        };
        if plan.needs.lines && !batch.runs.is_empty() {
            tally.matches = self.formatter.lines(&batch, &mut self.line_matches, out)?;
            (tally.has_lines, tally.escapes) = (true, out.escapes());
        } else if plan.needs.matches && plan.invert && !plan.needs.lines {
            tally.matches = tally.selected;
        } else if plan.needs.matches {
            for run in batch.runs {
                for line in batch.lines(run) {
                    // A selected line has a match, even if that is empty and ends the input.
                    tally.matches += self.line_matches.count(&line)?.max(1);
                }
            }
        }
        if let Some(line) = hidden.filter(|_| plan.needs.stats).and_then(|run| batch.lines(&run).next()) {
            tally.matches += self.line_matches.count(&line)?;
        }
        Ok(tally)
    }
}

/// Withdraws the runs that a NUL byte forbids. Returns a selected line that is counted but
/// not shown.
fn withdraw_binary(
    plan: &Plan,
    text: &LoadedText<'_>,
    is_binary: bool,
    runs: &mut Vec<LineRun>,
    tally: &mut Tally,
) -> Option<LineRun> {
    let (index, at) = if is_binary {
        (0, runs.first()?.span.start)
    } else if plan.checks_reported_lines() {
        let (index, nul) = binary::find_in_runs(text.bytes, runs)?;
        tally.nul = Some(text.absolute(nul));
        (index, nul)
    } else {
        return None;
    };
    if plan.on_nul == OnNul::Note && !plan.needs.hides_binary {
        return None;
    }
    let line = binary::withdraw(plan, text.bytes, runs, index, at);
    let hidden = Some(line).filter(|line| line.role == Role::Selected && plan.on_nul == OnNul::Note);
    let selected = runs.iter().chain(&hidden).filter(|run| run.role == Role::Selected);
    tally.selected = selected.map(|run| lines::count(&text.bytes[run.span.range()], plan.terminator)).sum();
    tally.halted_at = Some(text.absolute(line.span.end));
    hidden
}

/// Makes workers for helping threads, and keeps them warm from one input to the next.
pub(crate) struct ChunkWorkers<'a> {
    pub matcher: &'a dyn Matcher,
    pub format: &'a dyn Format,
    idle: Mutex<Vec<ChunkWorker<'a>>>,
}

impl<'a> ChunkWorkers<'a> {
    pub fn new(matcher: &'a dyn Matcher, format: &'a dyn Format) -> Self {
        ChunkWorkers { matcher, format, idle: Mutex::default() }
    }

    pub fn take(&self, plan: &Plan) -> ChunkWorker<'a> {
        let idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner).pop();
        idle.unwrap_or_else(|| ChunkWorker {
            line_matches: LineMatches::new(self.matcher, plan.line_ending, plan.patterns()),
            formatter: self.format.formatter(),
            matched: Vec::new(),
            runs: Vec::new(),
        })
    }

    pub fn give_back(&self, worker: ChunkWorker<'a>) {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner).push(worker);
    }
}
