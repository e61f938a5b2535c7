//! The chunks that are begun and not yet delivered, and the step that each has reached.
//!
//! This is the driver's bookkeeping, with no threads in it.

use std::collections::{BTreeSet, VecDeque};
use std::mem;
use std::ops::{ControlFlow, Range};

use super::task::{ChunkTask, Scanned, Summary};
use super::tree::SummaryTree;

/// Neighbouring chunks that a thread claims while it finds little. More keep threads out of each
/// other's page tables, but delay finishing until the text has left the cache.
pub(super) const RUN_CHUNKS: usize = 8;

/// Undelivered chunks for each thread. More ride out a slow chunk; fewer waste less after a stop.
const CHUNKS_AHEAD: usize = 4 * RUN_CHUNKS;

/// Chunks that are retired at once. Fewer interrupt the other threads more often.
const RETIRED_CHUNKS: usize = 32;

enum Stage<T: ChunkTask> {
    /// A thread has it, or it is queued for one.
    Busy,
    AwaitsPrefix(T::Findings),
    AwaitsDelivery(T::Output),
    NoOutput,
    Stopped(T::Stop),
}

pub(super) struct InFlight<T: ChunkTask> {
    /// The chunks from `first` on, each with the memory that it holds.
    stages: VecDeque<(Stage<T>, usize)>,
    held_bytes: usize,
    /// The first chunk that is not yet retired.
    unretired: usize,
    /// The first chunk that is not yet delivered.
    first: usize,
    /// The first chunk that has not been handed its prefix, and that prefix.
    frontier: usize,
    prefix: T::Summary,
    /// The first chunk that is not wanted.
    end: usize,
    tree: SummaryTree<T::Summary>,
    unfinished: VecDeque<(usize, T::Summary, T::Findings)>,
    /// Chunks that were claimed, and given back unscanned for want of room.
    given_back: BTreeSet<usize>,
    threads: usize,
    stop: Option<T::Stop>,
    pub scanned: u64,
}

impl<T: ChunkTask> InFlight<T> {
    pub fn new(count: usize, threads: usize) -> Self {
        InFlight {
            stages: VecDeque::new(),
            held_bytes: 0,
            unretired: 0,
            first: 0,
            frontier: 0,
            prefix: T::Summary::identity(),
            end: count,
            tree: SummaryTree::new(),
            unfinished: VecDeque::new(),
            given_back: BTreeSet::new(),
            threads,
            stop: None,
            scanned: 0,
        }
    }

    pub fn has_ended(&self) -> bool {
        self.first >= self.end
    }

    pub fn end_now(&mut self) {
        self.end = self.first;
    }

    pub fn is_first(&self, index: usize) -> bool {
        self.first == index
    }

    pub fn joins(&self) -> u64 {
        self.tree.joins
    }

    pub fn into_result(self) -> Result<T::Summary, T::Stop> {
        self.stop.map_or_else(|| Ok(self.tree.prefix(self.frontier)), Err)
    }

    fn has_room(&self) -> bool {
        self.held_bytes < T::BYTES_AHEAD * self.threads
    }

    /// The chunk that all others wait for needs no room, since nothing else can make any.
    fn may_scan(&self, index: usize) -> bool {
        index < self.end && (self.has_room() || index == self.frontier)
    }

    pub fn can_claim(&self) -> bool {
        match self.given_back.first() {
            Some(&index) => self.may_scan(index),
            None => {
                self.first + self.stages.len() < self.end
                    && self.stages.len() < CHUNKS_AHEAD * self.threads
                    && self.has_room()
            }
        }
    }

    /// The next of a thread's `claimed` chunks. If it has none, it claims up to `most`, and fewer
    /// near the end so that all threads finish together.
    pub fn next_to_scan(&mut self, claimed: &mut Range<usize>, most: usize) -> Option<usize> {
        if claimed.start < claimed.end && self.may_scan(claimed.start) {
            return claimed.next();
        }
        self.given_back.extend(mem::take(claimed));
        if !self.can_claim() {
            return None;
        }
        self.given_back.pop_first().or_else(|| {
            let start = self.first + self.stages.len();
            let count = ((self.end - start) / (2 * self.threads)).clamp(1, most);
            self.stages.extend((0..count).map(|_| (Stage::Busy, 0)));
            *claimed = start + 1..start + count;
            Some(start)
        })
    }

