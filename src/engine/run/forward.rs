//! Runs a forward DFA from a position to the end of the next match.

use super::lookaround::Marks;
use crate::automaton::{LazyDfa, Start, StateId, Transition};
use crate::derive::Alphabet;
use crate::engine::Program;
use crate::engine::cache::Seeker;
use crate::engine::prefilter::skipper::Skip;
use crate::scan::line_ends;
use crate::span::Span;

/// Bytes read in vain past the ends of matches before a search starts to guard against it. The
/// guard slows every byte, and without it finding all matches can take quadratic time.
const MAX_WASTE: usize = 1024;

/// The part of a text that a search is about. Assertions see all of the text.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    /// Matches end here at the latest.
    pub end: usize,
    /// Matches start before this, which must be between characters if it is not past `end`.
    pub stop: usize,
    /// A search that is undecided here gives up. It must not be before `stop`.
    pub horizon: usize,
}

impl Bounds {
    pub fn until(end: usize) -> Bounds {
        Bounds { end, stop: usize::MAX, horizon: usize::MAX }
    }

    /// Where the search for a start ends.
    pub(crate) fn seek_end(self) -> usize {
        self.stop.min(self.end)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    /// If not `exact`, the match starts at `span.start` or later. The search read up to `read`.
    Found {
        span: Span,
        exact: bool,
        read: usize,
    },
    NotFound {
        read: usize,
    },
    /// The horizon came first. No match starts before this position.
    Undecided(usize),
}

impl Outcome {
    fn end(self) -> Option<usize> {
        if let Outcome::Found { span, .. } = self { Some(span.end) } else { None }
    }
}

/// A DFA's progress.
pub(crate) struct Run {
    pub state: StateId,
    pub at: usize,
    /// No match under way began before this.
    pub start: usize,
    /// The end of the best match so far, and the transition that accepted it.
    end: usize,
    accepted: Transition,
}

const NO_END: usize = usize::MAX;
/// Bytes that a search may read past each match without that counting as waste.
const FREE_OVERRUN: usize = 8;

#[derive(PartialEq, Eq)]
pub(crate) enum Halt {
    Dead,
    Idle,
    Limit,
}

/// What a search knows of residuals that the last one followed in vain.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RereadGuard {
    /// Whether to note such residuals, and drop those noted.
    pub on: bool,
    /// Where the DFA's remembered residuals stand.
    pub doomed_at: Option<usize>,
    waste: usize,
}

impl RereadGuard {
    /// Takes note of a search that moved on by `gained` bytes and read `in_vain` more.
    #[inline]
    pub fn review(&mut self, dfa: &LazyDfa, gained: usize, in_vain: usize) {
        if self.on && !dfa.remembers_any() {
            *self = RereadGuard::default();
        }
        self.waste = (self.waste + in_vain).saturating_sub(FREE_OVERRUN + 2 * gained);
        self.on |= self.waste > MAX_WASTE;
    }
}

pub(crate) struct Search<'a> {
    pub program: &'a Program,
    pub seeker: &'a mut Seeker,
    pub marks: &'a mut Marks,
    pub text: &'a [u8],
    pub bounds: Bounds,
}

