//! The terms on which a text is searched in chunks: their size, the threads, a way to stop, and a
//! record of what ran.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::{fmt, mem};

use super::threads::ThreadPool;

/// Asks a search to stop, from any thread. Clones share one flag, which stays raised.
#[derive(Clone, Debug, Default)]
pub struct CancelFlag(Arc<AtomicBool>);

impl CancelFlag {
    pub fn raise(&self) {
        self.0.store(true, Relaxed);
    }

    #[inline]
    pub fn is_raised(&self) -> bool {
        self.0.load(Relaxed)
    }
}

/// How a text is to be shared between threads. Clones share one record.
#[derive(Clone, Debug)]
pub struct Chunking {
    /// Bytes in a chunk; at least 1.
    pub(crate) size: usize,
    /// `None` for the current rayon pool.
    pub(super) pool: Option<ThreadPool>,
    /// Once it is raised, results are void.
    pub(crate) cancel: CancelFlag,
    record: Arc<Mutex<Vec<Reduction>>>,
}

impl Chunking {
    /// Chunks of `size` bytes on the current rayon pool.
    pub fn new(size: usize) -> Chunking {
        Chunking { size: size.max(1), pool: None, cancel: CancelFlag::default(), record: Arc::default() }
    }

    pub fn on_pool(size: usize, pool: &ThreadPool, cancel: &CancelFlag) -> Chunking {
        Chunking {
            size: size.max(1),
            pool: Some(pool.clone()),
            cancel: cancel.clone(),
            record: Arc::default(),
        }
    }

    /// The most threads at work, the calling one included.
    pub(crate) fn threads(&self) -> usize {
        self.pool.as_ref().map_or_else(rayon::current_num_threads, ThreadPool::threads)
    }

    /// What has run since the last call: one entry for each kind of summary.
    pub fn take_record(&self) -> Vec<Reduction> {
        mem::take(&mut self.record.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub(super) fn note(&self, new: Reduction) {
        let mut record = self.record.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(known) = record.iter_mut().find(|known| known.summary == new.summary) else {
            return record.push(new);
        };
        known.chunks += new.chunks;
        known.joins += new.joins;
        known.threads = known.threads.max(new.threads);
    }
}

/// The work done with one kind of summary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reduction {
    /// The name of the summary.
    pub summary: &'static str,
    pub chunks: u64,
    /// The inner nodes of the tree.
    pub joins: u64,
    /// The most threads that were set to it at once.
    pub threads: usize,
}

impl fmt::Display for Reduction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Reduction { summary, chunks, joins, threads } = self;
        write!(f, "tree reduction of {summary} (chunks: {chunks}, joins: {joins}, threads: {threads})")
    }
}
