//! Matches in bytes that arrive bit by bit.

use std::ops::Range;

use super::SearchError;
use super::session::Session;
use super::undecided::{HeldMatch, Succession};
use crate::api::Regex;
use crate::engine::{DirectedRun, LookaroundReach, LooseExtent, MARGIN, Route, Window};
use crate::span::Span;
use crate::utf8;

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
    reach: LookaroundReach,
    succession: Succession,
    buffer: Vec<u8>,
    /// The offset of the buffer in the stream.
    origin: usize,
    /// No match that is yet to be given starts before this.
    floor: usize,
    /// The end of the whole symbols so far.
    complete: usize,
    /// The buffer's length at which to drop what is no longer needed.
    trim_at: usize,
    limit: usize,
    failure: Option<SearchError>,
}

/// The length of `text` without a last symbol that more bytes could change.
fn complete_len(text: &[u8]) -> usize {
    let last = text.iter().rev().take(3).position(|&byte| !utf8::is_continuation(byte));
    let open =
        |&start: &usize| text[start..] == *b"\r" || utf8::sequence_len(text[start]) > text.len() - start;
    last.map(|back| text.len() - 1 - back).filter(open).unwrap_or(text.len())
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
            reach: LookaroundReach::of(&regex.shared.program),
            succession: Succession::new(0),
            buffer: Vec::new(),
            origin: 0,
            floor: 0,
            complete: 0,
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
        self.read(self.buffer.len(), true, &mut visit);
        Ok(())
    }

    fn take_in(&mut self, bytes: &[u8], visit: &mut dyn FnMut(Range<u64>, &[u8])) -> Result<(), SearchError> {
        (self.origin + self.buffer.len()).checked_add(bytes.len() + 1).ok_or(SearchError::OutOfRange)?;
        self.buffer.extend_from_slice(bytes);
        let (at, complete) = (self.succession.at - self.origin, complete_len(&self.buffer));
        let before = std::mem::replace(&mut self.complete, self.origin + complete) - self.origin;
        // Marks are made for all that a lookbehind without bound can see, so it too waits for a
        // byte that it cannot cross. Only a new byte can be one.
        let LookaroundReach { behind, ahead, crossings } = self.reach;
        let wait = if behind.max.is_none() { behind.or(ahead) } else { ahead };
        if wait.max.is_some() || self.buffer[before..complete].iter().any(|&byte| !wait.bytes.contains(byte))
        {
            let end = LooseExtent { extent: wait, crossings }.back(&self.buffer, at, complete);
            if end > at {
                self.read(end, false, visit);
            }
        }
        if self.buffer.len() >= self.trim_at {
            self.trim();
            if self.buffer.len() > self.limit.saturating_add(2 * MARGIN) {
                return Err(SearchError::StreamLimit);
            }
        }
        Ok(())
    }

    fn read(&mut self, end: usize, last: bool, visit: &mut dyn FnMut(Range<u64>, &[u8])) {
        let (Session { shared, cache, .. }, text, origin) =
            (&mut self.session, &self.buffer[..], self.origin);
        let part = Span::new(self.succession.at - origin, end);
        self.succession.read(&shared.program, cache, Window { text, origin, part, last, end: text.len() });
        cache.keep_only(self.succession.pending.states());
        while let Some(HeldMatch { span: Span { start, end }, exact }) = self.succession.release() {
            let mut start = start.max(self.floor);
            if !exact {
                let (mut run, part) =
                    (DirectedRun::new(Route::Start, end, start), Span::new(start - origin, end - origin));
                run.read(&shared.program, cache, Window { text, origin, part, last: true, end: part.end });
                start = run.found.unwrap_or(end);
            }
            visit(start as u64..end as u64, &text[start - origin..end - origin]);
        }
    }

    fn trim(&mut self) {
        let (succession, origin) = (&self.succession, self.origin);
        let reach = self.session.shared.program.extent().back(
            &self.buffer,
            self.floor - origin,
            succession.at - origin,
        );
        let under_way = succession.standings[0].start.max(origin + reach);
        let held = succession.held().front().map_or(usize::MAX, |found| found.span.start);
        self.floor = self.floor.max(under_way.min(held));
        let dropped = self.reach.behind.back(&self.buffer, 0, self.floor - origin).saturating_sub(MARGIN);
        self.buffer.drain(..dropped);
        self.origin += dropped;
        // Doubling keeps the time spent on trimming linear.
        self.trim_at = 2 * self.buffer.len();
    }
}
