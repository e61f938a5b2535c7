//! The matches of a long text with no line ends to cut at, found in parallel.
//!
//! Each chunk guesses that no match runs into it. Its summary says how far its matches reach, so
//! its prefix says where the search will probably enter it. If that is past its start, the seam is
//! repaired: the search is repeated from there until it falls in step with the guess. The calling
//! thread then checks each seam against the true entry, so a wrong prefix only costs time.
//!
//! Take `\w+ \w+` on "to be or not; so it is", with a seam after "to b":
//!
//! ```text
//! text          to b|e or not; so it is
//! first chunk   [to be]                    follows its match over the seam, and reaches 5
//! second chunk       [e or]    [so it]     guessed from 4
//! repair                [or not]           searched again from 5, and ends at 12
//! ```
//!
//! Position 5 is inside the guessed "e or", so the guess says nothing of what follows it.
//! Position 12 is inside no guessed match. From there both searches are the same, and "so it" and
//! all later guesses are kept unread.

use std::cell::LazyCell;
use std::ops::ControlFlow;

use super::cut::chunk;
use super::parts::{BoundedPart, bounded_parts};
use crate::engine::bounds::Bounds;
use crate::engine::program::Program;
use crate::engine::run::cache::Cache;
use crate::engine::run::matches::MatchCursor;
use crate::reduce::{ChunkTask, Chunking, Delivery, Scanned, Summary, stream};
use crate::scan::fault_in;
use crate::span::{SearchPosition, Span};
use crate::utf8;

/// How far past its end a chunk follows a match before leaving it to the caller's thread. Further
/// lets every chunk read the whole text in vain.
const MIN_OVERRUN: usize = 16 << 10;
/// A chunk can have a match at every byte, so a larger one could take too much memory.
const MAX_CHUNK: usize = 256 << 10;
/// The most matches in a chunk that count as few.
const SPARSE_MATCHES: usize = 1024;

/// Matches that a chunk finds anew on the word of its prefix. A guess that is still out of step, as
/// with quotes paired the wrong way, is put right once its true entry is known.
const MAX_REPAIRED: usize = 4;

/// The matches that start in a chunk, if the search enters it at `entry`.
struct Guess {
    entry: SearchPosition,
    matches: Vec<Span>,
    bounds: Bounds,
    /// Where the chunk gave up, if it did.
    undecided_from: Option<usize>,
}

/// As a summary, the furthest that the guesses of some chunks have taken the search.
impl Summary for SearchPosition {
    const NAME: Option<&'static str> = Some("guessed matches, with repair at the seams");

    fn identity() -> SearchPosition {
        SearchPosition::new(0)
    }

    fn compose(&self, next: &SearchPosition) -> SearchPosition {
        std::cmp::max_by_key(*self, *next, |position| (position.at, position.last_end))
    }
}

impl Guess {
    fn new(program: &Program, cache: &mut Cache, text: &[u8], from: usize, bounds: Bounds) -> Guess {
        let (mut search, mut matches) = (MatchCursor::new(from, bounds), Vec::new());
        search.fill(program, cache, text, &mut matches, usize::MAX);
        let entry = SearchPosition::new(from);
        Guess { entry, matches, bounds, undecided_from: search.undecided_from() }
    }

    /// Which of the matches follow `position`, unless it is inside one, so that the guess says
    /// nothing of what follows it.
    fn in_step(&self, position: SearchPosition) -> Option<usize> {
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
    fn exit(&self) -> SearchPosition {
        let last = self.matches.last().map_or(self.entry, |&found| SearchPosition::after(found));
        SearchPosition { at: last.at.max(self.undecided_from.unwrap_or(self.bounds.stop)), ..last }
    }

    /// Makes this the guess for a search that enters at `entry`, unless that takes more than
    /// `most` new matches.
    fn repair(&mut self, program: &Program, text: &[u8], entry: SearchPosition, most: usize) {
        let (mut position, mut repaired) = (entry, Vec::new());
        let mut search = None;
        let kept = loop {
            if let Some(kept) = self.in_step(position) {
                break kept;
            }
            if repaired.len() == most {
                return;
            }
            let (cache, search) =
                search.get_or_insert_with(|| (program.lease(), MatchCursor::resume(entry, self.bounds)));
            let Some(found) = search.next(program, cache, text) else {
                self.undecided_from = search.undecided_from();
                break self.matches.len();
            };
            repaired.push(found);
            position = SearchPosition::after(found);
        };
        self.matches.splice(..kept, repaired);
        self.entry = entry;
    }
}

struct Speculation<'a> {
    program: &'a Program,
    text: &'a [u8],
    within: Span,
    chunk_size: usize,
    chunking: &'a Chunking,
}

/// The sink wants no more matches, or the search was cancelled.
struct Unwanted;

