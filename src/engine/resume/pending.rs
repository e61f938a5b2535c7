//! What the succession of matches carries from one window to the next, and what a window yields.
//!
//! A search that has seen a match may still be following residuals that it would prefer. It does
//! not know where the next search starts until they fail, perhaps at the far end of the text. So
//! the next search starts at once, on the assumption that they will, and so on: what is carried is
//! a stack of *pending* searches. If one accepts again, its match grows and all that came after it
//! is void.
//!
//! Take `a.*z|b` with the windows "a b " and then "b" or "z". After the first, two are pending:
//!
//! | Search | Follows | Matches that stand if it is the first to accept again |
//! |---|---|---|
//! | 0, from the `a` | `.*z` | none, since its own match swallows the `b` |
//! | 1, after the `b` | nothing yet | the `b` |
//!
//! A second window "z" makes search 0 accept, so the text has the one match "a b z". A second window
//! "b" does not, so at the text's end there are two matches, each a `b`.
//!
//! A residual that an earlier search follows is dropped from the later ones. If it accepts they
//! are void, and if not it is of no use to them. That bounds the stack by the pattern's size, and
//! no window is ever read because of what a later one holds.

use crate::automaton::Suspended;
use crate::engine::strategy::Strategy;
use crate::span::Span;

/// The searches under way at a position. Only the last, the seeker, still looks for starts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct PendingSearches {
    pub(crate) searches: Vec<Suspended>,
    /// For an approximate pattern, the bytes that are left of a match that has begun.
    pub(crate) overrun: Option<usize>,
}

impl Default for PendingSearches {
    fn default() -> PendingSearches {
        PendingSearches { searches: vec![Suspended::default()], overrun: None }
    }
}

impl PendingSearches {
    /// The index of the last search.
    pub fn seeker(&self) -> usize {
        self.searches.len() - 1
    }

    pub fn states(&mut self) -> impl Iterator<Item = &mut Suspended> {
        self.searches.iter_mut()
    }

    /// Whether no match can end after this position, which must not be the start of the text.
    pub fn are_spent(&self, strategy: Strategy) -> bool {
        strategy == Strategy::FromStart && self.searches.iter().all(Suspended::is_empty)
    }

    pub fn memory(&self) -> usize {
        size_of::<PendingSearches>() + self.searches.iter().map(Suspended::memory).sum::<usize>()
    }
}

/// A window's matches can depend on later text. This is what they are if one of the searches
/// pending at its end proves to be the first that accepts again.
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
    pub resolutions: Vec<Resolution>,
}
