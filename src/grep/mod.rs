//! The command's half: from a query and some files to output. It is no part of the library's interface.
//!
//! `files` takes files from a `walk` and gives each to a `searcher`, which settles the `options` into
//! a `plan`. `input` hands back the file's text, and `drive` takes it through its chunks as the
//! `schedule` says. Each `chunk` asks the `matcher` for its lines and gives them to a `format`, of
//! which `print` has several. `unpack` finds the texts in a file that has some `packing`, and
//! `rewrite` takes the searcher's place to change files. An `index` guides the walk past text that
//! cannot match. `memory` keeps the heap bounded, and `os` has all that differs between systems.

mod chunk;
mod drive;
pub mod event;
pub mod files;
pub mod format;
mod hint;
pub mod index;
mod input;
mod lines;
pub mod matcher;
mod memory;
mod options;
pub mod os;
mod outcome;
mod packing;
mod plan;
pub mod print;
pub mod rewrite;
mod schedule;
mod searcher;
mod trace;
mod unpack;
pub mod walk;

pub use crate::reduce::{CancelFlag, Chunking, Reduction, ThreadPool};
pub use crate::scan::Isa;
pub use crate::span::Span;
pub use format::Format;
pub(crate) use format::buffer::OutputBuffer;
pub(crate) use format::line_matches::LineMatches;
pub use hint::Hint;
pub(crate) use input::charset::{Charset, Decoding};
pub(crate) use input::decode::decode_whole;
pub use input::mmap::recover_from_fault;
pub(crate) use input::whole_file::Contents;
pub use input::{Input, InputSource};
pub(crate) use memory::spill_vec::SpillVec;
pub use options::{BinaryMode, Encoding, HintOptions, InputSizes, NulCheck, Origin, SearchOptions};
pub use outcome::{GrepError, InputOutcome, Stats};
pub use searcher::Searcher;
pub use trace::Trace;
