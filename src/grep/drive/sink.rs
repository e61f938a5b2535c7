//! The way that one input's output leaves.

use std::io::Write;
use std::mem;

use crate::grep::input::mmap::Mapping;
use crate::grep::outcome::GrepError;

pub(crate) struct Sink<'a> {
    output: &'a mut (dyn Write + Send),
    pub written: u64,
    flushed: u64,
    last_byte: Option<u8>,
}

impl<'a> Sink<'a> {
    pub fn new(output: &'a mut (dyn Write + Send)) -> Self {
        Sink { output, written: 0, flushed: 0, last_byte: None }
    }

    /// Writes `bytes`, unless they were made from a mapping that no longer shows its file.
    pub fn write(&mut self, bytes: &[u8], source: Option<&Mapping<'_>>) -> Result<(), GrepError> {
        if bytes.is_empty() {
            return Ok(());
        }
        source.map_or(Ok(()), Mapping::check_intact).map_err(GrepError::Read)?;
        self.written += bytes.len() as u64;
        self.last_byte = bytes.last().copied();
        self.output.write_all(bytes).map_err(GrepError::Write)
    }

    /// Writes `line_end`, if what has been written ends within a line.
    pub fn close_line(&mut self, line_end: &[u8]) -> Result<(), GrepError> {
        let is_open = self.last_byte.is_some_and(|last| line_end.last() != Some(&last));
        if is_open { self.write(line_end, None) } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Result<(), GrepError> {
        if mem::replace(&mut self.flushed, self.written) == self.written {
            return Ok(());
        }
        self.output.flush().map_err(GrepError::Write)
    }
}
