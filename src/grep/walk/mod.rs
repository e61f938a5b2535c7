//! The directory walk: from roots to the files that pass the filters, in batches for threads.
//!
//! `lister` reads one directory and filters its entries; `ordered` and `unordered` share that work
//! among threads. git's ignore files are read by `git`, and all other globs by the `ignore` crate,
//! whose own walker is this one's plain twin. This one makes fewer system calls, allocates by the
//! directory rather than by the file, and can keep an order while many threads use it.

mod filter;
mod git;
mod globs;
mod ignore_file;
mod ignore_stack;
mod lister;
mod listing;
mod options;
mod ordered;
mod root;
mod small_file;
#[cfg(all(test, unix))]
mod tests;
mod unordered;

use std::ops::Range;

pub use filter::{Filter, FilterOptions, TypeChange};
pub use globs::PathGlobs;
pub(super) use listing::{Batch, Scratch};
pub use listing::{FileKind, FoundFile};
pub use options::{IgnoreOptions, Order, Sort, SortKey, WalkOptions};
pub use root::Root;

use super::event::Observer;
use super::os;
use lister::{Lister, OPEN_DIRECTORIES};
use ordered::Ordered;
use unordered::Unordered;

/// What is to be walked.
#[derive(Clone, Copy)]
pub struct Tree<'a> {
    pub roots: &'a [Root],
    pub filter: &'a Filter,
    pub options: &'a WalkOptions,
}

/// A walk in progress. It has no threads of its own: those that call [`Walk::next`] do its work.
pub(super) struct Walk<'a> {
    lister: Lister<'a>,
    traversal: Traversal,
}

enum Traversal {
    Unordered(Unordered),
    Ordered(Ordered),
}

impl<'a> Walk<'a> {
    /// A walk for `threads` threads that are yet to start, or with 0 for the calling thread, in
    /// batches of at most `batch_size` files.
    pub fn new(tree: Tree<'a>, threads: usize, batch_size: usize, observer: &'a dyn Observer) -> Walk<'a> {
        if threads > 0 {
            os::reserve_open_files(2 * OPEN_DIRECTORIES);
        }
        let batching = Batching { threads: threads.max(1), largest_batch: batch_size.max(1) };
        let roots = tree.roots.len();
        let traversal = match tree.options.order {
            Order::Any => Traversal::Unordered(Unordered::new(roots, batching)),
            Order::Listed => Traversal::Ordered(Ordered::new(roots, None, batching)),
            Order::Sorted(sort) => Traversal::Ordered(Ordered::new(roots, Some(sort), batching)),
        };
        Walk { lister: Lister::new(tree, observer), traversal }
    }

    pub fn next(&self, scratch: &mut Scratch) -> Option<Batch> {
        match &self.traversal {
            Traversal::Unordered(walk) => walk.next(&self.lister, scratch),
            Traversal::Ordered(walk) => walk.next(&self.lister, scratch),
        }
    }

    /// Makes [`Walk::next`] give `None` from now on, also where it is waiting.
    pub fn stop(&self) {
        match &self.traversal {
            Traversal::Unordered(walk) => walk.stop(),
            Traversal::Ordered(walk) => walk.stop(),
        }
    }
}

/// How finely work is cut up.
#[derive(Clone, Copy)]
struct Batching {
    threads: usize,
    largest_batch: usize,
}

impl Batching {
    /// Named files are often large, so each thread gets at least this many groups of them.
    const ROOT_GROUPS_PER_THREAD: usize = 16;

    /// The size of a batch: the largest if `queued` tasks already keep all threads busy, and otherwise
    /// small enough that each thread gets some of the `files`.
    fn batch_size(self, files: usize, queued: usize) -> usize {
        if queued >= self.threads {
            self.largest_batch
        } else {
            self.largest_batch.min(files.div_ceil(self.threads))
        }
    }

    fn root_groups(self, roots: usize) -> impl DoubleEndedIterator<Item = Range<usize>> {
        let size = (roots / (Self::ROOT_GROUPS_PER_THREAD * self.threads)).clamp(1, self.largest_batch);
        (0..roots).step_by(size).map(move |start| start..roots.min(start + size))
    }
}
