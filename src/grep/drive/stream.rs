//! Searches an input as it is read, one buffer of whole lines at a time.

use std::io;

use memchr::memchr;

use super::search::InputSearch;
use super::stream_long_line::DiscardedLine;
use crate::grep::chunk::binary::{self, NulWindows};
use crate::grep::input::load::Incoming;
use crate::grep::input::text::{InputContext, LoadedText};
use crate::grep::lines;
use crate::grep::outcome::GrepError;

/// Bytes read at once. More saves system calls; fewer are still in the cache when searched.
const READ_SIZE: usize = 256 << 10;

/// What the reads of a large file grow to, so that threads can share each.
const SHARED_READ_SIZE: usize = 8 << 20;

pub(super) struct LineStream<'s, 'a> {
    input: &'s InputContext<'s>,
    /// Its buffer starts at `offset` in the input.
    incoming: Incoming<'s>,
    pub offset: u64,
    /// How much of the buffer is already searched, and there only as context.
    pub searched: usize,
    windows: NulWindows,
    discarded_line: Option<DiscardedLine<'a>>,
}

impl<'s> LineStream<'s, '_> {
    pub fn new(input: &'s InputContext<'s>, incoming: Incoming<'s>, windows: NulWindows) -> Self {
        LineStream { input, incoming, offset: 0, searched: 0, windows, discarded_line: None }
    }

    fn text(&self, end: usize, ends_input: bool) -> LoadedText<'_> {
        LoadedText::part(self.input, &self.incoming.buffer.bytes()[..end], self.offset, ends_input)
    }

    fn discard(&mut self, count: usize) {
        self.incoming.buffer.discard(count);
        self.searched = self.searched.saturating_sub(count);
        self.offset += count as u64;
    }
}

impl<'a> InputSearch<'_, 'a> {
    pub(super) fn search_stream(&mut self, mut stream: LineStream<'_, 'a>) -> Result<(), GrepError> {
        let (mut examined, mut kept, mut has_ended) = (stream.searched, 0, false);
        loop {
            stream.text(0, false).check_wanted()?;
            let released = self.examine(&mut stream, examined)?;
            if self.is_stopped() {
                return Ok(());
            }
            let end = if has_ended { stream.incoming.buffer.bytes().len() } else { released };
            self.search_buffer(&mut stream, end, has_ended)?;
            if has_ended || self.is_stopped() {
                return Ok(());
            }
            if stream.incoming.is_live {
                self.sink.flush()?;
            }

            self.discard_line_start(&mut stream)?;
            // Waiting for the buffer to double keeps a long context from being moved at every read.
            if stream.incoming.buffer.bytes().len() >= 2 * kept {
                self.discard_searched(&mut stream);
                kept = stream.incoming.buffer.bytes().len();
            }
            examined = stream.incoming.buffer.bytes().len();

            match self.read_more(&mut stream.incoming, stream.offset) {
                Ok(count) => has_ended = count == 0,
                Err(cause) => return self.fail_after_whole_lines(&mut stream, cause),
            }
        }
    }

    /// Reads once, and the more the larger the input has proved to be.
    pub(super) fn read_more(&self, incoming: &mut Incoming<'_>, so_far: u64) -> io::Result<usize> {
        let is_shared = !incoming.is_live && !self.plan.forced && self.plan.is_parallel(so_far as usize);
        let shared = (so_far as usize).clamp(READ_SIZE, SHARED_READ_SIZE);
        let size = if is_shared && incoming.buffer.has_heap_for(shared) { shared } else { READ_SIZE };
        incoming.buffer.read(&mut incoming.reader, size)
    }

    /// Searches the lines that came before a failed read and were waiting for their window to fill.
    fn fail_after_whole_lines(
        &mut self,
        stream: &mut LineStream<'_, 'a>,
        cause: io::Error,
    ) -> Result<(), GrepError> {
        let end =
            memchr::memrchr(self.plan.terminator, stream.incoming.buffer.bytes()).map_or(0, |last| last + 1);
        if end > stream.searched {
            self.search_buffer(stream, end, false)?;
        }
        if self.is_stopped() { Ok(()) } else { Err(GrepError::Read(cause)) }
    }

    /// Whether lines are still released window by window, as they are until the first NUL.
    fn awaits_nul(&self) -> bool {
        self.plan.checks_everywhere() && self.tally.nul.is_none()
    }

    /// Drops the text that neither context nor the NUL check can need again.
    fn discard_searched(&self, stream: &mut LineStream<'_, 'a>) {
        let position = |absolute: u64| absolute.saturating_sub(stream.offset) as usize;
        let floor = self.prefix.reported_to.map_or(0, position);
        let (mut start, _) = lines::back(
            stream.incoming.buffer.bytes(),
            floor,
            stream.searched,
            self.plan.before,
            self.plan.terminator,
        );
        if self.awaits_nul() {
            start = start.min(position(stream.windows.start()));
        }
        stream.discard(start);
    }

    /// Searches and drops the start of a long unfinished line, if nothing can need it again.
    fn discard_line_start(&mut self, stream: &mut LineStream<'_, 'a>) -> Result<(), GrepError> {
        let end = match self.awaits_nul() {
            true => stream.windows.settled().saturating_sub(stream.offset) as usize,
            false => stream.incoming.buffer.bytes().len(),
        };
        let mut discarded_line = stream.discarded_line.take();
        let searched =
            self.search_line_start(&mut discarded_line, &stream.text(end, false), stream.searched)?;
        stream.discarded_line = discarded_line;
        stream.discard(searched);
        Ok(())
    }

    /// Applies the NUL check to the bytes from `from` on. Returns the end of the lines that may
    /// be searched before more is read.
    fn examine(&mut self, stream: &mut LineStream<'_, 'a>, from: usize) -> Result<usize, GrepError> {
        let plan = self.plan;
        if self.awaits_nul() {
            let bytes = stream.incoming.buffer.bytes();
            let nul = memchr(0, &bytes[from..]).map(|at| from + at);
            let released = stream.windows.release(&plan, &bytes[..nul.unwrap_or(bytes.len())], stream.offset);
            let Some(nul) = nul else {
                let is_live = stream.incoming.is_live && !bytes.is_empty();
                return Ok(if is_live {
                    stream.windows.complete_read(&plan, bytes, stream.offset)
                } else {
                    released
                });
            };
            self.search_buffer(stream, released, false)?;
            self.meet_nul(stream.offset + nul as u64, stream.offset + released as u64);
            return if self.is_stopped() { Ok(released) } else { self.examine(stream, released) };
        }
        if plan.checks_everywhere() {
            binary::break_at_nuls(&mut stream.incoming.buffer.bytes_mut()[from..], plan.terminator);
        }
        let last = memchr::memrchr(plan.terminator, &stream.incoming.buffer.bytes()[from..]);
        Ok(last.map_or(stream.searched, |at| from + at + 1))
    }

    fn search_buffer(
        &mut self,
        stream: &mut LineStream<'_, 'a>,
        end: usize,
        ends_input: bool,
    ) -> Result<(), GrepError> {
        let discarded_line = stream.discarded_line.take_if(|_| end > stream.searched);
        let (text, start) = (stream.text(end, ends_input), stream.searched);
        let start = discarded_line
            .map_or(Ok(start), |discarded_line| self.finish_line(discarded_line, &text, start))?;
        self.search_lines(&text, start)?;
        stream.searched = end;
        Ok(())
    }
}
