//! Searches chunks on many threads and writes their output in order.
//!
//! A chunk is scanned, takes its turn in the carry, is formatted and is written. Any thread does
//! any step that is ready, the latest step first, so none waits for a neighbour while there is
//! room to work ahead. The room is bounded, and with it the memory.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::{io, mem, thread};

use super::threads::Helpers;
use super::{InputSearch, Sink};
use crate::grep::chunk::prefix::Prefix;
use crate::grep::chunk::report::{ChunkWorker, Report, Tally};
use crate::grep::chunk::select::{Grid, Pause, Selection};
use crate::grep::format::buffer::OutputBuffer;
use crate::grep::input::SearchError;
use crate::grep::input::text::Text;
use crate::grep::plan::Plan;
use crate::span::Span;

/// Neighbouring chunks that a thread claims while it finds little. More keep threads out of each
/// other's page tables, but delay formatting until the text has left the cache.
const RUN_CHUNKS: usize = 8;

/// The most selected lines in a chunk that count as little.
const SPARSE_LINES: u64 = 64;

/// Unwritten chunks for each thread. More ride out a slow chunk; fewer waste less after a stop.
const CHUNKS_AHEAD: usize = 4 * RUN_CHUNKS;

/// Bytes of unwritten results for each thread, above which no chunk is claimed.
const BYTES_AHEAD: usize = 1 << 20;

/// Written chunks whose pages are unmapped at once. Fewer interrupt the other threads more often.
const RELEASED_CHUNKS: usize = 32;

enum Stage {
    Working,
    Scanned(Result<Selection, SearchError>),
    Formatted(Result<(Vec<u8>, Tally), SearchError>),
}

struct State {
    /// The claimed chunks from `first` on.
    stages: VecDeque<Stage>,
    /// The first chunk that is not yet written.
    first: usize,
    /// The first chunk whose pages are still mapped.
    released: usize,
    /// The first chunk that has not had its turn in the carry.
    carried: usize,
    /// The first chunk that is not wanted.
    end: usize,
    carry: Prefix,
    to_format: VecDeque<(usize, Prefix, Selection)>,
    tally: Tally,
    result: Result<Pause, SearchError>,
    is_writing: bool,
    is_over: bool,
    held_bytes: usize,
    idle_threads: usize,
    overflowing_threads: usize,
    spare_selections: Vec<Selection>,
    spare_buffers: Vec<Vec<u8>>,
}

struct Pipeline<'a, 'o> {
    rules: &'a Plan,
    text: &'a Text<'a>,
    grid: Grid,
    threads: usize,
    is_binary: bool,
    sink: Mutex<&'a mut Sink<'o>>,
    state: Mutex<State>,
    has_work: Condvar,
    first_moved: Condvar,
}

type Locked<'a> = MutexGuard<'a, State>;

pub(crate) fn run(
    progress: &mut InputSearch<'_, '_>,
    text: &Text<'_>,
    grid: Grid,
) -> Result<Pause, SearchError> {
    let (rules, crew) = (&progress.rules, progress.crew);
    let wanted = rules.threads.min(grid.len()) - 1;
    let helpers = Helpers::reserve(wanted, if rules.forced { usize::MAX } else { rules.threads - 1 });
    let state = State {
        stages: VecDeque::new(),
        first: 0,
        released: 0,
        carried: 0,
        end: grid.len(),
        carry: progress.carry,
        to_format: VecDeque::new(),
        tally: progress.tally,
        result: Ok(Pause::At(grid.span.end)),
        is_writing: false,
        is_over: false,
        held_bytes: 0,
        idle_threads: 0,
        overflowing_threads: 0,
        spare_selections: Vec::new(),
        spare_buffers: Vec::new(),
    };
    let pipeline = Pipeline {
        rules,
        text,
        grid,
        threads: helpers.count + 1,
        is_binary: progress.tally.nul.is_some(),
        sink: Mutex::new(&mut progress.sink),
        state: Mutex::new(state),
        has_work: Condvar::new(),
        first_moved: Condvar::new(),
    };
    thread::scope(|scope| {
        let help = || {
            let mut worker = crew.take(rules);
            pipeline.work(&mut worker);
            crew.give_back(worker);
        };
        // Any number of threads can finish the search, so a refusal is no error.
        _ = (0..helpers.count).try_for_each(|_| thread::Builder::new().spawn_scoped(scope, help).map(drop));
        pipeline.work(&mut progress.bench.worker);
    });
    let state = pipeline.state.into_inner().unwrap_or_else(PoisonError::into_inner);
    (progress.carry, progress.tally) = (state.carry, state.tally);
    state.result
}

