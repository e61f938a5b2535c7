//! The interleaved DFA: steps several stretches of text in one loop.
//!
//! One stretch waits for each table load before it can start the next; several keep the processor
//! busy. Each lane guesses that no match is under way where it starts, and the lane before it
//! reads on until it is in the state that the guess led to. That seldom takes more than a block.

use std::ops::Range;

use crate::automaton::{ByteTable, Row};
use crate::scan::simd::prefetch;
use crate::scan::{Hit, Hits};

/// Stretches of text stepped in one loop. Fewer leave the load latency exposed; more spill the
/// states out of registers.
const LANES: usize = 10;
/// Bytes that each lane takes between looks for the trap. More saves looks, and costs more bytes
/// read again after each hit.
const BLOCK: usize = 16;
/// Distances between lanes. They are constants so that one register points at all the lanes, and
/// no multiples of 4096, so that the lanes do not share cache sets.
const STRIDES: [usize; 4] = [4288, 1088, 320, 96];

/// The table has outgrown its budget: the pattern meets too many states for this loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Overflow;

/// A table's progress through one text.
pub struct Interleaved {
    table: ByteTable,
    /// The hits not yet passed, the last first.
    hits: Vec<usize>,
    /// Where the scan began and how far it has come, with its state there.
    scanned: Range<usize>,
    row: Row,
    /// The lanes' states after each block.
    checkpoints: Vec<[Row; LANES]>,
    eager: bool,
}

impl Interleaved {
    /// Estimated cycles for each byte, and for each hit.
    pub const COST_PER_BYTE: f32 = 0.9;
    pub const COST_PER_HIT: usize = 160;

    /// An `eager` scan will be asked for every hit, so it reads far ahead from the start.
    pub fn new(table: ByteTable, eager: bool) -> Interleaved {
        Interleaved { table, hits: Vec::new(), scanned: 0..0, row: Row::TRAP, checkpoints: Vec::new(), eager }
    }

    /// Forgets the text.
    pub fn reset(&mut self) {
        self.hits.clear();
        (self.scanned, self.row) = (0..0, Row::TRAP);
    }

    /// Adds a hit for each byte in `range` that shows the end of a match which started in `range`
    /// or in the range of an earlier call. It reads no further than `stop`. Until a reset, `stop`
    /// must stay the same and `range` must move forward.
    pub fn scan(
        &mut self,
        text: &[u8],
        range: Range<usize>,
        stop: usize,
        hits: &mut Hits,
    ) -> Result<usize, Overflow> {
        if self.row == Row::TRAP || range.start > self.scanned.end {
            self.hits.clear();
            self.row = self.table.start(text, range.start).ok_or(Overflow)?;
            self.scanned = range.start..range.start;
        }
        loop {
            while let Some(hit) = self.hits.pop_if(|hit| *hit < range.end) {
                hits.list.extend((hit >= range.start).then(|| Hit::sure(hit, 0)));
            }
            if self.scanned.end >= range.end || hits.list.len() >= hits.wanted {
                return Ok(self.scanned.end.min(range.end));
            }
            self.advance(text, stop).ok_or(Overflow)?;
            self.hits.sort_by(|a, b| b.cmp(a));
        }
    }

    /// Whether a match ends where the scan has stopped, or too near to have shown.
    pub fn finish(&mut self, text: &[u8]) -> Result<bool, Overflow> {
        self.table.finish(self.row, text, self.scanned.end).ok_or(Overflow)
    }

    fn advance(&mut self, text: &[u8], stop: usize) -> Option<()> {
        let at = self.scanned.end;
        let room = (stop - at).min(if self.eager { usize::MAX } else { self.scanned.len() * 4 });
        match STRIDES.iter().position(|stride| LANES * stride + BLOCK <= room) {
            Some(0) => self.window::<{ STRIDES[0] }>(text),
            Some(1) => self.window::<{ STRIDES[1] }>(text),
            Some(2) => self.window::<{ STRIDES[2] }>(text),
            Some(_) => self.window::<{ STRIDES[3] }>(text),
            None => {
                self.scanned.end = stop.min(at + room.max(4 * BLOCK));
                self.row = self.careful(self.row, text, at..self.scanned.end)?;
                Some(())
            }
        }
    }

