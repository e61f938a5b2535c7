//! Which of an approximate pattern's matches are reported.
//!
//! The weighted DFA says whether there is a match as any other DFA does, with the same filters
//! and chunks. But around each occurrence lie many *candidates*, stretches within the bound that
//! overlap. `select` chooses among them, `succession` takes that choice through a long text, and
//! `memory` has what they keep in the cache. `candidate_reach` says how much text a choice depends on.

pub(super) mod memory;
mod select;
pub(super) mod succession;

pub use select::least_cost;
