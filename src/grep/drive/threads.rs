//! The threads that share the work on one input.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::ThreadPoolBuilder;

/// Starts rayon's global pool on first use. Returns false if the system refused its threads.
pub(crate) fn start(threads: usize) -> bool {
    static STARTED: OnceLock<bool> = OnceLock::new();
    *STARTED.get_or_init(|| match ThreadPoolBuilder::new().num_threads(threads).build_global() {
        Ok(()) => true,
        // Only the error for a pool that already exists has no cause.
        Err(error) => std::error::Error::source(&error).is_none(),
    })
}

static HELPERS: AtomicUsize = AtomicUsize::new(0);

/// Leave to run some threads outside the pool, so that many large inputs searched at once do not
/// each start a full set. Threads that may wait for output cannot be the pool's: the input whose
/// output comes first might be waiting for the pool.
pub(crate) struct Helpers {
    pub count: usize,
}

impl Helpers {
    /// At most `wanted`, and no more than bring the number in the process to `limit`.
    pub fn reserve(wanted: usize, limit: usize) -> Helpers {
        let grant = |running: usize| wanted.min(limit.saturating_sub(running));
        Helpers {
            count: grant(
                HELPERS.update(Ordering::Relaxed, Ordering::Relaxed, |running| running + grant(running)),
            ),
        }
    }
}

impl Drop for Helpers {
    fn drop(&mut self) {
        HELPERS.fetch_sub(self.count, Ordering::Relaxed);
    }
}
