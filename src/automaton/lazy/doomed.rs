//! Carries the residuals that one search followed in vain into the next, which keeps finding all
//! matches linear.
//!
//! Take `.*x|a` on "aaaa". The first search sees the match `a`, but prefers `.*x`, and reads to the
//! end to learn that it fails. Each later search would do the same. So the second search is told
//! that the residual `.*x` is *doomed* where it stands. It steps that residual along with its own,
//! drops any that equals it, and so is settled one symbol after its match.

use super::{LazyDfa, StateId, Transition};

impl LazyDfa {
    /// Notes what was still under way after `accepted`, the last transition that a search accepted
    /// on. It must be called before the DFA next derives, and marks `accepted` as dealt with.
    #[inline]
    pub fn remember(&mut self, accepted: &mut Transition) {
        if !accepted.is_unknown() {
            self.remembered = Some(*accepted);
            accepted.0 |= Transition::UNKNOWN.0;
        }
    }

    /// The number of remembered residuals, which are the first of their state.
    pub fn remembered_len(&self) -> usize {
        let Some(accepted) = self.remembered else { return 0 };
        let number = self.number(accepted.target());
        // After a restart, the live residuals are the next search's.
        if accepted.restarts() {
            self.states.header(number).doomed as usize
        } else {
            self.states.terms(number).len()
        }
    }

    /// `state` without the remembered residuals, which were seen to fail from this position, and
    /// whether anything is left of it. `state` must have no doomed residuals of its own.
    #[inline]
    pub fn doom(&mut self, state: StateId) -> (StateId, bool) {
        let known = self.remembered.and_then(|accepted| self.doomings.get(&(state, accepted)));
        known.copied().unwrap_or_else(|| self.derive_doomed(state))
    }

    #[cold]
    fn derive_doomed(&mut self, state: StateId) -> (StateId, bool) {
        let state = self.take_in_hand(state);
        let Some(accepted) = self.remembered else { return (state, true) };
        let (doomed, number) = (self.remembered_len(), self.number(accepted.target()));
        let (next, current) = (&mut self.next, &self.current);
        next.marks.clear();
        self.states.terms(number)[..doomed].clone_into(&mut next.terms);
        next.terms.sort_unstable();
        next.header = current.header;
        (next.header.doomed, next.header.original) = (doomed as u32, 0);
        for (rank, term) in current.live().iter().enumerate() {
            if next.terms[..doomed].binary_search(term).is_err() {
                next.terms.push(*term);
                next.header.original += u32::from(rank < current.header.original as usize);
            }
        }
        let alive = next.header.seeking || !next.live().is_empty();
        let result = (self.intern_next(), alive);
        self.doomings.insert((state, accepted), result);
        result
    }
}
