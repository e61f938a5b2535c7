//! Sends the text that reading hands back to the search that suits its form.

use memchr::memchr;

use super::search::InputSearch;
use super::stream::LineStream;
use crate::grep::chunk::binary::{self, NulWindows};
use crate::grep::chunk::select::Pause;
use crate::grep::input::buffer::Buffer;
use crate::grep::input::load::{FIRST_READ_SIZE, Incoming, LoadedInput, TextForm};
use crate::grep::input::mmap::CheckedReader;
use crate::grep::input::text::{InputContext, LoadedText};
use crate::grep::lines;
use crate::grep::options::NulCheck;
use crate::grep::outcome::GrepError;
use crate::grep::plan::OnNul;

const _: () =
    assert!(FIRST_READ_SIZE >= binary::WINDOW, "the start that is checked for NUL must be in memory");

/// A longer member or decompressed text is searched under `-U` as it comes. A shorter one costs less whole.
const LARGEST_GATHERED: usize = 1 << 20;

impl InputSearch<'_, '_> {
    pub fn search_input(
        &mut self,
        input: &InputContext<'_>,
        loaded: LoadedInput<'_>,
    ) -> Result<(), GrepError> {
        let LoadedInput { form, has_mark, is_decoded, is_file } = loaded;
        if (has_mark || is_decoded || !is_file) && !self.plan.multiline {
            self.plan.nul_check = NulCheck::Everywhere;
        }
        let windows = NulWindows::new(if has_mark { binary::WINDOW } else { binary::MARK_SIZE });
        match form {
            TextForm::Buffered(bytes) => self.search_whole(LoadedText::whole(input, bytes, None), windows),
            TextForm::Portion { file, portion, buffer } => self.search_portion(input, file, portion, buffer),
            TextForm::Mapped { mapping, start } => {
                let text = LoadedText::whole(input, &mapping.bytes()[start..], Some(&mapping));
                let searched = self.search_whole(text, windows);
                // A count made from a file that shrank would be as false as its lines.
                mapping.check_intact().map_err(GrepError::Read).and(searched)
            }
            TextForm::Streamed(incoming) if self.plan.multiline => {
                self.gather_multiline(input, incoming, is_file, windows)
            }
            TextForm::Streamed(incoming) => {
                self.check_start(incoming.buffer.bytes(), 0);
                if self.is_stopped() {
                    Ok(())
                } else {
                    self.search_stream(LineStream::new(input, incoming, windows))
                }
            }
        }
    }

    /// Reads an input to its end, so that threads can share it, unless that may take for ever or too
    /// much memory.
    fn gather_multiline(
        &mut self,
        input: &InputContext<'_>,
        mut incoming: Incoming<'_>,
        is_file: bool,
        windows: NulWindows,
    ) -> Result<(), GrepError> {
        let (mut failure, mut may_stream) = (None, !is_file);
        loop {
            LoadedText::whole(input, &[], None).check_wanted()?;
            let so_far = incoming.buffer.bytes().len();
            if may_stream && (incoming.is_live || failure.is_some() || so_far >= LARGEST_GATHERED) {
                if let Some(matches) = self.workers.matcher.arriving(self.plan.patterns()) {
                    return self.search_multiline_stream(input, incoming, matches, failure);
                }
                may_stream = false;
            }
            if let Some(cause) = failure {
                let bytes = incoming.buffer.bytes();
                let whole = lines::start(bytes, 0, so_far, self.plan.terminator);
                self.search_whole(LoadedText::whole(input, &bytes[..whole], None), windows)?;
                return Err(GrepError::Read(cause));
            }
            match self.read_more(&mut incoming, if may_stream { 0 } else { so_far as u64 }) {
                Ok(0) => {
                    return self
                        .search_whole(LoadedText::whole(input, incoming.buffer.bytes(), None), windows);
                }
                Ok(_) => {}
                Err(cause) => failure = Some(cause),
            }
        }
    }

    fn search_whole(&mut self, mut text: LoadedText<'_>, mut windows: NulWindows) -> Result<(), GrepError> {
        let plan = self.plan;
        self.check_start(text.bytes, 0);
        if plan.multiline {
            return if self.is_stopped() { Ok(()) } else { self.search_multiline(&text) };
        }
        text.may_hold_nul = plan.checks_everywhere();
        let Pause::Nul { searched, nul } = self.search_lines(&text, 0)? else { return Ok(()) };

        let released = windows.release(&plan, &text.bytes[..nul], 0);
        let clean =
            LoadedText { bytes: &text.bytes[..released], ends_input: false, may_hold_nul: false, ..text };
        self.search_lines(&clean, searched)?;
        self.meet_nul(nul as u64, released as u64);
        if self.is_stopped() {
            return Ok(());
        }
        // From here on NUL bytes end lines, which takes a copy of the text.
        let resume = released.max(searched);
        let (kept, _) = lines::back(text.bytes, 0, resume, plan.before, plan.terminator);
        let mut reader = Box::new(CheckedReader { bytes: &text.bytes[kept..], mapping: text.mapping });
        let buffer = &mut Buffer::default();
        let searched = buffer.read(&mut reader, resume - kept).map_err(GrepError::Read)?;
        let mut stream =
            LineStream::new(text.input, Incoming { buffer, reader, is_live: false, pipe: None }, windows);
        (stream.offset, stream.searched) = (kept as u64, searched);
        self.search_stream(stream)
    }

    /// Looks for NUL in the part of `bytes`, which are at `offset`, that lies in the input's start.
    pub(super) fn check_start(&mut self, bytes: &[u8], offset: u64) {
        let room = (binary::WINDOW as u64).saturating_sub(offset) as usize;
        if self.plan.nul_check == NulCheck::StartAndReportedLines
            && self.plan.on_nul != OnNul::Nothing
            && self.tally.nul.is_none()
            && let Some(nul) = memchr(0, &bytes[..bytes.len().min(room)])
        {
            self.meet_nul(offset + nul as u64, 0);
        }
    }
}
