//! The one way in which chunks that were searched apart are joined.
//!
//! Each chunk of a text is scanned alone and gives a [`Summary`]. The `driver` composes those in
//! a balanced `tree`, and hands each chunk its *prefix*: the summary of all the text before it.
//! [`reduce`] wants only the summary of the whole, and [`stream`] also has output for each chunk.
//!
//! | Question | Summary | Where |
//! |---|---|---|
//! | Is there a match in a text without line ends? | The map from the minimal DFA's entry state to its exit state | `engine/parallel/monoid.rs` |
//! | Where are its matches? | How far the guessed matches reach | `engine/parallel/speculate.rs` |
//! | How many lines match? | A line's end resets the DFA, so the map is constant and only counts remain | `grep/chunk/counts.rs` |
//! | Which lines, with what context? | The counts, and the lines since the last selected one | `grep/chunk/summary.rs` |

mod chunking;
mod driver;
mod in_flight;
mod task;
#[cfg(test)]
pub(crate) mod tests;
mod threads;
mod tree;

pub use chunking::{CancelFlag, Chunking, Reduction};
pub(crate) use driver::{Delivery, reduce, stream};
pub(crate) use task::{ChunkTask, Scanned, Summary};
pub(crate) use threads::Reservation;
pub use threads::ThreadPool;
