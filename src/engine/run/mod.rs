//! Searching contiguous text on one thread: match ends, starts, groups and lookarounds.

mod captures;
pub(crate) mod forward;
pub(crate) mod lookaround;
pub(crate) mod matches;
pub(crate) mod short_text;
