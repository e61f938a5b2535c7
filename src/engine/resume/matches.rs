//! Takes the succession of matches through one window.
//!
//! The carried searches run first. Matches that cannot reach the window's end are then found by
//! the ordinary search, with its filters, and the DFA reads the tail to learn what to carry on.

use rustc_hash::FxHashSet;

use crate::automaton::{LazyDfa, Start, Suspended};
use crate::byte_set::ByteSet;
use crate::derive::TermId;
use crate::engine::cache::Seeker;
use crate::engine::prefilter::first_bytes::FirstBytes;
use crate::engine::prefilter::skipper::{Purpose, Skipper};
use crate::engine::run::forward::{Halt, Outcome, RereadGuard, Run, Search};
use crate::engine::{Bounds, Cache, Matches, PendingSearches, Program, Resolution, Window, WindowMatches};
use crate::span::{SearchPosition, Span};
use crate::syntax::Direction;

/// The start of a run whose match began in an earlier window.
const EARLIER: usize = usize::MAX;

pub(crate) struct Sweeper {
    seeker: Seeker,
    first_bytes: Option<FirstBytes>,
    /// The residuals already in the carry that is being made.
    taken: FxHashSet<TermId>,
}

struct Sweep<'a> {
    program: &'a Program,
    cache: &'a mut Cache,
    sweeper: &'a mut Sweeper,
    window: Window<'a>,
    out: &'a mut WindowMatches,
    /// The carried search that the matches from here on depend on.
    entry: usize,
    /// Where the next search starts, and where the last match ended.
    at: usize,
    last_end: Option<usize>,
    guard: RereadGuard,
}

impl Program {
    /// Fills `out` for a window that the searches `entry` run into. A carry is good only with the
    /// cache that made it.
    pub fn sweep(
        &self,
        cache: &mut Cache,
        window: Window<'_>,
        entry: &PendingSearches,
        out: &mut WindowMatches,
    ) {
        let mut sweeper = cache.sweeper.take().unwrap_or_else(|| {
            let dfa = LazyDfa::suspendable(self.expression(Direction::Forward), self.config.state_budget);
            Box::new(Sweeper {
                seeker: Seeker { dfa, skipper: Skipper::new(Purpose::Spans) },
                first_bytes: FirstBytes::of(&self.node),
                taken: FxHashSet::default(),
            })
        });
        cache.forget_text();
        sweeper.taken.clear();
        out.spans.clear();
        out.exit.0.clear();
        out.fates.clear();
        (out.accepted, out.began_earlier) = (None, None);
        let (at, guard) = (window.part.start, RereadGuard::default());
        Sweep {
            program: self,
            cache,
            sweeper: &mut sweeper,
            window,
            out,
            entry: 0,
            at,
            last_end: None,
            guard,
        }
        .all(entry);
        cache.sweeper = Some(sweeper);
    }

    /// Whether no match can end after a carry, which must not be from the start of the text.
    pub fn is_spent(&self, carry: &PendingSearches) -> bool {
        self.anchored && carry.0.iter().all(Suspended::is_empty)
    }
}

impl Cache {
    /// Bounds the memory that sweeps take, at the price of every carry but those `kept`.
    pub fn keep_only<'a>(&mut self, kept: impl Iterator<Item = &'a mut PendingSearches>) {
        if let Some(sweeper) = &mut self.sweeper {
            sweeper.seeker.dfa.shed_terms(kept.flat_map(|carry| &mut carry.0));
        }
    }
}

