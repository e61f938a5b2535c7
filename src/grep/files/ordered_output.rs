//! The one output that all threads share, as a queue of slots that are written in turn.
//!
//! A slot holds the results of one batch of files. In an ordered walk, its place in the queue
//! is the batch's position; otherwise it takes the next free place once it needs one. The slot
//! at the head writes straight through, a finished one further back is parked, and one that
//! outgrows its buffer waits for its turn. Memory is thus bounded, and files never mix.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::mem;
use std::ops::AddAssign;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::grep::outcome::Stats;
use crate::grep::walk::Spared;
use crate::reduce::CancelFlag;

/// Small results are gathered into writes of this size, which is what a pipe holds.
const WRITE_SIZE: usize = 64 << 10;

/// The memory for unfinished slots, and again for parked ones. More lets threads run further
/// ahead of a slow file or a slow reader.
const BACKLOG: usize = 24 << 20;

/// The same for the members of one archive.
const NESTED_BACKLOG: usize = 1 << 20;

/// The longest that results wait to be gathered. Less makes more, smaller writes.
const MAX_DELAY: Duration = Duration::from_millis(20);

#[derive(Clone, Copy, Debug, Default)]
pub struct RunTotals {
    /// How many files passed the filters.
    pub files: u64,
    /// Whether any file counts towards exit status 0.
    pub matched: bool,
    pub stats: Stats,
    /// Complete only if the walk's guide wants every file.
    pub spared: Spared,
}

impl AddAssign for RunTotals {
    fn add_assign(&mut self, other: RunTotals) {
        self.files += other.files;
        self.matched |= other.matched;
        self.stats += other.stats;
        self.spared += other.spared;
    }
}

/// The output takes no more, because a write failed or the search has its answer.
#[derive(Debug)]
pub(super) struct Closed;

impl From<Closed> for io::Error {
    fn from(_: Closed) -> io::Error {
        io::ErrorKind::BrokenPipe.into()
    }
}

pub(super) struct OrderedOutput<'a> {
    queue: Mutex<SlotQueue<'a>>,
    /// The place whose turn it is. It and `closed` change only under the lock.
    head: AtomicU64,
    closed: AtomicBool,
    head_moved: Condvar,
    ended: Condvar,
    separator: &'a [u8],
    slot_capacity: usize,
    backlog: usize,
}

struct SlotQueue<'a> {
    writer: GatheringWriter<'a>,
    next_free_place: u64,
    parked: BTreeMap<u64, Parked>,
    parked_size: usize,
    waiting: usize,
    workers: usize,
    totals: RunTotals,
    failure: Option<io::Error>,
}

struct Parked {
    bytes: Vec<u8>,
    totals: RunTotals,
}

impl Parked {
    fn size(&self) -> usize {
        size_of::<Parked>() + self.bytes.capacity()
    }
}

struct GatheringWriter<'a> {
    destination: &'a mut (dyn Write + Send),
    pending: Vec<u8>,
    at_once: bool,
    /// Every file's results start with the separator, and the very first is dropped.
    to_drop: usize,
}

impl GatheringWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let (dropped, bytes) = bytes.split_at(self.to_drop.min(bytes.len()));
        self.to_drop -= dropped.len();
        if bytes.len() >= WRITE_SIZE / 2 {
            self.flush()?;
            return self.destination.write_all(bytes).and_then(|()| self.destination.flush());
        }
        self.pending.extend_from_slice(bytes);
        if self.at_once || self.pending.len() >= WRITE_SIZE { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        let written = self.destination.write_all(&self.pending);
        self.pending.clear();
        written.and_then(|()| self.destination.flush())
    }
}

impl<'a> OrderedOutput<'a> {
    pub fn new(
        destination: &'a mut (dyn Write + Send),
        separator: &'a [u8],
        at_once: bool,
        threads: usize,
    ) -> Self {
        let queue = SlotQueue {
            writer: GatheringWriter { destination, pending: Vec::new(), at_once, to_drop: separator.len() },
            next_free_place: 0,
            parked: BTreeMap::new(),
            parked_size: 0,
            waiting: 0,
            workers: 0,
            totals: RunTotals::default(),
            failure: None,
        };
        OrderedOutput {
            queue: Mutex::new(queue),
            head: AtomicU64::new(0),
            closed: AtomicBool::new(false),
            head_moved: Condvar::new(),
            ended: Condvar::new(),
            separator,
            slot_capacity: BACKLOG / threads.max(4),
            backlog: BACKLOG,
        }
    }

