//! The matcher: plans a pattern's search, and finds lines, spans and captures.
//!
//! Each of these uses only those before it:
//!
//! | Module | Its job |
//! |---|---|
//! | `strategy` | How a pattern is searched, chosen from its shape |
//! | `required` | What every match must contain |
//! | `pattern` | A pattern's automata and filters, made as they are needed and shared by all threads |
//! | `stepping`, `dfa_loop` | A plain loop over a lazy DFA, and a quick one that runs to a match's end |
//! | `prefilter` | Picks the cheapest filter on a sample, and skips the text that it rules out |
//! | `run` | One thread's search of contiguous text, and its choice among matches with edits |
//! | `program` | The entry point: a pattern, and caches to search it with |
//! | `resume`, `parallel`, `lines` | Text in windows, on many threads, and by lines |

mod activity;
mod bounds;
mod candidate_reach;
mod config;
mod dfa_loop;
mod explain;
mod extent;
mod lines;
mod parallel;
mod pattern;
mod prefilter;
mod program;
mod required;
mod resume;
mod run;
mod stepping;
mod strategy;
#[cfg(test)]
mod tests;
mod window;

pub use activity::Activity;
pub use bounds::Bounds;
pub use config::Config;
pub use explain::plan_for_spans;
pub use extent::Extent;
pub use lines::{LineCaches, LineQuery};
pub use program::{Lease, Program};
pub use required::screen::SHORT;
pub use resume::arriving::{Arrived, ArrivingSearch};
pub use resume::count::Counter;
pub use resume::directed::{DirectedRun, Route};
pub use resume::matches::search_window;
pub use resume::pending::{PendingSearches, Resolution, WindowMatches};
pub use resume::succession::{HeldMatch, Succession, Verdict};
pub use run::approximate::least_cost;
pub use run::cache::Cache;
pub use run::captures::replay;
pub use run::matches::{BufferedMatches, MatchCursor, earliest_end};
pub use run::set::{each_pattern_that_matches, pattern_of};
pub use strategy::Strategy;
pub use window::{LookaroundReach, MARGIN, Window};
