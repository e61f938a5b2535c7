//! The threads that help the calling one with the chunks of a text.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

/// Threads that their creator owns. They start when first needed, and end with the last clone.
/// The default has none, which leaves all work to the calling thread.
#[derive(Clone, Debug, Default)]
pub struct ThreadPool(Option<Arc<Helpers>>);

#[derive(Debug)]
struct Helpers {
    count: usize,
    busy: AtomicUsize,
    /// `None` if the system refused the threads.
    pool: OnceLock<Option<rayon::ThreadPool>>,
}

impl ThreadPool {
    /// A pool that lets `threads` threads work on one text, the calling one included.
    pub fn new(threads: usize) -> ThreadPool {
        let helpers = || Helpers { count: threads - 1, busy: AtomicUsize::new(0), pool: OnceLock::new() };
        ThreadPool((threads > 1).then(|| Arc::new(helpers())))
    }

    /// The most threads that work on one text, the calling one included.
    pub fn threads(&self) -> usize {
        1 + self.0.as_ref().map_or(0, |helpers| helpers.count)
    }

    pub(super) fn start(&self) -> Option<&rayon::ThreadPool> {
        let helpers = self.0.as_ref()?;
        helpers
            .pool
            .get_or_init(|| rayon::ThreadPoolBuilder::new().num_threads(helpers.count).build().ok())
            .as_ref()
    }

    /// Takes a thread if one is free. Work is never queued behind a busy thread, since that one may
    /// be waiting to write output which has to come after the new work's.
    pub(crate) fn reserve(&self) -> Option<Reservation<'_>> {
        let helpers = self.0.as_ref()?;
        let one_more = |busy: usize| (busy < helpers.count).then_some(busy + 1);
        helpers.busy.try_update(Relaxed, Relaxed, one_more).ok().map(|_| Reservation(&helpers.busy))
    }
}

/// One of a pool's threads, which is free again when this is dropped.
pub(crate) struct Reservation<'a>(&'a AtomicUsize);

impl Drop for Reservation<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Relaxed);
    }
}
