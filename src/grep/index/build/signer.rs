//! Reads files and cuts their lines into columns. Small files share one, and a large file fills many.

use std::io::{self, BufReader, Cursor, Read};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use memchr::memchr;

use super::segment_writer::SegmentWriter;
use crate::grep::hint::has_unread_mark;
use crate::grep::index::error::IndexError;
use crate::grep::index::format::columns::ColumnId;
use crate::grep::index::format::record::{FileForm, FilePiece};
use crate::grep::index::grams::{SIGNATURE_BITS, Signature, Signing};
use crate::grep::input::charset::Decoding;
use crate::grep::input::decode::DecodingReader;
use crate::grep::options::Encoding;
use crate::grep::os::{EntryKind, FileStatus, Stamp};

/// A column ends when this many of its bits are set. More make the index smaller and let more text through.
const FULL: usize = SIGNATURE_BITS * 37 / 100;

/// The bounds on a column's text, but for the rest of its last line.
const SHORTEST_COLUMN: u64 = 8 << 10;
const LONGEST_COLUMN: u64 = 64 << 10;

/// The least text for each signature on average, which holds the signatures to 14% of the text.
const MEAN_COLUMN: u64 = size_of::<Signature>() as u64 * 100 / 14;

/// The text between two counts of the bits.
const STRIDE: usize = 1 << 10;

/// A NUL in this much of the start is met by every kind of check for binary data.
const EARLY: usize = 32 << 10;

const READ_SIZE: usize = 128 << 10;

#[derive(Clone, Debug)]
pub struct SignedFile {
    pub form: FileForm,
    pub stamp: Stamp,
    pub size: u64,
    pub pieces: Vec<FilePiece>,
}

/// What the signers of a build share.
pub struct ColumnSink<'a> {
    pub writer: SegmentWriter<'a>,
    /// By how much the columns so far have more text than [`MEAN_COLUMN`] each.
    pub surplus: i64,
}

enum SignError {
    /// Only this file is lost.
    Read(io::Error),
    Write(IndexError),
}

pub struct Signer<'s, 'a> {
    sink: &'s Mutex<ColumnSink<'a>>,
    signing: Signing,
    buffer: Vec<u8>,
    /// The columns of this batch that have ended. Until the batch does, pieces name a column by its
    /// place here.
    columns: Vec<ColumnId>,
    /// The text in the open column.
    filled: u64,
    /// The least that it must have before it ends.
    shortest: u64,
    /// Those of the file in hand, of which the last is open.
    pieces: Vec<FilePiece>,
}

impl<'s, 'a> Signer<'s, 'a> {
    pub fn new(sink: &'s Mutex<ColumnSink<'a>>) -> Self {
        let (signing, buffer) = (Signing::new(), Vec::with_capacity(READ_SIZE));
        Signer {
            sink,
            signing,
            buffer,
            columns: Vec::new(),
            filled: 0,
            shortest: MEAN_COLUMN,
            pieces: Vec::new(),
        }
    }

