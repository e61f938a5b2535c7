//! Loops that step a complete DFA over bytes. They are the only part of `scan` that knows automata.

pub(crate) mod interleaved;
pub(crate) mod shuffle;
