//! A search's use of indexes.
//!
//! The `guide` settles from the search's `demands` whether an index can help, and finds one for each
//! root. `requirement` turns the patterns into a `circuit` of tests on signatures, `candidates` runs
//! it on each segment that the walk comes to, and `lookup` turns the result into advice.

mod candidates;
mod circuit;
mod demands;
mod guide;
mod lookup;
mod requirement;
#[cfg(test)]
mod tests;

pub use demands::SearchDemands;
pub use guide::{IndexGuide, IndexUse};
