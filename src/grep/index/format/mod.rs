//! The files of an index. Every byte that is read has passed a checksum, and none is trusted even then.
//!
//! The `catalog` has a `header` and a `record` for each directory, written in the numbers of `wire`.
//! A record says in which `columns` each file lies. A `segment` holds the signatures of many columns.

pub mod catalog;
pub mod columns;
pub mod forge;
pub mod header;
pub mod record;
pub mod segment;
#[cfg(test)]
mod tests;
pub mod wire;

/// Goes up with any change to the bytes or to their meaning, the grams and the stamps included.
pub const VERSION: u32 = 1;
