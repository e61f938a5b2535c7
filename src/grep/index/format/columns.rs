//! The numbers of columns, and sets of them.

use std::iter;
use std::ops::Range;

use super::wire::{Encode, Fields};

/// The most columns in a segment. More need fewer reads for a search, and more memory for a build.
pub const SEGMENT_COLUMNS: u32 = 1 << 14;

/// A column: some lines, of one file or of several, that share a signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ColumnId(pub u32);

impl ColumnId {
    pub fn new(slot: usize, within: usize) -> ColumnId {
        ColumnId(slot as u32 * SEGMENT_COLUMNS + within as u32)
    }

    /// The place of its segment in the header.
    pub fn slot(self) -> usize {
        (self.0 / SEGMENT_COLUMNS) as usize
    }

    pub fn within(self) -> usize {
        (self.0 % SEGMENT_COLUMNS) as usize
    }
}

/// A stored set of columns: for each run, the gap before it and its length.
#[derive(Clone, Copy, Debug)]
pub struct ColumnSet<'a>(pub &'a [u8]);

impl ColumnSet<'_> {
    /// Each run, as the slot of its segment and its columns within that.
    pub fn runs(self) -> impl Iterator<Item = (usize, Range<usize>)> {
        let (mut fields, mut end) = (Fields(self.0), 0_u32);
        iter::from_fn(move || {
            let first = ColumnId(end.checked_add(fields.number()?)?);
            let length = fields.number::<u32>()?.min(SEGMENT_COLUMNS - first.within() as u32);
            end = first.0.checked_add(length)?;
            Some((first.slot(), first.within()..first.within() + length as usize))
        })
    }
}

/// A set of columns in the making.
#[derive(Default)]
pub struct ColumnSetWriter(Vec<Range<u32>>);

impl ColumnSetWriter {
    pub fn add(&mut self, column: ColumnId) {
        self.add_run(column.0..column.0.saturating_add(1));
    }

    pub fn add_all(&mut self, set: ColumnSet<'_>) {
        for (slot, run) in set.runs() {
            self.add_run(ColumnId::new(slot, run.start).0..ColumnId::new(slot, run.end).0);
        }
    }

    /// No run reaches into the next segment.
    fn add_run(&mut self, run: Range<u32>) {
        match self.0.last_mut() {
            Some(last)
                if (last.start..=last.end).contains(&run.start)
                    && ColumnId(last.start).slot() == ColumnId(run.start).slot() =>
            {
                last.end = last.end.max(run.end);
            }
            _ => self.0.push(run),
        }
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.0.sort_unstable_by_key(|run| run.start);
        let (mut merged, mut bytes, mut end) = (ColumnSetWriter::default(), Vec::new(), 0);
        self.0.into_iter().for_each(|run| merged.add_run(run));
        for run in merged.0 {
            bytes.put_number((run.start - end).into());
            bytes.put_number(run.len() as u64);
            end = run.end;
        }
        bytes
    }
}
