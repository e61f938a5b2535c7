//! Gives new signatures their columns, and writes a segment whenever there are enough of them.

use crate::grep::index::error::IndexError;
use crate::grep::index::folder::IndexFolder;
use crate::grep::index::format::columns::{ColumnId, SEGMENT_COLUMNS};
use crate::grep::index::format::segment::SegmentInfo;
use crate::grep::index::grams::Signature;

pub struct SegmentWriter<'a> {
    folder: &'a IndexFolder,
    /// By slot: those of the previous index, and those written so far.
    segments: Vec<Option<SegmentInfo>>,
    /// The slot of the segment that is being filled.
    slot: usize,
    signatures: Vec<Signature>,
}

impl<'a> SegmentWriter<'a> {
    pub fn new(folder: &'a IndexFolder, segments: Vec<Option<SegmentInfo>>) -> Self {
        let slot = segments.iter().take_while(|segment| segment.is_some()).count();
        // Pages that are not written cost nothing.
        SegmentWriter { folder, segments, slot, signatures: Vec::with_capacity(SEGMENT_COLUMNS as usize) }
    }

    pub fn push(&mut self, signature: &Signature) -> Result<ColumnId, IndexError> {
        if self.signatures.len() == SEGMENT_COLUMNS as usize {
            self.write()?;
        }
        self.signatures.push(*signature);
        Ok(ColumnId::new(self.slot, self.signatures.len() - 1))
    }

    fn write(&mut self) -> Result<(), IndexError> {
        self.segments.resize(self.segments.len().max(self.slot + 1), None);
        self.segments[self.slot] = Some(SegmentInfo::write(self.folder, &self.signatures)?);
        self.signatures.clear();
        self.slot = self.segments.iter().take_while(|segment| segment.is_some()).count();
        Ok(())
    }

    pub fn finish(mut self) -> Result<Vec<Option<SegmentInfo>>, IndexError> {
        if !self.signatures.is_empty() {
            self.write()?;
        }
        Ok(self.segments)
    }
}
