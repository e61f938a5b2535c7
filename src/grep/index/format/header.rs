//! What the catalog says of the index as a whole.

use super::columns::{ColumnSet, SEGMENT_COLUMNS};
use super::record::{Caveats, RecordPlace, Subtree};
use super::segment::SegmentInfo;
use super::wire::{Encode, Fields};

/// How much of a tree is indexed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Coverage {
    pub directories: u64,
    pub files: u64,
    pub bytes: u64,
}

#[derive(Clone, Debug)]
pub struct CatalogHeader {
    /// The path of the tree.
    pub root: Vec<u8>,
    /// Those of the process that read the files.
    pub credentials: u64,
    pub coverage: Coverage,
    /// By slot.
    pub segments: Vec<Option<SegmentInfo>>,
    pub top: RecordPlace,
    pub caveats: Caveats,
    /// All those that some file lies in.
    pub columns: Vec<u8>,
}

impl CatalogHeader {
    pub fn tree(&self) -> Subtree<'_> {
        Subtree { place: self.top, caveats: self.caveats, columns: ColumnSet(&self.columns) }
    }

    pub fn segment_ids(&self) -> impl Iterator<Item = u64> {
        self.segments.iter().flatten().map(|segment| segment.id)
    }

    /// For each slot, how many of its columns some file lies in.
    pub fn live_columns(&self) -> Vec<usize> {
        let mut live = vec![0; self.segments.len()];
        for (slot, run) in self.tree().columns.runs() {
            live.get_mut(slot).into_iter().for_each(|live| *live += run.len());
        }
        live
    }

    pub fn encode(&self) -> Vec<u8> {
        let (mut bytes, Coverage { directories, files, bytes: text }) = (Vec::new(), self.coverage);
        bytes.put_string(&self.root);
        bytes.put_fixed(self.credentials);
        [directories, files, text].into_iter().for_each(|count| bytes.put_number(count));
        self.tree().encode(&mut bytes);
        for segment in &self.segments {
            bytes.put_number(segment.map_or(0, |segment| segment.columns as u64));
            bytes.put_fixed(segment.map_or(0, |segment| segment.id));
        }
        bytes
    }

    pub fn decode(bytes: &[u8]) -> Option<CatalogHeader> {
        let mut fields = Fields(bytes);
        let (root, credentials) = (fields.string()?.into(), fields.fixed()?);
        let coverage =
            Coverage { directories: fields.number()?, files: fields.number()?, bytes: fields.number()? };
        let (Subtree { place: top, caveats, columns }, mut segments) =
            (Subtree::decode(&mut fields)?, Vec::new());
        while !fields.0.is_empty() {
            let columns = fields.number().filter(|&columns| columns <= SEGMENT_COLUMNS as usize)?;
            segments.push(Some(SegmentInfo { id: fields.fixed()?, columns }).filter(|_| columns > 0));
        }
        Some(CatalogHeader { root, credentials, coverage, segments, top, caveats, columns: columns.0.into() })
    }
}
