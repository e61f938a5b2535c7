//! The matches of a long text with no line ends to cut at, found in parallel.
//!
//! Each chunk guesses that no match runs into it. Summaries compose as a tree, and where a match
//! did run over a seam, the search is repeated from its end until it falls in step with the guess.

use std::ops::ControlFlow;

use rayon::prelude::*;

use super::monoid::chunk;
use crate::engine::{Bounds, Cache, Matches, Program};
use crate::span::Span;

/// How far past its end a chunk follows a match before leaving it to the caller's thread. Further
/// lets every chunk read the whole text in vain.
const MIN_OVERRUN: usize = 16 << 10;
/// Matches held at once, and chunks for each thread in a batch. More of either uses more memory;
/// fewer makes threads wait more often.
const BATCH_MATCHES: usize = 1 << 18;
const MAX_CHUNKS_EACH: usize = 64;
/// A chunk can have a match at every byte, so a larger one could take too much memory.
const MAX_CHUNK: usize = 256 << 10;

/// Matches that composing finds anew at a seam. A guess that is still out of step, as with
/// quotes paired the wrong way, is put right once at the end rather than at every level.
const MAX_REPAIRED: usize = 4;

/// The matches that start in a chunk, if the search enters it at `entry`.
struct Guess {
    entry: Position,
    matches: Vec<Span>,
    bounds: Bounds,
    /// Where the chunk gave up, if it did.
    undecided_from: Option<usize>,
}

/// Where the succession of matches stands.
#[derive(Clone, Copy)]
struct Position {
    at: usize,
    last_end: Option<usize>,
}

impl Position {
    fn after(found: Span) -> Position {
        Position { at: found.end, last_end: Some(found.end) }
    }
}

impl Guess {
    /// Gives up after `most` matches.
    fn new(
        program: &Program,
        cache: &mut Cache,
        text: &[u8],
        from: usize,
        bounds: Bounds,
        most: usize,
    ) -> Guess {
        let mut search = Matches::new(from, bounds);
        let mut matches = Vec::new();
        search.fill(program, cache, text, &mut matches, most);
        let cut_short = matches.get(most - 1).map(|last| last.end);
        Guess {
            entry: Position { at: from, last_end: None },
            matches,
            bounds,
            undecided_from: cut_short.or(search.undecided_from()),
        }
    }

    /// Which of the matches follow `position`, unless it is inside one, so that the guess says
    /// nothing of what follows it.
    fn in_step(&self, position: Position) -> Option<usize> {
        let next = self.matches.partition_point(|found| found.start < position.at);
        let previous_end =
            next.checked_sub(1).map(|previous| self.matches[previous].end).or(self.entry.last_end);
        // The guess left out an empty match after its own, which is right only after a real one.
        let clear = previous_end.is_none_or(|end| end < position.at || position.last_end == Some(end));
        let known =
            position.at >= self.entry.at && self.undecided_from.is_none_or(|from| position.at <= from);
        let repeated = self
            .matches
            .get(next)
            .is_some_and(|found| found.is_empty() && position.last_end == Some(found.end));
        (clear && known).then_some(next + usize::from(repeated))
    }

    /// Where the search stands after these matches.
    fn exit(&self) -> Position {
        let last = self.matches.last().map_or(self.entry, |&found| Position::after(found));
        Position { at: last.at.max(self.undecided_from.unwrap_or(self.bounds.stop)), ..last }
    }

    /// Makes this the guess for a search that enters at `entry`, unless that takes more than
    /// `most` new matches.
    fn repair(&mut self, program: &Program, text: &[u8], entry: Position, most: usize) {
        let (mut position, mut repaired) = (entry, Vec::new());
        let mut search = None;
        let kept = loop {
            if let Some(kept) = self.in_step(position) {
                break kept;
            }
            if repaired.len() == most {
                return;
            }
            let (cache, search) = search.get_or_insert_with(|| {
                (program.lease(), Matches::after(entry.at, entry.last_end, self.bounds))
            });
            let Some(found) = search.next(program, cache, text) else {
                self.undecided_from = search.undecided_from();
                break self.matches.len();
            };
            repaired.push(found);
            position = Position::after(found);
        };
        self.matches.splice(..kept, repaired);
        self.entry = entry;
    }
}

