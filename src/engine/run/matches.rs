//! Whether a text matches, and its successive matches.

use std::mem::MaybeUninit;
use std::ops::ControlFlow;

use super::approximate::succession::next_chosen;
use super::backward::{earliest_start, has_start, start_of};
use super::cache::Cache;
use super::forward::{Finding, RereadGuard, Seeker};
use crate::automaton::Start;
use crate::engine::bounds::Bounds;
use crate::engine::dfa_loop::{MatchSink, NoSink};
use crate::engine::pattern::Pattern;
use crate::engine::prefilter::cost;
use crate::engine::stepping::{Stepper, stop_if};
use crate::engine::strategy::{Purpose, Strategy};
use crate::span::{SearchPosition, Span};
use crate::syntax::Direction;

/// Matches found before the caller sees any. It may want only the first, so batches start small.
const MIN_BATCH: usize = 4;
const MAX_BATCH: usize = 1024;

#[inline]
pub fn is_match(pattern: &Pattern, cache: &mut Cache, text: &[u8], within: Span) -> bool {
    if pattern.strategy == Strategy::FromEnd && !pattern.may_split_characters() && !pattern.has_conditions() {
        return within.end == text.len() && has_start(pattern, cache, text, within);
    }
    if pattern.may_split_characters() || pattern.strategy == Strategy::FromEnd {
        return find(pattern, cache, text, within).is_some();
    }
    if within.len() > pattern.config.thresholds.short_text || pattern.has_conditions() {
        return is_match_by_filter(pattern, cache, text, within);
    }
    let Seeker { dfa, skipper } = cache.seeker(pattern, Purpose::Any);
    if let Some(found) = skipper.settle(text, within) {
        return found;
    }
    if !pattern.strategy.scans() || skipper.short_texts.favours_dfa() {
        let (start, from) = match pattern.strategy.scans() {
            true => (Start::Seeking, skipper.start_in_line(text, within)),
            false => (Start::Anchored, Some(within.start)),
        };
        let Some(from) = from else {
            skipper.short_texts.note_alone(within.len(), 0);
            return false;
        };
        let mut stepper = Stepper::new(dfa, &pattern.alphabet, text, from, Direction::Forward, start);
        let found = stepper.end_by(within.end, true).is_some();
        skipper.short_texts.note_alone(from - within.start, stepper.at - from);
        return found;
    }
    let before = skipper.cycles();
    let found = is_match_by_filter(pattern, cache, text, within);
    let skipper = cache.skipper(pattern, Purpose::Any);
    // With no filter, the DFA may have read it all.
    let unfiltered = within.len() * cost::DFA_BYTE as usize;
    let spent = skipper.cycles().zip(before).map_or(unfiltered, |(now, before)| now.saturating_sub(before));
    skipper.short_texts.note_filtered(spent);
    found
}

#[inline(never)]
fn is_match_by_filter(pattern: &Pattern, cache: &mut Cache, text: &[u8], within: Span) -> bool {
    cache.skipper(pattern, Purpose::Any).settle(text, within).unwrap_or_else(|| {
        cache.begin(pattern, Purpose::Any, text, Bounds::until(within.end)).first(within.start).is_some()
    })
}

#[inline]
pub fn find(pattern: &Pattern, cache: &mut Cache, text: &[u8], within: Span) -> Option<Span> {
    MatchCursor::new(within.start, Bounds::until(within.end)).next(pattern, cache, text)
}

/// A place in the succession of leftmost-first matches. Every call must have the same text and
/// cache, and the cache must find no other spans in between.
#[derive(Clone, Copy, Debug)]
pub struct MatchCursor {
    position: SearchPosition,
    bounds: Bounds,
    started: bool,
    undecided: bool,
    guard: RereadGuard,
    /// The furthest that any search has read.
    pub(in crate::engine) read: usize,
}

/// The end of a vector, as far as one short of `wanted`: the search returns the last itself.
struct VecSink<'a> {
    spans: &'a mut Vec<Span>,
    wanted: usize,
    /// Whether any match is better than waiting for more.
    is_impatient: bool,
}