impl Search<'_> {
    /// Where a match from `at` on was first seen: at its end, or in the character after it.
    #[inline(always)]
    pub fn first(&mut self, mut at: usize) -> Option<usize> {
        let (program, text, bounds) = (self.program, self.text, self.bounds);
        if !program.conditions.is_empty() || program.anchored {
            return self.next(at, &mut RereadGuard::default()).end();
        }
        let (alphabet, seek_end, Seeker { dfa, skipper }) =
            (&*program.alphabet, bounds.seek_end(), &mut *self.seeker);
        // The usual course of `next`, in a loop small enough to inline.
        loop {
            let (from, until) = match skipper.next(program, text, at, bounds) {
                Skip::Found(span) => return Some(span.end),
                Skip::Nothing => return None,
                Skip::Run { from, until } => (from, until),
            };
            let mut run = Run::new(dfa.start_at(Start::Seeking, alphabet, text, from), from, from);
            match advance::<false>(dfa, alphabet, text, &mut run, seek_end, until) {
                Halt::Dead => return Some(run.end),
                Halt::Idle if run.at < seek_end => at = run.at,
                _ => return self.conclude(run, &mut RereadGuard::default()).end(),
            }
        }
    }

    /// The first match from `at` on. Until the skipper is reset, `at` must not go back.
    #[inline]
    pub fn next(&mut self, mut at: usize, guard: &mut RereadGuard) -> Outcome {
        let (program, text, bounds) = (self.program, self.text, self.bounds);
        let (alphabet, seek_end) = (&*program.alphabet, bounds.seek_end());
        loop {
            let (start, from, until) = if program.anchored {
                if at > 0 {
                    return Outcome::NotFound { read: at };
                }
                (Start::Anchored, 0, usize::MAX)
            } else if guard.doomed_at.is_some() {
                (Start::Seeking, at, at)
            } else {
                match self.seeker.skipper.next(program, text, at, bounds) {
                    Skip::Found(span) => return Outcome::Found { span, exact: true, read: span.end },
                    Skip::Nothing => return Outcome::NotFound { read: seek_end },
                    Skip::Run { from, until } => (Start::Seeking, from, until),
                }
            };
            let mut run = Run::new(self.seeker.dfa.start_at(start, alphabet, text, from), from, from);
            match self.advance(&mut run, seek_end, until, guard) {
                Halt::Dead => return run.outcome(),
                Halt::Idle if run.at < seek_end => at = run.at,
                Halt::Idle | Halt::Limit => return self.conclude(run, guard),
            }
        }
    }

    /// Finishes a run that has passed the last place where a match may start.
    #[inline]
    fn conclude(&mut self, mut run: Run, guard: &mut RereadGuard) -> Outcome {
        let bounds = self.bounds;
        if bounds.stop <= bounds.end {
            let Some(state) = self.seeker.dfa.stop_seeking(run.state) else { return run.outcome() };
            run.state = state;
            match self.advance(&mut run, bounds.horizon.min(bounds.end), usize::MAX, guard) {
                Halt::Dead => return run.outcome(),
                _ if run.at < bounds.end => return Outcome::Undecided(run.start),
                _ => {}
            }
        }
        if run.at == bounds.end {
            self.step(&mut run, guard);
        }
        run.outcome()
    }

    /// Adds matches from `at` on to `out` for as long as they are plain ones, and until it has
    /// `wanted`. Returns where [`Search::next`] must take over, or `None` if there are no more.
    ///
    /// A plain match is not empty, its start is known, and little was read past its end. The
    /// pattern must have no lookaround and no empty match.
    #[inline]
    pub fn fill(&mut self, mut at: usize, out: &mut Vec<Span>, wanted: usize) -> Option<usize> {
        let (program, text, bounds) = (self.program, self.text, self.bounds);
        let (alphabet, seek_end, Seeker { dfa, skipper }) =
            (&*program.alphabet, bounds.seek_end(), &mut *self.seeker);
        let fixed_len = program.width.max.filter(|&max| max == program.width.min);
        while out.len() < wanted && at < seek_end {
            let (from, until) = match skipper.next(program, text, at, bounds) {
                Skip::Found(span) => {
                    out.push(span);
                    at = span.end;
                    continue;
                }
                Skip::Nothing => return None,
                Skip::Run { from, until } => (from, until),
            };
            let mut run = Run::new(dfa.start_at(Start::Seeking, alphabet, text, from), from, from);
            let halt = advance::<false>(dfa, alphabet, text, &mut run, seek_end, until);
            let start = if run.accepted.accepts_original() {
                Some(run.start)
            } else {
                fixed_len.map(|len| run.end - len)
            };
            at = match (halt, start) {
                (Halt::Idle, _) if run.at < seek_end => run.at,
                (Halt::Dead, Some(start)) if run.at - run.end <= FREE_OVERRUN => {
                    out.push(Span::new(start, run.end));
                    run.end
                }
                _ => return Some(run.start),
            };
        }
        Some(at)
    }

    /// Reads up to `limit`, or until the DFA is idle past `until`.
    #[inline]
    pub fn advance(&mut self, run: &mut Run, limit: usize, until: usize, guard: &mut RereadGuard) -> Halt {
        let (alphabet, has_conditions) = (&*self.program.alphabet, !self.program.conditions.is_empty());
        if !guard.on && !has_conditions {
            return advance::<false>(&mut self.seeker.dfa, alphabet, self.text, run, limit, until);
        }
        while run.at < limit {
            if !guard.on {
                match advance::<true>(&mut self.seeker.dfa, alphabet, self.text, run, limit, until) {
                    Halt::Limit if run.at < limit => {}
                    halt => return halt,
                }
            }
            match self.step(run, guard) {
                Halt::Dead => return Halt::Dead,
                Halt::Idle if run.at > until && !self.seeker.dfa.has_doomed(run.state) => {
                    guard.doomed_at = None;
                    return Halt::Idle;
                }
                _ => {}
            }
        }
        Halt::Limit
    }

    /// Reads one symbol, with marks and doomed residuals.
    #[inline]
    pub fn step(&mut self, run: &mut Run, guard: &mut RereadGuard) -> Halt {
        let dfa = &mut self.seeker.dfa;
        if guard.doomed_at.take_if(|at| *at == run.at && run.end == NO_END).is_some() {
            run.state = dfa.doom(run.state).0;
        }
        let state = self.marks.apply(self.program, dfa, run.state, self.text, run.at);
        let (symbol, len) = self.program.alphabet.after(self.text, run.at);
        if dfa.table()[state.slot(symbol)].is_unknown() {
            dfa.move_to(run.at);
        }
        let transition = dfa.next(state, symbol);
        let waiting = guard.doomed_at.filter(|_| run.end == NO_END);
        run.take(transition, len);
        let mut alive = !transition.is_dead();
        if waiting == Some(run.at) {
            guard.doomed_at = None;
            (run.state, alive) = dfa.doom(run.state);
        }
        if guard.on && transition.accepts() {
            // If no later match is found, all that is under way now comes to nothing.
            dfa.remember(run.state);
            guard.doomed_at = Some(run.at);
        }
        match alive {
            false => Halt::Dead,
            true if transition.is_idle() => Halt::Idle,
            true => Halt::Limit,
        }
    }
}