/// Releases the other threads when one leaves, even by a panic.
struct Leaving<'p, 'a, 'o>(&'p Pipeline<'a, 'o>);

impl Drop for Leaving<'_, '_, '_> {
    fn drop(&mut self) {
        self.0.lock().is_over = true;
        self.0.has_work.notify_all();
        self.0.first_moved.notify_all();
    }
}

impl Pipeline<'_, '_> {
    fn lock(&self) -> Locked<'_> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Unlocks before a long step, waking one more thread if there is work for it.
    fn unlock(&self, state: Locked<'_>) {
        let wakes = state.idle_threads > 0 && (!state.to_format.is_empty() || self.can_claim(&state));
        drop(state);
        if wakes {
            self.has_work.notify_one();
        }
    }

    fn can_claim(&self, state: &State) -> bool {
        state.first + state.stages.len() < state.end
            && state.stages.len() < CHUNKS_AHEAD * self.threads
            && state.held_bytes < BYTES_AHEAD * self.threads
    }

    fn work(&self, worker: &mut ChunkWorker<'_>) {
        let _leaving = Leaving(self);
        let mut claimed = 0..0;
        let mut run_chunks = 1;
        let mut state = self.lock();
        while !state.is_over && state.first < state.end {
            claimed.end = claimed.end.min(state.end);
            if !state.is_writing && matches!(state.stages.front(), Some(Stage::Formatted(_))) {
                state = self.write_first(state);
            } else if let Some((index, carry, selection)) = state.to_format.pop_front() {
                state = self.format(state, worker, index, carry, selection);
            } else if state.first >= state.released + RELEASED_CHUNKS {
                let (first, last) = (state.released, state.first - 1);
                state.released = state.first;
                self.unlock(state);
                self.text.release(Span::new(self.grid.chunk(first).start, self.grid.chunk(last).end));
                state = self.lock();
            } else if let Some(index) = claimed.next() {
                let mut selection = state.spare_selections.pop().unwrap_or_default();
                self.unlock(state);
                let scanned = worker.scan(self.rules, self.text, self.grid.chunk(index), &mut selection);
                run_chunks = if selection.summary.selected <= SPARSE_LINES {
                    RUN_CHUNKS.min(2 * run_chunks)
                } else {
                    1
                };
                state = self.lock();
                state.held_bytes += selection.memory();
                state.set(index, Stage::Scanned(scanned.map(|()| selection)));
                self.pass_carry(&mut state);
            } else if self.can_claim(&state) {
                claimed = state.claim(run_chunks, self.threads);
            } else {
                state.idle_threads += 1;
                state = self.has_work.wait(state).unwrap_or_else(PoisonError::into_inner);
                state.idle_threads -= 1;
            }
        }
    }

    /// Gives their turn to all the scanned chunks that are next in order.
    fn pass_carry(&self, state: &mut State) {
        while state.carried < state.end {
            let index = state.carried;
            let Some(stage @ Stage::Scanned(_)) = state.stages.get_mut(index - state.first) else { return };
            let Stage::Scanned(scanned) = mem::replace(stage, Stage::Working) else { return };
            state.carried += 1;
            let mut selection = match scanned {
                Ok(selection) => selection,
                Err(error) => {
                    state.end = state.carried;
                    return state.set(index, Stage::Formatted(Err(error)));
                }
            };
            state.held_bytes -= selection.memory();
            if let Some(pause) = selection.pause() {
                (state.result, state.end) = (Ok(pause), state.carried);
            }
            let carry = state.carry;
            state.carry = carry.advance(self.rules, self.text, &mut selection);
            if state.carry.stopped_at.is_some() {
                state.end = state.carried;
            }
            if carry.reports(self.rules, &selection) {
                state.to_format.push_back((index, carry, selection));
            } else {
                state.spare_selections.push(selection);
                state.set(index, Stage::Formatted(Ok(Default::default())));
            }
        }
    }

