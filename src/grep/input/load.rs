//! Hands back an input's text in the form that suits it: one read, a mapping or a stream.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};

use super::buffer::Buffer;
use super::charset::Decoding;
use super::decode::DecodingReader;
use super::decode_chunks::ChunkDecoder;
use super::file_reader::FileReader;
use super::mmap::Mapping;
use super::source::InputSource;
use crate::grep::options::SearchOptions;
use crate::grep::os;
use crate::grep::walk::Portion;
use crate::reduce::Chunking;

/// Most files end within the first read. A larger one would be wasted on those that are mapped.
pub(crate) const FIRST_READ_SIZE: usize = 64 << 10;

/// An input as UTF-8, or as bytes that are searched as they are, without its byte-order mark.
pub(crate) struct LoadedInput<'a> {
    pub form: TextForm<'a>,
    pub has_mark: bool,
    pub is_decoded: bool,
    /// Whether it is a regular file with a size, and not standard input.
    pub is_file: bool,
}

pub(crate) enum TextForm<'a> {
    Buffered(&'a [u8]),
    Mapped {
        mapping: Mapping<'a>,
        start: usize,
    },
    Streamed(Incoming<'a>),
    /// None of it has been read yet.
    Portion {
        file: Option<&'a File>,
        portion: &'a Portion,
        buffer: &'a mut Buffer,
    },
}

/// Text of which only the start has been read.
pub(crate) struct Incoming<'a> {
    /// Holds that start: at least [`FIRST_READ_SIZE`] bytes, unless the text is live or decoded.
    pub buffer: &'a mut Buffer,
    pub reader: Box<dyn Read + 'a>,
    /// Whether a read may wait, so that what has come should be answered first.
    pub is_live: bool,
    /// What `reader` waits on, if it holds nothing back from that.
    pub pipe: Option<&'a File>,
}

impl LoadedInput<'_> {
    /// As much of the text as is in memory.
    pub fn start(&self) -> &[u8] {
        match &self.form {
            TextForm::Buffered(bytes) => bytes,
            TextForm::Mapped { mapping, start } => &mapping.bytes()[*start..],
            TextForm::Streamed(incoming) => incoming.buffer.bytes(),
            TextForm::Portion { .. } => &[],
        }
    }

    pub fn description(&self) -> &'static str {
        match self.form {
            _ if self.is_decoded => "decoded",
            TextForm::Mapped { .. } => "mapped",
            TextForm::Portion { .. } => "read only where the index allows a match",
            TextForm::Buffered(_) | TextForm::Streamed(_) => "read",
        }
    }
}

/// One thread's memory for reading, reused from one input to the next.
#[derive(Default)]
pub(crate) struct Loader {
    buffer: Buffer,
    /// A handle on standard input while that is being searched.
    stdin: Option<File>,
}

impl Loader {
    /// [`Loader::close`] must follow, whatever the result.
    pub fn load<'a, 's: 'a>(
        &'a mut self,
        source: InputSource<'s>,
        options: &'a SearchOptions,
        chunking: &'a Chunking,
    ) -> io::Result<LoadedInput<'a>> {
        let loading = Loading { buffer: &mut self.buffer, options, chunking, is_file: true };
        match source {
            InputSource::DiskFile(file) => loading.disk_file(file),
            InputSource::File(file) => loading.any_file(file, false),
            InputSource::Portion { file, portion } => Ok(loaded(
                TextForm::Portion { file, portion, buffer: loading.buffer },
                Decoding::default(),
                true,
            )),
            InputSource::Stdin => {
                Loading { is_file: false, ..loading }.any_file(self.stdin.insert(os::stdin_file()?), true)
            }
            InputSource::Stream(reader) => Loading { is_file: false, ..loading }.read(reader, true),
            InputSource::Unpacked { text, is_live, .. } => {
                Loading { is_file: false, ..loading }.read(text, is_live)
            }
        }
    }

    /// Standard input that `was_searched_whole` is left at its end, as if it had been read.
    pub fn close(&mut self, was_searched_whole: bool) -> io::Result<()> {
        self.buffer.clear();
        if let Some(mut stdin) = self.stdin.take()
            && was_searched_whole
            && matches!(os::regular_size(&stdin), Ok(Some(1..)))
        {
            stdin.seek(SeekFrom::End(0))?;
        }
        Ok(())
    }
}

struct Loading<'a> {
    buffer: &'a mut Buffer,
    options: &'a SearchOptions,
    chunking: &'a Chunking,
    is_file: bool,
}

