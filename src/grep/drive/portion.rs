//! Searches some ranges of a file's lines, and takes the rest to have no match.

use std::fs::File;
use std::io::{self, Read};

use super::search::InputSearch;
use crate::grep::input::buffer::Buffer;
use crate::grep::input::text::{InputContext, LoadedText};
use crate::grep::os;
use crate::grep::outcome::GrepError;
use crate::grep::walk::Portion;

impl InputSearch<'_, '_> {
    /// If the portion has parts, the file has no NUL and no byte-order mark, and the search has no
    /// use for lines that do not match.
    pub(super) fn search_portion(
        &mut self,
        input: &InputContext<'_>,
        file: Option<&File>,
        portion: &Portion,
        buffer: &mut Buffer,
    ) -> Result<(), GrepError> {
        for part in &portion.parts {
            let Some(file) = file.filter(|_| !self.is_stopped()) else { break };
            let mut reader = ReaderAt { file, offset: part.offset };
            buffer.clear();
            while let missing @ 1.. = part.length - buffer.bytes().len()
                && buffer.read(&mut reader, missing).map_err(GrepError::Read)? > 0
            {}
            self.prefix.lines = part.lines_before;
            let (offset, ends_input) = (part.offset, reader.offset >= portion.size);
            self.search_lines(
                &LoadedText { offset, ends_input, ..LoadedText::whole(input, buffer.bytes(), None) },
                0,
            )?;
        }
        self.searched = portion.size;
        Ok(())
    }
}

struct ReaderAt<'a> {
    file: &'a File,
    offset: u64,
}

impl Read for ReaderAt<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        os::read_at(self.file, into, self.offset).inspect(|&count| self.offset += count as u64)
    }
}
