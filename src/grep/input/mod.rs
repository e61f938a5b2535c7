//! Gets the bytes of an input into memory as text. Nothing here searches.
//!
//! `open` makes a file or a member of one ready, and `load` then hands back its text: whole in a
//! `buffer` or an `mmap`, or as a stream.
//! Text in another `charset` passes through `decode`, or `decode_chunks` if it is mapped.

pub(crate) mod buffer;
pub(crate) mod charset;
pub(crate) mod decode;
mod decode_chunks;
mod file_reader;
pub(crate) mod load;
pub(crate) mod mmap;
pub(crate) mod open;
mod source;
pub(crate) mod text;
pub(crate) mod whole_file;
mod wide;

pub use source::{Input, InputSource};
