//! A DFA with all its transitions known.

use std::sync::Arc;

use super::{Goal, LazyDfa, Start};
use crate::derive::{Alphabet, Expression, Symbol};
use crate::syntax::Kind;

/// How many times its budget a DFA may work through. Many transitions can lead to few states.
const WORK_PER_BYTE: usize = 8;

/// A state of a complete DFA, numbered from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct State(pub(super) u32);

impl State {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn from_index(index: usize) -> State {
        State(index as u32)
    }
}

#[derive(Clone, Debug)]
pub struct Dfa {
    pub(super) alphabet: Arc<Alphabet>,
    /// For each state and symbol, the target and whether a match ended before the symbol.
    pub(super) transitions: Vec<(State, bool)>,
    /// By the kind of the previous character.
    pub(super) starts: [State; 8],
}

impl Dfa {
    /// Derives every state, or gives up once they take more than `budget` bytes. The expression
    /// must read no conditions.
    ///
    /// A DFA that seeks any match accepts for ever once it has found one.
    pub fn complete(expression: Arc<Expression>, goal: Goal, start: Start, budget: usize) -> Option<Dfa> {
        debug_assert!(expression.conditions.is_empty());
        let alphabet = Arc::clone(&expression.alphabet);
        let mut lazy = LazyDfa::new(expression, goal, budget);
        let starts = Kind::ALL
            .map(|before| lazy.start(start, before))
            .map(|state| State::from_index(lazy.number(state)));
        let mut transitions = Vec::new();
        for number in 0.. {
            if number == lazy.state_count() {
                break;
            }
            for symbol in alphabet.symbols() {
                let transition = lazy.next(lazy.state(number), symbol);
                if lazy.resets() > 0 || lazy.work() / WORK_PER_BYTE > budget {
                    return None;
                }
                // Nothing is read after the edge, so where it leads must not tell states apart.
                let target =
                    if symbol == alphabet.edge() { number } else { lazy.number(transition.target()) };
                let found_before = (goal, start) == (Goal::Any, Start::Seeking) && transition.is_dead();
                transitions.push((State::from_index(target), transition.accepts() || found_before));
            }
        }
        Some(Dfa { alphabet, transitions, starts })
    }

    pub fn alphabet(&self) -> &Arc<Alphabet> {
        &self.alphabet
    }

    pub fn len(&self) -> usize {
        self.transitions.len() / self.alphabet.len()
    }

    pub fn states(&self) -> impl Iterator<Item = State> + use<> {
        (0..self.len()).map(State::from_index)
    }

    pub fn start(&self, before: Kind) -> State {
        self.starts[before as usize]
    }

    #[inline]
    pub fn next(&self, state: State, symbol: Symbol) -> State {
        self.transitions[state.index() * self.alphabet.len() + symbol.index()].0
    }

    /// Whether a match ends in `state` when `symbol` comes next.
    #[inline]
    pub fn accepts(&self, state: State, symbol: Symbol) -> bool {
        self.transitions[state.index() * self.alphabet.len() + symbol.index()].1
    }

    /// For each state, whether a match can still end after it.
    pub fn live(&self) -> Vec<bool> {
        let mut sources = vec![Vec::new(); self.len()];
        let mut reached = Vec::new();
        for (slot, &(target, accepts)) in self.transitions.iter().enumerate() {
            let state = slot / self.alphabet.len();
            sources[target.index()].push(state);
            reached.extend(accepts.then_some(state));
        }
        let mut live = vec![false; self.len()];
        while let Some(state) = reached.pop() {
            if !std::mem::replace(&mut live[state], true) {
                reached.append(&mut sources[state]);
            }
        }
        live
    }
}
