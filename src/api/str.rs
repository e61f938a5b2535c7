//! The names for searching `str`, which the crate's root exports.

use super::generic;

/// A compiled pattern that searches `str`. See [`generic::Regex`].
pub type Regex = generic::Regex<str>;
/// Compiles a [`Regex`] with options. See [`generic::RegexBuilder`].
pub type RegexBuilder = generic::RegexBuilder<str>;
/// Patterns that are searched for together. See [`generic::RegexSet`].
pub type RegexSet = generic::RegexSet<str>;
/// Compiles a [`RegexSet`] with options. See [`generic::RegexSetBuilder`].
pub type RegexSetBuilder = generic::RegexSetBuilder<str>;
/// An iterator over a set's matches. See [`generic::PatternMatches`].
pub type PatternMatches<'r, 'h> = generic::PatternMatches<'r, 'h, str>;
/// An iterator over the groups of one match. See [`generic::SubCaptureMatches`].
pub type SubCaptureMatches<'c, 'h> = generic::SubCaptureMatches<'c, 'h, str>;
/// Where a pattern or a group matched. See [`generic::Match`].
pub type Match<'h> = generic::Match<'h, str>;
/// The groups of one match. See [`generic::Captures`].
pub type Captures<'h> = generic::Captures<'h, str>;
/// An iterator over matches. See [`generic::Matches`].
pub type Matches<'r, 'h> = generic::Matches<'r, 'h, str>;
/// An iterator over matches with their groups. See [`generic::CaptureMatches`].
pub type CaptureMatches<'r, 'h> = generic::CaptureMatches<'r, 'h, str>;
/// An iterator over the text between matches. See [`generic::Split`].
pub type Split<'r, 'h> = generic::Split<'r, 'h, str>;
/// A [`Split`] into a limited number of parts. See [`generic::SplitN`].
pub type SplitN<'r, 'h> = generic::SplitN<'r, 'h, str>;

/// A pattern that matches exactly `text`, with Boolean operators on or off.
///
/// ```
/// assert_eq!(nerode::escape("a.b&c"), r"a\.b\&c");
/// ```
pub fn escape(text: &str) -> String {
    regex_syntax::escape(text)
}
