//! What is done with the texts that an unpacker finds in a file: they are searched, or listed.

use std::io::{self, Write};
use std::iter;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

use super::each_file::FileWorker;
use super::ordered_output::{Closed, OutputSlot};
use crate::grep::event::{Event, Observer};
use crate::grep::input::open::Opened;
use crate::grep::options::Origin;
use crate::grep::unpack::{MemberVisitor, Share, UnpackStop, Unpacker};
use crate::grep::walk::FoundFile;
use crate::reduce::ThreadPool;

/// Reports a failure after the results before it, if those can be written yet.
pub(super) fn report(path: &Path, cause: &io::Error, slot: &mut OutputSlot<'_, '_>, observer: &dyn Observer) {
    slot.flush_in_turn();
    observer.notice(Event::Failed { path, cause });
}

/// Gives `visitor` the texts in a file, and its failure if it has one.
pub(super) fn unpack(
    unpacker: &Unpacker,
    file: &FoundFile<'_>,
    pool: &ThreadPool,
    observer: &dyn Observer,
    visitor: &mut dyn MemberVisitor,
) -> Result<(), Closed> {
    let mut handle = None;
    let opened = Opened::new(file, &mut handle).map_err(UnpackStop::Failed);
    match opened.and_then(|opened| unpacker.unpack(file, opened, pool, observer, visitor)) {
        Err(UnpackStop::Closed) => return Err(Closed),
        Err(UnpackStop::Failed(cause)) => visitor.fail(file.path, &cause),
        Ok(()) => {}
    }
    Ok(())
}

pub(super) struct MemberSearch<'v, 'w, 'o, 'a> {
    pub worker: &'v mut FileWorker<'w>,
    pub slot: &'v mut OutputSlot<'o, 'a>,
    /// That of the file.
    pub origin: Origin,
    pub is_live: bool,
}

impl MemberVisitor for MemberSearch<'_, '_, '_, '_> {
    fn text(&mut self, path: &Path, opened: Opened<'_>) -> Result<(), UnpackStop> {
        self.slot.start_file(self.is_live)?;
        self.slot.totals.files += 1;
        if self.worker.limits.lines_left.is_some() {
            self.slot.wait_for_turn()?;
        }
        if opened.archive_length().is_none() {
            return self.worker.search_text(path, self.origin, opened, self.slot);
        }
        // An archive is to its members what a directory is to its files.
        self.worker.for_members().search_text(path, Origin::Walked, opened, self.slot)?;
        if self.is_live { self.slot.flush().map_err(|_| UnpackStop::Closed) } else { Ok(()) }
    }

    fn fail(&mut self, path: &Path, cause: &io::Error) {
        self.slot.totals.files += 1;
        report(path, cause, self.slot, self.worker.observer);
    }

    fn take_turn_if_free(&mut self) -> bool {
        self.slot.take_turn_if_free()
    }

    fn wait_for_turn(&mut self) -> Result<(), UnpackStop> {
        Ok(self.slot.wait_for_turn()?)
    }

    /// Goes on alone until it has both a free thread and the turn. The first share of an inner
    /// output thus has the turn of the whole, which a large window depends on.
    fn share_out(&mut self, count: usize, share: Share<'_>) -> Result<(), UnpackStop> {
        let FileWorker { search, limits, .. } = *self.worker;
        for first in 0..count {
            let wanted = if limits.lines_left.is_some() { 0 } else { count - first - 1 };
            let helpers: Vec<_> = iter::from_fn(|| search.options.pool.reserve()).take(wanted).collect();
            if !helpers.is_empty() && self.slot.take_turn_if_free() {
                return self.in_parallel(
                    count - first,
                    &|index, visitor| share(first + index, visitor),
                    helpers,
                );
            }
            drop(helpers);
            share(first, self)?;
        }
        Ok(())
    }
}

impl MemberSearch<'_, '_, '_, '_> {
    /// Each of `helpers` is held for as long as a thread of its own works.
    fn in_parallel(
        &mut self,
        count: usize,
        share: Share<'_>,
        helpers: Vec<impl Send>,
    ) -> Result<(), UnpackStop> {
        let (FileWorker { search, limits, observer, .. }, origin) = (&*self.worker, self.origin);
        let (search, limits, observer) = (*search, *limits, *observer);
        let output = self.slot.nested(helpers.len() + 1)?;
        let next = AtomicUsize::new(0);
        let work = |worker: &mut FileWorker<'_>, mut slot: OutputSlot<'_, '_>| {
            while let index = next.fetch_add(1, Relaxed)
                && index < count
            {
                slot.start_batch(Some(index as u64));
                let shared =
                    share(index, &mut MemberSearch { worker, slot: &mut slot, origin, is_live: false });
                slot.finish_batch()?;
                shared?;
            }
            Ok(())
        };
        let (totals, halt) = thread::scope(|scope| {
            let start = |helper| {
                let slot = output.slot();
                let work = move || {
                    let _held = helper;
                    work(&mut FileWorker::new(search, limits, observer), slot)
                };
                thread::Builder::new().spawn_scoped(scope, work).ok()
            };
            let own_slot = output.slot();
            let threads: Vec<_> = helpers.into_iter().map_while(start).collect();
            let own = work(self.worker, own_slot);
            let totals = output.finish(&search.options.cancel);
            let join = |thread: thread::ScopedJoinHandle<'_, _>| {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            };
            (totals, threads.into_iter().map(join).fold(own, Result::and))
        });
        let is_closed = output.is_closed();
        drop(output);
        self.slot.totals += totals.unwrap_or_default();
        if is_closed { Err(self.slot.close().into()) } else { halt }
    }
}

/// Prints names, as `--files` does.
pub(super) struct MemberListing<'v, 'o, 'a> {
    pub print: &'v dyn Fn(&Path, &mut Vec<u8>),
    pub stop_at_first: bool,
    pub slot: &'v mut OutputSlot<'o, 'a>,
    pub observer: &'v dyn Observer,
}

impl MemberVisitor for MemberListing<'_, '_, '_> {
    fn text(&mut self, path: &Path, _: Opened<'_>) -> Result<(), UnpackStop> {
        self.slot.totals.files += 1;
        self.slot.totals.matched = true;
        let mut line = Vec::new();
        (self.print)(path, &mut line);
        self.slot.write_all(&line).map_err(|_| Closed)?;
        if self.stop_at_first { Err(self.slot.close().into()) } else { Ok(()) }
    }

    fn fail(&mut self, path: &Path, cause: &io::Error) {
        report(path, cause, self.slot, self.observer);
    }

    fn take_turn_if_free(&mut self) -> bool {
        self.slot.take_turn_if_free()
    }

    fn wait_for_turn(&mut self) -> Result<(), UnpackStop> {
        Ok(self.slot.wait_for_turn()?)
    }

    fn share_out(&mut self, count: usize, share: Share<'_>) -> Result<(), UnpackStop> {
        (0..count).try_for_each(|index| share(index, self))
    }
}