/// The guesses of neighbouring chunks, each in step with the one before where that was cheap.
#[derive(Default)]
struct Guesses(Vec<Guess>);

impl Guesses {
    /// The summary of this one's chunks followed by `next`'s. Associative in the matches that
    /// result.
    fn compose(mut self, next: Guesses, program: &Program, text: &[u8]) -> Guesses {
        for mut guess in next.0 {
            let entry = self.0.last().filter(|last| last.undecided_from.is_none()).map(Guess::exit);
            if let Some(entry) = entry.filter(|entry| guess.entry.at <= entry.at) {
                guess.repair(program, text, entry, MAX_REPAIRED);
            }
            self.0.push(guess);
        }
        self
    }
}

impl Program {
    /// Gives `sink` the matches in `within`, in order and on this thread, having found them on
    /// the current rayon pool.
    pub fn spans_in_chunks(
        &self,
        text: &[u8],
        within: Span,
        chunk_size: usize,
        sink: &mut dyn FnMut(&[Span]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let chunk_size = chunk_size.clamp(1, MAX_CHUNK);
        let count = within.len().div_ceil(chunk_size).max(1);
        let overrun = if chunk_size < MIN_OVERRUN { chunk_size * 4 } else { chunk_size };
        let guess = |index: usize, most: usize| {
            let Span { start, end } = chunk(text, within, chunk_size, index);
            let bounds = match index + 1 < count {
                true => Bounds { end: within.end, stop: end, horizon: end + overrun },
                false => Bounds::until(within.end),
            };
            Guesses(vec![Guess::new(self, &mut self.lease(), text, start, bounds, most)])
        };

        let mut position = Position { at: within.start, last_end: None };
        let (mut next, mut chunks_each, mut read_alone) = (0, 1, 0);
        // A lookaround that sees without bound could have every chunk read the whole text.
        while next < count && read_alone <= within.len() && !self.sees_without_bound() {
            let batch = next..count.min(next + chunks_each * rayon::current_num_threads());
            next = batch.end;
            // Matches may turn dense in a long batch, and a chunk with many then leaves them.
            let most = if chunks_each == 1 { usize::MAX } else { (4 * chunk_size).div_ceil(chunks_each) };
            let summary = batch
                .into_par_iter()
                .map(|index| guess(index, most))
                .reduce(Guesses::default, |first, next| first.compose(next, self, text));
            let mut held = 0;
            for mut guess in summary.0 {
                held += if guess.matches.len() < most { guess.matches.len() } else { BATCH_MATCHES };
                guess.bounds.horizon = usize::MAX;
                if position.at >= guess.bounds.stop {
                    continue;
                }
                guess.repair(self, text, position, usize::MAX);
                if !guess.matches.is_empty() {
                    sink(&guess.matches)?;
                }
                position = guess.exit();
                if guess.undecided_from.is_some() {
                    let read;
                    (position, read) = self.spans_alone(text, position, guess.bounds, sink)?;
                    read_alone += read;
                }
                if read_alone > within.len() {
                    break;
                }
            }
            chunks_each = if held < BATCH_MATCHES {
                (chunks_each * 2).min(MAX_CHUNKS_EACH)
            } else {
                chunks_each.div_ceil(2)
            };
        }
        self.spans_alone(text, position, Bounds::until(within.end), sink).map_continue(|_| ())
    }

    /// Searches on this thread. Returns where the matches then stand, and the bytes read.
    fn spans_alone(
        &self,
        text: &[u8],
        mut position: Position,
        bounds: Bounds,
        sink: &mut dyn FnMut(&[Span]) -> ControlFlow<()>,
    ) -> ControlFlow<(), (Position, usize)> {
        let (from, mut search) = (position.at, Matches::after(position.at, position.last_end, bounds));
        search.for_each_batch(self, &mut self.lease(), text, &mut Vec::new(), &mut |batch| {
            position = batch.last().map_or(position, |&found| Position::after(found));
            sink(batch)
        })?;
        ControlFlow::Continue((
            Position { at: position.at.max(bounds.stop), ..position },
            search.read.saturating_sub(from),
        ))
    }

    fn sees_without_bound(&self) -> bool {
        self.conditions
            .iter()
            .flat_map(|condition| condition.children())
            .any(|body| body.width().max.is_none())
    }
}
