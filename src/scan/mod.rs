//! Byte loops: KMP, literal filters, class runs, the interleaved DFA and the shuffle.
//!
//! All vector code is here. Each loop is written once over [`vector::Vector`], is chosen at run
//! time by [`Isa`], and has a portable twin that the tests hold it equal to.

mod buckets;
mod chain;
mod classifier;
#[cfg(test)]
pub mod fenced;
mod frequency;
mod hashed;
mod hits;
mod interleaved;
mod kmp;
#[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only the command uses all of it"))]
pub mod line_ends;
mod literals;
mod probes;
mod sequence;
mod shuffle;
mod strings;
mod sweep;
#[cfg(test)]
mod tests;
mod vector;

pub use buckets::{Buckets, Nibbles};
pub use chain::{Chain, ChainScan, Link, More};
pub use frequency::Frequencies;
pub use hashed::Hashed;
pub use hits::{Hit, Hits};
pub use interleaved::{Interleaved, Overflow};
pub use kmp::Kmp;
pub use literals::Literals;
pub use sequence::Sequence;
pub use shuffle::Shuffle;
pub use strings::{SetId, Strings};
pub use vector::Isa;
#[cfg(feature = "ropey")]
pub use vector::prefetch;