    /// A file gets `None` if a search has to read it whatever its text, or if it has changed meanwhile.
    pub fn batch<'p>(
        &mut self,
        paths: impl Iterator<Item = &'p Path>,
    ) -> Result<Vec<io::Result<Option<SignedFile>>>, IndexError> {
        let mut files = Vec::new();
        for path in paths {
            files.push(match self.file(path) {
                Ok(file) => Ok(file),
                Err(SignError::Read(cause)) => Err(cause),
                Err(SignError::Write(error)) => return Err(error),
            });
        }
        if self.filled > 0 {
            self.end_column()?;
        }
        for piece in files.iter_mut().flatten().flatten().flat_map(|file| &mut file.pieces) {
            piece.column = self.columns[piece.column.0 as usize];
        }
        self.columns.clear();
        Ok(files)
    }

    fn file(&mut self, path: &Path) -> Result<Option<SignedFile>, SignError> {
        let opened = FileStatus::open_settled(path).map_err(SignError::Read)?;
        let Some((file, FileStatus { kind: EntryKind::File, size, stamp, .. })) = opened else {
            return Ok(None);
        };
        // A file that grows for ever is not followed.
        let mut source = Read::take(&file, size.saturating_add(1));
        self.refill(&mut source)?;
        if has_unread_mark(&self.buffer) {
            return Ok(None);
        }
        let decoding = Decoding::sniff(&self.buffer, Encoding::Auto);
        self.pieces.clear();
        let form = match decoding.charset {
            None => self.text(&mut source)?,
            Some(charset) => {
                let start = Cursor::new(self.buffer.split_off(decoding.mark));
                // The decoder needs room for whole characters, which the last read of a refill may lack.
                let mut decoded = BufReader::new(DecodingReader::new(start.chain(&mut source), charset));
                self.refill(&mut decoded)?;
                self.text(&mut decoded)?
            }
        };
        let form = if form == FileForm::Plain && decoding.mark > 0 { FileForm::Irregular } else { form };
        let is_whole = form == FileForm::Binary || source.limit() == 1;
        Ok(is_whole.then(|| SignedFile { form, stamp, size, pieces: std::mem::take(&mut self.pieces) }))
    }

    fn refill(&mut self, source: &mut dyn Read) -> Result<(), SignError> {
        self.buffer.clear();
        source.take(READ_SIZE as u64).read_to_end(&mut self.buffer).map(drop).map_err(SignError::Read)
    }

    /// Goes on from the start that is in the buffer.
    fn text(&mut self, rest: &mut dyn Read) -> Result<FileForm, SignError> {
        let mut form = FileForm::Plain;
        if let Some(nul) = memchr(0, &self.buffer[..self.buffer.len().min(EARLY)]) {
            self.buffer.truncate(nul);
            form = FileForm::Binary;
        }
        loop {
            if memchr(0, &self.buffer).is_some() {
                form = FileForm::Irregular;
            }
            self.add_buffer().map_err(SignError::Write)?;
            if self.buffer.len() < READ_SIZE {
                break;
            }
            self.refill(rest)?;
        }
        // The file's last line may lack its end.
        self.signing.add(b"\n");
        self.end_column_if_full().map_err(SignError::Write)?;
        Ok(form)
    }

    fn add_buffer(&mut self) -> Result<(), IndexError> {
        let mut at = 0;
        while at < self.buffer.len() {
            let stride = (self.shortest.saturating_sub(self.filled) as usize).max(STRIDE);
            let from = self.buffer.len().min(at + stride);
            let line_end = memchr(b'\n', &self.buffer[from..]).map(|found| from + found + 1);
            let text = &self.buffer[at..line_end.unwrap_or(self.buffer.len())];
            self.signing.add(text);
            let column = ColumnId(self.columns.len() as u32);
            let mut piece = self.pieces.pop_if(|piece| piece.column == column).unwrap_or(FilePiece {
                column,
                length: 0,
                lines: 0,
            });
            piece.length += text.len() as u64;
            piece.lines += memchr::memchr_iter(b'\n', text).count() as u64;
            self.pieces.push(piece);
            self.filled += text.len() as u64;
            at += text.len();
            if line_end.is_some() {
                self.end_column_if_full()?;
            }
        }
        Ok(())
    }

    fn end_column_if_full(&mut self) -> Result<(), IndexError> {
        let is_full =
            self.filled >= LONGEST_COLUMN || self.filled >= self.shortest && self.signing.bits_set() >= FULL;
        if is_full { self.end_column() } else { Ok(()) }
    }

    fn end_column(&mut self) -> Result<(), IndexError> {
        let signature = self.signing.take();
        let mut sink = self.sink.lock().unwrap_or_else(PoisonError::into_inner);
        self.columns.push(sink.writer.push(&signature)?);
        sink.surplus += std::mem::take(&mut self.filled) as i64 - MEAN_COLUMN as i64;
        self.shortest = if sink.surplus > 0 { SHORTEST_COLUMN } else { MEAN_COLUMN };
        Ok(())
    }
}
