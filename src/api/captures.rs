//! A match, and the groups inside it.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::{Index, Range};

use super::Haystack;
use super::group_table::GroupTable;
use super::haystack::bytes;
use super::shared::SharedRegex;
use super::template;
use super::template::TemplateToken;
use crate::automaton::GroupSpans;
use crate::span::Span;

/// Where a pattern or one of its groups matched, and the text there.
#[derive(PartialEq, Eq)]
pub struct Match<'h, H: ?Sized> {
    pub(super) haystack: &'h H,
    pub(super) span: Span,
}

impl<'h, H: Haystack + ?Sized> Match<'h, H> {
    /// The offset of the first byte.
    pub fn start(&self) -> usize {
        self.span.start
    }

    /// The offset after the last byte.
    pub fn end(&self) -> usize {
        self.span.end
    }

    /// `start()..end()`.
    pub fn range(&self) -> Range<usize> {
        self.span.range()
    }

    /// The length in bytes.
    pub fn len(&self) -> usize {
        self.span.len()
    }

    /// Whether the match is only a position.
    pub fn is_empty(&self) -> bool {
        self.span.is_empty()
    }

    /// The bytes that matched.
    pub fn as_bytes(&self) -> &'h [u8] {
        bytes(self.text())
    }

    fn text(&self) -> &'h H {
        &self.haystack[self.range()]
    }
}

impl<'h> Match<'h, str> {
    /// The text that matched.
    #[inline]
    pub fn as_str(&self) -> &'h str {
        self.text()
    }
}

impl<H: ?Sized> Clone for Match<'_, H> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<H: ?Sized> Copy for Match<'_, H> {}

impl<H: Haystack + ?Sized> fmt::Debug for Match<'_, H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Match").field(&self.range()).field(&self.text()).finish()
    }
}

impl<H: Haystack + ?Sized> From<Match<'_, H>> for Range<usize> {
    fn from(found: Match<'_, H>) -> Range<usize> {
        found.range()
    }
}

impl<'h> From<Match<'h, str>> for &'h str {
    fn from(found: Match<'h, str>) -> &'h str {
        found.text()
    }
}

impl<'h> From<Match<'h, [u8]>> for &'h [u8] {
    fn from(found: Match<'h, [u8]>) -> &'h [u8] {
        found.text()
    }
}

/// What each group of one match matched. Groups are numbered by their opening parentheses, and
/// group 0 is the whole match.
///
/// Indexing by number or name gives a group's text, and panics, as a slice would, if there is no
/// such group or it took no part. [`get`](Self::get) and [`name`](Self::name) never panic.
pub struct Captures<'h, H: ?Sized> {
    pub(super) haystack: &'h H,
    pub(super) whole: Span,
    pub(super) groups: GroupTable,
}

impl<'h, H: Haystack + ?Sized> Captures<'h, H> {
    #[inline]
    pub(super) fn find(shared: &SharedRegex, haystack: &'h H, start: usize) -> Option<Self> {
        let (whole, groups) = shared.captures(bytes(haystack), start, || GroupTable::new(&shared.names))?;
        Some(Captures { haystack, whole, groups })
    }

