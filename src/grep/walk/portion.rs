//! The lines of a file that are worth searching.

use std::ops::AddAssign;

use crate::grep::os::Stamp;

/// It holds for as long as the file has this stamp.
#[derive(Clone, Debug)]
pub struct Portion {
    pub stamp: Stamp,
    /// Of the whole file.
    pub size: u64,
    /// In order. With none, the file need not be opened.
    pub parts: Box<[LineRange]>,
}

/// Whole lines of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LineRange {
    pub offset: u64,
    pub length: usize,
    pub lines_before: u64,
}

/// What did not have to be read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Spared {
    /// Those that were not even opened.
    pub files: u64,
    pub bytes: u64,
}

impl Portion {
    pub fn spared(&self) -> Spared {
        let read = self.parts.iter().map(|part| part.length as u64).sum();
        Spared { files: self.parts.is_empty().into(), bytes: self.size.saturating_sub(read) }
    }
}

impl AddAssign for Spared {
    fn add_assign(&mut self, other: Spared) {
        self.files += other.files;
        self.bytes = self.bytes.saturating_add(other.bytes);
    }
}