/// The inner loop, whose one branch that depends on the text ends it. With `CONDITIONS` it stops
/// short of `limit` at a symbol where they matter.
#[inline(always)]
fn advance<const CONDITIONS: bool>(
    dfa: &mut LazyDfa,
    alphabet: &Alphabet,
    text: &[u8],
    run: &mut Run,
    limit: usize,
    until: usize,
) -> Halt {
    let readable = &text[..limit];
    while run.at < limit {
        let table = dfa.table();
        let mut local = Run { ..*run };
        let (mut transition, symbol, len) = loop {
            let Some(&byte) = readable.get(local.at) else {
                *run = local;
                return Halt::Limit;
            };
            // A combinator here is not always inlined, which halves the speed.
            let (symbol, len) = match alphabet.direct(byte) {
                Some(symbol) => (symbol, 1),
                None => alphabet.after(text, local.at),
            };
            let transition = table[local.state.slot(symbol)];
            if transition.interrupts(local.at >= until, CONDITIONS || len == 1) {
                break (transition, symbol, len);
            }
            local.take(transition, len);
        };
        *run = local;
        if transition.is_unknown() {
            dfa.move_to(run.at);
            (run.state, transition) = dfa.derive_keeping(run.state, symbol);
        }
        if transition.is_special() {
            if CONDITIONS {
                return Halt::Limit;
            }
            // Taking the last of the bytes that loop has the effect of taking them all.
            run.at += line_ends::ascii_without(&readable[run.at..], dfa.exits(transition.target()))
                .saturating_sub(1);
        }
        run.take(transition, len);
        if transition.is_dead() {
            return Halt::Dead;
        }
        if transition.is_idle() && run.at > until {
            return Halt::Idle;
        }
    }
    Halt::Limit
}

impl Run {
    #[inline]
    pub fn new(state: StateId, at: usize, start: usize) -> Run {
        Run { state, at, start, end: NO_END, accepted: Transition::UNKNOWN }
    }

    #[inline(always)]
    fn take(&mut self, transition: Transition, len: usize) {
        use std::hint::select_unpredictable as select;
        self.start = select(transition.starts_anew(), self.at, self.start);
        self.end = select(transition.accepts(), self.at, self.end);
        self.accepted = select(transition.accepts(), transition, self.accepted);
        self.state = transition.target();
        self.at += len;
    }

    pub fn outcome(&self) -> Outcome {
        match self.end {
            NO_END => Outcome::NotFound { read: self.at },
            end => Outcome::Found {
                span: Span::new(self.start, end),
                exact: self.accepted.accepts_original(),
                read: self.at,
            },
        }
    }
}
