//! Searches an input as it is read, one buffer of whole lines at a time.

use std::io::Read;
use std::path::Path;

use memchr::memchr;

use super::InputSearch;
use super::stream_long_line::DiscardedLine;
use crate::grep::chunk::lines;
use crate::grep::input::SearchError;
use crate::grep::input::binary;
use crate::grep::input::binary::NulWindows;
use crate::grep::input::buffer::Buffer;
use crate::grep::input::text::Text;

/// Bytes read at once. More saves system calls; fewer are still in the cache when searched.
const READ_SIZE: usize = 256 << 10;

/// What the reads of a large file grow to, so that threads can share each.
const SHARED_READ_SIZE: usize = 8 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pace {
    /// A read may wait, so what has come is answered first.
    Live,
    Steady,
    /// Steady, and a short read means the end.
    Disk,
}

pub(crate) struct Stream<'s, 'a> {
    pub path: &'s Path,
    pub reader: &'s mut dyn Read,
    pub pace: Pace,
    /// What has been read so far, which starts at `offset` in the input.
    pub buffer: &'s mut Buffer,
    pub offset: u64,
    /// How much of the buffer is already searched, and there only as context.
    pub searched: usize,
    pub windows: NulWindows,
    pub passing: Option<DiscardedLine<'a>>,
}

impl Stream<'_, '_> {
    fn text(&self, end: usize, ends_input: bool) -> Text<'_> {
        Text { offset: self.offset, ends_input, ..Text::whole(self.path, &self.buffer.bytes()[..end], None) }
    }

    fn discard(&mut self, count: usize) {
        self.buffer.discard(count);
        self.searched = self.searched.saturating_sub(count);
        self.offset += count as u64;
    }
}

impl<'a> InputSearch<'_, 'a> {
    pub fn search_stream(&mut self, mut stream: Stream<'_, 'a>) -> Result<(), SearchError> {
        let rules = self.rules;
        let (mut examined, mut kept, mut has_ended) = (stream.searched, 0, false);
        loop {
            let released = self.examine(&mut stream, examined)?;
            if self.is_stopped() {
                return Ok(());
            }
            let end = if has_ended { stream.buffer.bytes().len() } else { released };
            self.search_buffer(&mut stream, end, has_ended)?;
            if has_ended || self.is_stopped() {
                return Ok(());
            }
            if stream.pace == Pace::Live {
                self.sink.flush()?;
            }

            self.discard_passed(&mut stream)?;
            // Waiting for the buffer to double keeps a long context from being moved at every read.
            if stream.buffer.bytes().len() >= 2 * kept {
                self.discard_searched(&mut stream);
                kept = stream.buffer.bytes().len();
            }
            examined = stream.buffer.bytes().len();

            let is_shared =
                stream.pace != Pace::Live && !rules.forced && rules.is_parallel(stream.offset as usize);
            let shared = SHARED_READ_SIZE.min(stream.offset as usize);
            let size = if is_shared && stream.buffer.has_heap_for(shared) { shared } else { READ_SIZE };
            let count = stream.buffer.read(stream.reader, size).map_err(SearchError::Read)?;
            has_ended = count == 0 || count < size && stream.pace == Pace::Disk;
        }
    }

    /// Whether lines are still released window by window, as they are until the first NUL.
    fn awaits_nul(&self) -> bool {
        self.rules.checks_everywhere() && self.tally.nul.is_none()
    }

    /// Drops the text that neither context nor the NUL check can need again.
    fn discard_searched(&self, stream: &mut Stream<'_, 'a>) {
        let position = |absolute: u64| absolute.saturating_sub(stream.offset) as usize;
        let floor = self.carry.reported_to.map_or(0, position);
        let (mut start, _) = lines::back(
            stream.buffer.bytes(),
            floor,
            stream.searched,
            self.rules.before,
            self.rules.terminator,
        );
        if self.awaits_nul() {
            start = start.min(position(stream.windows.start()));
        }
        stream.discard(start);
    }

    /// Searches and drops the start of a long unfinished line, if nothing can need it again.
    fn discard_passed(&mut self, stream: &mut Stream<'_, 'a>) -> Result<(), SearchError> {
        let end = match self.awaits_nul() {
            true => stream.windows.settled().saturating_sub(stream.offset) as usize,
            false => stream.buffer.bytes().len(),
        };
        let mut passing = stream.passing.take();
        let passed = self.pass_line(&mut passing, &stream.text(end, false), stream.searched)?;
        stream.passing = passing;
        stream.discard(passed);
        Ok(())
    }

    /// Applies the NUL check to the bytes from `from` on. Returns the end of the lines that may
    /// be searched before more is read.
    fn examine(&mut self, stream: &mut Stream<'_, 'a>, from: usize) -> Result<usize, SearchError> {
        let rules = self.rules;
        if self.awaits_nul() {
            let bytes = stream.buffer.bytes();
            let nul = memchr(0, &bytes[from..]).map(|at| from + at);
            let released =
                stream.windows.release(&rules, &bytes[..nul.unwrap_or(bytes.len())], stream.offset);
            let Some(nul) = nul else {
                let is_live = stream.pace == Pace::Live && !bytes.is_empty();
                return Ok(if is_live {
                    stream.windows.complete_read(&rules, bytes, stream.offset)
                } else {
                    released
                });
            };
            self.search_buffer(stream, released, false)?;
            self.meet_nul(stream.offset + nul as u64, stream.offset + released as u64);
            return if self.is_stopped() { Ok(released) } else { self.examine(stream, released) };
        }
        if rules.checks_everywhere() {
            binary::break_at_nuls(&mut stream.buffer.bytes_mut()[from..], rules.terminator);
        }
        let last = memchr::memrchr(rules.terminator, &stream.buffer.bytes()[from..]);
        Ok(last.map_or(stream.searched, |at| from + at + 1))
    }

    fn search_buffer(
        &mut self,
        stream: &mut Stream<'_, 'a>,
        end: usize,
        ends_input: bool,
    ) -> Result<(), SearchError> {
        let passing = stream.passing.take_if(|_| end > stream.searched);
        let (text, start) = (stream.text(end, ends_input), stream.searched);
        let start = passing.map_or(Ok(start), |passing| self.finish_line(passing, &text, start))?;
        self.search_lines(&text, start)?;
        stream.searched = end;
        Ok(())
    }
}