    /// Scans `LANES` strides and a block. Each lane reads its stride and the next one's first block.
    fn window<const STRIDE: usize>(&mut self, text: &[u8]) -> Option<()> {
        let (start, blocks) = (self.scanned.end, STRIDE / BLOCK + 1);
        let offset = |lane: usize, block: usize| start + lane * STRIDE + block * BLOCK;
        let bytes = |lane: usize, block: usize| offset(lane, block)..offset(lane, block + 1);
        let mut rows = [self.row; LANES];
        for (lane, row) in rows.iter_mut().enumerate().skip(1) {
            *row = self.table.start(text, offset(lane, 0))?;
        }
        self.checkpoints.resize(self.checkpoints.len().max(blocks + 1), rows);
        self.checkpoints[0] = rows;

        let mut block = 0;
        while block < blocks {
            block +=
                step::<STRIDE>(&self.table, &text[offset(0, block)..], &mut self.checkpoints[block..=blocks]);
            for lane in 0..LANES {
                if self.checkpoints[block][lane] == Row::TRAP {
                    let entry = self.checkpoints[block - 1][lane];
                    self.checkpoints[block][lane] = self.careful(entry, text, bytes(lane, block - 1))?;
                }
            }
        }

        let mut row = self.checkpoints[blocks][0];
        for lane in 1..LANES {
            let mut block = 1;
            while block < blocks && row != self.checkpoints[block][lane] {
                row = self.careful(row, text, bytes(lane, block))?;
                block += 1;
            }
            if block < blocks {
                row = self.checkpoints[blocks][lane];
            }
        }
        (self.row, self.scanned.end) = (row, offset(LANES, 1));
        Some(())
    }

    /// The plain loop: one byte at a time, filling in the table and noting hits.
    fn careful(&mut self, mut row: Row, text: &[u8], range: Range<usize>) -> Option<Row> {
        for (at, &byte) in range.clone().zip(&text[range]) {
            let hit;
            (row, hit) = self.table.next(row, byte)?;
            if hit {
                self.hits.push(at);
            }
        }
        Some(row)
    }
}

/// Fills the checkpoints after the first, up to one in which a lane is trapped, and says how many.
#[inline(never)]
fn step<const STRIDE: usize>(table: &ByteTable, text: &[u8], checkpoints: &mut [[Row; LANES]]) -> usize {
    let [first, later @ ..] = checkpoints else { return 0 };
    assert!(text.len() >= (LANES - 1) * STRIDE + later.len() * BLOCK);
    let (entries, mut rows) = (table.entries(), *first);
    for (block, checkpoint) in later.iter_mut().enumerate() {
        // The same place in the next window, for a quarter of the lanes: a block is a quarter of a line.
        for lane in (0..LANES.div_ceil(4)).map(|lane| lane * 4 + block % 4) {
            prefetch(text.as_ptr().wrapping_add((LANES + lane) * STRIDE + block * BLOCK));
        }
        for at in block * BLOCK..(block + 1) * BLOCK {
            for (lane, row) in rows.iter_mut().enumerate() {
                // SAFETY: the assertion above covers every lane's bytes.
                let byte = unsafe { *text.get_unchecked(lane * STRIDE + at) };
                // SAFETY: every row came from this table, which never shrinks, and has 256 entries.
                *row = unsafe { *entries.get_unchecked(row.offset() + usize::from(byte)) };
            }
        }
        *checkpoint = rows;
        if rows.iter().fold(false, |trapped, &row| trapped | (row == Row::TRAP)) {
            return block + 1;
        }
    }
    later.len()
}
