//! Gets an input's text into memory in the way that suits it: one read, a mapping or a stream.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use memchr::memchr;

use super::binary;
use super::binary::NulWindows;
use super::buffer::Buffer;
use super::decode;
use super::decode::{Decoding, DecodingReader};
use super::mmap::{MAP_SIZE, Mapping};
use super::pread::PositionedReader;
use super::text::Text;
use super::{SearchError, Source};
use crate::grep::chunk::lines;
use crate::grep::chunk::select::Pause;
use crate::grep::drive::InputSearch;
use crate::grep::drive::stream::{Pace, Stream};
use crate::grep::options::{NulCheck, SearchOptions};
use crate::grep::plan::OnNul;
use crate::grep::{hint, os};

/// Most files end within the first read. A larger one would be wasted on those that are mapped.
const FIRST_READ_SIZE: usize = binary::WINDOW;

pub(crate) struct Reading<'r, 'p, 'a> {
    pub progress: &'r mut InputSearch<'p, 'a>,
    pub options: &'r SearchOptions,
    pub path: &'r Path,
    pub buffer: &'r mut Buffer,
    /// Where to keep the start of the input, if a hint may be wanted.
    pub sample: Option<&'r mut Vec<u8>>,
}

impl Reading<'_, '_, '_> {
    pub fn search(&mut self, source: Source<'_>) -> Result<(), SearchError> {
        match source {
            Source::DiskFile(mut file) => {
                if self.buffer.read(&mut file, FIRST_READ_SIZE).map_err(SearchError::Read)? < FIRST_READ_SIZE
                {
                    return self.search_small();
                }
                let size = file.metadata().map_err(SearchError::Read)?.len();
                self.search_regular(file, 0, size, Pace::Disk)
            }
            Source::File(file) => self.search_file(file, false),
            Source::Stdin => {
                self.check_everywhere();
                self.search_file(&os::stdin_file().map_err(SearchError::Read)?, true)
            }
            Source::Stream(reader) => {
                self.check_everywhere();
                self.search_reader(reader, Pace::Live)
            }
        }
    }

    fn check_everywhere(&mut self) {
        if !self.progress.rules.multiline {
            self.progress.rules.nul_check = NulCheck::Everywhere;
        }
    }

    /// `is_shared` says that others have read from the file, or will.
    fn search_file(&mut self, mut file: &File, is_shared: bool) -> Result<(), SearchError> {
        let metadata = file.metadata().map_err(SearchError::Read)?;
        // Files in /proc have no size, and some wait for what they are to say.
        if !metadata.is_file() || metadata.len() == 0 {
            self.check_everywhere();
            return self.search_reader(&mut os::PipeReader::new(file), Pace::Live);
        }
        let start = if is_shared { file.stream_position().map_err(SearchError::Read)? } else { 0 };
        self.search_regular(file, start, metadata.len(), Pace::Steady)?;
        if is_shared && !self.progress.is_stopped() {
            file.seek(SeekFrom::End(0)).map_err(SearchError::Read)?;
        }
        Ok(())
    }

    fn search_regular(&mut self, file: &File, start: u64, size: u64, pace: Pace) -> Result<(), SearchError> {
        let pays = !self.options.no_mmap && size.saturating_sub(start) >= MAP_SIZE;
        let Some(mapping) = pays.then(|| Mapping::new(file, size)).flatten() else {
            return self
                .search_reader(&mut PositionedReader { file, threads: self.progress.rules.threads }, pace);
        };
        self.buffer.clear();
        let searched = self.search_bytes(&mapping.bytes()[start as usize..], Some(&mapping));
        // A count made from a file that shrank would be as false as its lines.
        mapping.check_intact().map_err(SearchError::Read).and(searched)
    }

    /// Searches a buffer that holds the whole input.
    fn search_small(&mut self) -> Result<(), SearchError> {
        let mut whole = std::mem::take(self.buffer);
        let searched = self.search_bytes(whole.bytes(), None);
        std::mem::swap(self.buffer, &mut whole);
        searched
    }

    /// Looks at the start of the input. Returns how to decode it, and its NUL check's windows.
    fn sniff(&mut self, start: &[u8]) -> (Decoding, NulWindows) {
        let decoding = Decoding::sniff(start, self.options.encoding);
        if decoding != Decoding::default() {
            self.check_everywhere();
        }
        if let Some(sample) = &mut self.sample
            && (decoding.mark == 0 || decoding.encoding.is_none())
        {
            sample.extend_from_slice(&start[decoding.mark..start.len().min(hint::SAMPLE_SIZE)]);
        }

        (decoding, NulWindows::new(if decoding.mark == 0 { binary::MARK_SIZE } else { binary::WINDOW }))
    }

    fn search_bytes(&mut self, bytes: &[u8], mapping: Option<&Mapping<'_>>) -> Result<(), SearchError> {
        let (decoding, windows) = self.sniff(bytes);
        let bytes = &bytes[decoding.mark..];
        match decoding.encoding {
            Some(encoding) => {
                let mut reader = DecodingReader::new(MappedReader { bytes, mapping }, encoding);
                self.search_decoded(&mut reader, Pace::Steady, windows)
            }
            None => self.search_text(Text::whole(self.path, bytes, mapping), windows),
        }
    }

    /// Searches a whole input that is in memory and needs no decoding.
    fn search_text(&mut self, mut text: Text<'_>, mut windows: NulWindows) -> Result<(), SearchError> {
        let rules = self.progress.rules;
        check_start(self.progress, text.bytes);
        if rules.multiline {
            return if self.progress.is_stopped() { Ok(()) } else { self.progress.search_multiline(&text) };
        }
        text.may_hold_nul = rules.checks_everywhere();
        let Pause::Nul { searched, nul } = self.progress.search_lines(&text, 0)? else { return Ok(()) };

        let released = windows.release(&rules, &text.bytes[..nul], 0);
        let clean = Text { bytes: &text.bytes[..released], ends_input: false, may_hold_nul: false, ..text };
        self.progress.search_lines(&clean, searched)?;
        self.progress.meet_nul(nul as u64, released as u64);
        if self.progress.is_stopped() {
            return Ok(());
        }
        // From here on NUL bytes end lines, which takes a copy of the text.
        let resume = released.max(searched);
        let (kept, _) = lines::back(text.bytes, 0, resume, rules.before, rules.terminator);
        let mut reader = MappedReader { bytes: &text.bytes[kept..], mapping: text.mapping };
        let searched = self.buffer.read(&mut reader, resume - kept).map_err(SearchError::Read)?;
        let (path, buffer, offset) = (self.path, &mut *self.buffer, kept as u64);
        self.progress.search_stream(Stream {
            path,
            reader: &mut reader,
            pace: Pace::Disk,
            buffer,
            offset,
            searched,
            windows,
            passing: None,
        })
    }

    /// Searches what is in the buffer and all that `reader` has to add.
    fn search_reader(&mut self, reader: &mut dyn Read, pace: Pace) -> Result<(), SearchError> {
        let is_enough = |start: &[u8]| match pace {
            Pace::Live => !decode::may_become_mark(start),
            Pace::Steady | Pace::Disk => start.len() >= FIRST_READ_SIZE,
        };
        while !is_enough(self.buffer.bytes()) {
            if self.buffer.read(reader, FIRST_READ_SIZE).map_err(SearchError::Read)? == 0 {
                return self.search_small();
            }
        }
        let mut start = std::mem::take(self.buffer);
        let (decoding, windows) = self.sniff(start.bytes());
        start.discard(decoding.mark);
        let Some(encoding) = decoding.encoding else {
            *self.buffer = start;
            return self.search_decoded(reader, pace, windows);
        };
        let pace = if pace == Pace::Live { pace } else { Pace::Steady };
        self.search_decoded(&mut DecodingReader::new(start.bytes().chain(reader), encoding), pace, windows)
    }

    fn search_decoded(
        &mut self,
        reader: &mut dyn Read,
        pace: Pace,
        windows: NulWindows,
    ) -> Result<(), SearchError> {
        if self.progress.rules.multiline {
            while self.buffer.read(reader, FIRST_READ_SIZE).map_err(SearchError::Read)? > 0 {}
        }
        check_start(self.progress, self.buffer.bytes());
        let (path, buffer) = (self.path, &mut *self.buffer);
        if self.progress.is_stopped() {
            Ok(())
        } else if self.progress.rules.multiline {
            self.progress.search_multiline(&Text::whole(path, buffer.bytes(), None))
        } else {
            self.progress.search_stream(Stream {
                path,
                reader,
                pace,
                buffer,
                offset: 0,
                searched: 0,
                windows,
                passing: None,
            })
        }
    }
}

fn check_start(progress: &mut InputSearch<'_, '_>, start: &[u8]) {
    if progress.rules.nul_check == NulCheck::StartAndReportedLines
        && progress.rules.on_nul != OnNul::Nothing
        && let Some(nul) = memchr(0, &start[..start.len().min(binary::WINDOW)])
    {
        progress.meet_nul(nul as u64, 0);
    }
}

/// Copies from memory that may be mapped, and fails rather than copy what the file has lost.
struct MappedReader<'a> {
    bytes: &'a [u8],
    mapping: Option<&'a Mapping<'a>>,
}

impl Read for MappedReader<'_> {
    fn read(&mut self, into: &mut [u8]) -> std::io::Result<usize> {
        let count = self.bytes.read(into)?;
        self.mapping.map_or(Ok(()), Mapping::check_intact).map(|()| count)
    }
}
