//! The columns that may hold a match. A segment is read when the walk first asks about it.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use super::circuit::{Circuit, ColumnBits};
use super::demands::IndexPlan;
use crate::grep::index::error::IndexError;
use crate::grep::index::format::catalog::Catalog;
use crate::grep::index::format::columns::{ColumnId, ColumnSet};
use crate::grep::index::format::segment::{Segment, SegmentInfo};

/// Reading this much of an index is over too soon to matter.
const FREE_READING: usize = 1 << 20;

/// About a quarter of the text in a column. To read more of the index for each is to gain little.
const READING_FOR_COLUMN: usize = 4 << 10;

/// What a read costs, however short it is, in bytes.
const COST_OF_READ: usize = 1 << 10;

/// Fewer columns are searched sooner than a fine circuit is made.
const WORTH_REFINING: usize = 128;

pub(super) struct CandidateColumns {
    pub catalog: Catalog,
    pub plan: Arc<IndexPlan>,
    /// For each slot, the columns that pass each test. All do in a segment that cannot be read.
    segments: Vec<OnceLock<Option<Vec<ColumnBits>>>>,
    /// The columns below the roots that the walk has come to.
    searched: AtomicUsize,
    /// The first part of the index that could not be read.
    pub fault: OnceLock<IndexError>,
}

impl CandidateColumns {
    pub fn new(catalog: Catalog, plan: Arc<IndexPlan>) -> CandidateColumns {
        let segments = catalog.header.segments.iter().map(|_| OnceLock::new()).collect();
        CandidateColumns { catalog, plan, segments, searched: AtomicUsize::new(0), fault: OnceLock::new() }
    }

    /// Takes note of the columns below a root. Returns whether to look them up costs much less than
    /// to search them.
    pub fn add_root(&self, columns: ColumnSet<'_>) -> bool {
        let (mut slots, mut count) = (Vec::new(), 0_usize);
        for (slot, run) in columns.runs() {
            slots.push(slot);
            count = count.saturating_add(run.len());
        }
        _ = self.searched.try_update(Relaxed, Relaxed, |before| before.checked_add(count));
        slots.dedup();
        let segments = slots.into_iter().filter_map(|slot| *self.catalog.header.segments.get(slot)?);
        let row_costs: usize = segments.map(row_cost).sum();
        self.plan.circuit.probes().saturating_mul(row_costs)
            <= FREE_READING.max(count.saturating_mul(READING_FOR_COLUMN))
    }

    /// A match needs each test to be passed by some column of its file.
    pub fn tests(&self) -> Range<usize> {
        0..if self.plan.is_within_line { 1 } else { self.plan.circuit.outputs() }
    }

    #[inline]
    pub fn passes(&self, test: usize, column: ColumnId) -> bool {
        self.bits(test, column.slot()).is_none_or(|bits| is_set(bits, column.within()))
    }

    pub fn any_passes(&self, test: usize, columns: ColumnSet<'_>) -> bool {
        columns.runs().any(|(slot, run)| self.bits(test, slot).is_none_or(|bits| any_is_set(bits, run)))
    }

    #[inline]
    fn bits(&self, test: usize, slot: usize) -> Option<&[u8]> {
        let evaluate = || {
            let info = self.catalog.header.segments[slot]?;
            self.evaluate(info).map_err(|fault| self.note(fault)).ok()
        };
        Some(&self.segments.get(slot)?.get_or_init(evaluate).as_ref()?[test])
    }

    fn evaluate(&self, info: SegmentInfo) -> Result<Vec<ColumnBits>, IndexError> {
        let (segment, mut page) = (Segment::open(&self.catalog.folder, info)?, Vec::new());
        let mut evaluate = |circuit: &Circuit| {
            circuit.evaluate(info.row_size(), |bits, probe| {
                segment.row(probe, &mut page).map(|row| intersect(bits, row))
            })
        };
        let outputs = evaluate(&self.plan.circuit)?;
        if !self.plan.is_within_line {
            return Ok(outputs);
        }
        let mut passed = intersection(outputs);
        let count: usize = passed.iter().map(|byte| byte.count_ones() as usize).sum();
        let to_search = count * self.searched.load(Relaxed).min(info.columns) / info.columns;
        if to_search >= WORTH_REFINING
            && let Some(fine) = self.plan.fine_circuit()
            && fine.probes() * row_cost(info) <= to_search * READING_FOR_COLUMN
        {
            passed = intersection(evaluate(fine)?.into_iter().chain([passed]));
        }
        Ok(vec![passed])
    }

    pub fn note(&self, fault: IndexError) {
        // A build removes the segments of the catalog that it replaces.
        if !self.catalog.is_replaced() {
            _ = self.fault.set(fault);
        }
    }
}

fn row_cost(segment: SegmentInfo) -> usize {
    segment.row_size().max(COST_OF_READ)
}

fn intersection(sets: impl IntoIterator<Item = ColumnBits>) -> ColumnBits {
    let both = |mut first: ColumnBits, second: ColumnBits| {
        first.truncate(second.len());
        intersect(&mut first, &second);
        first
    };
    sets.into_iter().reduce(both).unwrap_or_default()
}

fn intersect(bits: &mut [u8], other: &[u8]) {
    bits.iter_mut().zip(other).for_each(|(byte, other)| *byte &= other);
}

#[inline]
fn is_set(bits: &[u8], at: usize) -> bool {
    bits.get(at / 8).is_some_and(|byte| byte >> (at % 8) & 1 != 0)
}

fn any_is_set(bits: &[u8], run: Range<usize>) -> bool {
    let bytes = bits.iter().enumerate().take(run.end.div_ceil(8)).skip(run.start / 8);
    let mut columns = bytes.filter(|&(_, &byte)| byte != 0).flat_map(|(at, _)| 8 * at..8 * at + 8);
    columns.any(|column| run.contains(&column) && is_set(bits, column))
}
