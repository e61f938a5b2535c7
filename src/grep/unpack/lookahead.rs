//! A buffered reader that can show its next bytes without giving them up.

use std::io::{self, Read};

/// The first read, which is often only to learn the format.
const FIRST_READ: usize = 4 << 10;

/// What reads grow to. More saves calls; fewer stay in the cache.
const LARGEST_READ: usize = 256 << 10;

/// A failed read ends it: the error comes after the bytes before it, and again at every later call.
pub(super) struct Lookahead<'a> {
    source: Box<dyn Read + Send + 'a>,
    /// `buffer[start..end]` is read and not yet taken.
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    ending: Option<io::Result<()>>,
    /// Whether a read may wait for ever, so that no more should be asked for than is needed.
    pub is_live: bool,
}

impl<'a> Lookahead<'a> {
    pub fn new(source: impl Read + Send + 'a, is_live: bool) -> Self {
        Lookahead { source: Box::new(source), buffer: Vec::new(), start: 0, end: 0, ending: None, is_live }
    }

    pub fn buffered(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    pub fn consume(&mut self, count: usize) {
        self.start += count;
    }

    /// Reads until `is_enough` holds of the buffered bytes, or the source has ended or failed.
    pub fn peek_until(&mut self, is_enough: impl Fn(&[u8]) -> bool) -> &[u8] {
        while self.ending.is_none() && !is_enough(self.buffered()) {
            self.read_more();
        }
        self.buffered()
    }

    /// At least `count` bytes, unless the source ends first.
    pub fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        if self.peek_until(|bytes| bytes.len() >= count).len() < count {
            self.check()?;
        }
        Ok(self.buffered())
    }

    /// Passes over `count` bytes, and says whether there were so many.
    pub fn skip(&mut self, mut count: u64) -> io::Result<bool> {
        while count > 0 && !self.peek(1)?.is_empty() {
            let step = count.min(self.buffered().len() as u64);
            self.consume(step as usize);
            count -= step;
        }
        Ok(count == 0)
    }

    /// Fails if the source has.
    pub fn check(&self) -> io::Result<()> {
        match &self.ending {
            Some(Err(cause)) => Err(io::Error::new(cause.kind(), cause.to_string())),
            _ => Ok(()),
        }
    }

    fn read_more(&mut self) {
        let was_full = self.end == self.buffer.len();
        self.buffer.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        if was_full {
            let size = (4 * self.buffer.len()).clamp(FIRST_READ, LARGEST_READ).max(self.end + FIRST_READ);
            self.buffer.resize(size, 0);
        }
        self.end += read_or_end(&mut self.source, &mut self.buffer[self.end..], &mut self.ending);
    }
}

fn read_or_end(source: &mut dyn Read, into: &mut [u8], ending: &mut Option<io::Result<()>>) -> usize {
    match source.read(into) {
        Ok(0) => *ending = Some(Ok(())),
        Ok(count) => return count,
        Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
        Err(cause) => *ending = Some(Err(cause)),
    }
    0
}

impl Read for Lookahead<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        // A large read has no use for the buffer.
        if self.start == self.end && self.ending.is_none() && into.len() >= LARGEST_READ / 4 {
            let count = read_or_end(&mut self.source, into, &mut self.ending);
            if count > 0 {
                return Ok(count);
            }
        }
        if into.is_empty() {
            return Ok(0);
        }
        let count = self.peek(1)?.read(into)?;
        self.consume(count);
        Ok(count)
    }
}

/// The next `left` bytes of an archive, which must all be there.
pub(super) struct MemberBytes<'i, 'a> {
    pub input: &'i mut Lookahead<'a>,
    pub left: &'i mut u64,
    pub cut_short: fn() -> io::Error,
}

impl Read for MemberBytes<'_, '_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let wanted = (*self.left).min(into.len() as u64) as usize;
        let count = self.input.read(&mut into[..wanted])?;
        *self.left -= count as u64;
        if count == 0 && wanted > 0 { Err((self.cut_short)()) } else { Ok(count) }
    }
}
