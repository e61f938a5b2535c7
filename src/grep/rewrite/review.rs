//! A say in each edit of a rewrite: to show the edits, or to make only those that were approved.

use std::hash::{DefaultHasher, Hasher};
use std::io::Write;
use std::path::Path;

use crate::grep::{CancelFlag, GrepError};
use crate::span::Span;

/// Bytes digested between two looks at the cancel flag: about a millisecond's worth.
const PIECE: usize = 1 << 20;

/// It is shared between threads.
pub trait Review: Sync {
    /// Begins on a file that has a match, or gives `None` if the file is not as it was shown.
    /// One file may be gone through more than once, but only one of those passes is printed.
    fn begin(&self, path: &Path, digest: Digest) -> Option<Box<dyn FileReview + '_>>;
}

/// One pass over the matches of a file, in order.
pub trait FileReview {
    /// Whether `old`, a span of the file's decoded `text`, is to become `new`. The two may be equal.
    fn approves(
        &mut self,
        text: &[u8],
        old: Span,
        new: &[u8],
        output: &mut dyn Write,
    ) -> Result<bool, GrepError>;

    /// Follows the last match.
    fn finish(&mut self, _output: &mut dyn Write) -> Result<(), GrepError> {
        Ok(())
    }
}

/// Tells a file's bytes from others, within one process. Its size and times would miss an edit
/// that came within one tick of the file system's clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Digest(pub u64);

impl Digest {
    pub(super) fn of(bytes: &[u8], cancel: &CancelFlag) -> Result<Digest, GrepError> {
        let mut hasher = DefaultHasher::new();
        for piece in bytes.chunks(PIECE) {
            if cancel.is_raised() {
                return Err(GrepError::Cancelled);
            }
            hasher.write(piece);
        }
        Ok(Digest(hasher.finish()))
    }
}
