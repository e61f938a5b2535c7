//! The directory walk: from roots to the files that pass the filters, in batches for threads.
//!
//! `lister` reads one directory and filters its entries; `ordered` and `unordered` share that work
//! among threads. git's ignore files are read by `git`, and all other globs by the `ignore` crate,
//! whose own walker is this one's plain twin. This one makes fewer system calls, allocates by the
//! directory rather than by the file, and can keep an order while many threads use it.
//!
//! A `guide` may know a directory's entries, and the `portion` of each file that can match; `guided`
//! follows its advice. A `survey` lists directories for whatever is to become such a guide.

mod batching;
mod filter;
mod git;
mod globs;
mod guide;
mod guided;
mod ignore_file;
mod ignore_stack;
mod lister;
mod listing;
mod name_finder;
mod options;
mod ordered;
mod portion;
mod request;
mod root;
mod small_file;
mod survey;
#[cfg(all(test, unix))]
mod tests;
mod unordered;

pub(super) use filter::NameVerdict;
pub use filter::{FilterOptions, PathFilter, TypeChange};
pub use globs::PathGlobs;
pub use guide::Guide;
pub(super) use guide::{Advice, KnownDirectory, ListedEntry, Prospect, Recollection};
pub(super) use ignore_stack::RulesDigest;
pub(super) use listing::{FileBatch, WalkBuffers};
pub use listing::{FileKind, FoundFile};
pub use options::{IgnoreOptions, Order, Sort, SortKey, WalkOptions};
pub(super) use portion::LineRange;
pub use portion::{Portion, Spared};
pub use request::WalkRequest;
pub use root::Root;
pub(super) use survey::{Fate, Survey, SurveyContext, SurveyedEntry, Surveyor};

use super::event::Observer;
use super::os;
use batching::Batching;
use lister::{Lister, OPEN_DIRECTORIES};
use ordered::Ordered;
use unordered::Unordered;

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
    pub fn new(
        request: WalkRequest<'a>,
        threads: usize,
        batch_size: usize,
        observer: &'a dyn Observer,
    ) -> Walk<'a> {
        if threads > 0 {
            os::reserve_open_files(2 * OPEN_DIRECTORIES);
        }
        let batching = Batching { threads: threads.max(1), largest_batch: batch_size.max(1) };
        let roots = request.roots.len();
        let traversal = match request.options.order {
            Order::Any => Traversal::Unordered(Unordered::new(roots, batching)),
            Order::Listed => Traversal::Ordered(Ordered::new(roots, None, batching)),
            Order::Sorted(sort) => Traversal::Ordered(Ordered::new(roots, Some(sort), batching)),
        };
        Walk { lister: Lister::new(request, observer), traversal }
    }

    pub fn next(&self, buffers: &mut WalkBuffers) -> Option<FileBatch> {
        match &self.traversal {
            Traversal::Unordered(walk) => walk.next(&self.lister, buffers),
            Traversal::Ordered(walk) => walk.next(&self.lister, buffers),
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
