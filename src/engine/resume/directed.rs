//! One run of a DFA, in either direction, that can stop between windows.

use crate::automaton::{Goal, LazyDfa, Start, StateId};
use crate::engine::pattern::Pattern;
use crate::engine::run::cache::Cache;
use crate::engine::run::matches;
use crate::engine::stepping::{Stepper, stop_if};
use crate::engine::window::Window;
use crate::span::Span;
use crate::syntax::Direction;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    /// From the end of a match, back to its earliest start.
    Start,
    /// From the start of a match, on to its preferred end.
    End,
    /// As `End` for a set of patterns, noting which of them has the match.
    Member,
    /// What `End` comes to for an approximate pattern: on to the last end, noting its cost.
    Cost,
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
    /// On that route, the pattern that accepted there.
    pub member: Option<usize>,
    /// The cost of the edits up to there.
    pub cost: u32,
    /// Where the run last had no match under way.
    pub idle_at: usize,
    pub done: bool,
    state: Option<StateId>,
}

impl DirectedRun {
    pub fn new(route: Route, from: usize, limit: usize) -> DirectedRun {
        DirectedRun {
            route,
            at: from,
            limit,
            found: None,
            member: None,
            cost: 0,
            idle_at: from,
            done: false,
            state: None,
        }
    }

    /// Reads the part of `window`, which must have the run's position at one end.
    pub fn read(&mut self, pattern: &Pattern, cache: &mut Cache, window: Window<'_>) {
        cache.forget_text();
        if self.route == Route::End && pattern.is_approximate() {
            self.route = Route::Cost;
        }
        let mut dfa = self.home(cache).take().unwrap_or_else(|| {
            Box::new(match self.route {
                Route::Start => pattern.lazy_dfa(Direction::Backward, Goal::All),
                Route::Cost => pattern.lazy_dfa(Direction::Forward, Goal::All),
                Route::Member => pattern.members_dfa(Goal::First),
                Route::End | Route::Previous => pattern.lazy_dfa(self.direction(), Goal::First),
            })
        });
        if self.route == Route::Previous && self.idle_at != self.at {
            self.run(pattern, cache, &mut dfa, window, true);
        }
        let skipped = self.route == Route::Previous && self.skip(pattern, cache, window);
        if !self.done && (window.last || !skipped) {
            self.run(pattern, cache, &mut dfa, window, false);
        }
        *self.home(cache) = Some(dfa);
    }

    /// The filters only run forward, but they can show that there is nothing to run back to. Says
    /// whether they took an idle run past at least half of the part.
    fn skip(&mut self, pattern: &Pattern, cache: &mut Cache, window: Window<'_>) -> bool {
        let (Window { text, origin, part, .. }, at) = (window, self.at - window.origin);
        if self.done || self.idle_at != self.at {
            return false;
        }
        let last_end = pattern.extent().ahead(&text[..at], part.start);
        let clear = 2 * (at - last_end) > part.len()
            && !matches::is_match(pattern, cache, text, Span::new(part.start, at));
        if clear {
            *self = DirectedRun::new(self.route, origin + last_end, self.limit);
        }
        clear
    }

    fn home<'c>(&self, cache: &'c mut Cache) -> &'c mut Option<Box<LazyDfa>> {
        match self.route {
            Route::Start => &mut cache.backward,
            Route::Member => &mut cache.first_member,
            Route::Cost => &mut cache.costs,
            Route::End => &mut cache.directed[0],
            Route::Previous => &mut cache.directed[1],
        }
    }

    fn run(
        &mut self,
        pattern: &Pattern,
        cache: &mut Cache,
        dfa: &mut LazyDfa,
        window: Window<'_>,
        till_idle: bool,
    ) {
        let (Window { text, origin, part, last, .. }, alphabet) = (window, &*pattern.alphabet);
        let (direction, at) = (self.direction(), self.at - origin);
        let is_at_edge = |at| if direction == Direction::Forward { at >= part.end } else { at <= part.start };
        let start = if self.route == Route::Previous { Start::Seeking } else { Start::Anchored };
        let mut stepper = match self.state {
            Some(state) => Stepper { dfa, alphabet, text, direction, state, at },
            None => Stepper::new(dfa, alphabet, text, at, direction, start),
        };
        if last || !is_at_edge(at) {
            let paused = stepper.run_marking(
                |dfa, state, at| cache.marks.apply(pattern, dfa, state, text, at),
                |dfa, at, transition| {
                    if transition.accepts() {
                        self.found = Some(origin + at);
                        self.member = (self.route == Route::Member)
                            .then(|| dfa.ended_patterns(transition.target()).next())
                            .flatten();
                        if self.route == Route::Cost {
                            self.cost = dfa.ended_cost(transition.target()).unwrap_or(0);
                        }
                    }
                    self.done = is_at_edge(at) || transition.is_dead();
                    let len = alphabet.toward(direction, text, at).1;
                    let next = if direction == Direction::Forward { at + len } else { at - len };
                    let is_idle = transition.is_idle() && !self.done;
                    self.idle_at = if is_idle { origin + next } else { self.idle_at };
                    stop_if(self.done || is_idle && till_idle || is_at_edge(next) && !last)
                },
            );
            self.done |= paused.is_none();
        }
        (self.state, self.at) = (Some(stepper.state), origin + stepper.at);
    }

    fn direction(&self) -> Direction {
        if matches!(self.route, Route::End | Route::Member | Route::Cost) {
            Direction::Forward
        } else {
            Direction::Backward
        }
    }
}