impl MatchSink for VecSink<'_> {
    const COLLECTS: bool = true;

    #[inline(always)]
    fn room(&mut self) -> &mut [MaybeUninit<Span>] {
        let room = (self.wanted - 1 - self.spans.len()).min(self.spans.capacity() - self.spans.len());
        &mut self.spans.spare_capacity_mut()[..room]
    }

    #[inline(always)]
    unsafe fn keep(&mut self, count: usize) {
        // SAFETY: the caller has written so many of the spare places.
        unsafe { self.spans.set_len(self.spans.len() + count) };
    }

    #[inline(always)]
    fn is_content(&self) -> bool {
        self.is_impatient && !self.spans.is_empty()
    }
}

impl MatchCursor {
    #[inline]
    pub fn new(from: usize, bounds: Bounds) -> MatchCursor {
        MatchCursor::resume(SearchPosition::new(from), bounds)
    }

    #[inline]
    pub fn resume(position: SearchPosition, bounds: Bounds) -> MatchCursor {
        let guard = RereadGuard::default();
        MatchCursor { position, bounds, started: false, undecided: false, guard, read: position.at }
    }

    /// If the matches ran out because the horizon came first, where to search again.
    pub(in crate::engine) fn undecided_from(&self) -> Option<usize> {
        self.undecided.then_some(self.position.at)
    }

    pub fn next(&mut self, pattern: &Pattern, cache: &mut Cache, text: &[u8]) -> Option<Span> {
        self.next_past(pattern, cache, text, &mut NoSink)
    }

    /// Adds matches to `out` until it has `wanted` or they run out. It gives what
    /// [`MatchCursor::next`] would, sooner.
    pub fn fill(
        &mut self,
        pattern: &Pattern,
        cache: &mut Cache,
        text: &[u8],
        out: &mut Vec<Span>,
        wanted: usize,
    ) {
        self.fill_sink(pattern, cache, text, &mut VecSink { spans: out, wanted, is_impatient: false });
    }

    fn fill_sink(&mut self, pattern: &Pattern, cache: &mut Cache, text: &[u8], sink: &mut VecSink<'_>) {
        while sink.spans.len() < sink.wanted {
            sink.spans.reserve((sink.wanted - sink.spans.len()).min(MAX_BATCH));
            let Some(found) = self.next_past(pattern, cache, text, sink) else { break };
            sink.spans.push(found);
        }
    }

