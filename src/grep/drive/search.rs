//! The search of one input, as far as it has got.

use std::io::Write;
use std::mem;
use std::path::Path;

use super::sink::Sink;
use crate::grep::chunk::prefix::Prefix;
use crate::grep::chunk::report::{ChunkWorker, ChunkWorkers, Report, Tally};
use crate::grep::chunk::select::Selection;
use crate::grep::format::buffer::OutputBuffer;
use crate::grep::format::{Binary, InputTotals};
use crate::grep::input::text::LoadedText;
use crate::grep::options::NulCheck;
use crate::grep::outcome::{GrepError, Stats};
use crate::grep::plan::{OnNul, Plan};
use crate::reduce::Chunking;
use crate::span::Span;

/// The calling thread's memory, reused from one input to the next.
pub(crate) struct SearchScratch<'a> {
    pub(super) worker: ChunkWorker<'a>,
    pub(super) selection: Selection,
    output: Vec<u8>,
}

impl<'a> SearchScratch<'a> {
    pub fn new(worker: ChunkWorker<'a>) -> Self {
        SearchScratch { worker, selection: Selection::default(), output: Vec::new() }
    }
}

pub(crate) struct InputSearch<'p, 'a> {
    pub(super) plan: Plan,
    pub(super) workers: &'p ChunkWorkers<'a>,
    pub(super) scratch: &'p mut SearchScratch<'a>,
    pub(super) chunking: &'p Chunking,
    pub sink: Sink<'p>,
    /// What the next chunk must know of the text before it.
    pub(super) prefix: Prefix,
    pub(super) tally: Tally,
    /// How much of the input has been searched, if the search has not stopped.
    pub(super) searched: u64,
    /// Chunks that this thread has searched by itself.
    pub serial_chunks: u64,
    pub(super) has_met_long_line: bool,
}

impl<'p, 'a> InputSearch<'p, 'a> {
    pub fn new(
        plan: Plan,
        workers: &'p ChunkWorkers<'a>,
        scratch: &'p mut SearchScratch<'a>,
        chunking: &'p Chunking,
        output: &'p mut (dyn Write + Send),
    ) -> Self {
        let (sink, prefix, tally) = (Sink::new(output), Prefix::default(), Tally::default());
        InputSearch {
            plan,
            workers,
            scratch,
            chunking,
            sink,
            prefix,
            tally,
            searched: 0,
            serial_chunks: 0,
            has_met_long_line: false,
        }
    }

    fn stopped_at(&self) -> Option<u64> {
        self.tally.halted_at.or(self.prefix.stopped_at)
    }

    pub fn is_stopped(&self) -> bool {
        self.stopped_at().is_some()
    }

    /// Notes the input's first NUL byte, when the lines up to `released` have been searched.
    pub(super) fn meet_nul(&mut self, nul: u64, released: u64) {
        if !self.is_stopped() {
            self.tally.nul = Some(nul);
            self.tally.halted_at = (self.plan.on_nul == OnNul::Stop).then_some(released);
        }
    }

    /// Moves past the scratch's selection, and formats and writes it, all on this thread.
    pub(super) fn report(
        &mut self,
        text: &LoadedText<'_>,
        matches: Option<&[Span]>,
    ) -> Result<(), GrepError> {
        let SearchScratch { worker, selection, output } = &mut *self.scratch;
        let prefix = self.prefix;
        self.prefix = prefix.advance(&self.plan, text, selection);
        if !selection.has_output(&self.plan, prefix.after_left) {
            return Ok(());
        }
        let report = Report { text, prefix, selection, is_binary: self.tally.nul.is_some(), matches };
        let mut drain = |bytes: &[u8]| self.sink.write(bytes, text.mapping);
        let mut out = OutputBuffer::new(mem::take(output), &mut drain);
        self.tally.add(worker.report(&self.plan, report, &mut out)?);
        *output = out.into_rest()?;
        let written = drain(output);
        output.clear();
        written
    }

    pub fn totals(&self, archive_length: Option<usize>) -> InputTotals {
        let Tally { selected, matches, nul, has_lines, escapes, .. } = self.tally;
        let mut bytes_searched = self.stopped_at().unwrap_or(self.searched);
        if self.plan.nul_check == NulCheck::StartAndReportedLines {
            bytes_searched = bytes_searched.min(nul.unwrap_or(u64::MAX));
        }
        let stats = Stats {
            matches,
            matched_lines: selected,
            searches_with_match: u64::from(selected > 0),
            searches: 1,
            bytes_printed: self.sink.written.saturating_sub(escapes),
            bytes_searched,
            ..Stats::default()
        };
        let binary = nul.map(|offset| Binary { offset, stopped: self.plan.on_nul == OnNul::Stop });
        InputTotals { stats, binary, has_lines, archive_length }
    }

    /// Prints what follows the input's lines. Returns whether the input counts as a success.
    pub fn finish(&mut self, path: &Path, totals: &mut InputTotals) -> Result<bool, GrepError> {
        let mut drain = |bytes: &[u8]| self.sink.write(bytes, None);
        let mut out = OutputBuffer::new(mem::take(&mut self.scratch.output), &mut drain);
        let matched = self.scratch.worker.formatter.finish(path, totals, &mut out);
        let escapes = out.escapes();
        let mut rest = out.into_rest()?;
        drain(&rest)?;
        if self.plan.needs.hides_binary {
            totals.stats.bytes_printed += rest.len() as u64 - escapes;
        }
        rest.clear();
        self.scratch.output = rest;
        Ok(matched)
    }
}
