//! Lazy and complete DFAs, Hopcroft's minimization, and the transition monoid.
//!
//! An assertion needs the character after a position, so a match shows one symbol late: it is
//! a transition that accepts, meaning that a match ended just before its symbol.

mod byte_table;
mod captures;
mod complete;
mod group_spans;
mod lazy;
mod minimize;
mod monoid;
mod nfa;
mod state;
#[cfg(test)]
mod tests;
mod whole_strings;

pub use byte_table::{AfterHit, ByteTable, Row, TableSource};
pub use captures::CaptureDfa;
pub use complete::{Dfa, State};
pub use group_spans::GroupSpans;
pub use lazy::{Goal, Interrupts, LazyDfa, LoopBytes, Start, StateId, Suspended, Transition};
pub use monoid::Transformation;
pub use nfa::{MAX_NFA_WORDS, Nfa};
