//! Finds the transitions at which a search must stop to ask about its conditions.

use super::LazyDfa;
use crate::derive::Symbol;

/// With more conditions, trying every combination costs more than asking about them everywhere.
const MAX_TRIED: usize = 3;

impl LazyDfa {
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
