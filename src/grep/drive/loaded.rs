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
            TextForm::Streamed(mut incoming) if self.plan.multiline => loop {
                LoadedText::whole(input, &[], None).check_wanted()?;
                let so_far = incoming.buffer.bytes().len() as u64;
                if self.read_more(&mut incoming, so_far).map_err(GrepError::Read)? == 0 {
                    return self
                        .search_whole(LoadedText::whole(input, incoming.buffer.bytes(), None), windows);
                }
            },
            TextForm::Streamed(incoming) => {
                self.check_start(incoming.buffer.bytes());
                if self.is_stopped() {
                    Ok(())
                } else {
                    self.search_stream(LineStream::new(input, incoming, windows))
                }
            }
        }
    }

    fn search_whole(&mut self, mut text: LoadedText<'_>, mut windows: NulWindows) -> Result<(), GrepError> {
        let plan = self.plan;
        self.check_start(text.bytes);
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
        let mut stream = LineStream::new(text.input, Incoming { buffer, reader, is_live: false }, windows);
        (stream.offset, stream.searched) = (kept as u64, searched);
        self.search_stream(stream)
    }

    fn check_start(&mut self, start: &[u8]) {
        if self.plan.nul_check == NulCheck::StartAndReportedLines
            && self.plan.on_nul != OnNul::Nothing
            && let Some(nul) = memchr(0, &start[..start.len().min(binary::WINDOW)])
        {
            self.meet_nul(nul as u64, 0);
        }
    }
}
