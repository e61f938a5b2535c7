//! The work on one chunk of an input's lines.
//!
//! `select` finds the chunk's lines and needs nothing from other chunks. They come to some `counts`,
//! or where they are printed a `summary`, from which later chunks learn their `prefix`. With that,
//! `report` adds the `context`, holds back what a NUL byte forbids (`binary`), and calls the format.

pub(crate) mod binary;
mod context;
pub(crate) mod counts;
pub(crate) mod prefix;
pub(crate) mod report;
pub(crate) mod select;
pub(crate) mod summary;
