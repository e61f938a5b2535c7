//! What the succession of matches carries from one window to the next, and what a window yields.
//!
//! A search that has seen a match may still be following residuals that it would prefer. It does
//! not know where the next search starts until they fail, perhaps at the far end of the text. So
//! the next search starts at once, on the assumption that they will, and so on: a carry is a stack
//! of searches. If one accepts again, its match grows and all that came after it is void.
//!
//! A residual that an earlier search follows is dropped from the later ones. If it accepts they
//! are void, and if not it is of no use to them. That bounds the stack by the pattern's size, and
//! no window is ever read because of what a later one holds.

use crate::automaton::Suspended;
use crate::span::Span;

/// The searches under way at a position. Only the last, the seeker, still looks for starts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct PendingSearches(pub(crate) Vec<Suspended>);

impl Default for PendingSearches {
    fn default() -> PendingSearches {
        PendingSearches(vec![Suspended::default()])
    }
}

impl PendingSearches {
    /// The index of the last search.
    pub fn seeker(&self) -> usize {
        self.0.len() - 1
    }

    pub fn memory(&self) -> usize {
        size_of::<PendingSearches>() + self.0.iter().map(Suspended::memory).sum::<usize>()
    }
}

/// What some text comes to, if a given search at its end is the first that will accept again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Resolution {
    /// How many of the matches that end in the text stand.
    pub count: usize,
    /// Which search at the text's start is then the first that accepts again.
    pub entry: usize,
    /// The offset before which the given search's match does not start, unless that offset is the
    /// one noted for the search `entry`.
    pub start: Option<usize>,
}

/// The yield of one window. Offsets are in the whole text.
#[derive(Debug, Default)]
pub struct WindowMatches {
    /// The matches that end in the window, if no search in `exit` but the last accepts again.
    pub spans: Vec<Span>,
    /// The search at the window's start that accepted in it, if one did.
    pub accepted: Option<usize>,
    /// Set if the first match is that search's and may have begun before the window, so that its
    /// start in `spans` means nothing. True if it began exactly at the start noted for the search.
    pub began_earlier: Option<bool>,
    pub exit: PendingSearches,
    /// One for each search in `exit`.
    pub fates: Vec<Resolution>,
}
