//! The entry point: one thread's reusable means of searching inputs.
#![allow(dead_code)]

use std::io::{self, Write};

use super::format::Format;
use super::input::{Input, Outcome, SearchError};
use super::matcher::Matcher;
use super::options::SearchOptions;

/// Holds warm buffers, so keep one for each thread.
pub struct Searcher<'a> {
    matcher: &'a dyn Matcher,
    format: &'a dyn Format,
    options: &'a SearchOptions,
}

impl<'a> Searcher<'a> {
    pub fn new(matcher: &'a dyn Matcher, format: &'a dyn Format, options: &'a SearchOptions) -> Self {
        Searcher { matcher, format, options }
    }

    /// Searches one input. `output` gets the formatted results in order, in pieces of bounded
    /// size, and perhaps from other threads; it may block. It is not called for an input that
    /// prints nothing, and is flushed only before a read that may wait, if it has new results.
    pub fn search(
        &mut self,
        _input: Input<'_>,
        _output: &mut (dyn Write + Send),
    ) -> Result<Outcome, SearchError> {
        let _ = (super::hint::diagnose, super::hint::SAMPLE_SIZE);
        Err(SearchError::Read(io::ErrorKind::Unsupported.into()))
    }
}
