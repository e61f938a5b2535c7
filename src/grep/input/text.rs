//! The part of an input that is in memory.

use std::path::Path;

use rayon::prelude::*;

use super::SearchError;
use super::mmap::Mapping;
use crate::span::Span;

#[derive(Clone, Copy)]
pub(crate) struct Text<'a> {
    pub path: &'a Path,
    /// Whole lines. Those before the place where the search resumes serve as context.
    pub bytes: &'a [u8],
    /// Where `bytes` starts in the input.
    pub offset: u64,
    pub ends_input: bool,
    /// Whether chunks must look for NUL, because the rules ask for it and nothing else has.
    pub may_hold_nul: bool,
    pub mapping: Option<&'a Mapping<'a>>,
}

impl<'a> Text<'a> {
    pub fn whole(path: &'a Path, bytes: &'a [u8], mapping: Option<&'a Mapping<'a>>) -> Self {
        Text { path, bytes, offset: 0, ends_input: true, may_hold_nul: false, mapping }
    }

    /// The position in the input of `bytes[at]`.
    #[inline]
    pub fn absolute(&self, at: usize) -> u64 {
        self.offset + at as u64
    }

    /// Says that `span` is unlikely to be read again.
    pub fn release(&self, span: Span) {
        if let Some(mapping) = self.mapping {
            mapping.release(&self.bytes[span.range()]);
        }
    }

    /// As [`Text::release`], on the pool, which must have been started.
    pub fn release_in_parallel(&self, span: Span) {
        const PIECE: usize = 8 << 20;
        (span.start..span.end)
            .into_par_iter()
            .step_by(PIECE)
            .for_each(|start| self.release(Span::new(start, span.end.min(start + PIECE))));
    }

    /// Fails once a mapped file has lost text, so that no time goes into what took its place.
    pub fn check_readable(&self) -> Result<(), SearchError> {
        self.mapping.map_or(Ok(()), |mapping| mapping.check_faults().map_err(SearchError::Read))
    }
}
