//! Takes chunks through their steps on many threads, with no barrier between the steps.
//!
//! A chunk is scanned, learns its prefix from the tree, is finished, and has its output delivered
//! in order. Any thread takes any step that is ready, the latest step first. So a chunk is finished
//! while its text is still in the cache, writing overlaps scanning, and no thread waits for a
//! neighbour while there is room to work ahead. The room is bounded, and with it the memory.

use std::marker::PhantomData;
use std::ops::{ControlFlow, Range};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use super::chunking::{Chunking, Reduction};
use super::in_flight::{InFlight, RUN_CHUNKS};
use super::task::{ChunkTask, Scanned, Summary};
use super::threads::ThreadPool;

/// Whether more output is wanted.
type Delivered<T> = Result<ControlFlow<()>, <T as ChunkTask>::Stop>;
type Deliver<'a, T> = dyn FnMut(<T as ChunkTask>::Output) -> Delivered<T> + 'a;
type SharedDeliver<'a, T> = dyn FnMut(<T as ChunkTask>::Output) -> Delivered<T> + Send + 'a;

/// What takes the chunks' output, one at a time and in order.
pub(crate) enum Delivery<'a, T: ChunkTask> {
    OnCaller(&'a mut Deliver<'a, T>),
    OnAnyThread(&'a mut SharedDeliver<'a, T>),
}

/// Runs `task` on the chunks `0..count`, and gives the summary of those that were wanted.
/// `scratch` is the calling thread's, which works like any other.
pub(crate) fn stream<T: ChunkTask>(
    task: &T,
    count: usize,
    chunking: &Chunking,
    scratch: &mut T::Scratch,
    delivery: Delivery<'_, T>,
) -> Result<T::Summary, T::Stop> {
    let (on_caller, on_any_thread) = match delivery {
        Delivery::OnCaller(deliver) => (Some(deliver), None),
        Delivery::OnAnyThread(deliver) => (None, Some(Mutex::new(deliver))),
    };
    let threads = chunking.threads().min(count).max(1);
    let driver = Driver {
        task,
        pool: chunking.pool.as_ref(),
        threads,
        deliver: on_any_thread,
        shared: Mutex::new(Shared {
            chunks: InFlight::new(count, threads),
            threads: ThreadCounts::default(),
        }),
        has_work: Condvar::new(),
        turn_moved: Condvar::new(),
    };
    match driver.pool.filter(|_| threads > 1).map(ThreadPool::start) {
        Some(Some(pool)) => pool.in_place_scope(|scope| driver.lead(scope, scratch, on_caller)),
        None if threads > 1 => rayon::in_place_scope(|scope| driver.lead(scope, scratch, on_caller)),
        // One thread can do all the work, so it is no error if the system refuses more.
        _ => driver.work(scratch, ThreadRole::Caller { deliver: on_caller, recruit: &|_| () }),
    }
    let Shared { chunks, threads } = driver.shared.into_inner().unwrap_or_else(PoisonError::into_inner);
    if let Some(summary) = T::Summary::NAME {
        let threads = 1 + threads.most_helping;
        chunking.note(Reduction { summary, chunks: chunks.scanned, joins: chunks.joins(), threads });
    }
    chunks.into_result()
}

/// The composition of what `summarize` gives for each of `0..count`, or else its earliest `Err`.
pub(crate) fn reduce<S: Summary, E: Send>(
    count: usize,
    chunking: &Chunking,
    summarize: impl Fn(usize) -> Result<S, E> + Sync,
) -> Result<S, E> {
    let delivery = Delivery::OnAnyThread(&mut |()| Ok(ControlFlow::Continue(())));
    stream(&SummaryOnly(summarize, PhantomData), count, chunking, &mut (), delivery)
}

struct SummaryOnly<F, S, E>(F, PhantomData<fn() -> (S, E)>);

impl<S: Summary, E: Send, F: Fn(usize) -> Result<S, E> + Sync> ChunkTask for SummaryOnly<F, S, E> {
    type Summary = S;
    type Scratch = ();
    type Findings = ();
    type Output = ();
    type Stop = E;

    const USES_PREFIXES: bool = false;

    fn with_scratch(&self, work: impl FnOnce(&mut ())) {
        work(&mut ());
    }

    fn scan(&self, (): &mut (), index: usize) -> Result<Scanned<S, ()>, E> {
        Ok(Scanned { summary: self.0(index)?, findings: (), bytes: 0, is_sparse: true })
    }

    fn keep(&self, _: &S, (): ()) -> Option<()> {
        None
    }

    fn finish(&self, (): &mut (), _: &S, (): (), _: &dyn Fn() -> bool) -> Result<((), usize), E> {
        Ok(((), 0))
    }
}

struct Driver<'a, 'd, T: ChunkTask> {
    task: &'a T,
    /// `None` for the current rayon pool.
    pool: Option<&'a ThreadPool>,
    threads: usize,
    /// `None` if only the calling thread delivers.
    deliver: Option<Mutex<&'d mut SharedDeliver<'d, T>>>,
    shared: Mutex<Shared<T>>,
    has_work: Condvar,
    turn_moved: Condvar,
}

struct Shared<T: ChunkTask> {
    chunks: InFlight<T>,
    threads: ThreadCounts,
}

#[derive(Default)]
struct ThreadCounts {
    helping: usize,
    most_helping: usize,
    idle: usize,
    awaiting_turn: usize,
}

type Locked<'a, T> = MutexGuard<'a, Shared<T>>;

