//! Loops that step an automaton through text. They are the only part of `scan` that knows automata.

pub(crate) mod bit_parallel;
pub(crate) mod interleaved;
pub(crate) mod shuffle;
