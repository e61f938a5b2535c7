//! The matcher: picks a plan for a pattern, and finds lines, spans and captures.
//!
//! A [`Program`] is immutable and shared. A [`Cache`] holds one thread's automata and its choice
//! of filter.

mod activity;
mod cache;
mod explain;
mod extent;
mod lines;
mod parallel;
mod prefilter;
mod program;
mod resume;
mod run;
#[cfg(test)]
mod tests;

#[allow(unused_imports)]
pub use activity::Activity;
pub use cache::{Cache, Lease};
pub use extent::Extent;
pub use lines::{LineCaches, LineQuery};
pub use program::{Config, Program};
pub use resume::count::Counter;
pub use resume::directed::{DirectedRun, Route};
pub use resume::pending::{PendingSearches, Resolution, WindowMatches};
pub use resume::window::{LookaroundReach, MARGIN, Window};
pub use run::forward::Bounds;
pub use run::matches::Matches;
pub use run::short_text::SHORT;
