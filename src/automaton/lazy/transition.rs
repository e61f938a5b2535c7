//! The entries of a lazy DFA's table.

use crate::derive::Symbol;

/// The offset of a state's row. It is good only until the DFA next derives from another state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StateId(pub(super) u32);

impl StateId {
    /// Where a table of rows has this state's entry for `symbol`.
    #[inline]
    pub fn slot(self, symbol: Symbol) -> usize {
        self.0 as usize + symbol.index()
    }
}

/// A target state, and what a search must notice on the way to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Transition(pub(super) u32);

impl Transition {
    pub const UNKNOWN: Transition = Transition(1 << 31);
    pub(super) const DEAD: u32 = 1 << 30;
    pub(super) const ACCEPTS: u32 = 1 << 29;
    pub(super) const IDLE: u32 = 1 << 28;
    pub(super) const ANEW: u32 = 1 << 27;
    pub(super) const ORIGINAL: u32 = 1 << 26;
    pub(super) const SPECIAL: u32 = 1 << 25;
    pub(super) const TARGET: u32 = Transition::SPECIAL - 1;

    #[inline]
    pub fn target(self) -> StateId {
        StateId(self.0 & Transition::TARGET)
    }

    #[inline]
    pub fn is_unknown(self) -> bool {
        self.0 & Transition::UNKNOWN.0 != 0
    }

    /// No later match is possible.
    #[inline]
    pub fn is_dead(self) -> bool {
        self.0 & Transition::DEAD != 0
    }

    /// A match ended just before the symbol.
    #[inline]
    pub fn accepts(self) -> bool {
        self.0 & Transition::ACCEPTS != 0
    }

    /// No match is under way after the symbol, and the search is still seeking one.
    #[inline]
    pub fn is_idle(self) -> bool {
        self.0 & Transition::IDLE != 0
    }

    /// Whatever began before the symbol has failed: a search notes this position as its start.
    #[inline]
    pub fn starts_anew(self) -> bool {
        self.0 & Transition::ANEW != 0
    }

    /// The accepted match began at the noted start, so no backward pass is needed to find it.
    #[inline]
    pub fn accepts_original(self) -> bool {
        self.0 & Transition::ORIGINAL != 0
    }

    /// If the expression has conditions: where the symbol leads may depend on them. If not: the
    /// state stays as it is on all ASCII but its [`LazyDfa::exits`].
    #[inline]
    pub fn is_special(self) -> bool {
        self.0 & Transition::SPECIAL != 0
    }

    /// Unknown or dead; or idle, or special, if that matters. One test keeps a loop to one branch.
    #[inline]
    pub fn interrupts(self, if_idle: bool, if_special: bool) -> bool {
        let optional =
            (u32::from(if_idle) * Transition::IDLE) | (u32::from(if_special) * Transition::SPECIAL);
        self.0 & (Transition::UNKNOWN.0 | Transition::DEAD | optional) != 0
    }
}
