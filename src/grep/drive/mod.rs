//! The search of one input as far as it has got, and the way its output leaves.

mod in_memory;
mod multiline;
mod pipeline;
mod reduce;
pub(crate) mod stream;
mod stream_long_line;
pub(crate) mod threads;

use std::io::Write;
use std::mem;

use super::chunk::prefix::Prefix;
use super::chunk::report::{ChunkWorker, Report, Tally, WorkerPool};
use super::chunk::select::Selection;
use super::format::buffer::OutputBuffer;
use super::input::SearchError;
use super::input::mmap::Mapping;
use super::input::text::Text;
use super::plan::{OnNul, Plan};
use crate::span::Span;

pub(super) struct Sink<'a> {
    output: &'a mut (dyn Write + Send),
    pub written: u64,
    flushed: u64,
    last_byte: Option<u8>,
}

impl<'a> Sink<'a> {
    pub fn new(output: &'a mut (dyn Write + Send)) -> Self {
        Sink { output, written: 0, flushed: 0, last_byte: None }
    }

    /// Writes `bytes`, unless they were made from a mapping that no longer shows its file.
    pub fn write(&mut self, bytes: &[u8], source: Option<&Mapping<'_>>) -> Result<(), SearchError> {
        if bytes.is_empty() {
            return Ok(());
        }
        source.map_or(Ok(()), Mapping::check_intact).map_err(SearchError::Read)?;
        self.written += bytes.len() as u64;
        self.last_byte = bytes.last().copied();
        self.output.write_all(bytes).map_err(SearchError::Write)
    }

    /// Writes `line_end`, if what has been written ends within a line.
    pub fn close_line(&mut self, line_end: &[u8]) -> Result<(), SearchError> {
        let is_open = self.last_byte.is_some_and(|last| line_end.last() != Some(&last));
        if is_open { self.write(line_end, None) } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Result<(), SearchError> {
        if mem::replace(&mut self.flushed, self.written) == self.written {
            return Ok(());
        }
        self.output.flush().map_err(SearchError::Write)
    }
}

/// The calling thread's memory, reused from one input to the next.
pub(super) struct SearchScratch<'a> {
    pub worker: ChunkWorker<'a>,
    pub selection: Selection,
    pub output: Vec<u8>,
}

pub(super) struct InputSearch<'p, 'a> {
    pub rules: Plan,
    pub crew: &'p WorkerPool<'a>,
    pub bench: &'p mut SearchScratch<'a>,
    pub sink: Sink<'p>,
    pub carry: Prefix,
    pub tally: Tally,
    /// How much of the input has been searched, if the search has not stopped.
    pub searched: u64,
}

impl InputSearch<'_, '_> {
    pub fn stopped_at(&self) -> Option<u64> {
        self.tally.halted_at.or(self.carry.stopped_at)
    }

    pub fn is_stopped(&self) -> bool {
        self.stopped_at().is_some()
    }

    /// Notes the input's first NUL byte, when the lines up to `released` have been searched.
    pub fn meet_nul(&mut self, nul: u64, released: u64) {
        if !self.is_stopped() {
            self.tally.nul = Some(nul);
            self.tally.halted_at = (self.rules.on_nul == OnNul::Stop).then_some(released);
        }
    }

    /// Carries, reports and writes the bench's selection, all on this thread.
    pub fn report(&mut self, text: &Text<'_>, matches: Option<&[Span]>) -> Result<(), SearchError> {
        let SearchScratch { worker, selection, output } = &mut *self.bench;
        let carry = self.carry;
        self.carry = carry.advance(&self.rules, text, selection);
        if !carry.reports(&self.rules, selection) {
            return Ok(());
        }
        let report = Report { text, carry, selection, is_binary: self.tally.nul.is_some(), matches };
        let mut drain = |bytes: &[u8]| self.sink.write(bytes, text.mapping);
        let mut out = OutputBuffer::new(mem::take(output), &mut drain);
        self.tally.add(worker.report(&self.rules, report, &mut out)?);
        *output = out.into_rest()?;
        let written = drain(output);
        output.clear();
        written
    }
}