    /// One thread's means of filling slots. The output ends when the last of these is dropped.
    pub fn slot(&self) -> OutputSlot<'_, 'a> {
        self.lock().workers += 1;
        OutputSlot {
            output: self,
            place: None,
            buffer: Vec::new(),
            file_is_blank: true,
            live: false,
            totals: RunTotals::default(),
        }
    }

    pub fn has_ended(&self) -> bool {
        self.is_closed() || self.lock().workers == 0
    }

    /// Waits for the end, and meanwhile sees that no result is held back for long.
    pub fn finish(&self, cancel: &CancelFlag) -> io::Result<RunTotals> {
        let mut queue = self.lock();
        loop {
            let flushed = queue.writer.flush();
            let _ = self.check(&mut queue, flushed);
            if cancel.is_raised() {
                self.close(&mut queue);
            }
            if self.is_closed() || queue.workers == 0 {
                return queue.failure.take().map_or(Ok(queue.totals), Err);
            }
            queue = self.ended.wait_timeout(queue, MAX_DELAY).unwrap_or_else(PoisonError::into_inner).0;
        }
    }

    fn lock(&self) -> MutexGuard<'_, SlotQueue<'a>> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is_closed(&self) -> bool {
        self.closed.load(Ordering::Relaxed)
    }

    fn is_head(&self, place: u64) -> bool {
        self.head.load(Ordering::Acquire) == place
    }

    fn close(&self, _locked: &mut SlotQueue<'a>) {
        self.closed.store(true, Ordering::Relaxed);
        self.head_moved.notify_all();
        self.ended.notify_all();
    }

    fn check(&self, queue: &mut SlotQueue<'a>, written: io::Result<()>) -> Result<(), Closed> {
        written.map_err(|cause| {
            queue.failure.get_or_insert(cause);
            self.close(queue);
            Closed
        })
    }

    fn write(&self, queue: &mut SlotQueue<'a>, bytes: &[u8]) -> Result<(), Closed> {
        let written = queue.writer.write(bytes);
        self.check(queue, written)
    }

    /// Locks the queue once the slot at `place`, which is given one if it has none, is at the
    /// head or `can_go_on` holds.
    fn wait(
        &self,
        place: &mut Option<u64>,
        can_go_on: impl Fn(&SlotQueue<'a>) -> bool,
    ) -> Result<(MutexGuard<'_, SlotQueue<'a>>, u64), Closed> {
        let mut queue = self.lock();
        let place = *place.get_or_insert_with(|| {
            queue.next_free_place += 1;
            queue.next_free_place - 1
        });
        while !self.is_closed() {
            if self.is_head(place) || can_go_on(&queue) {
                return Ok((queue, place));
            }
            queue.waiting += 1;
            queue = self.head_moved.wait(queue).unwrap_or_else(PoisonError::into_inner);
            queue.waiting -= 1;
        }
        Err(Closed)
    }

    /// Moves the head past `place` and past the parked slots that follow it.
    fn advance(&self, queue: &mut SlotQueue<'a>, place: u64) -> Result<(), Closed> {
        let mut head = place + 1;
        while let Some(parked) = queue.parked.remove(&head) {
            queue.parked_size -= parked.size();
            queue.totals += parked.totals;
            self.write(queue, &parked.bytes)?;
            head += 1;
        }
        self.head.store(head, Ordering::Release);
        if queue.waiting > 0 {
            self.head_moved.notify_all();
        }
        Ok(())
    }
}

pub(super) struct OutputSlot<'o, 'a> {
    output: &'o OrderedOutput<'a>,
    place: Option<u64>,
    buffer: Vec<u8>,
    file_is_blank: bool,
    live: bool,
    /// They join the output's when the results do, so that a search cut short counts only
    /// what it printed.
    pub totals: RunTotals,
}

impl OutputSlot<'_, '_> {
    pub fn start_batch(&mut self, position: Option<u64>) {
        self.place = position;
    }

