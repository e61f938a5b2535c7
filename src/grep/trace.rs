//! What really ran on a large input, for `--debug` and for tests.

use std::fmt;

use super::matcher::Activity;
use crate::reduce::Reduction;

/// Prints as one line without the input's name.
#[derive(Clone, Debug)]
pub struct Trace {
    /// The bytes of text that were searched.
    pub bytes: u64,
    /// How they were read, in words.
    pub reading: &'static str,
    pub chunk_size: usize,
    /// Chunks that the calling thread took in turn, with nothing to join.
    pub serial_chunks: u64,
    pub reductions: Vec<Reduction>,
    /// What each of the query's automata has run so far, on this input and those before it.
    pub automata: Vec<Activity>,
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Trace { bytes, reading, chunk_size, serial_chunks, reductions, automata } = self;
        write!(f, "{bytes} bytes, {reading}, in chunks of {chunk_size}")?;
        if *serial_chunks > 0 {
            write!(f, "; in turn on one thread (chunks: {serial_chunks})")?;
        }
        reductions.iter().try_for_each(|reduction| write!(f, "; {reduction}"))?;
        automata.iter().try_for_each(|activity| write!(f, "; {activity}"))
    }
}
