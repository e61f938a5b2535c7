//! Searching text that comes a window at a time, as from a rope or a stream.

mod approximate;
pub(crate) mod arriving;
pub(crate) mod count;
pub(crate) mod directed;
pub(crate) mod matches;
pub(crate) mod pending;
pub(crate) mod succession;
