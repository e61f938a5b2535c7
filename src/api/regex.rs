//! A compiled pattern, and its searches of contiguous text.

use std::fmt;
use std::marker::PhantomData;
use std::str::FromStr;
use std::sync::Arc;

use super::haystack::{bytes, default_options, first_place};
use super::shared::SharedRegex;
use super::{
    CaptureLocations, CaptureMatches, CaptureNames, Captures, Haystack, Match, Matches, Split, SplitN,
};
use crate::automaton::GroupSpans;
use crate::engine::{Config, earliest_end};
use crate::error::Error;
use crate::syntax::Options;

/// A compiled pattern. Threads can share it, and a clone shares all that searches have learnt.
///
/// Of the matches that start first, a search gives the one that the pattern prefers: the earlier
/// branch, and the longer turn of a greedy repeat. Offsets are in bytes. Every search, and every
/// iteration over all matches, takes time linear in the text.
///
/// ```
/// let price = nerode::Regex::new(r"(?<=\$)(?<dollars>\d+)\.(\d\d)")?;
/// let groups = price.captures("3.50 kg for $12.99").unwrap();
/// assert_eq!((&groups["dollars"], &groups[2]), ("12", "99"));
/// # Ok::<(), nerode::Error>(())
/// ```
pub struct Regex<H: ?Sized> {
    pub(crate) shared: Arc<SharedRegex>,
    pub(super) haystack: PhantomData<fn(&H)>,
}

impl<H: Haystack + ?Sized> Regex<H> {
    /// Compiles `pattern` with the defaults of [`RegexBuilder`](super::RegexBuilder).
    ///
    /// ```
    /// let error = nerode::Regex::new("ab)").unwrap_err();
    /// assert_eq!((error.kind(), error.span()), (nerode::ErrorKind::Syntax, Some(2..3)));
    /// ```
    pub fn new(pattern: &str) -> Result<Self, Error> {
        Regex::compile(pattern, default_options::<H>(), Config::default())
    }

    pub(super) fn compile(pattern: &str, options: Options, config: Config) -> Result<Self, Error> {
        Ok(Regex { shared: Arc::new(SharedRegex::new(pattern, options, config)?), haystack: PhantomData })
    }

    /// The pattern.
    pub fn as_str(&self) -> &str {
        &self.shared.pattern
    }

    /// The number of groups. The whole match counts as group 0.
    pub fn captures_len(&self) -> usize {
        self.shared.group_count()
    }

