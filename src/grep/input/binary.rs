//! Decides which lines a NUL byte keeps from being reported.
//!
//! ripgrep's answer follows from the way it reads. It is reproduced here from the text alone, so
//! that it does not depend on threads, chunks or mapping.

use memchr::{memchr, memrchr};

use crate::grep::chunk::lines;
use crate::grep::format::{Piece, Role};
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
    pub fn release(&mut self, rules: &Plan, clean: &[u8], offset: u64) -> usize {
        while self.read_end <= offset + clean.len() as u64 {
            self.complete_read(rules, &clean[..(self.read_end - offset) as usize], offset);
        }
        self.released.saturating_sub(offset) as usize
    }

    /// As [`NulWindows::release`], but the last read ends with `clean`, however short that makes it.
    pub fn complete_read(&mut self, rules: &Plan, clean: &[u8], offset: u64) -> usize {
        let read_start = (self.read_start - offset) as usize;
        if let Some(at) = memrchr(rules.terminator, &clean[read_start..]) {
            let released = read_start + at + 1;
            // How far back a full buffer starts changes no read.
            let floor = released.saturating_sub(WINDOW).max(self.start.saturating_sub(offset) as usize);
            self.start =
                offset + lines::back(clean, floor, released, rules.window_overlap, rules.terminator).0 as u64;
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

/// The first NUL byte in any of `pieces`, after the index of its piece.
pub(crate) fn find_in_pieces(text: &[u8], pieces: &[Piece]) -> Option<(usize, usize)> {
    /// With fewer bytes than this for each piece, one long search costs less than one for each.
    const DENSE: usize = 1024;

    let end = pieces.last()?.span.end;
    if end - pieces[0].span.start > pieces.len() * DENSE {
        let nul = |(index, piece): (usize, &Piece)| {
            Some((index, piece.span.start + memchr(0, &text[piece.span.range()])?))
        };
        return pieces.iter().enumerate().find_map(nul);
    }
    let mut index = 0;
    loop {
        let from = pieces.get(index)?.span.start;
        let nul = from + memchr(0, &text[from..end])?;
        index += pieces[index..].partition_point(|piece| piece.span.end <= nul);
        if pieces[index].span.start <= nul {
            return Some((index, nul));
        }
    }
}

/// Drops the line that holds position `at` of `pieces[index]` and all that follows it.
/// Returns that line.
pub(crate) fn withdraw(rules: &Plan, text: &[u8], pieces: &mut Vec<Piece>, index: usize, at: usize) -> Piece {
    let piece = pieces[index];
    let span = match piece.is_single {
        true => piece.span,
        false => Span::new(
            lines::start(text, piece.span.start, at, rules.terminator),
            lines::end(text, at, rules.terminator),
        ),
    };
    pieces[index].span.end = span.start;
    // ripgrep has printed the separator by now, unless a selected line ended its search.
    let shows_gap = piece.after_gap && (rules.on_nul == OnNul::Note || piece.role == Role::Context);
    pieces.truncate(index + usize::from(span.start > piece.span.start || shows_gap));
    Piece { span, is_single: true, ..piece }
}
