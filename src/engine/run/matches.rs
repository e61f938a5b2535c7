//! Whether a text matches, and its successive matches.

use std::ops::ControlFlow;

use super::forward::{Outcome, RereadGuard, Search};
use crate::automaton::{Goal, LazyDfa, Start};
use crate::derive::Unit;
use crate::engine::prefilter::skipper::Purpose;
use crate::engine::{Bounds, Cache, Program};
use crate::span::Span;
use crate::syntax::Direction;

/// Matches found before a sink sees any. It may want only the first, so batches start small.
const MIN_BATCH: usize = 4;
const MAX_BATCH: usize = 1024;

impl Program {
    pub(crate) fn search<'a>(
        &'a self,
        cache: &'a mut Cache,
        purpose: Purpose,
        text: &'a [u8],
        bounds: Bounds,
    ) -> Search<'a> {
        let (seeker, marks) = cache.seeker(self, purpose);
        Search { program: self, seeker, marks, text, bounds }
    }

    /// As [`Program::search`], for a new text.
    pub(crate) fn begin<'a>(
        &'a self,
        cache: &'a mut Cache,
        purpose: Purpose,
        text: &'a [u8],
        bounds: Bounds,
    ) -> Search<'a> {
        cache.forget_text();
        let search = self.search(cache, purpose, text, bounds);
        search.seeker.skipper.reset();
        search
    }

    /// Whether only the spans can tell if there is a match, since some may split a character.
    pub(crate) fn may_split_characters(&self) -> bool {
        self.width.min == 0 && self.config.unicode && self.alphabet.unit() == Unit::Byte
    }

    /// Whether a match lies in `within`.
    #[inline]
    pub fn is_match(&self, cache: &mut Cache, text: &[u8], within: Span) -> bool {
        if self.may_split_characters() {
            return self.find(cache, text, within).is_some();
        }
        if let Some(found) = cache.seeker(self, Purpose::Any).0.skipper.settle(text, within) {
            return found;
        }
        let mut search = self.begin(cache, Purpose::Any, text, Bounds::until(within.end));
        search.first(within.start).is_some()
    }

    /// The leftmost-first match that lies in `within`.
    #[inline]
    pub fn find(&self, cache: &mut Cache, text: &[u8], within: Span) -> Option<Span> {
        Matches::new(within.start, Bounds::until(within.end)).next(self, cache, text)
    }

    /// The earliest start, from `span.start` on, of a match that ends at `span.end`.
    pub(crate) fn start_of(&self, cache: &mut Cache, text: &[u8], span: Span) -> usize {
        if self.width.max == Some(self.width.min) {
            return span.end - self.width.min;
        }
        let dfa = cache.backward.get_or_insert_with(|| {
            Box::new(LazyDfa::new(self.expression(Direction::Backward), Goal::All, self.config.state_budget))
        });
        let alphabet = &*self.alphabet;
        let mut state = dfa.start(Start::Anchored, alphabet.kind(alphabet.after(text, span.end).0));
        let (mut at, mut start) = (span.end, span.end);
        loop {
            let (symbol, len) = alphabet.before(text, at);
            state = cache.marks.apply(self, dfa, state, text, at);
            let transition = dfa.next(state, symbol);
            start = if transition.accepts() { at } else { start };
            if transition.is_dead() || at < span.start + len.max(1) {
                return start;
            }
            (state, at) = (transition.target(), at - len);
        }
    }
}

/// A place in the succession of leftmost-first matches. Every call must have the same text and
/// cache, and the cache must find no other spans in between.
#[derive(Clone, Copy, Debug)]
pub struct Matches {
    at: usize,
    bounds: Bounds,
    /// Where the last match ended. An empty match there is left out.
    last_end: Option<usize>,
    started: bool,
    undecided: bool,
    guard: RereadGuard,
    /// The furthest that any search has read.
    pub(crate) read: usize,
}