    /// For each group in order, its name if it has one.
    pub fn capture_names(&self) -> CaptureNames<'_> {
        CaptureNames(self.shared.names.0.iter())
    }

    /// The number of groups that take part in a match, group 0 included, if it is the same for all.
    ///
    /// ```
    /// let count = |pattern| nerode::Regex::new(pattern).unwrap().static_captures_len();
    /// assert_eq!((count("(a)|(b)"), count("(a)(b)?")), (Some(2), None));
    /// ```
    pub fn static_captures_len(&self) -> Option<usize> {
        self.shared.program.node.groups_in_every_match().map(|count| count + 1)
    }

    /// Whether there is a match. It is quicker than finding where.
    #[inline]
    pub fn is_match(&self, haystack: &H) -> bool {
        self.is_match_at(haystack, 0)
    }

    /// As [`is_match`](Self::is_match), from `start` as [`find_at`](Self::find_at) takes it.
    #[inline]
    pub fn is_match_at(&self, haystack: &H, start: usize) -> bool {
        self.shared.is_match(bytes(haystack), first_place(haystack, start))
    }

    /// The earliest offset at which any match ends.
    ///
    /// ```
    /// assert_eq!(nerode::Regex::new("a+")?.shortest_match("baaa"), Some(2));
    /// # Ok::<(), nerode::Error>(())
    /// ```
    pub fn shortest_match(&self, haystack: &H) -> Option<usize> {
        self.shortest_match_at(haystack, 0)
    }

    /// As [`shortest_match`](Self::shortest_match), from `start` as [`find_at`](Self::find_at) takes it.
    pub fn shortest_match_at(&self, haystack: &H, start: usize) -> Option<usize> {
        let (shared, text, start) = (&*self.shared, bytes(haystack), first_place(haystack, start));
        match shared.find_without_cache(text, start) {
            Some(found) => found.map(|literal| literal.end),
            None => earliest_end(&shared.program, shared.lend().cache(), text, start),
        }
    }

    /// The first match.
    #[inline]
    pub fn find<'h>(&self, haystack: &'h H) -> Option<Match<'h, H>> {
        self.find_at(haystack, 0)
    }

    /// The first match that starts at `start` or later. Assertions and lookbehind see the text
    /// before it, which they could not in a slice. A `start` past the end finds nothing.
    ///
    /// ```
    /// let regex = nerode::Regex::new(r"\bcat")?;
    /// assert_eq!(regex.find_at("bobcat cat", 3).unwrap().range(), 7..10);
    /// # Ok::<(), nerode::Error>(())
    /// ```
    #[inline]
    pub fn find_at<'h>(&self, haystack: &'h H, start: usize) -> Option<Match<'h, H>> {
        let span = self.shared.find(bytes(haystack), first_place(haystack, start))?;
        Some(Match { haystack, span })
    }

    /// Every match, each sought from the end of the last. An empty match there is left out.
    ///
    /// ```
    /// let regex = nerode::Regex::new(r"\w+")?;
    /// let words: Vec<_> = regex.find_iter("один, two").map(|word| word.as_str()).collect();
    /// assert_eq!(words, ["один", "two"]);
    /// # Ok::<(), nerode::Error>(())
    /// ```
    #[inline]
    pub fn find_iter<'r, 'h>(&'r self, haystack: &'h H) -> Matches<'r, 'h, H> {
        Matches::new(&self.shared, haystack)
    }

    /// The first match, with what each group matched.
    #[inline]
    pub fn captures<'h>(&self, haystack: &'h H) -> Option<Captures<'h, H>> {
        self.captures_at(haystack, 0)
    }

    /// As [`captures`](Self::captures), from `start` as [`find_at`](Self::find_at) takes it.
    #[inline]
    pub fn captures_at<'h>(&self, haystack: &'h H, start: usize) -> Option<Captures<'h, H>> {
        Captures::find(&self.shared, haystack, first_place(haystack, start))
    }

    /// The matches of [`find_iter`](Self::find_iter), each with its groups.
    #[inline]
    pub fn captures_iter<'r, 'h>(&'r self, haystack: &'h H) -> CaptureMatches<'r, 'h, H> {
        CaptureMatches(self.find_iter(haystack))
    }

    /// Room for the groups of a match, so that a loop of searches need not allocate.
    pub fn capture_locations(&self) -> CaptureLocations {
        CaptureLocations(GroupSpans::new(self.captures_len()))
    }

    /// The first match, with its groups left in `locations`.
    #[inline]
    pub fn captures_read<'h>(
        &self,
        locations: &mut CaptureLocations,
        haystack: &'h H,
    ) -> Option<Match<'h, H>> {
        self.captures_read_at(locations, haystack, 0)
    }

    /// As [`captures_read`](Self::captures_read), from `start` as [`find_at`](Self::find_at) takes it.
    #[inline]
    pub fn captures_read_at<'h>(
        &self,
        locations: &mut CaptureLocations,
        haystack: &'h H,
        start: usize,
    ) -> Option<Match<'h, H>> {
        locations.0.reset(self.captures_len());
        let (span, _) =
            self.shared.captures(bytes(haystack), first_place(haystack, start), || &mut locations.0)?;
        Some(Match { haystack, span })
    }

    /// The text before, between and after the matches.
    ///
    /// ```
    /// let comma = nerode::Regex::new(r"\s*,\s*")?;
    /// assert_eq!(comma.split("a , b,,c").collect::<Vec<_>>(), ["a", "b", "", "c"]);
    /// assert_eq!(comma.splitn("a , b,,c", 2).collect::<Vec<_>>(), ["a", "b,,c"]);
    /// # Ok::<(), nerode::Error>(())
    /// ```
    pub fn split<'r, 'h>(&'r self, haystack: &'h H) -> Split<'r, 'h, H> {
        Split { matches: self.find_iter(haystack), rest: Some(0) }
    }

    /// As [`split`](Self::split), in at most `limit` parts. The last holds all the rest.
    pub fn splitn<'r, 'h>(&'r self, haystack: &'h H, limit: usize) -> SplitN<'r, 'h, H> {
        SplitN { split: self.split(haystack), left: limit }
    }
}

#[cfg(any(test, feature = "capi"))]
impl Regex<str> {
    /// The same regex, for text that is not known to be UTF-8. It still never splits a character.
    pub(crate) fn retyped(self) -> Regex<[u8]> {
        Regex { shared: self.shared, haystack: PhantomData }
    }
}

impl<H: ?Sized> Clone for Regex<H> {
    fn clone(&self) -> Self {
        Regex { shared: Arc::clone(&self.shared), haystack: PhantomData }
    }
}

impl<H: ?Sized> fmt::Debug for Regex<H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Regex").field(&self.shared.pattern).finish()
    }
}

impl<H: ?Sized> fmt::Display for Regex<H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.shared.pattern)
    }
}

impl<H: Haystack + ?Sized> FromStr for Regex<H> {
    type Err = Error;

    fn from_str(pattern: &str) -> Result<Self, Error> {
        Regex::new(pattern)
    }
}

impl<H: Haystack + ?Sized> TryFrom<&str> for Regex<H> {
    type Error = Error;

    fn try_from(pattern: &str) -> Result<Self, Error> {
        Regex::new(pattern)
    }
}

impl<H: Haystack + ?Sized> TryFrom<String> for Regex<H> {
    type Error = Error;

    fn try_from(pattern: String) -> Result<Self, Error> {
        Regex::new(&pattern)
    }
}
