//! The limit on a pattern's size, which each stage of compiling checks before it goes on.

use crate::error::Error;

/// The most bytes that a pattern may take in memory.
#[derive(Clone, Copy, Debug)]
pub struct SizeLimit(usize);

impl Default for SizeLimit {
    fn default() -> SizeLimit {
        SizeLimit(1 << 30)
    }
}

impl SizeLimit {
    /// Terms and letters are numbered in 32 bits, so a larger limit means 4 GiB.
    pub fn new(bytes: usize) -> SizeLimit {
        SizeLimit(bytes.min(u32::MAX as usize))
    }

    pub fn check(self, size: usize) -> Result<(), Error> {
        if size <= self.0 {
            return Ok(());
        }
        Err(Error::size_limit(self.0))
    }
}