impl Speculation<'_> {
    fn chunks(&self) -> usize {
        self.within.len().div_ceil(self.chunk_size).max(1)
    }
}

impl ChunkTask for Speculation<'_> {
    type Summary = SearchPosition;
    type Scratch = ();
    type Findings = Guess;
    type Output = Guess;
    type Stop = Unwanted;

    /// Room for a chunk with a match at every byte.
    const BYTES_AHEAD: usize = MAX_CHUNK * size_of::<Span>();

    fn with_scratch(&self, work: impl FnOnce(&mut ())) {
        work(&mut ());
    }

    fn scan(&self, (): &mut (), index: usize) -> Result<Scanned<SearchPosition, Guess>, Unwanted> {
        let Speculation { program, text, within, chunk_size, chunking } = *self;
        if chunking.cancel.is_raised() {
            return Err(Unwanted);
        }
        let Span { start, end } = chunk(text, within, chunk_size, index);
        fault_in(&text[start..end]);
        let overrun = if chunk_size < MIN_OVERRUN { chunk_size * 4 } else { chunk_size };
        let bounds = match index + 1 < self.chunks() {
            true => Bounds { end: within.end, stop: end, horizon: end + overrun },
            false => Bounds::until(within.end),
        };
        let guess = Guess::new(program, &mut program.lease(), text, start, bounds);
        let is_sparse = guess.matches.len() <= SPARSE_MATCHES && guess.undecided_from.is_none();
        let bytes = size_of_val(&guess.matches[..]);
        Ok(Scanned { summary: guess.exit(), findings: guess, bytes, is_sparse })
    }

    fn finish(
        &self,
        (): &mut (),
        &entry: &SearchPosition,
        mut guess: Guess,
        _: &dyn Fn() -> bool,
    ) -> Result<(Guess, usize), Unwanted> {
        if (guess.entry.at..guess.bounds.stop).contains(&entry.at) {
            guess.repair(self.program, self.text, entry, MAX_REPAIRED);
        }
        let bytes = size_of_val(&guess.matches[..]);
        Ok((guess, bytes))
    }
}

impl Program {
    /// Gives `sink` the matches in `within`, in order and on this thread, having found them on many.
    pub fn spans_in_chunks(
        &self,
        text: &[u8],
        within: Span,
        chunking: &Chunking,
        sink: &mut dyn FnMut(&[Span]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (position, end) = (SearchPosition::new(within.start), within.end);
        let mut search = Confirmed { program: self, text, end, chunking, sink, position, read_alone: 0 };
        let parts = LazyCell::new(|| bounded_parts(self).collect::<Vec<_>>());
        // A lookaround that sees without bound could have every chunk read the whole text.
        let mut is_shared = self.strategy.scans() && !sees_without_bound(self);
        while is_shared {
            let stalls = search.take_guesses(within.len(), &|from, to| {
                let near = Span::new(from, to.max(from));
                parts.iter().any(|part| !part.program.is_match(&mut part.program.lease(), text, near))
            })?;
            if stalls {
                let Some(stop) = search.skip_to(&parts) else { return ControlFlow::Continue(()) };
                search.go_alone(Bounds { stop, ..Bounds::until(end) })?;
            }
            is_shared = stalls && search.read_alone <= within.len();
        }
        search.go_alone(Bounds::until(end))
    }
}

fn sees_without_bound(program: &Program) -> bool {
    let mut bodies = program.conditions.iter().flat_map(|condition| condition.children());
    bodies.any(|body| body.width().max.is_none())
}

/// The true succession of matches, which the calling thread keeps.
struct Confirmed<'a> {
    program: &'a Program,
    text: &'a [u8],
    end: usize,
    chunking: &'a Chunking,
    sink: &'a mut dyn FnMut(&[Span]) -> ControlFlow<()>,
    position: SearchPosition,
    /// Bytes that this thread has read for matches which the chunks left to it.
    read_alone: usize,
}

