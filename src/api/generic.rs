//! The one implementation behind [`Regex`](crate::Regex) and [`bytes::Regex`](crate::bytes::Regex).
//!
//! Each type takes the kind of text, `str` or `[u8]`, as a parameter. Name them from here only in
//! code that serves both; the crate's root and [`bytes`](crate::bytes) have an alias for each.

pub use super::{
    CaptureLocations, CaptureMatches, Captures, Haystack, Match, Matches, NoExpand, PatternMatches, Regex,
    RegexBuilder, RegexSet, RegexSetBuilder, Replacer, Split, SplitN, SubCaptureMatches,
};
