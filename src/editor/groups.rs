//! The groups of a known match in text in pieces.

use std::ops::Range;

use super::session::{Session, check_len};
use super::{Budget, SearchError, Text};
use crate::api::{CaptureLocations, Regex};
use crate::automaton::GroupSpans;
use crate::engine::{DirectedRun, Route, replay};
use crate::span::Span;

/// A search for the groups of one match, that can stop and go on. It reads the match twice.
#[derive(Debug)]
pub struct Groups {
    session: Session,
    text_len: usize,
    found: Span,
    /// Checks that it is a match.
    check: Option<DirectedRun>,
    /// Where the replay stands, until it is over.
    at: Option<usize>,
    locations: CaptureLocations,
}

impl Groups {
    /// A search for the groups of `found`, which any search of `text` may have given.
    pub fn new<H: ?Sized, T: Text + ?Sized>(regex: &Regex<H>, text: &T, found: Range<usize>) -> Groups {
        let (mut session, found) = (Session::new(regex), Span::new(found.start, found.end));
        let whole = session.reader.within(text, found.range()) == Some(found);
        Groups {
            locations: CaptureLocations(GroupSpans::new(session.shared.group_count())),
            session,
            text_len: text.byte_len(),
            found,
            check: whole.then(|| DirectedRun::new(Route::End, found.start, found.end)),
            at: Some(found.start),
        }
    }

    /// The groups, or `None` if a search of just that range would not match all of it. `text` must
    /// be the same at every call.
    pub fn find<T: Text + ?Sized>(
        &mut self,
        text: &T,
        budget: &mut Budget<'_>,
    ) -> Result<Option<CaptureLocations>, SearchError> {
        check_len(text, self.text_len)?;
        let Some(check) = &mut self.check else { return Ok(None) };
        if self.session.finish(check, text, budget)? != Some(self.found.end) {
            return Ok(None);
        }
        let Session { shared, cache, reader } = &mut self.session;
        while let Some(at) = self.at {
            let window = reader.next(text, (at, self.found.end), budget)?;
            cache.forget_text();
            replay(&shared.program, cache, window, self.found, &mut self.locations.0);
            self.at = (!window.last).then_some(window.origin + window.part.end);
        }
        Ok(Some(self.locations.clone()))
    }
}
