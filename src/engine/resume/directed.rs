//! One run of a DFA, in either direction, that can stop between windows.

use crate::automaton::{Goal, LazyDfa, Start, StateId};
use crate::engine::{Cache, Program, Window};
use crate::span::Span;
use crate::syntax::Direction;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    /// From the end of a match, back to its earliest start.
    Start,
    /// From the start of a match, on to its preferred end.
    End,
    /// From any position, back to the start that the reversed pattern prefers for the last end.
    Previous,
}

/// Between its windows, the cache must be used for nothing else.
#[derive(Clone, Copy, Debug)]
pub struct DirectedRun {
    pub route: Route,
    /// Where the next window starts, and where the last must end.
    pub at: usize,
    pub limit: usize,
    /// The best position yet at which the DFA accepted.
    pub found: Option<usize>,
    /// Where the walk last had no match under way.
    pub idle_at: usize,
    pub done: bool,
    state: Option<StateId>,
}

impl DirectedRun {
    pub fn new(route: Route, from: usize, limit: usize) -> DirectedRun {
        DirectedRun { route, at: from, limit, found: None, idle_at: from, done: false, state: None }
    }

    /// Reads the part of `window`, which must have the walk's position at one end.
    pub fn read(&mut self, program: &Program, cache: &mut Cache, window: Window<'_>) {
        cache.forget_text();
        let mut dfa = self.home(cache).take().unwrap_or_else(|| {
            let direction = if self.route == Route::End { Direction::Forward } else { Direction::Backward };
            let goal = if self.route == Route::Start { Goal::All } else { Goal::First };
            Box::new(LazyDfa::new(program.expression(direction), goal, program.config.state_budget))
        });
        if self.route == Route::Previous && self.idle_at != self.at {
            self.run(program, cache, &mut dfa, window, true);
        }
        let skipped = self.route == Route::Previous && self.skip(program, cache, window);
        if !self.done && (window.last || !skipped) {
            self.run(program, cache, &mut dfa, window, false);
        }
        *self.home(cache) = Some(dfa);
    }

    /// The filters only run forward, but they can show that there is nothing to walk to. Says
    /// whether they took an idle walk past at least half of the part.
    fn skip(&mut self, program: &Program, cache: &mut Cache, window: Window<'_>) -> bool {
        let (Window { text, origin, part, .. }, at) = (window, self.at - window.origin);
        if self.done || self.idle_at != self.at {
            return false;
        }
        let last_end = program.extent().ahead(&text[..at], part.start);
        let clear =
            2 * (at - last_end) > part.len() && !program.is_match(cache, text, Span::new(part.start, at));
        if clear {
            *self = DirectedRun::new(self.route, origin + last_end, self.limit);
        }
        clear
    }

    fn home<'c>(&self, cache: &'c mut Cache) -> &'c mut Option<Box<LazyDfa>> {
        match self.route {
            Route::Start => &mut cache.backward,
            Route::End => &mut cache.walkers[0],
            Route::Previous => &mut cache.walkers[1],
        }
    }

    fn run(
        &mut self,
        program: &Program,
        cache: &mut Cache,
        dfa: &mut LazyDfa,
        window: Window<'_>,
        till_idle: bool,
    ) {
        let (Window { text, origin, part, last }, alphabet) = (window, &*program.alphabet);
        let (forward, mut at) = (self.route == Route::End, self.at - origin);
        let mut state = self.state.unwrap_or_else(|| {
            let behind = if forward { alphabet.before(text, at) } else { alphabet.after(text, at) };
            let start = if self.route == Route::Previous { Start::Seeking } else { Start::Anchored };
            dfa.start(start, alphabet.kind(behind.0))
        });
        loop {
            let at_edge = if forward { at >= part.end } else { at <= part.start };
            if at_edge && !last {
                break;
            }
            let (symbol, len) = if forward { alphabet.after(text, at) } else { alphabet.before(text, at) };
            state = cache.marks.apply(program, dfa, state, text, at);
            let transition = dfa.next(state, symbol);
            if transition.accepts() {
                self.found = Some(origin + at);
            }
            if at_edge || transition.is_dead() {
                self.done = true;
                break;
            }
            (state, at) = (transition.target(), if forward { at + len } else { at - len });
            if transition.is_idle() {
                self.idle_at = origin + at;
                if till_idle {
                    break;
                }
            }
        }
        (self.state, self.at) = (Some(state), origin + at);
    }
}