impl Sweep<'_> {
    fn all(&mut self, entry: &PendingSearches) {
        let Window { text, part, last, .. } = self.window;
        let alphabet = &*self.program.alphabet;
        let kind_before = |at| alphabet.kind(alphabet.before(text, at).0);
        for (index, suspended) in entry.0.iter().enumerate() {
            self.entry = index;
            if suspended.is_empty() {
                break;
            }
            // If what is under way must end in this window, it runs alone and the filters seek the
            // rest. A DFA that went on seeking might never be idle enough to hand over to them.
            let ends_here = self.program.extent().max.is_some_and(|max| max < part.len());
            let start = if index == entry.seeker() && !ends_here { Start::Seeking } else { Start::Anchored };
            let state = self.sweeper.seeker.dfa.resume(suspended, start, kind_before(part.start));
            if !self.search(Run::new(state, part.start, EARLIER), start, part.start) {
                return;
            }
            if !self.out.spans.is_empty() {
                self.out.accepted = Some(index);
                break;
            }
        }

        let tail = self.tail();
        loop {
            if self.guard.doomed_at.is_none() {
                self.skip_ahead(tail);
            }
            if self.at >= part.end + usize::from(last) {
                return self.carry(Suspended::default(), part.end);
            }
            let state = self.sweeper.seeker.dfa.start(Start::Seeking, kind_before(self.at));
            let until =
                if self.at < tail || self.sweeper.first_bytes.is_some() { self.at } else { usize::MAX };
            if !self.search(Run::new(state, self.at, self.at), Start::Seeking, until) {
                return;
            }
        }
    }

    /// No search that starts before this reads to the end of the part.
    fn tail(&self) -> usize {
        let (Window { text, part, last, .. }, extent) = (self.window, self.program.extent());
        if last {
            usize::MAX
        } else if extent.max.is_none() && ByteSet::range(0, 0x7F).without(extent.bytes) == ByteSet::EMPTY {
            // Only invalid bytes could bound a match, and they are too rare to look for.
            part.start
        } else {
            extent.back(text, self.at.min(part.end), part.end)
        }
    }

    /// Takes the matches that start before `tail`, and moves on to where another can start.
    fn skip_ahead(&mut self, tail: usize) {
        let Window { text, origin, part, .. } = self.window;
        if self.at < tail {
            let bounds = Bounds { stop: tail, ..Bounds::until(part.end) };
            let mut matches = Matches::after(self.at, self.last_end, bounds);
            while let Some(span) = matches.next(self.program, self.cache, text) {
                self.out.spans.push(Span::new(origin + span.start, origin + span.end));
                self.last_end = Some(span.end);
            }
            self.at = tail.max(self.last_end.unwrap_or(0));
        }
        if let Some((first_bytes, rest)) = self.sweeper.first_bytes.as_ref().zip(text.get(self.at..part.end))
        {
            self.at += first_bytes.skip(rest);
        }
    }

    /// Runs one search to its end, to the end of the part, or until it is idle past `until`. Says
    /// whether there is text left for another.
    fn search(&mut self, mut run: Run, start: Start, until: usize) -> bool {
        let (program, Window { text, origin, part, last }) = (self.program, self.window);
        let (seeker, marks) = (&mut self.sweeper.seeker, &mut self.cache.marks);
        let mut search = Search { program, seeker, marks, text, bounds: Bounds::until(part.end) };
        let mut halt = search.advance(&mut run, part.end, until, &mut self.guard);
        if halt == Halt::Idle {
            self.at = run.at;
            return true;
        }
        if halt == Halt::Limit && last {
            search.step(&mut run, &mut self.guard);
            halt = Halt::Dead;
        }
        let Sweeper { seeker, taken, .. } = &mut *self.sweeper;
        let left =
            if halt == Halt::Dead { Suspended::default() } else { seeker.dfa.suspend(run.state, taken) };

        let Outcome::Found { mut span, exact, read } = run.outcome() else {
            if start == Start::Seeking || !left.is_empty() {
                self.carry(left, run.start);
            }
            return start != Start::Seeking;
        };
        self.guard.review(&seeker.dfa, span.end - self.at, read - span.end);
        if !left.is_empty() {
            self.carry(left, run.start);
        }
        if span.start == EARLIER {
            // If the match proves empty, the next search finds it again and leaves it out.
            self.out.began_earlier = Some(exact);
            self.out.spans.push(Span::new(0, origin + span.end));
            (self.at, self.last_end) = (span.end, Some(span.end));
            return true;
        }
        if !exact {
            span.start = program.start_of(self.cache, text, span);
        }
        let mut position = SearchPosition { at: self.at, last_end: self.last_end };
        if position.pass(span, || program.alphabet.after(text, span.end).1) {
            self.out.spans.push(Span::new(origin + span.start, origin + span.end));
        }
        (self.at, self.last_end) = (position.at, position.last_end);
        true
    }

    fn carry(&mut self, left: Suspended, start: usize) {
        let start = (start != EARLIER).then(|| self.window.origin + start);
        self.out.fates.push(Resolution { count: self.out.spans.len(), entry: self.entry, start });
        self.out.exit.0.push(left);
    }
}
