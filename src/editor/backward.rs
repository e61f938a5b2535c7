//! The match before a position, found by reading from right to left.

use std::ops::{Range, RangeBounds};
use std::sync::Arc;

use super::session::{Session, check_len};
use super::{Budget, Forward, SearchError, Text};
use crate::api::Regex;
use crate::engine::{DirectedRun, Route};

/// A search from right to left for one match, that can stop and go on.
///
/// It mirrors a forward search. Of the matches in the range that end last, it takes the start
/// that the pattern prefers when read backward, so a greedy repeat reaches as far left as it can
/// and a lazy one no further than it must. The result is the match that a [`Forward`] search of
/// the rest of the range finds at that start. An empty match at the very end of the range is
/// passed over, so that searching again before each result always moves.
///
/// The cost is that of the text from the match to the end of the range. Where matches can
/// overlap, the result need not be one of those counted from the top: in `aaa`, `aa` is found at
/// 1 and not at 0. An [`Index`] gives those.
///
/// For an approximate pattern, it finds the last place where a match could start, and gives the last
/// match that a forward search chooses in the text around that.
///
/// ```
/// use nerode::editor::{Backward, Budget};
///
/// let (comment, text) = (nerode::Regex::new(r"(?s)/\*.*?\*/")?, "/* a */ x /* b */ y");
/// let mut search = Backward::new(&comment, text, ..);
/// assert_eq!(search.find(text, &mut Budget::bytes(1000))?, Some(10..17));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// [`Index`]: super::Index
#[derive(Debug)]
pub struct Backward {
    session: Session,
    text_len: usize,
    /// The end of the range.
    end: usize,
    to_start: Option<DirectedRun>,
    to_end: Option<DirectedRun>,
    /// For an approximate pattern: the search of the text around the start, and its last match so far.
    choosing: Option<(Box<Forward>, Option<Range<usize>>)>,
}

impl Backward {
    /// A search of `range`, cut down to whole characters of `text`.
    pub fn new<H: ?Sized, T: Text + ?Sized>(
        regex: &Regex<H>,
        text: &T,
        range: impl RangeBounds<usize>,
    ) -> Backward {
        let mut session = Session::new(regex);
        let within = session.reader.within(text, range);
        Backward {
            session,
            text_len: text.byte_len(),
            end: within.map_or(0, |within| within.end),
            to_start: within.map(|within| DirectedRun::new(Route::Previous, within.end, within.start)),
            to_end: None,
            choosing: None,
        }
    }

    /// The match. `text` must be the same at every call.
    pub fn find<T: Text + ?Sized>(
        &mut self,
        text: &T,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Range<usize>>, SearchError> {
        check_len(text, self.text_len)?;
        while let Some(to_start) = &mut self.to_start {
            let Some(start) = self.session.finish(to_start, text, budget)? else { break };
            if self.session.shared.program.is_approximate() {
                let (search, last) = self.choosing.get_or_insert_with(|| {
                    let near = self.session.reader.surroundings(text, start);
                    let session = Session::of_shared(Arc::clone(&self.session.shared));
                    let range = near.start.max(to_start.limit)..near.end.min(self.end);
                    (Box::new(Forward::in_session(session, text, range)), None)
                });
                while let Some(found) = search.next(text, budget)?.filter(|found| found.start < self.end) {
                    *last = Some(found);
                }
                if last.is_some() || start < self.end {
                    return Ok(last.clone());
                }
                self.choosing = None;
            } else if start < self.end {
                let to_end = self
                    .to_end
                    .get_or_insert_with(|| self.session.begin(Route::End, start, to_start.idle_at));
                return Ok(self.session.finish(to_end, text, budget)?.map(|end| start..end));
            }
            let shorter =
                self.end.checked_sub(1).and_then(|end| self.session.reader.within(text, to_start.limit..end));
            self.to_start = shorter.map(|within| DirectedRun::new(Route::Previous, within.end, within.start));
        }
        Ok(None)
    }
}
