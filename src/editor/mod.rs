//! Searches for editors: text in pieces, backward search, budgets, streams, and an index that
//! follows edits.
//!
//! | To get | Use |
//! |---|---|
//! | The next or previous match, or those in a range | [`Regex::next_match`], [`Regex::previous_match`], [`Regex::matches_in`] |
//! | The groups of a match | [`Regex::groups_of`] |
//! | The same, a [`Budget`] at a time | [`Forward`], [`Backward`], [`Groups`] |
//! | The count, rank and visible matches while the text changes | [`Index`] |
//! | Matches in bytes that arrive bit by bit | [`Stream`] |
//!
//! All offsets are in bytes. The text is read through [`Text`] a window at a time, and need not
//! be valid UTF-8. A window is at most 128 KiB, plus what the pattern's lookarounds can see from
//! inside it: for `(?=.*x)` the rest of a line, but for `(?s)(?=.*x)` all the rest of the text.
//! For an approximate pattern, it also takes in the later text that decides which matches are chosen.
//!
//! [`Regex::next_match`]: crate::generic::Regex::next_match
//! [`Regex::previous_match`]: crate::generic::Regex::previous_match
//! [`Regex::matches_in`]: crate::generic::Regex::matches_in
//! [`Regex::groups_of`]: crate::generic::Regex::groups_of

mod backward;
mod budget;
mod error;
mod forward;
mod groups;
mod index;
mod oneshot;
mod reader;
#[cfg(feature = "ropey")]
mod rope;
mod session;
mod set;
mod stream;
#[cfg(test)]
mod tests;
mod text;

pub use backward::Backward;
pub use budget::Budget;
pub use error::SearchError;
pub use forward::Forward;
pub use groups::Groups;
pub use index::Index;
pub use index::view::View;
pub use oneshot::MatchesIn;
pub use stream::Stream;
pub use text::{Pieces, Text};
