//! States that outlast the DFA's table, for a search that stops between pieces of text.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Goal, LazyDfa, Residuals, Start, StateId};
use crate::derive::{Expression, TermId};
use crate::syntax::Kind;

/// The live residuals of a state, the preferred first.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Suspended {
    terms: Vec<TermId>,
    original: u32,
}

impl Suspended {
    /// Whether no match is under way.
    pub fn is_empty(&self) -> bool {
        self.terms.is_empty()
    }

    /// Whether the preferred residual has matched, and asks nothing of what follows.
    pub fn has_ended(&self) -> bool {
        self.terms.first() == Some(&TermId::EMPTY)
    }

    pub fn memory(&self) -> usize {
        size_of::<Suspended>() + size_of_val(&self.terms[..])
    }
}

impl LazyDfa {
    /// A DFA for the preferred match whose states can be suspended. It drops terms only in
    /// [`LazyDfa::shed_terms`].
    pub fn suspendable(expression: Arc<Expression>, budget: usize) -> LazyDfa {
        LazyDfa { keeps_terms: true, ..LazyDfa::new(expression, Goal::First, budget) }
    }

    /// `state` without the residuals in `taken`, to which the others are added.
    pub fn suspend(&mut self, state: StateId, taken: &mut FxHashSet<TermId>) -> Suspended {
        self.states.load(self.number(state), &mut self.current);
        let mut suspended = Suspended::default();
        for (rank, &term) in self.current.live().iter().enumerate().filter(|&(_, &term)| taken.insert(term)) {
            suspended.terms.push(term);
            suspended.original += u32::from(rank < self.current.header.original as usize);
        }
        suspended
    }

    /// The state with these residuals, at a position that follows a character of kind `before`.
    pub fn resume(&mut self, suspended: &Suspended, start: Start, before: Kind) -> StateId {
        self.next = Residuals::new(self.expression().context(before), start == Start::Seeking);
        self.next.terms.clone_from(&suspended.terms);
        self.next.header.original = suspended.original;
        self.intern_next()
    }

    /// If the terms have outgrown their share of the budget, drops all that `kept` do not need.
    /// Any other suspended state is then void.
    pub fn shed_terms<'a>(&mut self, kept: impl Iterator<Item = &'a mut Suspended>) {
        if self.deriver.memory() > self.budget / 2 {
            self.deriver.prune(&mut kept.map(|state| &mut state.terms[..]).collect::<Vec<_>>());
            self.forget_states();
        }
    }
}
