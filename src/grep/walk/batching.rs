//! How finely a walk's files are cut up among threads.

use std::ops::Range;

#[derive(Clone, Copy)]
pub(super) struct Batching {
    pub threads: usize,
    pub largest_batch: usize,
}

impl Batching {
    /// Named files are often large, so each thread gets at least this many groups of them.
    const ROOT_GROUPS_PER_THREAD: usize = 16;

    /// The size of a batch: the largest if `queued` tasks already keep all threads busy, and otherwise
    /// small enough that each thread gets some of the `files`.
    pub fn batch_size(self, files: usize, queued: usize) -> usize {
        if queued >= self.threads {
            self.largest_batch
        } else {
            self.largest_batch.min(files.div_ceil(self.threads))
        }
    }

    pub fn root_groups(self, roots: usize) -> impl DoubleEndedIterator<Item = Range<usize>> {
        let size = (roots / (Self::ROOT_GROUPS_PER_THREAD * self.threads)).clamp(1, self.largest_batch);
        (0..roots).step_by(size).map(move |start| start..roots.min(start + size))
    }
}