impl<'a> Loading<'a> {
    /// Reads before it asks for the size, so that a small file costs one system call.
    fn disk_file(self, file: &'a File) -> io::Result<LoadedInput<'a>> {
        let mut reader = FileReader::new(file, 0, true, self.chunking);
        if self.buffer.read(&mut reader, FIRST_READ_SIZE)? < FIRST_READ_SIZE {
            return self.read(reader, false);
        }
        self.map_or_read(reader, 0, file.metadata()?.len())
    }

    /// `is_shared` says that others may have read from the file.
    fn any_file(self, mut file: &'a File, is_shared: bool) -> io::Result<LoadedInput<'a>> {
        // Files in /proc have no size, and some wait for what they are to say.
        let Some(size @ 1..) = os::regular_size(file)? else {
            let mut loaded = Loading { is_file: false, ..self }.read(os::PipeReader::new(file), true)?;
            if let TextForm::Streamed(incoming) = &mut loaded.form {
                incoming.pipe = Some(file).filter(|_| !loaded.is_decoded);
            }
            return Ok(loaded);
        };
        let start = if is_shared { file.stream_position()? } else { 0 };
        let reader = FileReader::new(file, start, false, self.chunking);
        self.map_or_read(reader, start, size)
    }

    fn map_or_read(self, reader: FileReader<'a>, start: u64, size: u64) -> io::Result<LoadedInput<'a>> {
        let pays =
            !self.options.no_mmap && size.saturating_sub(start) >= self.options.thresholds.mapped.max(1);
        let Some(mapping) = pays.then(|| Mapping::new(reader.file, size)).flatten() else {
            return self.read(reader, false);
        };
        let decoding = Decoding::sniff(&mapping.bytes()[start as usize..], self.options.encoding);
        let start = start as usize + decoding.mark;
        match decoding.charset {
            None => Ok(loaded(TextForm::Mapped { mapping, start }, decoding, self.is_file)),
            Some(charset) => {
                let reader = Box::new(ChunkDecoder::new(mapping, start, charset, self.chunking));
                self.decoded(reader, decoding, false)
            }
        }
    }

    /// Goes on from what is in the buffer.
    fn read(self, mut reader: impl Read + 'a, is_live: bool) -> io::Result<LoadedInput<'a>> {
        let is_enough = |start: &[u8]| {
            if is_live { !Decoding::may_become_mark(start) } else { start.len() >= FIRST_READ_SIZE }
        };
        let rest: Option<Box<dyn Read + 'a>> = loop {
            if is_enough(self.buffer.bytes()) {
                break Some(Box::new(reader));
            }
            match self.buffer.read(&mut reader, FIRST_READ_SIZE) {
                Ok(0) => break None,
                Ok(_) => {}
                Err(cause) => break Some(Box::new(LateFailure(Some(cause)))),
            }
        };
        let decoding = Decoding::sniff(self.buffer.bytes(), self.options.encoding);
        let form = match (decoding.charset, rest) {
            (None, None) => TextForm::Buffered(&self.buffer.bytes()[decoding.mark..]),
            (None, Some(reader)) => {
                self.buffer.discard(decoding.mark);
                TextForm::Streamed(Incoming { buffer: self.buffer, reader, is_live, pipe: None })
            }
            (Some(charset), rest) => {
                let start = Cursor::new(self.buffer.bytes()[decoding.mark..].to_vec());
                let is_live = is_live && rest.is_some();
                let all = start.chain(rest.unwrap_or_else(|| Box::new(io::empty())));
                return self.decoded(Box::new(DecodingReader::new(all, charset)), decoding, is_live);
            }
        };
        Ok(loaded(form, decoding, self.is_file))
    }

    fn decoded(
        self,
        mut reader: Box<dyn Read + 'a>,
        decoding: Decoding,
        is_live: bool,
    ) -> io::Result<LoadedInput<'a>> {
        self.buffer.clear();
        self.buffer.read(&mut reader, FIRST_READ_SIZE)?;
        Ok(loaded(
            TextForm::Streamed(Incoming { buffer: self.buffer, reader, is_live, pipe: None }),
            decoding,
            self.is_file,
        ))
    }
}

fn loaded(form: TextForm<'_>, decoding: Decoding, is_file: bool) -> LoadedInput<'_> {
    LoadedInput { form, has_mark: decoding.mark > 0, is_decoded: decoding.charset.is_some(), is_file }
}

/// Holds an error back until the text that came before it has been searched.
struct LateFailure(Option<io::Error>);

impl Read for LateFailure {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(self.0.take().unwrap_or_else(|| io::ErrorKind::Other.into()))
    }
}