    pub fn note_scanned(
        &mut self,
        task: &T,
        index: usize,
        scanned: Result<Scanned<T::Summary, T::Findings>, T::Stop>,
    ) {
        self.scanned += 1;
        match scanned {
            Ok(Scanned { summary, findings, bytes, .. }) => {
                self.tree.insert(index, summary);
                self.set(index, Stage::AwaitsPrefix(findings), bytes);
                self.hand_out_prefixes(task);
            }
            Err(stop) => self.stop_at(index, stop),
        }
        self.pass_silent_chunks();
    }

    fn hand_out_prefixes(&mut self, task: &T) {
        while !self.has_ended()
            && self.frontier < self.end
            && let Some((Stage::AwaitsPrefix(_), _)) = self.stages.get(self.frontier - self.first)
            && let Stage::AwaitsPrefix(findings) = self.set(self.frontier, Stage::Busy, 0)
        {
            let index = self.frontier;
            self.frontier += 1;
            self.tree.forget_before(self.frontier);
            let so_far =
                if T::USES_PREFIXES { self.tree.prefix(self.frontier) } else { T::Summary::identity() };
            if task.is_complete(&so_far) {
                self.end = self.frontier;
            }
            let prefix = mem::replace(&mut self.prefix, so_far);
            match task.keep(&prefix, findings) {
                Some(findings) => self.unfinished.push_back((index, prefix, findings)),
                None => _ = self.set(index, Stage::NoOutput, 0),
            }
        }
    }

    pub fn has_unfinished(&self) -> bool {
        !self.unfinished.is_empty()
    }

    /// The earliest chunk that has its prefix and is yet to be finished.
    pub fn take_unfinished(&mut self) -> Option<(usize, T::Summary, T::Findings)> {
        self.unfinished.pop_front()
    }

    pub fn note_finished(&mut self, index: usize, finished: Result<(T::Output, usize), T::Stop>) {
        match finished {
            Ok((output, bytes)) => _ = self.set(index, Stage::AwaitsDelivery(output), bytes),
            Err(stop) => self.stop_at(index, stop),
        }
        self.pass_silent_chunks();
    }

    pub fn has_output(&self) -> bool {
        matches!(self.stages.front(), Some((Stage::AwaitsDelivery(_), _)))
    }

    /// The first chunk's output, if it is ready. No other is given before [`Self::note_delivered`].
    pub fn take_output(&mut self) -> Option<T::Output> {
        let (stage, _) = self.stages.front_mut()?;
        match mem::replace(stage, Stage::Busy) {
            Stage::AwaitsDelivery(output) => Some(output),
            other => {
                *stage = other;
                None
            }
        }
    }

    pub fn note_delivered(&mut self, delivered: Result<ControlFlow<()>, T::Stop>) {
        self.set(self.first, Stage::NoOutput, 0);
        match delivered {
            Ok(ControlFlow::Continue(())) => {}
            Ok(ControlFlow::Break(())) => self.end_now(),
            Err(stop) => self.stop_at(self.first, stop),
        }
        self.pass_silent_chunks();
    }

    pub fn take_retired(&mut self) -> Option<Range<usize>> {
        let is_due = self.first >= self.unretired + RETIRED_CHUNKS;
        is_due.then(|| mem::replace(&mut self.unretired, self.first)..self.first)
    }

    fn stop_at(&mut self, index: usize, stop: T::Stop) {
        self.set(index, Stage::Stopped(stop), 0);
        self.end = self.end.min(index + 1);
    }

    /// Moves `first` past the chunks that have nothing to deliver.
    fn pass_silent_chunks(&mut self) {
        while !self.has_ended()
            && let Some((stage, _)) =
                self.stages.pop_front_if(|(stage, _)| matches!(stage, Stage::NoOutput | Stage::Stopped(_)))
        {
            self.first += 1;
            if let Stage::Stopped(stop) = stage {
                self.stop = Some(stop);
            }
        }
    }

    /// Returns the stage that the chunk had.
    fn set(&mut self, index: usize, stage: Stage<T>, bytes: usize) -> Stage<T> {
        let (old_stage, old_bytes) = mem::replace(&mut self.stages[index - self.first], (stage, bytes));
        self.held_bytes = self.held_bytes + bytes - old_bytes;
        old_stage
    }
}