    fn format<'s>(
        &'s self,
        mut state: Locked<'s>,
        worker: &mut ChunkWorker<'_>,
        index: usize,
        carry: Prefix,
        mut selection: Selection,
    ) -> Locked<'s> {
        let buffer = state.spare_buffers.pop().unwrap_or_default();
        self.unlock(state);
        let mut drain = |bytes: &[u8]| self.write_early(index, bytes);
        let mut out = OutputBuffer::new(buffer, &mut drain);
        let report = Report {
            text: self.text,
            carry,
            selection: &mut selection,
            is_binary: self.is_binary,
            matches: None,
        };
        let formatted =
            worker.report(self.rules, report, &mut out).and_then(|tally| Ok((out.into_rest()?, tally)));
        let mut state = self.lock();
        state.held_bytes += formatted.as_ref().map_or(0, |(bytes, _)| bytes.len());
        state.spare_selections.push(selection);
        state.set(index, Stage::Formatted(formatted));
        state
    }

    /// Waits until a chunk whose output overflows is the first, and writes part of that output.
    fn write_early(&self, index: usize, bytes: &[u8]) -> Result<(), SearchError> {
        let mut state = self.lock();
        state.overflowing_threads += 1;
        let is_early = |state: &mut State| !state.is_over && state.first < index;
        state = self.first_moved.wait_while(state, is_early).unwrap_or_else(PoisonError::into_inner);
        state.overflowing_threads -= 1;
        if state.is_over {
            // An earlier chunk ended the search, so nothing looks at this one's result.
            return Err(SearchError::Write(io::ErrorKind::Interrupted.into()));
        }
        drop(state);
        self.write(bytes)
    }

    fn write(&self, bytes: &[u8]) -> Result<(), SearchError> {
        self.sink.lock().unwrap_or_else(PoisonError::into_inner).write(bytes, self.text.mapping)
    }

    fn write_first<'s>(&'s self, mut state: Locked<'s>) -> Locked<'s> {
        let Stage::Formatted(mut formatted) = mem::replace(&mut state.stages[0], Stage::Working) else {
            return state;
        };
        if let Ok((bytes, _)) = &formatted
            && !bytes.is_empty()
        {
            state.is_writing = true;
            self.unlock(state);
            let written = self.write(bytes);
            state = self.lock();
            state.is_writing = false;
            state.held_bytes -= bytes.len();
            formatted = written.and(formatted);
        }
        match formatted {
            Ok((mut bytes, tally)) => {
                state.tally.add(tally);
                state.is_over |= tally.halted_at.is_some();
                if bytes.capacity() > 0 {
                    bytes.clear();
                    state.spare_buffers.push(bytes);
                }
            }
            Err(error) => (state.result, state.is_over) = (Err(error), true),
        }
        state.stages.pop_front();
        state.first += 1;
        if state.is_over {
            state.end = state.first;
        }
        if state.overflowing_threads > 0 {
            self.first_moved.notify_all();
        }
        state
    }
}

impl State {
    fn set(&mut self, index: usize, stage: Stage) {
        self.stages[index - self.first] = stage;
    }

    /// Claims up to `most` chunks, and fewer near the end so that all threads finish together.
    fn claim(&mut self, most: usize, threads: usize) -> Range<usize> {
        let start = self.first + self.stages.len();
        let count = ((self.end - start) / (2 * threads)).clamp(1, most);
        self.stages.extend((0..count).map(|_| Stage::Working));
        start..start + count
    }
}
