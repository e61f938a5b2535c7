//! Several patterns that are searched for in one pass.

use std::fmt;
use std::iter::FusedIterator;
use std::marker::PhantomData;
use std::ops::ControlFlow;
use std::sync::Arc;

use super::haystack::{bytes, default_options, first_place};
use super::iter::Matches;
use super::regex::Regex;
use super::shared::SharedRegex;
use super::{Haystack, Match, SetMatches};
use crate::engine::{Config, each_pattern_that_matches, pattern_of};
use crate::error::Error;
use crate::syntax::Options;

/// Patterns that are searched for together, and numbered from 0 in the order given.
///
/// [`matches`](Self::matches) says which of them match anywhere. [`find_iter`](Self::find_iter) gives
/// the matches of their alternation, each with the number of its pattern, as a lexer or a scanner
/// for secrets needs. Groups in the patterns only group.
///
/// ```
/// let tokens = nerode::RegexSet::new([r"let\b", r"[a-z]+", r"\d+", "!"])?;
/// let found: Vec<_> = tokens.find_iter("let letter 42").map(|(kind, it)| (kind, it.as_str())).collect();
/// assert_eq!(found, [(0, "let"), (1, "letter"), (2, "42")]);
/// assert_eq!(tokens.matches("let").into_iter().collect::<Vec<_>>(), [0, 1]);
/// # Ok::<(), nerode::Error>(())
/// ```
pub struct RegexSet<H: ?Sized> {
    pub(crate) alternation: Regex<H>,
    pub(crate) patterns: Arc<[String]>,
}

impl<H: Haystack + ?Sized> RegexSet<H> {
    /// Compiles `patterns` with the defaults of [`RegexSetBuilder`](super::RegexSetBuilder).
    /// [`Error::pattern`] says which one is at fault.
    pub fn new<I: IntoIterator<Item = S>, S: AsRef<str>>(patterns: I) -> Result<Self, Error> {
        let patterns = patterns.into_iter().map(|pattern| pattern.as_ref().into()).collect();
        RegexSet::compile(patterns, default_options::<H>(), Config::default())
    }

    pub(super) fn compile(patterns: Arc<[String]>, options: Options, config: Config) -> Result<Self, Error> {
        let shared = Arc::new(SharedRegex::of_set(&patterns, options, config)?);
        Ok(RegexSet { alternation: Regex { shared, haystack: PhantomData }, patterns })
    }

    /// A set with no patterns, which matches nothing.
    pub fn empty() -> Self {
        RegexSet::new([""; 0]).expect("no patterns have no fault")
    }

    /// The number of patterns.
    pub fn len(&self) -> usize {
        self.patterns.len()
    }

    /// Whether there are no patterns.
    pub fn is_empty(&self) -> bool {
        self.patterns.is_empty()
    }

    /// The patterns, by number.
    pub fn patterns(&self) -> &[String] {
        &self.patterns
    }

    /// The alternation of the patterns, for every search that a [`Regex`] has and a set lacks.
    /// [`pattern_of`](Self::pattern_of) says which pattern one of its matches is from.
    pub fn as_regex(&self) -> &Regex<H> {
        &self.alternation
    }

    /// Whether any pattern matches.
    #[inline]
    pub fn is_match(&self, haystack: &H) -> bool {
        self.alternation.is_match(haystack)
    }

    /// As [`is_match`](Self::is_match), from `start` as [`Regex::find_at`] takes it.
    #[inline]
    pub fn is_match_at(&self, haystack: &H, start: usize) -> bool {
        self.alternation.is_match_at(haystack, start)
    }

    /// Which patterns match. Their matches may overlap.
    pub fn matches(&self, haystack: &H) -> SetMatches {
        self.matches_at(haystack, 0)
    }

    /// As [`matches`](Self::matches), from `start` as [`Regex::find_at`] takes it.
    pub fn matches_at(&self, haystack: &H, start: usize) -> SetMatches {
        let (shared, text, start) =
            (&*self.alternation.shared, bytes(haystack), first_place(haystack, start));
        let (mut matched, mut left) = (vec![false; self.len()], self.len());
        if left > 0 && shared.find_without_cache(text, start) != Some(None) {
            each_pattern_that_matches(&shared.program, shared.lend().cache(), text, start, |number| {
                left -= usize::from(!std::mem::replace(&mut matched[number], true));
                if left == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
        }
        SetMatches(matched)
    }

    /// The first match of any pattern, and that pattern's number. Of the patterns that match at the
    /// earliest start, it is the first.
    pub fn find<'h>(&self, haystack: &'h H) -> Option<(usize, Match<'h, H>)> {
        self.find_at(haystack, 0)
    }

    /// As [`find`](Self::find), from `start` as [`Regex::find_at`] takes it.
    pub fn find_at<'h>(&self, haystack: &'h H, start: usize) -> Option<(usize, Match<'h, H>)> {
        let (shared, found) = (&*self.alternation.shared, self.alternation.find_at(haystack, start)?);
        let mut loan = shared.lend();
        loan.cache().forget_text();
        Some((pattern_of(&shared.program, loan.cache(), bytes(haystack), found.span)?, found))
    }

    /// Every match as [`find`](Self::find) gives it, each sought from the end of the last.
    #[inline]
    pub fn find_iter<'r, 'h>(&'r self, haystack: &'h H) -> PatternMatches<'r, 'h, H> {
        PatternMatches(self.alternation.find_iter(haystack))
    }
}

#[cfg(feature = "capi")]
impl RegexSet<str> {
    /// The same set, for text that is not known to be UTF-8. It still never splits a character.
    pub(crate) fn retyped(self) -> RegexSet<[u8]> {
        RegexSet { alternation: self.alternation.retyped(), patterns: self.patterns }
    }
}

impl<H: ?Sized> Clone for RegexSet<H> {
    fn clone(&self) -> Self {
        RegexSet { alternation: self.alternation.clone(), patterns: Arc::clone(&self.patterns) }
    }
}

impl<H: Haystack + ?Sized> Default for RegexSet<H> {
    fn default() -> Self {
        RegexSet::empty()
    }
}

impl<H: ?Sized> fmt::Debug for RegexSet<H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("RegexSet").field(&self.patterns).finish()
    }
}

/// The iterator of [`RegexSet::find_iter`].
#[derive(Debug)]
pub struct PatternMatches<'r, 'h, H: ?Sized>(Matches<'r, 'h, H>);

impl<'h, H: Haystack + ?Sized> Iterator for PatternMatches<'_, 'h, H> {
    type Item = (usize, Match<'h, H>);

    #[inline]
    fn next(&mut self) -> Option<(usize, Match<'h, H>)> {
        let found = self.0.next()?;
        let (program, cache) = self.0.search()?;
        Some((pattern_of(program, cache, bytes(found.haystack), found.span)?, found))
    }
}

impl<H: Haystack + ?Sized> FusedIterator for PatternMatches<'_, '_, H> {}
