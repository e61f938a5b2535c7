//! The fastest walk: every thread lists directories, and all share one stack of what is left.

use std::ops::Range;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use super::batching::Batching;
use super::lister::Lister;
use super::listing::{FileBatch, Listing, WalkBuffers};

/// A stack, because going deep first keeps few directories open and their entries in the cache.
pub(super) struct Unordered {
    state: Mutex<TaskStack>,
    changed: Condvar,
    batching: Batching,
}

struct TaskStack {
    tasks: Vec<WalkTask>,
    /// Threads that are listing, and so may yet add tasks.
    listing: usize,
    idle: usize,
    stopped: bool,
}

enum WalkTask {
    Roots(Range<usize>),
    Directory { parent: Arc<Listing>, index: usize },
    Files(FileBatch),
}

impl Unordered {
    pub fn new(roots: usize, batching: Batching) -> Unordered {
        let tasks = batching.root_groups(roots).rev().map(WalkTask::Roots).collect();
        let state = TaskStack { tasks, listing: 0, idle: 0, stopped: false };
        Unordered { state: Mutex::new(state), changed: Condvar::new(), batching }
    }

    pub fn next(&self, lister: &Lister<'_>, buffers: &mut WalkBuffers) -> Option<FileBatch> {
        let mut state = self.lock();
        while !state.stopped {
            let task = state.tasks.pop();
            if state.idle > 0 && !state.tasks.is_empty() {
                self.changed.notify_one();
            }
            state = match task {
                Some(WalkTask::Files(batch)) => return Some(batch),
                Some(WalkTask::Roots(range)) => self.expand(state, move || lister.roots(range)),
                Some(WalkTask::Directory { parent, index }) => {
                    let buffers = &mut *buffers;
                    self.expand(state, move || lister.directory(&parent, index, buffers))
                }
                None if state.listing == 0 => break,
                None => {
                    state.idle += 1;
                    let mut state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
                    state.idle -= 1;
                    state
                }
            };
        }
        self.changed.notify_all();
        None
    }

    pub fn stop(&self) {
        self.lock().stopped = true;
        self.changed.notify_all();
    }

    /// Makes a listing without the lock, and adds its entries as tasks.
    fn expand<'s>(
        &'s self,
        mut state: MutexGuard<'s, TaskStack>,
        list: impl FnOnce() -> Listing,
    ) -> MutexGuard<'s, TaskStack> {
        state.listing += 1;
        drop(state);
        let mut listing = list();
        listing.entries.sort_by_key(|entry| entry.kind.is_some());
        let directories = listing.entries.partition_point(|entry| entry.kind.is_none());
        let files = directories..listing.entries.len();
        let listing = Arc::new(listing);

        let mut state = self.lock();
        state.listing -= 1;
        state.tasks.extend(
            (0..directories).map(|index| WalkTask::Directory { parent: Arc::clone(&listing), index }),
        );
        let size = self.batching.batch_size(files.len(), state.tasks.len());
        state.tasks.extend(FileBatch::cut(&listing, files, size).map(WalkTask::Files));
        state
    }

    fn lock(&self) -> MutexGuard<'_, TaskStack> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