    /// Gives `sink` all the matches that are left, a few at a time. `batch` is working memory.
    #[inline]
    pub fn for_each_batch(
        &mut self,
        pattern: &Pattern,
        cache: &mut Cache,
        text: &[u8],
        batch: &mut Vec<Span>,
        sink: &mut dyn FnMut(&[Span]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let mut len = MIN_BATCH;
        loop {
            batch.clear();
            self.fill(pattern, cache, text, batch, len);
            if !batch.is_empty() {
                sink(batch)?;
            }
            if batch.len() < len {
                return ControlFlow::Continue(());
            }
            len = (len * 2).min(MAX_BATCH);
        }
    }

    #[inline]
    fn is_over(&self) -> bool {
        self.position.at > self.bounds.end || self.position.at >= self.bounds.stop || self.undecided
    }

    /// The next match after those that go to `sink`.
    #[inline(always)]
    fn next_past<S: MatchSink>(
        &mut self,
        pattern: &Pattern,
        cache: &mut Cache,
        text: &[u8],
        sink: &mut S,
    ) -> Option<Span> {
        if !std::mem::replace(&mut self.started, true) {
            match pattern.strategy {
                Strategy::Approximate => cache.chosen.iter_mut().for_each(|chosen| chosen.reset()),
                _ => _ = cache.begin(pattern, Purpose::Spans, text, self.bounds),
            }
        }
        while !self.is_over() {
            let (at, bounds) = (self.position.at, self.bounds);
            let finding = match pattern.strategy {
                Strategy::FromEnd if !bounds.is_open_ended() && !pattern.splits_character(text, at) => {
                    find_from_end(pattern, cache, text, Span::new(at, bounds.end))
                }
                Strategy::Approximate => next_chosen(pattern, cache, text, at, bounds),
                _ => {
                    cache.search(pattern, Purpose::Spans, text, bounds).next(at, Some(&mut self.guard), sink)
                }
            };
            let (mut span, exact, read) = match finding {
                Finding::Match { span, exact, read } => (span, exact, read),
                Finding::NoMatch { read } => {
                    (self.position.at, self.read) = (usize::MAX, self.read.max(read));
                    break;
                }
                Finding::Undecided(from) | Finding::Paused(from) => {
                    (self.position.at, self.undecided) = (from, finding == Finding::Undecided(from));
                    break;
                }
            };
            self.read = self.read.max(read);
            if !exact {
                span.start = start_of(pattern, cache, text, span);
            }
            let is_reported = self.position.pass(span, || pattern.alphabet.after(text, span.end).1);
            if bounds.end - span.end < pattern.width.min {
                self.position.at = usize::MAX;
            }
            if is_reported && !(span.is_empty() && pattern.splits_character(text, span.end)) {
                return Some(span);
            }
        }
        None
    }
}

/// The first match in `within` of a pattern whose matches all end where the text does.
#[inline(never)]
fn find_from_end(pattern: &Pattern, cache: &mut Cache, text: &[u8], within: Span) -> Finding {
    match (within.end == text.len()).then(|| earliest_start(pattern, cache, text, within)).flatten() {
        Some(start) => Finding::Match { span: Span::new(start, within.end), exact: true, read: within.end },
        None => Finding::NoMatch { read: within.end },
    }
}

/// Gives the matches of a whole text one at a time, but finds those that are near each other at once.
#[derive(Debug)]
pub struct BufferedMatches {
    cursor: MatchCursor,
    batch: Vec<Span>,
    /// How many of the batch have been given, and how many the next may have.
    given: usize,
    wanted: usize,
}

impl Default for BufferedMatches {
    fn default() -> BufferedMatches {
        BufferedMatches {
            cursor: MatchCursor::new(0, Bounds::until(0)),
            batch: Vec::new(),
            given: 0,
            wanted: 1,
        }
    }
}

impl BufferedMatches {
    /// Starts on a new text, in the same memory.
    #[inline]
    pub fn begin(&mut self, text: &[u8]) {
        self.batch.clear();
        (self.cursor, self.given, self.wanted) = (MatchCursor::new(0, Bounds::until(text.len())), 0, 1);
    }

    #[inline]
    pub fn next(&mut self, pattern: &Pattern, cache: &mut Cache, text: &[u8]) -> Option<Span> {
        if self.given == self.batch.len() {
            if self.cursor.is_over() {
                return None;
            }
            self.refill(pattern, cache, text);
        }
        self.batch.get(self.given).inspect(|_| self.given += 1).copied()
    }

    fn refill(&mut self, pattern: &Pattern, cache: &mut Cache, text: &[u8]) {
        self.batch.clear();
        let mut sink = VecSink { spans: &mut self.batch, wanted: self.wanted, is_impatient: true };
        self.cursor.fill_sink(pattern, cache, text, &mut sink);
        (self.given, self.wanted) = (0, (self.wanted * 4).min(MAX_BATCH));
    }
}

/// The least end of any match from `at` on.
pub fn earliest_end(pattern: &Pattern, cache: &mut Cache, text: &[u8], at: usize) -> Option<usize> {
    let first = find(pattern, cache, text, Span::new(at, text.len()))?;
    // No match starts before the first, unless it overlaps that and costs more. So the DFA that
    // stops at any end need not either.
    let from = if pattern.is_approximate() {
        pattern.candidate_reach().one.back(text, at, first.start)
    } else {
        first.start
    };
    let search = cache.search(pattern, Purpose::Any, text, Bounds::until(text.len()));
    let mut stepper = Stepper::new(
        &mut search.seeker.dfa,
        &pattern.alphabet,
        text,
        from,
        Direction::Forward,
        Start::Seeking,
    );
    let end = stepper.run_marking(
        |dfa, state, at| search.marks.apply(pattern, dfa, state, text, at),
        |_, at, transition| stop_if(transition.accepts()).map_break(|()| at),
    );
    end.filter(|&end| !pattern.splits_character(text, end)).or(Some(first.end))
}
