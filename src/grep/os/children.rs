//! The children that are running, where a signal handler can find them.

use std::process::Child;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

use super::system;

/// Process ids, and 0 in a free slot. A handler cannot take a lock, hence the fixed table.
static RUNNING: [AtomicU32; 256] = [const { AtomicU32::new(0) }; 256];

/// A child's place in the table, if there was room. Drop it as soon as the child has been waited for.
#[derive(Default)]
pub struct Enlisted(Option<&'static AtomicU32>);

impl Enlisted {
    pub fn new(child: &Child) -> Enlisted {
        Enlisted(RUNNING.iter().find(|slot| slot.compare_exchange(0, child.id(), SeqCst, SeqCst).is_ok()))
    }
}

impl Drop for Enlisted {
    fn drop(&mut self) {
        self.0.inspect(|slot| slot.store(0, SeqCst));
    }
}

/// Asks every preprocessor and decompressor to end, but for one that is just being started. Safe to
/// call from a signal handler.
pub fn stop_children() {
    RUNNING.iter().map(|slot| slot.load(SeqCst)).filter(|&id| id != 0).for_each(system::terminate);
}
