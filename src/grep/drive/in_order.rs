//! Searches chunks of lines on many threads, and writes their output in order.

use std::ops::{ControlFlow, Range};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::search::InputSearch;
use super::sink::Sink;
use crate::grep::chunk::prefix::Prefix;
use crate::grep::chunk::report::{ChunkWorker, ChunkWorkers, Report, Tally};
use crate::grep::chunk::select::{Grid, Pause, Selection};
use crate::grep::chunk::summary::LineSummary;
use crate::grep::format::buffer::OutputBuffer;
use crate::grep::input::text::LoadedText;
use crate::grep::outcome::GrepError;
use crate::grep::plan::Plan;
use crate::reduce::{ChunkTask, Delivery, Scanned, stream};
use crate::span::Span;

/// The most lines that a chunk can show, context included, and still count as having few.
const SPARSE_LINES: u64 = 64;

struct PrintLines<'t, 'o, 'a> {
    plan: &'t Plan,
    workers: &'t ChunkWorkers<'a>,
    text: &'t LoadedText<'t>,
    grid: Grid,
    /// What is known of the text before the grid.
    start: Prefix,
    is_binary: bool,
    sink: Mutex<&'t mut Sink<'o>>,
    spare_selections: Mutex<Vec<Selection>>,
    spare_buffers: Mutex<Vec<Vec<u8>>>,
}

struct Formatted {
    bytes: Vec<u8>,
    tally: Tally,
    /// The prefix of the next chunk, which unlike a summary knows where in this one the search ended.
    next: Prefix,
}

impl InputSearch<'_, '_> {
    pub(super) fn search_in_order(&mut self, text: &LoadedText<'_>, grid: Grid) -> Result<Pause, GrepError> {
        let task = PrintLines {
            plan: &self.plan,
            workers: self.workers,
            text,
            grid,
            start: self.prefix,
            is_binary: self.tally.nul.is_some(),
            sink: Mutex::new(&mut self.sink),
            spare_selections: Mutex::default(),
            spare_buffers: Mutex::default(),
        };
        let mut write = |Formatted { mut bytes, tally, next }| {
            task.write(&bytes)?;
            bytes.clear();
            lock(&task.spare_buffers).push(bytes);
            self.tally.add(tally);
            self.prefix = next;
            Ok(if tally.halted_at.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        };
        let worker = &mut self.scratch.worker;
        let whole = stream(&task, grid.len(), self.chunking, worker, Delivery::OnAnyThread(&mut write))?;
        // A chunk that ends the selecting has output, so its `next` is then in place.
        if !task.ends_selecting(&whole) {
            self.prefix = task.prefix_after(&whole);
        }
        Ok(Pause::after(&whole.counts, whole.end))
    }
}

impl PrintLines<'_, '_, '_> {
    fn prefix_after(&self, summary: &LineSummary) -> Prefix {
        summary.extend(&self.start, self.grid.span.start, self.plan, self.text)
    }

    /// Whether `-m` or `--stop-on-nonmatch` takes effect in these lines. Only the chunk in which
    /// it does can tell where, so no later one can be given its prefix.
    fn ends_selecting(&self, lines: &LineSummary) -> bool {
        let has_miss_after_match = lines.has_miss_after_match || self.start.selected > 0 && lines.has_miss;
        self.plan.is_past_limit(self.start.selected + lines.counts.selected)
            || self.plan.stop_on_nonmatch && has_miss_after_match
    }

    fn write(&self, bytes: &[u8]) -> Result<(), GrepError> {
        lock(&self.sink).write(bytes, self.text.mapping)
    }
}

impl<'a> ChunkTask for PrintLines<'_, '_, 'a> {
    type Summary = LineSummary;
    type Scratch = ChunkWorker<'a>;
    type Findings = Selection;
    type Output = Formatted;
    type Stop = GrepError;

    fn with_scratch(&self, work: impl FnOnce(&mut ChunkWorker<'a>)) {
        let mut worker = self.workers.take(self.plan);
        work(&mut worker);
        self.workers.give_back(worker);
    }

    fn scan(
        &self,
        worker: &mut ChunkWorker<'a>,
        index: usize,
    ) -> Result<Scanned<LineSummary, Selection>, GrepError> {
        let mut selection = lock(&self.spare_selections).pop().unwrap_or_default();
        worker.scan(self.plan, self.text, self.grid.chunk(index), &mut selection)?;
        let shown_for_each = self.plan.before.saturating_add(self.plan.after).saturating_add(1);
        Ok(Scanned {
            summary: LineSummary::of(&selection, self.plan, self.text.bytes),
            bytes: selection.memory(),
            is_sparse: selection.counts.selected <= SPARSE_LINES / shown_for_each as u64,
            findings: selection,
        })
    }

    fn is_complete(&self, so_far: &LineSummary) -> bool {
        so_far.counts.nul.is_some() || !so_far.counts.long_lines.is_empty() || self.ends_selecting(so_far)
    }

    fn keep(&self, before: &LineSummary, selection: Selection) -> Option<Selection> {
        let may_stop = self.plan.stop_on_nonmatch && self.start.selected + before.counts.selected > 0;
        if may_stop || selection.has_output(self.plan, before.context_owed(&self.start, self.plan)) {
            return Some(selection);
        }
        lock(&self.spare_selections).push(selection);
        None
    }

    fn finish(
        &self,
        worker: &mut ChunkWorker<'a>,
        before: &LineSummary,
        mut selection: Selection,
        wait_for_turn: &dyn Fn() -> bool,
    ) -> Result<(Formatted, usize), GrepError> {
        let (text, prefix) = (self.text, self.prefix_after(before));
        let next = prefix.advance(self.plan, text, &mut selection);
        let mut write_early = |bytes: &[u8]| match wait_for_turn() {
            true => self.write(bytes),
            // An earlier chunk ended the search, so nothing looks at this one's result.
            false => Err(GrepError::Cancelled),
        };
        let buffer = lock(&self.spare_buffers).pop().unwrap_or_default();
        let mut out = OutputBuffer::new(buffer, &mut write_early);
        let report =
            Report { text, prefix, selection: &mut selection, is_binary: self.is_binary, matches: None };
        let tally = worker.report(self.plan, report, &mut out)?;
        lock(&self.spare_selections).push(selection);
        let bytes = out.into_rest()?;
        let held = bytes.len();
        Ok((Formatted { bytes, tally, next }, held))
    }

    fn retire(&self, chunks: Range<usize>) {
        self.text
            .release(Span::new(self.grid.chunk(chunks.start).start, self.grid.chunk(chunks.end - 1).end));
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
