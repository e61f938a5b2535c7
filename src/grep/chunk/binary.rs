//! Decides which lines a NUL byte keeps from being reported.
//!
//! ripgrep's answer follows from the way it reads. It is reproduced here from the text alone, so
//! that it does not depend on threads, chunks or mapping.

use memchr::{memchr, memrchr};

use crate::grep::format::{LineRun, Role};
use crate::grep::lines;
use crate::grep::plan::{OnNul, Plan};
use crate::span::Span;

/// The size of ripgrep's buffer.
pub(crate) const WINDOW: usize = 64 << 10;

/// ripgrep first reads this much, to look for a byte-order mark.
pub(crate) const MARK_SIZE: usize = 3;

/// Follows the reads of a buffer that keeps an unfinished line from one read to the next.
/// A read without a NUL releases the lines that it completes, and one with a NUL releases none.
/// No read is larger than [`WINDOW`]. Positions are in the input.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NulWindows {
    start: u64,
    released: u64,
    read_start: u64,
    read_end: u64,
}

impl NulWindows {
    pub fn new(first_read: usize) -> NulWindows {
        NulWindows { start: 0, released: 0, read_start: 0, read_end: first_read as u64 }
    }

    /// Where the text that is still needed starts.
    pub fn start(&self) -> u64 {
        self.start
    }

    /// How far an unfinished line can be dropped without changing any later read.
    pub fn settled(&self) -> u64 {
        self.read_start.saturating_sub(WINDOW as u64)
    }

    /// The end of the lines released when `clean`, which starts at `offset`, has no NUL.
    pub fn release(&mut self, plan: &Plan, clean: &[u8], offset: u64) -> usize {
        while self.read_end <= offset + clean.len() as u64 {
            self.complete_read(plan, &clean[..(self.read_end - offset) as usize], offset);
        }
        self.released.saturating_sub(offset) as usize
    }

    /// As [`NulWindows::release`], but the last read ends with `clean`, however short that makes it.
    pub fn complete_read(&mut self, plan: &Plan, clean: &[u8], offset: u64) -> usize {
        let read_start = (self.read_start - offset) as usize;
        if let Some(at) = memrchr(plan.terminator, &clean[read_start..]) {
            let released = read_start + at + 1;
            // How far back a full buffer starts changes no read.
            let floor = released.saturating_sub(WINDOW).max(self.start.saturating_sub(offset) as usize);
            self.start =
                offset + lines::back(clean, floor, released, plan.window_overlap, plan.terminator).0 as u64;
            self.released = offset + released as u64;
        }
        self.read_start = offset + clean.len() as u64;
        let has_room = self.start + WINDOW as u64 > self.read_start;
        self.read_end = WINDOW as u64 + if has_room { self.start } else { self.read_start };
        self.released.saturating_sub(offset) as usize
    }
}

/// Turns NUL bytes into line ends, which keeps the lines of a binary input short.
pub(crate) fn break_at_nuls(text: &mut [u8], terminator: u8) {
    for byte in text {
        *byte = if *byte == 0 { terminator } else { *byte };
    }
}

/// The first NUL byte in any of `runs`, after the index of its run.
pub(crate) fn find_in_runs(text: &[u8], runs: &[LineRun]) -> Option<(usize, usize)> {
    /// With fewer bytes than this for each run, one long search costs less than one for each.
    const DENSE: usize = 1024;

    let end = runs.last()?.span.end;
    if end - runs[0].span.start > runs.len() * DENSE {
        let nul = |(index, run): (usize, &LineRun)| {
            Some((index, run.span.start + memchr(0, &text[run.span.range()])?))
        };
        return runs.iter().enumerate().find_map(nul);
    }
    let mut index = 0;
    loop {
        let from = runs.get(index)?.span.start;
        let nul = from + memchr(0, &text[from..end])?;
        index += runs[index..].partition_point(|run| run.span.end <= nul);
        if runs[index].span.start <= nul {
            return Some((index, nul));
        }
    }
}

/// Drops the line that holds position `at` of `runs[index]` and all that follows it.
/// Returns that line.
pub(crate) fn withdraw(
    plan: &Plan,
    text: &[u8],
    runs: &mut Vec<LineRun>,
    index: usize,
    at: usize,
) -> LineRun {
    let run = runs[index];
    let span = match run.is_single {
        true => run.span,
        false => Span::new(
            lines::start(text, run.span.start, at, plan.terminator),
            lines::end(text, at, plan.terminator),
        ),
    };
    runs[index].span.end = span.start;
    // ripgrep has printed the separator by now, unless a selected line ended its search.
    let shows_gap = run.after_gap && (plan.on_nul == OnNul::Note || run.role == Role::Context);
    runs.truncate(index + usize::from(span.start > run.span.start || shows_gap));
    LineRun { span, is_single: true, ..run }
}