impl Confirmed<'_> {
    /// Moves on through the chunks' guesses, until this thread has read `most_alone` bytes: more
    /// would make the search quadratic.
    ///
    /// Gives true if it *stalls*: a chunk gave up, and the text from there to a little further
    /// `lacks_a_part`. So it is with `[ -~]*Nineveh` in a long line, which this thread would
    /// follow to its end in vain.
    fn take_guesses(
        &mut self,
        most_alone: usize,
        lacks_a_part: &dyn Fn(usize, usize) -> bool,
    ) -> ControlFlow<(), bool> {
        let Confirmed { program, text, end, chunking, .. } = *self;
        let (within, chunk_size) = (Span::new(self.position.at, end), chunking.size.min(MAX_CHUNK));
        let (task, mut stalls) = (Speculation { program, text, within, chunk_size, chunking }, false);
        let mut confirm = |mut guess: Guess| {
            if self.position.at >= guess.bounds.stop {
                return Ok(ControlFlow::Continue(()));
            }
            let horizon = std::mem::replace(&mut guess.bounds.horizon, usize::MAX);
            guess.repair(program, text, self.position, usize::MAX);
            if !guess.matches.is_empty() && (self.sink)(&guess.matches).is_break() {
                return Err(Unwanted);
            }
            self.position = guess.exit();
            if guess.undecided_from.is_some() {
                stalls = lacks_a_part(self.position.at, utf8::ceil(text, horizon.min(end)).min(end));
                if !stalls {
                    self.go_alone(guess.bounds).continue_value().ok_or(Unwanted)?;
                }
            }
            let goes_on = !stalls && self.read_alone <= most_alone;
            Ok(if goes_on { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
        };
        match stream(&task, task.chunks(), chunking, &mut (), Delivery::OnCaller(&mut confirm)) {
            Ok(_) => ControlFlow::Continue(stalls),
            Err(Unwanted) => ControlFlow::Break(()),
        }
    }

    /// Moves to the first place from which a match could reach the next of each of `parts`, and
    /// gives a position past the start of all those. `None` if one does not occur again.
    fn skip_to(&mut self, parts: &[BoundedPart]) -> Option<usize> {
        let mut furthest = self.position.at;
        for BoundedPart { program, lead } in parts {
            let (rest, mut next) = (Span::new(self.position.at, self.end), None);
            _ = program.spans_in_chunks(self.text, rest, self.chunking, &mut |found| {
                next = found.first().map(|found| found.start);
                ControlFlow::Break(())
            });
            self.position.at = lead.back(self.text, rest.start, next?);
            furthest = furthest.max(next?);
        }
        Some(utf8::ceil(self.text, furthest + 1).min(self.end))
    }

    /// Searches within `bounds` on this thread.
    fn go_alone(&mut self, bounds: Bounds) -> ControlFlow<()> {
        let Confirmed { program, text, sink, position, .. } = self;
        let (from, mut search) = (position.at, MatchCursor::resume(*position, bounds));
        search.for_each_batch(program, &mut program.lease(), text, &mut Vec::new(), &mut |batch| {
            *position = batch.last().map_or(*position, |&found| SearchPosition::after(found));
            sink(batch)
        })?;
        position.at = position.at.max(bounds.stop);
        self.read_alone += search.read.saturating_sub(from);
        ControlFlow::Continue(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Config;
    use crate::reduce::tests::check_laws;
    use crate::testing::compile;

    #[test]
    fn positions_are_a_monoid() {
        check_laws(|rng| SearchPosition { at: rng.usize(..4), last_end: rng.bool().then(|| rng.usize(..4)) });
    }

    #[test]
    fn a_guess_is_trusted_only_where_it_has_searched_as_the_true_search_will() {
        let (program, text) = (&compile("a*", Config::default()), b"xaabaa");
        let bounds = Bounds { stop: 5, ..Bounds::until(text.len()) };
        let mut guess = Guess::new(program, &mut program.lease(), text, 2, bounds);
        assert_eq!(guess.matches, [Span::new(2, 3), Span::new(4, 6)]);
        let at = SearchPosition::new;
        assert_eq!([1, 2, 3, 4].map(|start| guess.in_step(at(start))), [None, Some(0), None, Some(1)]);
        assert_eq!(guess.in_step(SearchPosition::after(Span::new(1, 3))), Some(1));
        guess.matches.pop();
        assert_eq!(guess.exit().at, 5);
        guess.undecided_from = Some(4);
        assert_eq!((guess.in_step(at(4)), guess.in_step(at(5)), guess.exit().at), (Some(1), None, 4));
    }

    #[test]
    fn a_chunk_repairs_its_seam_by_its_prefix() {
        let (program, text) = (&compile(r"\w+ \w+", Config::default()), b"to be or not; so it is");
        let task =
            Speculation { program, text, within: Span::of(text), chunk_size: 4, chunking: &Chunking::new(4) };
        let guess = task.scan(&mut (), 1).ok().unwrap().findings;
        let (guess, _) =
            task.finish(&mut (), &SearchPosition::after(Span::new(0, 5)), guess, &|| true).ok().unwrap();
        assert_eq!(guess.matches, [Span::new(6, 12)]);
    }

    #[test]
    fn the_example_of_a_repair_holds() {
        let (program, text) = (&compile(r"\w+ \w+", Config::default()), b"to be or not; so it is");
        let mut guess = Guess::new(program, &mut program.lease(), text, 4, Bounds::until(text.len()));
        assert_eq!(guess.matches, [Span::new(4, 8), Span::new(14, 19)]);
        guess.repair(program, text, SearchPosition::after(Span::new(0, 5)), 1);
        assert_eq!(guess.matches, [Span::new(6, 12), Span::new(14, 19)]);
    }
}
