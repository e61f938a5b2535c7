//! Inputs, chunks and their reduction, lines and context, and the directory walk.
//!
//! The way of one input: `searcher` settles the `rules`, and `reading` gets its text by one read,
//! a `mapping` or a `stream`. `slice` cuts the lines into chunks. Each `chunk` is scanned alone,
//! learns of the text before it from the `carry`, and is given its `context` and printed by a
//! `worker`. The `pipeline` does that on many threads; mere counts are a `summary` for each chunk,
//! which `reduce` composes. `multiline` takes the place of `slice` where matches span lines.

mod chunk;
mod drive;
pub mod event;
pub mod files;
mod format;
mod hint;
mod input;
pub mod matcher;
mod memory;
mod options;
pub mod os;
mod plan;
pub mod print;
pub mod rewrite;
mod searcher;
pub mod walk;

pub use crate::reduce::{CancelFlag, Chunking, Reduction, ThreadPool};
pub use crate::span::Span;
pub use format::Format;
pub(crate) use format::buffer::OutputBuffer;
pub(crate) use format::line_matches::LineMatches;
pub use hint::Hint;
pub(crate) use input::decode::{Decoding, decode_whole};
pub use input::mmap::recover_from_fault;
pub(crate) use input::whole_file::Contents;
pub use input::{Input, Origin, Outcome, SearchError, Source, Stats};
pub(crate) use memory::spill_vec::SpillVec;
pub use options::{BinaryMode, Encoding, HintOptions, NulCheck, SearchOptions};
pub use searcher::Searcher;
