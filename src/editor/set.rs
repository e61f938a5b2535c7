//! Searches of text in pieces for a set of patterns.

use std::ops::{Range, RangeBounds};

use super::session::Session;
use super::{Budget, Text};
use crate::api::RegexSet;
use crate::engine::Route;
use crate::span::Span;

/// Searches of [`Text`] in pieces. For budgets, backward search, streams and the index, use
/// [`as_regex`](RegexSet::as_regex) and then [`pattern_of`](RegexSet::pattern_of).
impl<H: ?Sized> RegexSet<H> {
    /// The successive matches that lie in `range`, each with the number of its pattern.
    ///
    /// ```
    /// let text = nerode::editor::Pieces::new(&["x = 4", "2; y"]);
    /// let tokens = nerode::RegexSet::new([r"\d+", r"\w+"])?;
    /// assert_eq!(tokens.matches_in(&text, 1..).collect::<Vec<_>>(), [(0, 4..6), (1, 8..9)]);
    /// # Ok::<(), nerode::Error>(())
    /// ```
    pub fn matches_in<'t, T: Text + ?Sized, R: RangeBounds<usize>>(
        &self,
        text: &'t T,
        range: R,
    ) -> impl Iterator<Item = (usize, Range<usize>)> + use<'t, H, T, R> {
        let (matches, mut session) =
            (self.alternation.matches_in(text, range), Session::new(&self.alternation));
        matches.filter_map(move |found| Some((pattern_of(&mut session, text, found.clone())?, found)))
    }

    /// The number of the pattern that the match `found` is from, or `None` if a search of just that
    /// range would not match all of it.
    pub fn pattern_of<T: Text + ?Sized>(&self, text: &T, found: Range<usize>) -> Option<usize> {
        pattern_of(&mut Session::new(&self.alternation), text, found)
    }
}

fn pattern_of<T: Text + ?Sized>(session: &mut Session, text: &T, found: Range<usize>) -> Option<usize> {
    let found = session
        .reader
        .within(text, found.clone())
        .filter(|&whole| whole == Span::new(found.start, found.end))?;
    let mut run = session.begin(Route::Member, found.start, found.end);
    let end = session.finish(&mut run, text, &mut Budget::unlimited()).ok()??;
    run.member.filter(|_| end == found.end)
}
