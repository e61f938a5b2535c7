//! What is already certain of a suspended search, whatever text is still to come.
//!
//! These are the two verdicts that a finite prefix can give on an endless word. Neither is for an
//! expression with conditions.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::{LazyDfa, Start, Suspended};
use crate::syntax::Kind;

/// The work, as [`LazyDfa::work`] counts it, and the states after which a search is taken to have a chance.
const MOST_WORK: usize = 1 << 20;
const MOST_STATES: usize = 2048;

impl LazyDfa {
    /// Whether a match ends here, be it followed by any symbol or by none.
    pub fn must_accept(&mut self, search: &Suspended, before: Kind) -> bool {
        self.expression().alphabet.symbols().all(|symbol| {
            let state = self.resume(search, Start::Anchored, before);
            self.next(state, symbol).accepts()
        })
    }

    /// False only if no text leads to a match. A residual with `&` or `~` can be empty without looking so.
    pub fn may_accept(&mut self, search: &Suspended, before: Kind) -> bool {
        let (alphabet, worked) = (self.expression().alphabet.clone(), self.work());
        let mut queue = VecDeque::from([(search.clone(), before)]);
        let (mut seen, mut taken) = (FxHashSet::default(), FxHashSet::default());
        // The table may be forgotten at any step, so states are kept suspended.
        while let Some((search, before)) = queue.pop_front() {
            for symbol in alphabet.symbols() {
                let state = self.resume(&search, Start::Anchored, before);
                let transition = self.next(state, symbol);
                if transition.accepts() || seen.len() > MOST_STATES || self.work() - worked > MOST_WORK {
                    return true;
                }
                if !transition.is_dead() && symbol != alphabet.edge() {
                    taken.clear();
                    let (next, kind) = (self.suspend(transition.target(), &mut taken), alphabet.kind(symbol));
                    if seen.insert((next.clone(), self.expression().context(kind) as u8)) {
                        queue.push_back((next, kind));
                    }
                }
            }
        }
        false
    }
}
