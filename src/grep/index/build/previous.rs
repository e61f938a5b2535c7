//! What a build can keep of the index that is there.

use rustc_hash::FxHashMap;

use super::segment_writer::SegmentWriter;
use crate::grep::index::error::IndexError;
use crate::grep::index::folder::IndexFolder;
use crate::grep::index::format::catalog::Catalog;
use crate::grep::index::format::columns::{ColumnId, SEGMENT_COLUMNS};
use crate::grep::index::format::header::CatalogHeader;
use crate::grep::index::format::record::{FilePiece, IndexedFile};
use crate::grep::index::format::segment::Segment;

/// Each update adds a small segment, which costs a search as many reads as a full one. So many are merged.
const MOST_SMALL_SEGMENTS: usize = 4;

/// For each slot, whether its columns should move to a new segment.
pub fn is_worth_merging(header: &CatalogHeader) -> Vec<bool> {
    let sizes = || header.segments.iter().map(|segment| segment.map_or(0, |segment| segment.columns));
    let is_small = |columns| (1..SEGMENT_COLUMNS as usize / 4).contains(&columns);
    let has_many_small = sizes().filter(|&columns| is_small(columns)).count() >= MOST_SMALL_SEGMENTS;
    let is_worth = |(columns, live)| 4 * live < 3 * columns || has_many_small && is_small(columns);
    sizes().zip(header.live_columns()).map(is_worth).collect()
}

pub struct Previous {
    pub catalog: Catalog,
    /// For each slot.
    fates: Vec<SegmentFate>,
}

enum SegmentFate {
    Kept,
    Moved(FxHashMap<ColumnId, ColumnId>),
    /// Its files are read again.
    Lost,
}

impl Previous {
    /// `None` if there is none that can be read.
    pub fn open(folder: &IndexFolder) -> Option<Previous> {
        Some(Previous { catalog: Catalog::open(folder).ok()?, fates: Vec::new() })
    }

    /// Checks every segment, and moves the columns of those that are worth merging to `writer`.
    pub fn take_stock(&mut self, writer: &mut SegmentWriter<'_>) -> Result<(), IndexError> {
        let Catalog { header, folder, .. } = &self.catalog;
        for (slot, (info, merges)) in header.segments.iter().zip(is_worth_merging(header)).enumerate() {
            let segment = info.and_then(|info| Segment::open(folder, info).ok());
            let fate = if !merges {
                segment.and_then(|segment| segment.verify().ok()).map(|()| SegmentFate::Kept)
            } else if let Some(signatures) = segment.and_then(|segment| segment.signatures().ok()) {
                let mut moved = FxHashMap::default();
                for within in header.tree().columns.runs().filter(|run| run.0 == slot).flat_map(|run| run.1) {
                    if let Some(signature) = signatures.get(within) {
                        moved.insert(ColumnId::new(slot, within), writer.push(signature)?);
                    }
                }
                Some(SegmentFate::Moved(moved))
            } else {
                None
            };
            self.fates.push(fate.unwrap_or(SegmentFate::Lost));
        }
        Ok(())
    }

    /// The file's pieces in the new index, unless it has to be read again.
    pub fn pieces(&self, file: &IndexedFile<'_>) -> Option<Vec<FilePiece>> {
        let carried = |piece: FilePiece| match self.fates.get(piece.column.slot())? {
            SegmentFate::Kept => Some(piece),
            SegmentFate::Moved(moved) => Some(FilePiece { column: *moved.get(&piece.column)?, ..piece }),
            SegmentFate::Lost => None,
        };
        file.pieces().map(carried).collect()
    }
}
