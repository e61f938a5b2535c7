//! The buffer that a format writes to, which never grows past a bound.

use crate::grep::outcome::GrepError;

/// The most output that one chunk holds back. Less makes workers wait for their turn to write;
/// more takes memory for every thread.
const LIMIT: usize = 1 << 20;

pub(crate) type Drain<'a> = &'a mut dyn FnMut(&[u8]) -> Result<(), GrepError>;

pub struct OutputBuffer<'a> {
    buffer: Vec<u8>,
    drain: Drain<'a>,
    failure: Option<GrepError>,
    escapes: usize,
}

impl<'a> OutputBuffer<'a> {
    pub(crate) fn new(buffer: Vec<u8>, drain: Drain<'a>) -> Self {
        OutputBuffer { buffer, drain, failure: None, escapes: 0 }
    }

    /// Appends a few bytes. Every line of output must also call `text` or `relieve`.
    #[inline]
    pub fn put(&mut self, bytes: &[u8]) {
        // Separators and terminators are mostly one byte, and not worth a call of `memcpy`.
        match bytes {
            [] => {}
            [byte] => self.buffer.push(*byte),
            _ => self.append(bytes),
        }
    }

    /// Short pieces are copied as two words that overlap, which is quicker than a call.
    #[inline(always)]
    fn append(&mut self, bytes: &[u8]) {
        if let (Some(first), Some(last), ..=8) =
            (bytes.first_chunk::<4>(), bytes.last_chunk::<4>(), bytes.len())
        {
            self.buffer.extend_from_slice(first);
            self.buffer.truncate(self.buffer.len() + bytes.len() - 8);
            self.buffer.extend_from_slice(last);
        } else {
            self.buffer.extend_from_slice(bytes);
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

    pub(crate) fn escapes(&self) -> u64 {
        self.escapes as u64
    }

    #[inline]
    pub fn number(&mut self, number: u64) {
        if number >= 100_000_000 {
            return self.buffer.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
        }
        // Halve into 4, 2 and 1 digits, each part in its own lane of one word: no loop, no branch.
        let halves = (number / 10_000) | (number % 10_000) << 32;
        let high = (halves * 10_486) >> 20 & 0x7F_0000_007F;
        let pairs = high | (halves - high * 100) << 16;
        let tens = (pairs * 103) >> 10 & 0x000F_000F_000F_000F;
        let digits = tens | (pairs - tens * 10) << 8;
        let zeros = ((digits | 1 << 56).trailing_zeros() / 8) as usize;
        let end = self.buffer.len() + 8 - zeros;
        self.buffer.extend_from_slice(&((digits | 0x3030_3030_3030_3030) >> (8 * zeros)).to_le_bytes());
        self.buffer.truncate(end);
    }

    /// Appends any amount of text, passing the buffer on as often as it fills.
    #[inline]
    pub fn text(&mut self, text: &[u8]) {
        if self.buffer.len() + text.len() <= LIMIT {
            self.append(text);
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

    /// Passes on whole lines where it can, so that an input that fails later leaves no half of one.
    #[cold]
    fn overflow(&mut self, mut text: &[u8]) {
        while self.failure.is_none() {
            let (now, later) = text.split_at(text.len().min(LIMIT.saturating_sub(self.buffer.len())));
            self.buffer.extend_from_slice(now);
            text = later;
            if text.is_empty() && self.buffer.len() <= LIMIT {
                return;
            }
            let whole = memchr::memrchr(b'\n', &self.buffer).map_or(self.buffer.len(), |at| at + 1);
            self.failure = (self.drain)(&self.buffer[..whole]).err();
            self.buffer.drain(..whole);
        }
        self.buffer.clear();
    }

    /// For functions that append a few bytes to a vector.
    #[inline]
    pub fn buffer(&mut self) -> &mut Vec<u8> {
        &mut self.buffer
    }

    /// Gives up on the output, as a failed write does.
    pub fn fail(&mut self, error: GrepError) {
        self.failure.get_or_insert(error);
    }

    /// Whether a write has failed, so that all further output is lost.
    #[inline]
    pub fn has_failed(&self) -> bool {
        self.failure.is_some()
    }

    /// The bytes that have not been passed on.
    pub(crate) fn into_rest(self) -> Result<Vec<u8>, GrepError> {
        self.failure.map_or(Ok(self.buffer), Err)
    }
}

#[cfg(test)]
mod tests {
    use super::OutputBuffer;

    #[test]
    fn numbers_and_short_pieces_come_out_whole() {
        let mut rng = fastrand::Rng::with_seed(1);
        let random = (0..20_000).map(|_| rng.u64(..) >> rng.u32(..64));
        for number in (0..11_000).chain([99_999_999, 100_000_000]).chain(random) {
            let mut drain = |_: &[u8]| Ok(());
            let (mut out, expected) = (OutputBuffer::new(b"<".to_vec(), &mut drain), number.to_string());
            out.number(number);
            out.put(expected.as_bytes());
            assert_eq!(out.into_rest().unwrap(), format!("<{expected}{expected}").as_bytes());
        }
    }
}
