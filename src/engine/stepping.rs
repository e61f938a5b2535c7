//! Steps a lazy DFA a symbol at a time, in either direction: to show each step, or to find where a
//! match ends.
//!
//! The search for successive matches has the only other such loop, in `dfa_loop.rs`.

use std::hint::select_unpredictable as select;
use std::ops::ControlFlow;

use crate::automaton::{Interrupts, LazyDfa, Start, StateId, Transition};
use crate::derive::{Alphabet, MixedText, Symbol};
use crate::syntax::Direction;

const NO_END: usize = usize::MAX;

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
        mut mark: impl FnMut(&mut LazyDfa, StateId, usize) -> StateId,
        mut visit: impl FnMut(&LazyDfa, usize, Transition) -> ControlFlow<B>,
    ) -> Option<B> {
        let has_conditions = !self.dfa.expression().conditions.is_empty();
        loop {
            let (at, (symbol, len)) = (self.at, self.alphabet.toward(self.direction, self.text, self.at));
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

    /// Reads as far as `limit`, and gives the first place up to that at which a match ends, or if not
    /// `wants_first` the last. The expression must read no conditions.
    ///
    /// It reads on past `limit` only to take the transition from there, and is left past the last symbol read.
    #[inline(always)]
    pub fn end_by(&mut self, limit: usize, wants_first: bool) -> Option<usize> {
        let Stepper { alphabet, text, direction, at, .. } = *self;
        let near = if direction == Direction::Forward { at } else { at.saturating_sub(MixedText::SAMPLE) };
        match MixedText::suited_to(alphabet, text, near) {
            Some(mixed) => self.find_end(
                #[inline(always)]
                |at| mixed.toward(direction, text, at),
                limit,
                wants_first,
            ),
            None => self.find_end(
                #[inline(always)]
                |at| alphabet.toward(direction, text, at),
                limit,
                wants_first,
            ),
        }
    }

    /// All that it needs stays in registers, and the only branch on the text ends the inner loop.
    #[inline(always)]
    fn find_end(
        &mut self,
        symbol_at: impl Fn(usize) -> (Symbol, usize),
        limit: usize,
        wants_first: bool,
    ) -> Option<usize> {
        let is_forward = self.direction == Direction::Forward;
        let past = |at: usize, len: usize| if is_forward { at + len } else { at - len };
        let is_before = |at: usize, other: usize| if is_forward { at < other } else { at > other };
        let interrupts = Interrupts::ALWAYS.and_accepts(wants_first);
        let (mut state, mut at, mut end) = (self.state, self.at, NO_END);
        loop {
            let table = self.dfa.table();
            while is_before(at, limit) {
                let (symbol, len) = symbol_at(at);
                let transition = state.entry(table, symbol);
                if interrupts.include(transition) {
                    break;
                }
                end = select(!wants_first && transition.accepts(), at, end);
                (state, at) = (transition.target(), past(at, len));
            }
            let (symbol, len) = symbol_at(at);
            let (transition, is_last) = (self.dfa.next(state, symbol), !is_before(at, limit));
            end = select(transition.accepts() && !is_before(limit, at), at, end);
            (state, at) = (transition.target(), past(at, len));
            if is_last || transition.is_dead() || wants_first && transition.accepts() {
                count_read(at.abs_diff(self.at));
                (self.state, self.at) = (state, at);
                return (end != NO_END).then_some(end);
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
