//! The part of an input that is in memory.

use std::convert::Infallible;
use std::path::Path;

use super::mmap::Mapping;
use crate::grep::hint::Suspicion;
use crate::grep::outcome::GrepError;
use crate::reduce::{CancelFlag, Chunking, reduce};
use crate::span::Span;

/// What is the same for all the text of one input.
pub(crate) struct InputContext<'a> {
    pub path: &'a Path,
    /// For a member, how much of `path` is its archive's.
    pub archive_length: Option<usize>,
    pub cancel: &'a CancelFlag,
    pub suspicion: &'a Suspicion,
}

#[derive(Clone, Copy)]
pub(crate) struct LoadedText<'a> {
    pub input: &'a InputContext<'a>,
    /// Whole lines. Those before the place where the search resumes serve as context.
    pub bytes: &'a [u8],
    /// Where `bytes` starts in the input.
    pub offset: u64,
    pub ends_input: bool,
    /// Whether chunks must look for NUL, because the plan asks for it and nothing else has.
    pub may_hold_nul: bool,
    pub mapping: Option<&'a Mapping<'a>>,
}

impl<'a> LoadedText<'a> {
    pub fn whole(input: &'a InputContext<'a>, bytes: &'a [u8], mapping: Option<&'a Mapping<'a>>) -> Self {
        LoadedText { input, bytes, offset: 0, ends_input: true, may_hold_nul: false, mapping }
    }

    /// What is kept of a stream, from `offset` on.
    pub fn part(input: &'a InputContext<'a>, bytes: &'a [u8], offset: u64, ends_input: bool) -> Self {
        LoadedText { offset, ends_input, ..LoadedText::whole(input, bytes, None) }
    }

    /// The position in the input of `bytes[at]`.
    #[inline]
    pub fn absolute(&self, at: usize) -> u64 {
        self.offset + at as u64
    }

    /// Shows searched lines to the check of the input's encoding.
    #[inline]
    pub fn sample(&self, lines: Span) {
        self.input.suspicion.sample(&self.bytes[lines.range()], self.absolute(lines.start));
    }

    /// Says that `span` is unlikely to be read again.
    pub fn release(&self, span: Span) {
        if let Some(mapping) = self.mapping {
            mapping.release(&self.bytes[span.range()]);
        }
    }

    /// As [`LoadedText::release`], on many threads.
    pub fn release_in_parallel(&self, span: Span, chunking: &Chunking) {
        /// Bytes for one call. Each call interrupts the other threads.
        const SHARE: usize = 8 << 20;

        let Ok(()) = reduce(self.mapping.map_or(0, |_| span.len().div_ceil(SHARE)), chunking, |index| {
            let start = span.start + index * SHARE;
            self.release(Span::new(start, span.end.min(start + SHARE)));
            Ok::<_, Infallible>(())
        });
    }

    /// Fails once the search is cancelled or a mapped file has lost text, so that no more time goes into it.
    pub fn check_wanted(&self) -> Result<(), GrepError> {
        if self.input.cancel.is_raised() {
            return Err(GrepError::Cancelled);
        }
        self.mapping.map_or(Ok(()), |mapping| mapping.check_faults().map_err(GrepError::Read))
    }
}
