//! Matches in bytes that arrive bit by bit.

use std::ops::Range;

use super::SearchError;
use super::session::Session;
use crate::api::Regex;
use crate::engine::{Arrived, ArrivingSearch, MARGIN};
use crate::span::Span;

const DEFAULT_LIMIT: usize = 16 << 20;
/// The most bytes taken in at once. More would fall out of the second cache.
const MAX_INTAKE: usize = 64 << 10;

/// A search that is fed its text, and keeps only what undecided matches need.
///
/// It gives the matches of `find_iter`, each as soon as later bytes cannot change it. That takes
/// at least the character after it, and for a lookaround all that it might read. An approximate
/// match waits for as much text as one match of each cost could span in a row.
///
/// ```
/// let mut stream = nerode::editor::Stream::new(&nerode::Regex::new(r"\d+")?);
/// let mut found = Vec::new();
/// for bytes in ["port 80", "80, pid 4", "2"] {
///     stream.feed(bytes.as_bytes(), |range, text| found.push((range, text.to_vec())))?;
/// }
/// stream.finish(|range, text| found.push((range, text.to_vec())))?;
/// assert_eq!(found, [(5..9, b"8080".to_vec()), (15..17, b"42".to_vec())]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Stream {
    session: Session,
    search: ArrivingSearch,
    buffer: Vec<u8>,
    /// The offset of the buffer in the stream.
    origin: usize,
    /// The buffer's length at which to drop what is no longer needed.
    trim_at: usize,
    limit: usize,
    failure: Option<SearchError>,
}

impl Stream {
    /// A stream whose limit is 16 MiB.
    pub fn new<H: ?Sized>(regex: &Regex<H>) -> Stream {
        Stream::with_limit(regex, DEFAULT_LIMIT)
    }

    /// A stream that fails with [`SearchError::StreamLimit`] when it would have to keep more than
    /// about `limit` bytes of text. It keeps them from the start of the first match that is still
    /// possible, with all that a lookbehind could see from there, in a buffer of up to twice that.
    pub fn with_limit<H: ?Sized>(regex: &Regex<H>, limit: usize) -> Stream {
        Stream {
            session: Session::new(regex),
            search: ArrivingSearch::new(&regex.shared.program, 0),
            buffer: Vec::new(),
            origin: 0,
            trim_at: 0,
            limit,
            failure: None,
        }
    }

    /// Takes in `bytes`, and gives `visit` the offsets and text of each match that they decide.
    /// After an error, every call gives the same error.
    pub fn feed(
        &mut self,
        bytes: &[u8],
        mut visit: impl FnMut(Range<u64>, &[u8]),
    ) -> Result<(), SearchError> {
        for bytes in bytes.chunks(MAX_INTAKE) {
            if self.failure.is_none() {
                self.failure = self.take_in(bytes, &mut visit).err();
            }
        }
        self.failure.map_or(Ok(()), Err)
    }

    /// Ends the text, and gives `visit` the matches that are left.
    pub fn finish(mut self, mut visit: impl FnMut(Range<u64>, &[u8])) -> Result<(), SearchError> {
        self.failure.map_or(Ok(()), Err)?;
        self.read(true, &mut visit);
        Ok(())
    }

    fn take_in(&mut self, bytes: &[u8], visit: &mut dyn FnMut(Range<u64>, &[u8])) -> Result<(), SearchError> {
        (self.origin + self.buffer.len()).checked_add(bytes.len() + 1).ok_or(SearchError::OutOfRange)?;
        self.buffer.extend_from_slice(bytes);
        self.read(false, visit);
        if self.buffer.len() >= self.trim_at {
            self.trim();
            if self.buffer.len() > self.limit.saturating_add(2 * MARGIN) {
                return Err(SearchError::StreamLimit);
            }
        }
        Ok(())
    }

    fn read(&mut self, has_ended: bool, visit: &mut dyn FnMut(Range<u64>, &[u8])) {
        let Session { shared, cache, .. } = &mut self.session;
        let arrived @ Arrived { text, origin } = Arrived { text: &self.buffer, origin: self.origin };
        self.search.read(&shared.program, cache, arrived, has_ended);
        while let Some(Span { start, end }) = self.search.release(&shared.program, cache, arrived) {
            visit(start as u64..end as u64, &text[start - origin..end - origin]);
        }
    }

    fn trim(&mut self) {
        let arrived = Arrived { text: &self.buffer, origin: self.origin };
        let floor = self.search.floor(&self.session.shared.program, arrived);
        let dropped = self.search.spare(arrived, floor);
        self.buffer.drain(..dropped);
        self.origin += dropped;
        // Doubling keeps the time spent on trimming linear.
        self.trim_at = 2 * self.buffer.len();
    }
}
