//! The matcher: picks a plan for a pattern, and finds lines, spans and captures.
//!
//! A [`Program`] is immutable and shared. A [`Cache`] holds one thread's automata and its choice
//! of filter.

mod cache;
mod captures;
mod carry;
mod class_runs;
#[cfg(feature = "cli")]
mod counter;
#[cfg(any(test, feature = "cli"))]
mod explain;
mod extent;
mod filter;
mod finder;
mod first_bytes;
#[cfg(any(test, feature = "cli"))]
mod lines;
mod marks;
mod matches;
mod outline;
mod parallel_any;
mod parallel_spans;
mod program;
mod required;
mod run;
#[cfg(any(test, feature = "cli"))]
mod selector;
mod short;
mod skip;
mod sweep;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod tune;
mod walk;
mod window;

pub use cache::{Cache, Lease};
pub use carry::{Carry, Fate, Swept};
#[cfg(feature = "cli")]
pub use counter::Counter;
pub use extent::Extent;
#[cfg(any(test, feature = "cli"))]
pub use lines::{LineCaches, LineQuery};
pub use matches::Matches;
pub use program::{Config, Program};
pub use run::Bounds;
pub use short::SHORT;
pub use walk::{Route, Walk};
pub use window::{MARGIN, Sight, Window};
