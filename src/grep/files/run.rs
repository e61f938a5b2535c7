//! One pass over the files of a source: its threads, and when it ends.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::atomic::AtomicU64;
use std::thread;

use super::each_file::{FileSearch, FileWorker, RunLimits};
use super::ordered_output::{Closed, OrderedOutput, OutputSlot, RunTotals};
use super::source::{FileQueue, FileSource, FileVisitor};
use crate::grep::event::Observer;
use crate::grep::os;
use crate::grep::walk::FoundFile;
use crate::reduce::CancelFlag;

/// The most files that a thread takes at once. More cost fewer locks but share work less evenly.
const BATCH_SIZE: usize = 32;

/// Listing a file is so cheap that only the locks count.
const LISTING_BATCH_SIZE: usize = 1024;

/// What a thread may have open at once, with a child's pipes, counted twice to leave half
/// of the process's limit to the walk.
const DESCRIPTORS_PER_THREAD: usize = 16;

#[derive(Clone, Copy, Debug, Default)]
pub struct RunOptions {
    pub threads: usize,
    /// The most lines to select in all files together.
    pub max_total: Option<u64>,
    pub stop_at_first_match: bool,
    /// Whether results are written as they come, rather than gathered.
    pub write_at_once: bool,
}

/// Its methods pass the totals, or the error of a failed write, to `conclude` as soon as the
/// output is complete. A thread may then still be stuck on an input that no longer matters,
/// and is waited for only if `conclude` returns.
pub struct FileRun<'a> {
    pub source: &'a dyn FileSource,
    pub options: RunOptions,
    pub observer: &'a dyn Observer,
    pub output: &'a mut (dyn Write + Send),
}

impl<'a> FileRun<'a> {
    /// Raising the search's cancel flag ends the run with what it has printed. A run that ends
    /// early for another reason raises the flag itself, to stop the threads that are in large files.
    pub fn search<R>(
        self,
        search: &'a FileSearch<'a>,
        conclude: impl FnOnce(io::Result<RunTotals>) -> R,
    ) -> R {
        let (options, observer) = (self.options, self.observer);
        let lines_left = options.max_total.map(AtomicU64::new);
        let limits = &RunLimits { lines_left, stop_at_first_match: options.stop_at_first_match };
        let batch_size = if search.unpacker.is_some() { 1 } else { BATCH_SIZE };
        let work = |queue: &dyn FileQueue, slot: OutputSlot<'_, '_>| {
            let start = || FileWorker::new(search, limits, observer);
            queue.feed(&mut Searching { start: &start, worker: None, slot, is_ordered: false })
        };
        self.drive(search.separator, batch_size, &search.options.cancel, work, conclude)
    }

    /// Prints, for each file, what `print` appends to its second argument.
    pub fn list<R>(
        self,
        print: impl Fn(&Path, &mut Vec<u8>) + Sync,
        conclude: impl FnOnce(io::Result<RunTotals>) -> R,
    ) -> R {
        let stop_at_first = self.options.stop_at_first_match;
        let work = |queue: &dyn FileQueue, slot: OutputSlot<'_, '_>| {
            queue.feed(&mut Naming { print: &print, stop_at_first, lines: Vec::new(), slot })
        };
        self.drive(&[], LISTING_BATCH_SIZE, &CancelFlag::default(), work, conclude)
    }

    fn drive<R>(
        self,
        separator: &'a [u8],
        batch_size: usize,
        cancel: &CancelFlag,
        work: impl Fn(&dyn FileQueue, OutputSlot<'_, '_>) -> ControlFlow<()> + Sync,
        conclude: impl FnOnce(io::Result<RunTotals>) -> R,
    ) -> R {
        let threads = match self.source.is_one_file() {
            true => 0,
            false => self.options.threads.min(os::open_file_limit() / DESCRIPTORS_PER_THREAD).max(1),
        };
        let queue = self.source.start(threads, batch_size, self.observer);
        let output = OrderedOutput::new(self.output, separator, self.options.write_at_once, threads);
        let work = |slot| {
            if work(&*queue, slot).is_break() {
                queue.stop();
            }
        };
        thread::scope(|scope| {
            let mut started = 0;
            // A small tree is done before many threads have started.
            while started < threads && (started == 0 || !output.has_ended()) {
                let slot = output.slot();
                if thread::Builder::new().spawn_scoped(scope, move || work(slot)).is_err() {
                    break;
                }
                started += 1;
            }
            if started == 0 {
                work(output.slot());
            }
            let totals = output.finish(cancel);
            if output.is_closed() {
                cancel.raise();
            }
            queue.stop();
            conclude(totals)
        })
    }
}

fn flow(result: Result<(), Closed>) -> ControlFlow<()> {
    if result.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
}

struct Searching<'s, 'o, 'a, F> {
    /// Makes the worker, which a thread that gets no file does without.
    start: &'s F,
    worker: Option<FileWorker<'s>>,
    slot: OutputSlot<'o, 'a>,
    is_ordered: bool,
}

impl<'s, F: Fn() -> FileWorker<'s>> FileVisitor for Searching<'s, '_, '_, F> {
    fn start_batch(&mut self, position: Option<u64>) {
        self.is_ordered = position.is_some();
        self.slot.start_batch(position);
    }

    fn visit(&mut self, file: &FoundFile<'_>) -> ControlFlow<()> {
        flow(self.worker.get_or_insert_with(self.start).search(file, &mut self.slot))?;
        // Out of order, results need not wait for the rest of their batch.
        if self.is_ordered { ControlFlow::Continue(()) } else { self.finish_batch() }
    }

    fn finish_batch(&mut self) -> ControlFlow<()> {
        flow(self.slot.finish_batch())
    }
}

struct Naming<'o, 'a, F> {
    print: F,
    stop_at_first: bool,
    lines: Vec<u8>,
    slot: OutputSlot<'o, 'a>,
}

impl<F: Fn(&Path, &mut Vec<u8>)> FileVisitor for Naming<'_, '_, F> {
    fn start_batch(&mut self, position: Option<u64>) {
        self.slot.start_batch(position);
        self.lines.clear();
    }

    fn visit(&mut self, file: &FoundFile<'_>) -> ControlFlow<()> {
        self.slot.totals.files += 1;
        self.slot.totals.matched = true;
        (self.print)(file.path, &mut self.lines);
        flow(if self.stop_at_first { Err(self.slot.close()) } else { Ok(()) })
    }

    fn finish_batch(&mut self) -> ControlFlow<()> {
        flow(self.slot.write_all(&self.lines).map_err(|_| Closed).and_then(|()| self.slot.finish_batch()))
    }
}
