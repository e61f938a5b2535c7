//! Inputs, chunks and their reduction, lines and context, and the directory walk.
//!
//! The way of one input: `searcher` settles the `rules`, and `reading` gets its text by one read,
//! a `mapping` or a `stream`. `slice` cuts the lines into chunks. Each `chunk` is scanned alone,
//! learns of the text before it from the `carry`, and is given its `context` and printed by a
//! `worker`. The `pipeline` does that on many threads; mere counts are a `summary` for each chunk,
//! which `reduce` composes. `multiline` takes the place of `slice` where matches span lines.

pub mod event;
pub mod files;
pub mod matcher;
pub mod native;
pub mod platform;
pub mod query;
pub mod questions;
pub mod walk;

pub(crate) mod format;

mod allowance;
mod binary;
mod buffer;
mod carry;
mod chunk;
mod compile;
mod contents;
mod context;
mod decode;
mod finder;
mod hint;
mod input;
mod lines;
mod list;
mod mapping;
mod multiline;
mod options;
mod out;
mod passing;
#[cfg(feature = "pcre2")]
pub mod pcre2;
mod pipeline;
mod pool;
mod positioned;
mod progress;
mod reading;
mod reduce;
mod rules;
mod searcher;
mod slice;
mod stream;
mod summary;
mod text;
mod worker;

pub(crate) use contents::Contents;
pub(crate) use decode::Decoding;
pub(crate) use finder::Finder;
pub use format::Format;
pub use hint::Hint;
pub use input::{Input, Origin, Outcome, SearchError, Source, Stats};
pub(crate) use list::List;
pub use mapping::recover_from_fault;
pub use options::{BinaryMode, Encoding, HintOptions, NulCheck, SearchOptions};
pub(crate) use out::Out;
pub use searcher::Searcher;
