//! Searches lines that are in memory, a stretch at a time, each as the schedule says.

use super::search::InputSearch;
use crate::grep::chunk::select::{Grid, Pause};
use crate::grep::input::text::LoadedText;
use crate::grep::outcome::GrepError;
use crate::grep::schedule::{Schedule, Stretch};
use crate::span::Span;

/// While a search may stop early, each chunk is this many times the last.
const CHUNK_GROWTH: usize = 4;

impl InputSearch<'_, '_> {
    /// Searches from the line start `at` until the text ends or the search stops, or else
    /// returns [`Pause::Nul`].
    pub(super) fn search_lines(&mut self, text: &LoadedText<'_>, mut at: usize) -> Result<Pause, GrepError> {
        let plan = self.plan;
        let length = text.bytes.len();
        let may_stop_early = plan.max_lines.is_some() && text.absolute(at) == 0;
        let mut size = if may_stop_early { plan.first_chunk_size } else { plan.chunk_size };
        let (mut follows_full_chunk, mut has_nul) = (false, false);
        while at < length && !self.is_stopped() {
            let grid = Grid { span: Span::new(at, length), chunk_size: plan.chunk_size };
            let is_past_limit = plan.is_past_limit(self.prefix.selected);
            let stretch = Stretch::Lines { length: length - at, follows_full_chunk, is_past_limit, has_nul };
            let mut pause = match Schedule::choose(&plan, stretch) {
                Schedule::Sum => {
                    has_nul = !self.sum(text, grid)?;
                    Pause::At(if has_nul { at } else { length })
                }
                Schedule::InOrder => self.search_in_order(text, grid)?,
                _ => self.search_chunk(text, Span::new(at, length.min(at + size)))?,
            };
            follows_full_chunk = size >= plan.chunk_size;
            // Where nothing is found and the text is read once, seams are all that a chunk costs.
            let is_quiet = self.scratch.selection.counts.selected == 0 && !text.may_hold_nul && !plan.forced;
            size = (plan.chunk_size * if is_quiet { CHUNK_GROWTH } else { 1 }).min(size * CHUNK_GROWTH);
            if let Pause::LongLine(start) = pause
                && !self.is_stopped()
            {
                follows_full_chunk = false;
                pause = self.search_from_long_line(text, start)?;
            }
            match pause {
                Pause::Nul { .. } if !self.is_stopped() => return Ok(pause),
                Pause::At(end) | Pause::LongLine(end) | Pause::Nul { searched: end, .. } => at = end,
            }
        }
        self.searched = text.absolute(length);
        Ok(Pause::At(length))
    }

    fn search_chunk(&mut self, text: &LoadedText<'_>, chunk: Span) -> Result<Pause, GrepError> {
        let scratch = &mut *self.scratch;
        scratch.worker.scan(&self.plan, text, chunk, &mut scratch.selection)?;
        let pause = Pause::after(&scratch.selection.counts, scratch.selection.block.end);
        self.serial_chunks += 1;
        self.report(text, None)?;
        Ok(pause)
    }
}
