//! Searching text that comes a window at a time, as from a rope or a stream.

pub(crate) mod count;
pub(crate) mod directed;
pub(crate) mod matches;
pub(crate) mod pending;
