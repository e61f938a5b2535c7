//! The transition monoid of a DFA. For the minimal DFA it is the syntactic monoid.
//!
//! It can have n^n elements, so a search never lists them: it computes the element of each chunk
//! of text and composes those.

use rustc_hash::FxHashSet;

use super::{Dfa, State};
use crate::derive::Symbol;
use crate::span::Span;

/// What a text does to a DFA: for each entry state, the exit state.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Transformation(Vec<State>);

impl Transformation {
    /// The transformation of the empty text.
    pub fn identity(dfa: &Dfa) -> Transformation {
        dfa.states().collect()
    }

    /// The transformation of `text[span]`, by running each entry state through it. This is the
    /// definition; searches use quicker ways. The ends of `span` must be between symbols.
    #[cfg(test)]
    pub fn of(dfa: &Dfa, text: &[u8], span: Span) -> Transformation {
        dfa.states().map(|state| dfa.run(state, text, span)).collect()
    }

    /// The transformation of this one's text followed by `next`'s. Associative.
    pub fn compose(&self, next: &Transformation) -> Transformation {
        self.0.iter().map(|&state| next.apply(state)).collect()
    }

    /// This one followed by `run`, which is called once for each exit state.
    pub fn then(&self, run: impl Fn(State) -> State) -> Transformation {
        let mut known = vec![None; self.0.len()];
        self.0.iter().map(|&state| *known[state.index()].get_or_insert_with(|| run(state))).collect()
    }

    /// The states that it can end in, ascending.
    pub fn exits(&self) -> Vec<State> {
        let mut exits = self.0.clone();
        exits.sort_unstable();
        exits.dedup();
        exits
    }

    pub fn apply(&self, state: State) -> State {
        self.0[state.index()]
    }
}

impl FromIterator<State> for Transformation {
    fn from_iter<I: IntoIterator<Item = State>>(exits: I) -> Transformation {
        Transformation(exits.into_iter().collect())
    }
}

impl Dfa {
    /// The number of transformations that strings of `symbols` make, if it is at most `limit`.
    pub fn monoid_size(&self, symbols: &[Symbol], limit: usize) -> Option<usize> {
        let mut unexplored = vec![Transformation::identity(self)];
        let mut elements = FxHashSet::from_iter(unexplored.clone());
        while let Some(element) = unexplored.pop() {
            for &symbol in symbols {
                let longer: Transformation =
                    element.0.iter().map(|&state| self.next(state, symbol)).collect();
                unexplored.extend(elements.insert(longer.clone()).then_some(longer));
            }
            if elements.len() > limit {
                return None;
            }
        }
        Some(elements.len())
    }

    /// The state after `text[span]`.
    pub fn run(&self, state: State, text: &[u8], span: Span) -> State {
        let mut states = [state];
        self.run_together(&mut states, text, span);
        states[0]
    }

    /// Runs a few states in the time of one, since their loads overlap.
    pub fn run_together<const N: usize>(&self, states: &mut [State; N], text: &[u8], span: Span) {
        let mut at = span.start;
        while at < span.end {
            let (symbol, len) = self.alphabet.after(text, at);
            (*states, at) = (states.map(|state| self.next(state, symbol)), at + len);
        }
    }
}
