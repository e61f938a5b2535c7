//! Byte loops: KMP, literal filters, class runs, the interleaved DFA and the shuffle.
//!
//! All vector code is here. Each loop is written once over [`simd::Vector`], is chosen at run
//! time by [`Isa`], and has a portable twin that the tests hold it equal to.

mod barrier;
mod class_runs;
mod dfa;
mod edits;
mod frequency;
mod hits;
pub mod line_ends;
mod literal;
mod loop_exit;
mod paging;
pub(crate) mod simd;
#[cfg(test)]
mod tests;

pub use barrier::last_outside;
pub use class_runs::{Chain, ChainScan, GreedyChain, GreedyScan, Link, More};
pub use dfa::bit_parallel::BitParallel;
pub use dfa::interleaved::{Interleaved, Overflow};
pub use dfa::shuffle::Shuffle;
pub use edits::columns::EditColumns;
pub use edits::rows::EditRows;
pub use frequency::Frequencies;
pub use hits::{Hit, Hits};
pub use literal::aho_corasick::Literals;
pub use literal::buckets::{Buckets, Probing};
pub use literal::class_string::Sequence;
pub use literal::hashed::Hashed;
pub use literal::hashed_runs::HashedRuns;
pub use literal::kmp::Kmp;
pub use literal::rare_bytes::RareBytes;
pub use literal::string_set::{ByteSetId, Strings};
pub use loop_exit::loop_length;
pub use paging::fault_in;
pub use simd::Isa;
#[cfg(feature = "ropey")]
pub use simd::prefetch;