/// What a thread does besides taking steps.
enum ThreadRole<'a, 'd, T: ChunkTask> {
    Caller { deliver: Option<&'a mut Deliver<'d, T>>, recruit: &'a dyn Fn(&mut ThreadCounts) },
    Helper,
}

/// Ends the work when a thread panics, so that no other waits for it.
struct EndOnPanic<'p, 'a, 'd, T: ChunkTask>(&'p Driver<'a, 'd, T>);

impl<T: ChunkTask> Drop for EndOnPanic<'_, '_, '_, T> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.lock().chunks.end_now();
            self.0.has_work.notify_all();
            self.0.turn_moved.notify_all();
        }
    }
}

impl<T: ChunkTask> Driver<'_, '_, T> {
    /// Works on the calling thread, and sets helpers to work whenever some are free.
    fn lead<'s>(
        &'s self,
        scope: &rayon::Scope<'s>,
        scratch: &mut T::Scratch,
        deliver: Option<&mut Deliver<'_, T>>,
    ) {
        let recruit = |threads: &mut ThreadCounts| {
            while threads.helping + 1 < self.threads {
                let reservation = self.pool.map(ThreadPool::reserve);
                if let Some(None) = reservation {
                    return;
                }
                threads.helping += 1;
                threads.most_helping = threads.most_helping.max(threads.helping);
                scope.spawn(move |_| {
                    self.task.with_scratch(|scratch| self.work(scratch, ThreadRole::Helper));
                    drop(reservation);
                });
            }
        };
        self.work(scratch, ThreadRole::Caller { deliver, recruit: &recruit });
    }

    fn work(&self, scratch: &mut T::Scratch, mut role: ThreadRole<'_, '_, T>) {
        let _guard = EndOnPanic(self);
        let (mut claimed, mut run_length): (Range<usize>, _) = (0..0, 1);
        let is_helper = matches!(role, ThreadRole::Helper);
        let may_deliver = !is_helper || self.deliver.is_some();
        let mut shared = self.lock();
        while !shared.chunks.has_ended() {
            if let ThreadRole::Caller { recruit, .. } = &role
                && shared.chunks.can_claim()
            {
                recruit(&mut shared.threads);
            }
            if may_deliver && let Some(output) = shared.chunks.take_output() {
                self.unlock(shared);
                let delivered = self.deliver(&mut role, output);
                shared = self.lock();
                shared.chunks.note_delivered(delivered);
            } else if let Some((index, prefix, findings)) = shared.chunks.take_unfinished() {
                self.unlock(shared);
                let finished = self.task.finish(scratch, &prefix, findings, &|| self.wait_for_turn(index));
                shared = self.lock();
                shared.chunks.note_finished(index, finished);
            } else if let Some(chunks) = shared.chunks.take_retired() {
                self.unlock(shared);
                self.task.retire(chunks);
                shared = self.lock();
            } else if let Some(index) = shared.chunks.next_to_scan(&mut claimed, run_length) {
                self.unlock(shared);
                let scanned = self.task.scan(scratch, index);
                let is_sparse = scanned.as_ref().is_ok_and(|scanned| scanned.is_sparse);
                run_length = if is_sparse { RUN_CHUNKS.min(2 * run_length) } else { 1 };
                shared = self.lock();
                shared.chunks.note_scanned(self.task, index, scanned);
            } else if is_helper && self.pool.is_none() {
                // A rayon pool has other users, whom the caller may be waiting for.
                shared.threads.helping -= 1;
                break;
            } else {
                if is_helper && self.awaits_caller(&shared) {
                    self.has_work.notify_all();
                }
                shared.threads.idle += 1;
                shared = self.has_work.wait(shared).unwrap_or_else(PoisonError::into_inner);
                shared.threads.idle -= 1;
            }
            if shared.threads.awaiting_turn > 0 {
                self.turn_moved.notify_all();
            }
        }
        if shared.threads.idle > 0 {
            self.has_work.notify_all();
        }
    }

    fn deliver(&self, role: &mut ThreadRole<'_, '_, T>, output: T::Output) -> Delivered<T> {
        match (role, &self.deliver) {
            (ThreadRole::Caller { deliver: Some(deliver), .. }, _) => deliver(output),
            (_, Some(deliver)) => deliver.lock().unwrap_or_else(PoisonError::into_inner)(output),
            _ => unreachable!("a thread takes output only if it can deliver it"),
        }
    }

    fn wait_for_turn(&self, index: usize) -> bool {
        let mut shared = self.lock();
        shared.threads.awaiting_turn += 1;
        let is_early = |shared: &mut Shared<T>| !shared.chunks.has_ended() && !shared.chunks.is_first(index);
        shared = self.turn_moved.wait_while(shared, is_early).unwrap_or_else(PoisonError::into_inner);
        shared.threads.awaiting_turn -= 1;
        !shared.chunks.has_ended()
    }

    /// Whether output is ready that no helper may deliver.
    fn awaits_caller(&self, shared: &Shared<T>) -> bool {
        self.deliver.is_none() && shared.chunks.has_output()
    }

    fn lock(&self) -> Locked<'_, T> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Unlocks before a long step, and wakes another thread if there is work for it.
    fn unlock(&self, shared: Locked<'_, T>) {
        let has_idle = shared.threads.idle > 0;
        let wakes_caller = has_idle && self.awaits_caller(&shared);
        let wakes_any = has_idle && (shared.chunks.has_unfinished() || shared.chunks.can_claim());
        drop(shared);
        if wakes_caller {
            self.has_work.notify_all();
        } else if wakes_any {
            self.has_work.notify_one();
        }
    }
}
