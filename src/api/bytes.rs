//! The same calls as at the crate's root, for text that need not be UTF-8.
//!
//! With Unicode off, a pattern can match any byte. An empty match may fall inside a character.
//!
//! ```
//! let regex = nerode::bytes::Regex::new(r"(?-u)\xFF(.)")?;
//! assert_eq!(&regex.captures(b"ab\xFF\xD8").unwrap()[1], b"\xD8");
//! # Ok::<(), nerode::Error>(())
//! ```

use super::generic;
pub use super::{
    CaptureLocations, CaptureNames, NoExpand, Replacer, ReplacerRef, SetMatches, SetMatchesIntoIter,
    SetMatchesIter,
};

/// A compiled pattern that searches bytes. See [`generic::Regex`].
pub type Regex = generic::Regex<[u8]>;
/// Compiles a [`Regex`] with options. See [`generic::RegexBuilder`].
pub type RegexBuilder = generic::RegexBuilder<[u8]>;
/// Patterns that are searched for together. See [`generic::RegexSet`].
pub type RegexSet = generic::RegexSet<[u8]>;
/// Compiles a [`RegexSet`] with options. See [`generic::RegexSetBuilder`].
pub type RegexSetBuilder = generic::RegexSetBuilder<[u8]>;
/// An iterator over a set's matches. See [`generic::PatternMatches`].
pub type PatternMatches<'r, 'h> = generic::PatternMatches<'r, 'h, [u8]>;
/// An iterator over the groups of one match. See [`generic::SubCaptureMatches`].
pub type SubCaptureMatches<'c, 'h> = generic::SubCaptureMatches<'c, 'h, [u8]>;
/// Where a pattern or a group matched. See [`generic::Match`].
pub type Match<'h> = generic::Match<'h, [u8]>;
/// The groups of one match. See [`generic::Captures`].
pub type Captures<'h> = generic::Captures<'h, [u8]>;
/// An iterator over matches. See [`generic::Matches`].
pub type Matches<'r, 'h> = generic::Matches<'r, 'h, [u8]>;
/// An iterator over matches with their groups. See [`generic::CaptureMatches`].
pub type CaptureMatches<'r, 'h> = generic::CaptureMatches<'r, 'h, [u8]>;
/// An iterator over the text between matches. See [`generic::Split`].
pub type Split<'r, 'h> = generic::Split<'r, 'h, [u8]>;
/// A [`Split`] into a limited number of parts. See [`generic::SplitN`].
pub type SplitN<'r, 'h> = generic::SplitN<'r, 'h, [u8]>;
