//! The one loop that steps a lazy DFA a symbol at a time, in either direction.
//!
//! The search for matches has the only other, in `dfa_loop.rs`, because most of a search's time
//! is spent there.

use std::ops::ControlFlow;

use crate::automaton::{LazyDfa, Start, StateId, Transition};
use crate::derive::{Alphabet, MixedText, Symbol};
use crate::syntax::Direction;

pub struct Stepper<'a> {
    pub dfa: &'a mut LazyDfa,
    /// The expression's.
    pub alphabet: &'a Alphabet,
    pub text: &'a [u8],
    pub direction: Direction,
    pub state: StateId,
    pub at: usize,
}

impl<'a> Stepper<'a> {
    #[inline(always)]
    pub fn new(
        dfa: &'a mut LazyDfa,
        alphabet: &'a Alphabet,
        text: &'a [u8],
        at: usize,
        direction: Direction,
        start: Start,
    ) -> Self {
        let state = match direction {
            Direction::Forward => dfa.start_at(start, alphabet, text, at),
            Direction::Backward => dfa.start(start, alphabet.kind(alphabet.after(text, at).0)),
        };
        Stepper { dfa, alphabet, text, direction, state, at }
    }

    /// For a match that begins at `at`.
    #[inline(always)]
    pub fn anchored(
        dfa: &'a mut LazyDfa,
        alphabet: &'a Alphabet,
        text: &'a [u8],
        at: usize,
        direction: Direction,
    ) -> Self {
        Stepper::new(dfa, alphabet, text, at, direction, Start::Anchored)
    }

    /// Shows `visit` each position and the transition taken from it, until it breaks. Gives `None`
    /// if the DFA dies or the text ends first. It is left past the last symbol read. The expression
    /// must read no conditions.
    #[inline(always)]
    pub fn run<B>(&mut self, mut visit: impl FnMut(usize, Transition) -> ControlFlow<B>) -> Option<B> {
        self.run_marking(|_, state, _| state, |_, at, transition| visit(at, transition))
    }

    /// As [`Stepper::run`] for any expression. `mark` tells a state which conditions hold at a position.
    #[inline(always)]
    pub fn run_marking<B>(
        &mut self,
        mark: impl FnMut(&mut LazyDfa, StateId, usize) -> StateId,
        visit: impl FnMut(&LazyDfa, usize, Transition) -> ControlFlow<B>,
    ) -> Option<B> {
        let Stepper { alphabet, text, direction, .. } = *self;
        let symbol_at = {
            #[inline(always)]
            |at| alphabet.toward(direction, text, at)
        };
        self.read(symbol_at, mark, visit)
    }

    /// Whether a match ends by `end`, reading forward. The expression must read no conditions.
    #[inline(always)]
    pub fn accepts_by(&mut self, end: usize) -> bool {
        let verdict = |at: usize, transition: Transition| {
            stop_if(transition.accepts() || at >= end).map_break(|()| transition.accepts())
        };
        let (text, Some(mixed)) = (self.text, MixedText::suited_to(self.alphabet, self.text, self.at)) else {
            return self.run(verdict) == Some(true);
        };
        let symbol_at = {
            #[inline(always)]
            |at| mixed.after(text, at)
        };
        self.read(symbol_at, |_, state, _| state, |_, at, transition| verdict(at, transition)) == Some(true)
    }

    #[inline(always)]
    fn read<B>(
        &mut self,
        symbol_at: impl Fn(usize) -> (Symbol, usize),
        mut mark: impl FnMut(&mut LazyDfa, StateId, usize) -> StateId,
        mut visit: impl FnMut(&LazyDfa, usize, Transition) -> ControlFlow<B>,
    ) -> Option<B> {
        let has_conditions = !self.dfa.expression().conditions.is_empty();
        loop {
            let (at, (symbol, len)) = (self.at, symbol_at(self.at));
            let state = if has_conditions { mark(self.dfa, self.state, at) } else { self.state };
            let transition = self.dfa.next(state, symbol);
            count_read(len);
            self.state = transition.target();
            self.at = if self.direction == Direction::Forward { at + len } else { at - len };
            if let ControlFlow::Break(result) = visit(self.dfa, at, transition) {
                return Some(result);
            }
            if transition.is_dead() || len == 0 {
                return None;
            }
        }
    }
}

/// Breaks if `stops`.
#[inline(always)]
pub fn stop_if(stops: bool) -> ControlFlow<()> {
    if stops { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}

#[cfg(test)]
thread_local!(static BYTES_READ: std::cell::Cell<usize> = const { std::cell::Cell::new(0) });

/// Lets tests bound the work of a search.
#[inline(always)]
pub fn count_read(_bytes: usize) {
    #[cfg(test)]
    BYTES_READ.set(BYTES_READ.get() + _bytes);
}

/// The result of `search`, and the bytes that lazy DFAs read for it on this thread.
#[cfg(test)]
pub fn bytes_read_by<T>(search: impl FnOnce() -> T) -> (T, usize) {
    let before = BYTES_READ.get();
    (search(), BYTES_READ.get() - before)
}
