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

    /// The entry itself. The column is found first, which need not wait for the last transition.
    #[inline(always)]
    pub fn entry(self, table: &[Transition], symbol: Symbol) -> Transition {
        table[symbol.index()..][self.0 as usize]
    }
}

/// A target state, and what a search must notice on the way to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Transition(pub(super) u32);

/// The kinds of transition at which a loop stops. One test for all keeps the loop to one branch.
#[derive(Clone, Copy)]
pub struct Interrupts(u32);

impl Interrupts {
    /// Unknown transitions, and dead ones that do not restart.
    pub const ALWAYS: Interrupts = Interrupts(Transition::UNKNOWN.0 | Transition::DEAD);

    #[inline(always)]
    pub fn and_restarts(self) -> Interrupts {
        Interrupts(self.0 | Transition::RESTARTS)
    }

    #[inline(always)]
    pub fn and_accepts(self, yes: bool) -> Interrupts {
        Interrupts(self.0 | (u32::from(yes) * Transition::ACCEPTS))
    }

    #[inline(always)]
    pub fn and_idle(self, yes: bool) -> Interrupts {
        Interrupts(self.0 | (u32::from(yes) * Transition::IDLE))
    }

    #[inline(always)]
    pub fn and_special(self, yes: bool) -> Interrupts {
        Interrupts(self.0 | (u32::from(yes) * Transition::SPECIAL))
    }

    #[inline(always)]
    pub fn include(self, transition: Transition) -> bool {
        self.0 & transition.0 != 0
    }
}

impl Transition {
    pub const UNKNOWN: Transition = Transition(1 << 31);
    pub(super) const DEAD: u32 = 1 << 30;
    pub(super) const ACCEPTS: u32 = 1 << 29;
    pub(super) const IDLE: u32 = 1 << 28;
    pub(super) const ANEW: u32 = 1 << 27;
    pub(super) const ORIGINAL: u32 = 1 << 26;
    pub(super) const SPECIAL: u32 = 1 << 25;
    pub(super) const RESTARTS: u32 = 1 << 24;
    pub(super) const TARGET: u32 = Transition::RESTARTS - 1;

    #[inline]
    pub fn target(self) -> StateId {
        StateId(self.0 & Transition::TARGET)
    }

    /// The same tags on the way to another state.
    #[inline]
    pub fn with_target(self, target: StateId) -> Transition {
        Transition(self.0 & !Transition::TARGET | target.0)
    }

    #[inline]
    pub fn is_unknown(self) -> bool {
        self.0 & Transition::UNKNOWN.0 != 0
    }

    /// The search can find no later match.
    #[inline]
    pub fn is_dead(self) -> bool {
        self.0 & (Transition::DEAD | Transition::RESTARTS) != 0
    }

    /// A match that began at the noted start ended just before the symbol, and that settles the
    /// search. The target is where the search for the next match stands after the symbol.
    #[inline]
    pub fn restarts(self) -> bool {
        self.0 & Transition::RESTARTS != 0
    }

    /// A match ended just before the symbol.
    #[inline]
    pub fn accepts(self) -> bool {
        self.0 & Transition::ACCEPTS != 0
    }

    /// The target has no residuals, and is still seeking a match.
    #[inline]
    pub fn is_idle(self) -> bool {
        self.0 & Transition::IDLE != 0
    }

    /// Whatever began before the symbol has failed: a search notes this position as its start.
    #[inline]
    pub fn starts_anew(self) -> bool {
        self.0 & Transition::ANEW != 0
    }

    #[inline]
    pub fn starts_anew_or_restarts(self) -> bool {
        self.0 & (Transition::ANEW | Transition::RESTARTS) != 0
    }

    /// The accepted match began at the noted start, so no backward pass is needed to find it.
    #[inline]
    pub fn accepts_original(self) -> bool {
        self.0 & Transition::ORIGINAL != 0
    }

    /// If the expression has conditions: where the symbol leads may depend on them. If not: the
    /// text ahead is likely to lead back to the state too, and is [worth skipping](super::LazyDfa::skip_loop).
    #[inline]
    pub fn is_special(self) -> bool {
        self.0 & Transition::SPECIAL != 0
    }
}
