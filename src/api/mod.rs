//! The calls of the `regex` crate, written once for `str` and for bytes.
//!
//! `generic` exports the types, and `str` and `bytes` give each a name without its parameter.

mod builder;
pub mod bytes;
mod cache_pool;
mod captures;
pub mod generic;
mod group_table;
mod haystack;
mod iter;
mod parallel;
mod regex;
mod replace;
mod set;
mod set_matches;
pub(crate) mod shared;
pub(crate) mod str;
pub(crate) mod template;

pub use builder::{RegexBuilder, RegexSetBuilder};
pub use captures::{CaptureLocations, CaptureNames, Captures, Match, SubCaptureMatches};
pub use haystack::Haystack;
pub use iter::{CaptureMatches, Matches, Split, SplitN};
pub use regex::Regex;
pub use replace::{NoExpand, Replacer, ReplacerRef};
pub use set::{PatternMatches, RegexSet};
pub use set_matches::{SetMatches, SetMatchesIntoIter, SetMatchesIter};
