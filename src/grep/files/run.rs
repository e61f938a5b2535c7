//! One pass over the files of a source: its threads, and when it ends.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::atomic::AtomicU64;
use std::thread;

use super::each_file::{FileSearch, FileWorker, RunLimits};
use super::members::{self, MemberListing, MemberSearch};
use super::ordered_output::{Closed, OrderedOutput, OutputSlot, RunTotals};
use super::source::{FileQueue, FileSource, FileVisitor};
use crate::grep::event::{Event, Observer};
use crate::grep::os;
use crate::grep::unpack::{UnpackStop, Unpacker};
use crate::grep::walk::{FileKind, FoundFile};
use crate::reduce::{CancelFlag, ThreadPool};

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
            // A thread that gets no file does without.
            let mut worker = None;
            let visit = |file: &FoundFile<'_>, slot: &mut OutputSlot<'_, '_>| {
                search_file(
                    worker.get_or_insert_with(|| FileWorker::new(search, limits, observer)),
                    file,
                    slot,
                )
            };
            queue.feed(&mut FileByFile { visit, slot, is_ordered: false })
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

    /// As [`FileRun::list`], with the members of archives in their place.
    pub fn list_members<R>(
        self,
        unpacker: &Unpacker,
        print: impl Fn(&Path, &mut Vec<u8>) + Sync,
        conclude: impl FnOnce(io::Result<RunTotals>) -> R,
    ) -> R {
        let (stop_at_first, observer) = (self.options.stop_at_first_match, self.observer);
        let pool = &ThreadPool::new(self.options.threads);
        let work = |queue: &dyn FileQueue, slot: OutputSlot<'_, '_>| {
            let visit = |file: &FoundFile<'_>, slot: &mut OutputSlot<'_, '_>| {
                let listing = &mut MemberListing { print: &print, stop_at_first, slot, observer };
                members::unpack(unpacker, file, pool, observer, listing)
            };
            queue.feed(&mut FileByFile { visit, slot, is_ordered: false })
        };
        self.drive(&[], 1, &CancelFlag::default(), work, conclude)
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

fn search_file(
    worker: &mut FileWorker<'_>,
    file: &FoundFile<'_>,
    slot: &mut OutputSlot<'_, '_>,
) -> Result<(), Closed> {
    let FileWorker { search, observer, .. } = *worker;
    if let Some(replay) = search.replay.filter(|_| file.kind == FileKind::Stdin && file.stand_in.is_none()) {
        match replay.open(file.path) {
            Ok(pipe) => search_file(worker, &FoundFile::replayed(file.path, &pipe), slot)?,
            Err(cause) => members::report(file.path, &cause, slot, observer),
        }
        return Ok(());
    }
    observer.notice(Event::Searching { path: file.path });
    if let Some(unpacker) = search.unpacker {
        let visitor =
            &mut MemberSearch { worker, slot, origin: file.kind.origin(), is_live: file.kind.is_live() };
        return members::unpack(unpacker, file, &search.options.pool, observer, visitor);
    }
    match worker.search(file, slot) {
        Err(UnpackStop::Closed) => return Err(Closed),
        Err(UnpackStop::Failed(cause)) => members::report(file.path, &cause, slot, observer),
        Ok(()) => {}
    }
    Ok(())
}

/// Gives each file the slot to write to.
struct FileByFile<'o, 'a, F> {
    visit: F,
    slot: OutputSlot<'o, 'a>,
    is_ordered: bool,
}

impl<F: FnMut(&FoundFile<'_>, &mut OutputSlot<'_, '_>) -> Result<(), Closed>> FileVisitor
    for FileByFile<'_, '_, F>
{
    fn start_batch(&mut self, position: Option<u64>) {
        self.is_ordered = position.is_some();
        self.slot.start_batch(position);
    }

    fn visit(&mut self, file: &FoundFile<'_>) -> ControlFlow<()> {
        flow((self.visit)(file, &mut self.slot))?;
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