    /// The group with this number, if it took part in the match.
    #[inline]
    pub fn get(&self, number: usize) -> Option<Match<'h, H>> {
        Some(Match { haystack: self.haystack, span: self.groups.spans().get(number)? })
    }

    /// The whole match.
    pub fn get_match(&self) -> Match<'h, H> {
        Match { haystack: self.haystack, span: self.whole }
    }

    /// The group with this name, if it took part in the match.
    pub fn name(&self, name: &str) -> Option<Match<'h, H>> {
        self.get(self.groups.names().number(name)?)
    }

    /// The number of groups in the pattern, with group 0.
    #[expect(clippy::len_without_is_empty, reason = "group 0 is always there")]
    pub fn len(&self) -> usize {
        self.groups.spans().len()
    }

    /// Every group in order, as [`get`](Self::get) gives it.
    #[inline]
    pub fn iter(&self) -> SubCaptureMatches<'_, 'h, H> {
        SubCaptureMatches { haystack: self.haystack, spans: self.groups.spans(), numbers: 0..self.len() }
    }

    /// The text of the whole match, and of the `N` groups that took part in it.
    ///
    /// ```
    /// let regex = nerode::Regex::new(r"(\w+)=(\w+)")?;
    /// let (_, [key, value]) = regex.captures("tabs=4").unwrap().extract();
    /// assert_eq!((key, value), ("tabs", "4"));
    /// # Ok::<(), nerode::Error>(())
    /// ```
    ///
    /// # Panics
    ///
    /// If the number of groups that took part is not `N`.
    pub fn extract<const N: usize>(&self) -> (&'h H, [&'h H; N]) {
        let mut texts = [self.get_match().text(); N];
        let groups = self.iter().skip(1).flatten();
        assert_eq!(groups.clone().count(), N, "extract needs the number of groups that took part");
        texts.iter_mut().zip(groups).for_each(|(text, group)| *text = group.text());
        (self.get_match().text(), texts)
    }

    /// Appends `template` to `out`, with each `$1`, `$name` or `${name}` replaced by that group's
    /// text, or by nothing if it has none. `$$` is a dollar sign. A bare name takes in every
    /// letter, digit and `_` that follows, so write `${1}st` and not `$1st`.
    pub fn expand(&self, template: &H, out: &mut H::Owned) {
        for token in template::tokens(bytes(template), |_| true) {
            let group = match token {
                TemplateToken::Text(range) => Some(&template[range]),
                TemplateToken::Group { name, .. } => name
                    .parse()
                    .map_or_else(|_| self.name(name), |number| self.get(number))
                    .map(|at| at.text()),
            };
            group.inspect(|text| text.append_to(out));
        }
    }
}

impl<H: Haystack + ?Sized> Index<usize> for Captures<'_, H> {
    type Output = H;

    fn index(&self, number: usize) -> &H {
        self.get(number).unwrap_or_else(|| panic!("the match has no group {number}")).text()
    }
}

impl<H: Haystack + ?Sized> Index<&str> for Captures<'_, H> {
    type Output = H;

    fn index(&self, name: &str) -> &H {
        self.name(name).unwrap_or_else(|| panic!("the match has no group named {name:?}")).text()
    }
}

impl<H: Haystack + ?Sized> fmt::Debug for Captures<'_, H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

/// The iterator of [`Captures::iter`].
#[derive(Debug)]
pub struct SubCaptureMatches<'c, 'h, H: ?Sized> {
    haystack: &'h H,
    spans: &'c GroupSpans,
    numbers: Range<usize>,
}

impl<'h, H: ?Sized> Iterator for SubCaptureMatches<'_, 'h, H> {
    type Item = Option<Match<'h, H>>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        Some(self.spans.get(self.numbers.next()?).map(|span| Match { haystack: self.haystack, span }))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.numbers.size_hint()
    }

    #[inline]
    fn fold<B, F: FnMut(B, Self::Item) -> B>(self, first: B, join: F) -> B {
        let haystack = self.haystack;
        self.spans.iter(self.numbers).map(|span| Some(Match { haystack, span: span? })).fold(first, join)
    }
}

impl<H: ?Sized> Clone for SubCaptureMatches<'_, '_, H> {
    fn clone(&self) -> Self {
        SubCaptureMatches { numbers: self.numbers.clone(), ..*self }
    }
}

impl<H: ?Sized> ExactSizeIterator for SubCaptureMatches<'_, '_, H> {}
impl<H: ?Sized> FusedIterator for SubCaptureMatches<'_, '_, H> {}

/// The iterator of [`Regex::capture_names`](super::Regex::capture_names).
#[derive(Clone, Debug)]
pub struct CaptureNames<'r>(pub(super) std::slice::Iter<'r, Option<String>>);

impl<'r> Iterator for CaptureNames<'r> {
    type Item = Option<&'r str>;

    fn next(&mut self) -> Option<Option<&'r str>> {
        self.0.next().map(Option::as_deref)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl ExactSizeIterator for CaptureNames<'_> {}
impl FusedIterator for CaptureNames<'_> {}

/// The offsets of a match's groups, apart from the text.
#[derive(Clone, Debug)]
pub struct CaptureLocations(pub(crate) GroupSpans);

impl CaptureLocations {
    /// The start and end of the group with this number, if it took part in the match.
    #[inline]
    pub fn get(&self, number: usize) -> Option<(usize, usize)> {
        self.0.get(number).map(|span| (span.start, span.end))
    }

    /// The number of groups in the pattern, with group 0.
    #[expect(clippy::len_without_is_empty, reason = "group 0 is always there")]
    pub fn len(&self) -> usize {
        self.0.len()
    }
}
