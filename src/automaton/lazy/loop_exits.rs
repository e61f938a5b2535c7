//! Finds the transitions at which a search must leave its inner loop.

use std::sync::Arc;

use super::{LazyDfa, StateId, Transition};
use crate::derive::Symbol;

/// With more conditions, trying every combination costs more than asking about them everywhere.
const MAX_TRIED: usize = 3;

impl LazyDfa {
    /// The ASCII bytes that take a state out of its loop. Some may be repeats.
    #[inline]
    pub fn exits(&self, state: StateId) -> [u8; 3] {
        let [a, b, c, _] = self.table[state.0 as usize + self.row_len - 1].0.to_le_bytes();
        [a, b, c]
    }

    /// Whether all but three ASCII bytes at most lead from `state`, which is in hand, back to it
    /// with the same `tags`. Notes those bytes.
    pub(super) fn has_few_exits(&mut self, state: StateId, tags: u32) -> bool {
        const MANY: Transition = Transition(Transition::DEAD);
        let (slot, alphabet) = (state.0 as usize + self.row_len - 1, Arc::clone(&self.expression().alphabet));
        // Filters skip the text where no match is under way.
        if tags & (Transition::IDLE | Transition::ANEW | Transition::DEAD | Transition::RESTARTS) != 0 {
            return false;
        }
        if self.table[slot].is_unknown() {
            let mut known = [None; 128];
            let mut leaves = |&byte: &u8| {
                let Some(symbol) = alphabet.direct(byte) else { return true };
                *known[symbol.index()]
                    .get_or_insert_with(|| self.derive_next(symbol) != tags || self.next != self.current)
            };
            let exits: Vec<u8> = (0..128).filter(&mut leaves).take(4).collect();
            let exit = |index: usize| exits.get(index).or(exits.first()).copied().unwrap_or(0x80);
            self.table[slot] = if exits.len() > 3 {
                MANY
            } else {
                Transition(u32::from_le_bytes([exit(0), exit(1), exit(2), 0]))
            };
            return exits.len() <= 3;
        }
        self.table[slot] != MANY
    }

    /// Whether any marks change the derivative of the state in hand, which is in `next` with `tags`.
    pub(super) fn depends_on_conditions(&mut self, count: usize, symbol: Symbol, tags: u32) -> bool {
        if count > MAX_TRIED {
            return true;
        }
        let unmarked = self.next.clone();
        let depends = (1..1_u32 << count).any(|holding| {
            self.current.marks = (0..count as u32).filter(|index| holding >> index & 1 != 0).collect();
            self.derive_next(symbol) != tags || self.next != unmarked
        });
        self.current.marks.clear();
        depends
    }
}
