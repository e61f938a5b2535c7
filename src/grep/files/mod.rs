//! A search of many files: the threads, and the order and totals of their results.

mod each_file;
mod ordered_output;
mod scope;

use std::io::{self, Write};
use std::path::Path;
use std::thread;

pub use super::input::convert::Converter;
pub use super::matcher::file_terms::FileTerms;
pub use each_file::{Action, Actor, Search};
pub use ordered_output::Totals;
pub use scope::FileScope;

use super::event::Observer;
use super::os;
use super::walk::{Scratch, Tree, Walk};
use each_file::FileWorker;
use ordered_output::{Closed, Output, Slot};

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

/// One pass over the files of a tree.
///
/// Its methods pass the totals, or the error of a failed write, to `conclude` as soon as the
/// output is complete. A thread may then still be stuck on an input that no longer matters,
/// and is waited for only if `conclude` returns.
pub struct Run<'a> {
    pub tree: Tree<'a>,
    pub options: RunOptions,
    pub observer: &'a dyn Observer,
    pub output: &'a mut (dyn Write + Send),
}

impl<'a> Run<'a> {
    pub fn search<R>(self, search: &'a Search<'a>, conclude: impl FnOnce(io::Result<Totals>) -> R) -> R {
        let (options, observer) = (self.options, self.observer);
        let budget = options.max_total.map(each_file::Budget::new);
        let batch_size = if search.converter.is_some() { 1 } else { BATCH_SIZE };
        let work = |walk: &Walk<'_>, slot: &mut Slot<'_, '_>| {
            let mut worker = None;
            let mut scratch = Scratch::default();
            while let Some(batch) = walk.next(&mut scratch) {
                let worker = worker.get_or_insert_with(|| FileWorker::new(search, budget.as_ref(), observer));
                slot.start_batch(batch.position);
                batch.try_for_each(&mut scratch, |file| {
                    worker.search(file, slot)?;
                    if options.stop_at_first_match && slot.totals.matched {
                        return Err(slot.close());
                    }
                    // Out of order, results need not wait for the rest of their batch.
                    if batch.position.is_none() { slot.finish_batch() } else { Ok(()) }
                })?;
                slot.finish_batch()?;
            }
            Ok(())
        };
        self.drive(search.separator, batch_size, work, conclude)
    }

    /// Prints, for each file, what `print` appends to its second argument.
    pub fn list<R>(
        self,
        print: impl Fn(&Path, &mut Vec<u8>) + Sync,
        conclude: impl FnOnce(io::Result<Totals>) -> R,
    ) -> R {
        let stop_at_first = self.options.stop_at_first_match;
        let work = |walk: &Walk<'_>, slot: &mut Slot<'_, '_>| {
            let (mut scratch, mut lines) = (Scratch::default(), Vec::new());
            while let Some(batch) = walk.next(&mut scratch) {
                slot.start_batch(batch.position);
                lines.clear();
                batch.try_for_each(&mut scratch, |file| {
                    slot.totals.files += 1;
                    slot.totals.matched = true;
                    print(file.path, &mut lines);
                    if stop_at_first { Err(slot.close()) } else { Ok(()) }
                })?;
                slot.write_all(&lines).map_err(|_| Closed)?;
                slot.finish_batch()?;
            }
            Ok(())
        };
        self.drive(&[], LISTING_BATCH_SIZE, work, conclude)
    }

    fn drive<R>(
        self,
        separator: &'a [u8],
        batch_size: usize,
        work: impl Fn(&Walk<'_>, &mut Slot<'_, '_>) -> Result<(), Closed> + Sync,
        conclude: impl FnOnce(io::Result<Totals>) -> R,
    ) -> R {
        // A single input is searched on the calling thread.
        let threads = match self.tree.roots {
            [root] if !root.is_directory() => 0,
            _ => self.options.threads.min(os::open_file_limit() / DESCRIPTORS_PER_THREAD).max(1),
        };
        let walk = Walk::new(self.tree, threads, batch_size, self.observer);
        let output = Output::new(self.output, separator, self.options.write_at_once, threads);
        let work = |mut slot| {
            if work(&walk, &mut slot).is_err() {
                walk.stop();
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
            let totals = output.finish();
            walk.stop();
            conclude(totals)
        })
    }
}
