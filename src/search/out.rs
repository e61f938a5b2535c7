//! The buffer that a format writes to, which never grows past a bound.

use super::input::SearchError;

/// The most output that one chunk holds back. Less makes workers wait for their turn to write;
/// more takes memory for every thread.
const LIMIT: usize = 1 << 20;

pub(super) type Drain<'a> = &'a mut dyn FnMut(&[u8]) -> Result<(), SearchError>;

pub struct Out<'a> {
    buffer: Vec<u8>,
    drain: Drain<'a>,
    failure: Option<SearchError>,
    escapes: usize,
}

impl<'a> Out<'a> {
    pub(super) fn new(buffer: Vec<u8>, drain: Drain<'a>) -> Self {
        Out { buffer, drain, failure: None, escapes: 0 }
    }

    /// Appends a few bytes. Every line of output must also call `text` or `relieve`.
    #[inline]
    pub fn put(&mut self, bytes: &[u8]) {
        // Separators and terminators are mostly one byte, and not worth a call of `memcpy`.
        match bytes {
            [] => {}
            [byte] => self.buffer.push(*byte),
            _ => self.buffer.extend_from_slice(bytes),
        }
    }

    /// Appends an escape sequence, which statistics do not count as printed.
    #[inline]
    pub fn escape(&mut self, sequence: &[u8]) {
        self.put(sequence);
        self.count_escapes(sequence.len());
    }

    /// Notes that this many of the appended bytes are escape sequences.
    #[inline]
    pub fn count_escapes(&mut self, length: usize) {
        self.escapes += length;
    }

    pub(super) fn escapes(&self) -> u64 {
        self.escapes as u64
    }

    #[inline]
    pub fn number(&mut self, number: u64) {
        self.buffer.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
    }

    /// Appends any amount of text, passing the buffer on as often as it fills.
    #[inline]
    pub fn text(&mut self, text: &[u8]) {
        if self.buffer.len() + text.len() <= LIMIT {
            self.buffer.extend_from_slice(text);
        } else {
            self.overflow(text);
        }
    }

    /// Passes the buffer on if it is full.
    #[inline]
    pub fn relieve(&mut self) {
        if self.buffer.len() > LIMIT {
            self.overflow(&[]);
        }
    }

    #[cold]
    fn overflow(&mut self, mut text: &[u8]) {
        loop {
            if self.failure.is_none() && !self.buffer.is_empty() {
                self.failure = (self.drain)(&self.buffer).err();
            }
            self.buffer.clear();
            let (now, later) = text.split_at(text.len().min(LIMIT));
            self.buffer.extend_from_slice(now);
            text = later;
            if text.is_empty() || self.failure.is_some() {
                return;
            }
        }
    }

    /// For functions that append a few bytes to a vector.
    #[inline]
    pub fn buffer(&mut self) -> &mut Vec<u8> {
        &mut self.buffer
    }

    /// Whether a write has failed, so that all further output is lost.
    #[inline]
    pub fn has_failed(&self) -> bool {
        self.failure.is_some()
    }

    /// The bytes that have not been passed on.
    pub(super) fn into_rest(self) -> Result<Vec<u8>, SearchError> {
        self.failure.map_or(Ok(self.buffer), Err)
    }
}
