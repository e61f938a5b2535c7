//! Searches of text in pieces that run to their end in one call.

use std::iter::FusedIterator;
use std::ops::{Range, RangeBounds};

use super::session::Session;
use super::{Backward, Budget, Forward, Groups, Text};
use crate::api::{CaptureLocations, Regex};
use crate::engine::Route;

/// Searches of [`Text`] in pieces. Assertions and lookarounds always see the whole text.
impl<H: ?Sized> Regex<H> {
    /// The first match that starts at `position` or later.
    pub fn next_match<T: Text + ?Sized>(&self, text: &T, position: usize) -> Option<Range<usize>> {
        self.matches_in(text, position..).next()
    }

    /// The last match that starts before `position` and does not end after it, as [`Backward`]
    /// defines that.
    pub fn previous_match<T: Text + ?Sized>(&self, text: &T, position: usize) -> Option<Range<usize>> {
        Backward::new(self, text, ..position).find(text, &mut Budget::unlimited()).ok()?
    }

    /// The successive matches that lie in `range`, as [`Forward`] gives them.
    ///
    /// ```
    /// let text = nerode::editor::Pieces::new(&["concat c", "at cat", "s"]);
    /// let regex = nerode::Regex::new(r"\bcat\b")?;
    /// assert_eq!(regex.matches_in(&text, 3..14).collect::<Vec<_>>(), [7..10]);
    /// # Ok::<(), nerode::Error>(())
    /// ```
    pub fn matches_in<'t, T: Text + ?Sized>(
        &self,
        text: &'t T,
        range: impl RangeBounds<usize>,
    ) -> MatchesIn<'t, T> {
        MatchesIn { search: Forward::new(self, text, range), text }
    }

    /// The groups of the match `found`, or `None` if it is not one.
    pub fn groups_of<T: Text + ?Sized>(&self, text: &T, found: Range<usize>) -> Option<CaptureLocations> {
        Groups::new(self, text, found).find(text, &mut Budget::unlimited()).ok()?
    }

    /// The least that the edits cost which make the text at `found` a match, or `None` if that is
    /// past the bound of [`fuzzy`](crate::generic::RegexBuilder::fuzzy). An exact pattern gives 0 if
    /// a search of just that range would match all of it. The text may be a `str` or bytes too.
    ///
    /// ```
    /// let (regex, text) = (nerode::RegexBuilder::new("colour").fuzzy(2).build()?, "color, colour");
    /// let costs: Vec<_> = regex.find_iter(text).map(|it| regex.cost_of(text, it.range())).collect();
    /// assert_eq!(costs, [Some(1), Some(0)]);
    /// # Ok::<(), nerode::Error>(())
    /// ```
    pub fn cost_of<T: Text + ?Sized>(&self, text: &T, found: Range<usize>) -> Option<u32> {
        let mut session = Session::new(self);
        session.reader.within(text, found.clone()).filter(|whole| whole.range() == found)?;
        if session.shared.program.is_approximate() {
            // No choice among matches is made here, and such a pattern has no lookaround.
            session.reader.see_only_parts();
        }
        let mut run = session.begin(Route::End, found.start, found.end);
        let end = session.finish(&mut run, text, &mut Budget::unlimited()).ok()??;
        (end == found.end).then_some(run.cost)
    }
}

/// The iterator of [`Regex::matches_in`].
#[derive(Debug)]
pub struct MatchesIn<'t, T: ?Sized> {
    search: Forward,
    text: &'t T,
}

impl<T: Text + ?Sized> Iterator for MatchesIn<'_, T> {
    type Item = Range<usize>;

    #[inline]
    fn next(&mut self) -> Option<Range<usize>> {
        self.search.next(self.text, &mut Budget::unlimited()).ok()?
    }
}

impl<T: Text + ?Sized> FusedIterator for MatchesIn<'_, T> {}
