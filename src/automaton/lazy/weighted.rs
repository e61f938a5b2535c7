//! The states of an approximate pattern, whose residuals carry what they have left to spend.
//!
//! Order means nothing among them. Under [`Goal::All`], the state after an accepting transition
//! ends with a residual that says what the match cost. Under any other goal the first end settles
//! the search.

use std::sync::Arc;

use super::{Goal, LazyDfa, Residuals, StateId, Transition};
use crate::derive::{DeriveAt, Symbol, WeightedStep};
use crate::syntax::Kind;

impl LazyDfa {
    /// As [`LazyDfa::derive_next`].
    pub(super) fn derive_weighted(&mut self, symbol: Symbol) -> u32 {
        let LazyDfa { deriver, pass, current, next, goal, .. } = self;
        let (header, expression) = (current.header, Arc::clone(deriver.expression()));
        let place = DeriveAt { before: header.before, symbol, marks: &[] };
        let lists = current.terms.split_at(header.doomed as usize).into();
        let WeightedStep { mut doomed, cost } =
            deriver.weighted_derivative(pass, lists, header.seeking, place, &mut next.terms);
        next.marks.clear();
        next.header = header;
        match cost {
            Some(cost) if *goal == Goal::All => next.terms.push(deriver.ended_at_cost(cost)),
            Some(_) => {
                next.terms.clear();
                (doomed, next.header.seeking) = (0, false);
            }
            None => {}
        }
        next.header.before = expression.context(expression.alphabet.kind(symbol));
        (next.header.doomed, next.header.original) = (doomed as u32, 0);
        let accepts = if cost.is_some() { Transition::ACCEPTS } else { 0 };
        match (next.live().is_empty(), next.header.seeking) {
            (false, _) => accepts,
            (true, true) => accepts | Transition::IDLE,
            (true, false) => accepts | Transition::DEAD,
        }
    }

    /// The least cost of a match that ended just before the symbol which led to `state`.
    #[inline]
    pub fn ended_cost(&self, state: StateId) -> Option<u32> {
        let last = *self.states.terms(self.number(state)).last()?;
        self.deriver.ended_pattern(last).map(|cost| cost as u32)
    }

    /// The state in which a match that may cost `most` starts, after a character of kind `before`.
    /// All the residuals of `failed`, a state at the same position, are doomed in it.
    pub fn start_within(&mut self, most: u32, before: Kind, failed: Option<StateId>) -> StateId {
        let header = Residuals::new(self.expression().context(before), false).header;
        match failed {
            Some(failed) => self.states.load(self.number(failed), &mut self.next),
            None => self.next.terms.clear(),
        }
        self.next.header = header;
        self.next.header.doomed = self.next.terms.len() as u32;
        self.next.terms.push(self.deriver.root_within(most));
        self.intern_next()
    }

    /// As [`LazyDfa::next`]. If the transition accepts, `state` is kept as [`LazyDfa::last_accepting`].
    #[inline]
    pub fn next_keeping_accepted(&mut self, state: StateId, symbol: Symbol) -> Transition {
        let known = self.table[state.slot(symbol)];
        let (state, transition) =
            if known.is_unknown() { self.derive_keeping(state, symbol) } else { (state, known) };
        if transition.accepts() {
            self.remembered = Some(Transition(state.0));
        }
        transition
    }

    pub fn last_accepting(&self) -> Option<StateId> {
        self.remembered.map(Transition::target)
    }
}
