//! Where the files of a run come from: a walk, or anything else that can list them.

use std::ops::ControlFlow;

use crate::grep::event::Observer;
use crate::grep::walk::{FoundFile, Walk, WalkBuffers, WalkRequest};

pub trait FileSource {
    /// Whether it has a single file, which is then searched on the calling thread.
    fn is_one_file(&self) -> bool;

    /// Begins a pass for `threads` threads that are yet to start, or with 0 for the calling thread,
    /// in batches of at most `batch_size` files.
    fn start<'a>(
        &'a self,
        threads: usize,
        batch_size: usize,
        observer: &'a dyn Observer,
    ) -> Box<dyn FileQueue + 'a>;
}

/// One pass over a source's files, shared between threads.
pub trait FileQueue: Sync {
    /// Gives one thread batch after batch, until none is left or `visitor` breaks.
    fn feed(&self, visitor: &mut dyn FileVisitor) -> ControlFlow<()>;

    /// Makes every [`FileQueue::feed`] return soon, also where it is waiting.
    fn stop(&self);
}

/// What one thread does with its batches.
pub trait FileVisitor {
    /// If output is to keep an order, batches have the positions 0, 1, 2 and so on, and must be
    /// handed out in that order.
    fn start_batch(&mut self, position: Option<u64>);

    fn visit(&mut self, file: &FoundFile<'_>) -> ControlFlow<()>;

    fn finish_batch(&mut self) -> ControlFlow<()>;
}

impl FileSource for WalkRequest<'_> {
    fn is_one_file(&self) -> bool {
        matches!(self.roots, [root] if !root.is_directory())
    }

    fn start<'a>(
        &'a self,
        threads: usize,
        batch_size: usize,
        observer: &'a dyn Observer,
    ) -> Box<dyn FileQueue + 'a> {
        Box::new(Walk::new(*self, threads, batch_size, observer))
    }
}

impl FileQueue for Walk<'_> {
    fn feed(&self, visitor: &mut dyn FileVisitor) -> ControlFlow<()> {
        let mut scratch = WalkBuffers::default();
        while let Some(batch) = self.next(&mut scratch) {
            visitor.start_batch(batch.position);
            if batch
                .try_for_each(&mut scratch, |file| visitor.visit(file).continue_value().ok_or(()))
                .is_err()
            {
                return ControlFlow::Break(());
            }
            visitor.finish_batch()?;
        }
        ControlFlow::Continue(())
    }

    fn stop(&self) {
        Walk::stop(self);
    }
}