impl Matches {
    pub fn new(from: usize, bounds: Bounds) -> Matches {
        Matches::after(from, None, bounds)
    }

    /// Goes on from `from`, as after a match that ended at `last_end`.
    pub fn after(from: usize, last_end: Option<usize>, bounds: Bounds) -> Matches {
        let guard = RereadGuard::default();
        Matches { at: from, bounds, last_end, started: false, undecided: false, guard, read: from }
    }

    /// If the matches ran out because the horizon came first, where to search again.
    pub(crate) fn undecided_from(&self) -> Option<usize> {
        self.undecided.then_some(self.at)
    }

    /// Gives `sink` all the matches that are left, a few at a time. `batch` is working memory.
    #[inline]
    pub fn for_each_batch(
        &mut self,
        program: &Program,
        cache: &mut Cache,
        text: &[u8],
        batch: &mut Vec<Span>,
        sink: &mut dyn FnMut(&[Span]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let mut len = MIN_BATCH;
        loop {
            batch.clear();
            self.fill(program, cache, text, batch, len);
            if !batch.is_empty() {
                sink(batch)?;
            }
            if batch.len() < len {
                return ControlFlow::Continue(());
            }
            len = (len * 2).min(MAX_BATCH);
        }
    }

    /// Adds matches to `out` until it has `wanted` or they run out. It gives what [`Matches::next`]
    /// would, sooner.
    pub fn fill(
        &mut self,
        program: &Program,
        cache: &mut Cache,
        text: &[u8],
        out: &mut Vec<Span>,
        wanted: usize,
    ) {
        let may_be_plain = program.width.min > 0 && program.conditions.is_empty() && !program.anchored;
        self.begin(program, cache, text);
        while out.len() < wanted {
            if may_be_plain && !self.guard.on && !self.undecided {
                let known = out.len();
                let next =
                    program.search(cache, Purpose::Spans, text, self.bounds).fill(self.at, out, wanted);
                self.last_end = out[known..].last().map(|found| found.end).or(self.last_end);
                self.read = self.read.max(next.unwrap_or(usize::MAX).min(self.bounds.seek_end()));
                self.at = next.unwrap_or(usize::MAX);
            }
            match (out.len() < wanted).then(|| self.next(program, cache, text)).flatten() {
                Some(found) => out.push(found),
                None => return,
            }
        }
    }

    #[inline]
    fn begin(&mut self, program: &Program, cache: &mut Cache, text: &[u8]) {
        if !std::mem::replace(&mut self.started, true) {
            program.begin(cache, Purpose::Spans, text, self.bounds);
        }
    }

    #[inline]
    pub fn next(&mut self, program: &Program, cache: &mut Cache, text: &[u8]) -> Option<Span> {
        self.begin(program, cache, text);
        while self.at <= self.bounds.end && self.at < self.bounds.stop && !self.undecided {
            let mut search = program.search(cache, Purpose::Spans, text, self.bounds);
            let (mut span, exact, read) = match search.next(self.at, &mut self.guard) {
                Outcome::Found { span, exact, read } => (span, exact, read),
                Outcome::NotFound { read } => {
                    self.read = self.read.max(read);
                    break;
                }
                Outcome::Undecided(from) => {
                    (self.at, self.undecided) = (from, true);
                    return None;
                }
            };
            self.guard.review(&search.seeker.dfa, span.end - self.at, read - span.end);
            self.read = self.read.max(read);
            if !exact {
                span.start = program.start_of(cache, text, span);
            }
            self.at = span.end;
            if span.is_empty() {
                self.at += program.alphabet.after(text, span.end).1.max(1);
                if self.last_end == Some(span.end) || program.splits_character(text, span.end) {
                    continue;
                }
            }
            self.last_end = Some(span.end);
            return Some(span);
        }
        if !self.undecided {
            self.at = usize::MAX;
        }
        None
    }
}
