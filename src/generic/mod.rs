//! The one implementation behind [`Regex`](crate::Regex) and [`bytes::Regex`](crate::bytes::Regex).
//!
//! Each type takes the kind of text, `str` or `[u8]`, as a parameter. Name them from here only in
//! code that serves both; the crate's root and [`bytes`](crate::bytes) have an alias for each.

mod builder;
mod captures;
pub(crate) mod compiled;
mod haystack;
mod iter;
mod parallel;
mod pool;
mod regex;
mod replace;
pub(crate) mod template;

pub use builder::RegexBuilder;
pub use captures::{CaptureLocations, Captures, Match};
pub use haystack::Haystack;
pub use iter::{CaptureMatches, Matches, Split, SplitN};
pub use regex::Regex;
pub use replace::{NoExpand, Replacer};
