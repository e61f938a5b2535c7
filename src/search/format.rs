//! All that a search knows of an output format.

/// An output format, shared between threads.
pub trait Format: Sync {}
