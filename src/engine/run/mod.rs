//! Searching contiguous text on one thread.
//!
//! `forward` runs the DFA to a match's end and `backward` to its start. `matches` drives them from
//! one match to the next, and `captures` and `set` say more of a match once it is found.

pub(super) mod approximate;
pub(super) mod backward;
pub(super) mod cache;
pub(super) mod captures;
pub(super) mod forward;
pub(super) mod lookaround;
pub(super) mod matches;
pub(super) mod set;