    /// A `live` file is one that may keep its reader waiting, so that a flush is worth obeying.
    pub fn start_file(&mut self, live: bool) -> Result<(), Closed> {
        (self.file_is_blank, self.live) = (true, live);
        if self.output.is_closed() { Err(Closed) } else { Ok(()) }
    }

    pub fn has_turn(&self) -> bool {
        self.place.is_some_and(|place| self.output.is_head(place))
    }

    /// Out of order, the turn is free while no other slot has a place.
    pub fn take_turn_if_free(&mut self) -> bool {
        if self.place.is_none()
            && let mut queue = self.output.lock()
            && self.output.is_head(queue.next_free_place)
        {
            self.place = Some(queue.next_free_place);
            queue.next_free_place += 1;
        }
        self.has_turn()
    }

    /// Writes out what it has been given, if it need not wait to. A failure shows at the next write.
    pub fn flush_in_turn(&mut self) {
        if self.has_turn() || !self.buffer.is_empty() && self.take_turn_if_free() {
            let was_live = mem::replace(&mut self.live, true);
            _ = self.flush();
            self.live = was_live;
        }
    }

    /// An output for threads that share one file. It writes to this slot, which must have the turn.
    pub fn nested(&mut self, threads: usize) -> Result<OrderedOutput<'_>, Closed> {
        self.start_file(true)?;
        let (separator, at_once) = (self.output.separator, self.output.lock().writer.at_once);
        let output = OrderedOutput::new(self, separator, at_once, threads);
        Ok(OrderedOutput { backlog: NESTED_BACKLOG, slot_capacity: 2 * NESTED_BACKLOG / threads, ..output })
    }

    pub fn wait_for_turn(&mut self) -> Result<(), Closed> {
        self.write_in_turn(&[])
    }

    pub fn finish_batch(&mut self) -> Result<(), Closed> {
        if self.place.is_none() && self.buffer.is_empty() {
            return Ok(());
        }
        let (mut queue, place) =
            self.output.wait(&mut self.place, |queue| queue.parked_size < self.output.backlog)?;
        self.place = None;
        let totals = mem::take(&mut self.totals);
        if self.output.is_head(place) {
            queue.totals += totals;
            self.output.write(&mut queue, &self.buffer)?;
            self.output.advance(&mut queue, place)?;
        } else {
            let parked = Parked { bytes: self.buffer.clone(), totals };
            queue.parked_size += parked.size();
            queue.parked.insert(place, parked);
        }
        self.buffer.clear();
        Ok(())
    }

    /// Ends the whole search, with what has been written so far.
    pub fn close(&mut self) -> Closed {
        let mut queue = self.output.lock();
        queue.totals += mem::take(&mut self.totals);
        self.output.close(&mut queue);
        Closed
    }

    fn write_in_turn(&mut self, bytes: &[u8]) -> Result<(), Closed> {
        let (mut queue, _) = self.output.wait(&mut self.place, |_| false)?;
        self.output.write(&mut queue, &self.buffer)?;
        self.buffer.clear();
        self.output.write(&mut queue, bytes)
    }
}

impl Write for OutputSlot<'_, '_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !bytes.is_empty() && mem::take(&mut self.file_is_blank) {
            self.buffer.extend_from_slice(self.output.separator);
        }
        if self.has_turn() || self.buffer.len() + bytes.len() > self.output.slot_capacity {
            self.write_in_turn(bytes)?;
        } else {
            self.buffer.extend_from_slice(bytes);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        if !self.live {
            return Ok(());
        }
        let (mut queue, place) = self.output.wait(&mut self.place, |_| true)?;
        if self.output.is_head(place) {
            let written = queue.writer.write(&self.buffer).and_then(|()| queue.writer.flush());
            self.buffer.clear();
            self.output.check(&mut queue, written)?;
        }
        Ok(())
    }
}

impl Drop for OutputSlot<'_, '_> {
    fn drop(&mut self) {
        let mut queue = self.output.lock();
        if std::thread::panicking() {
            let _ = self.output.check(&mut queue, Err(io::Error::other("a thread of the search panicked")));
        }
        if !self.output.is_closed() {
            queue.totals += self.totals;
        }
        queue.workers -= 1;
        if queue.workers == 0 {
            self.output.ended.notify_all();
        }
    }
}
