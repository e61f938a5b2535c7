//! Inputs, chunks and their reduction, lines and context, and the directory walk.

pub mod event;
pub mod files;
pub mod matcher;
pub mod native;
pub mod platform;
pub mod query;
pub mod questions;
pub mod walk;

mod binary;
mod buffer;
mod carry;
mod chunk;
mod compile;
mod contents;
mod context;
mod decode;
mod finder;
pub mod format;
mod hint;
mod input;
mod lines;
mod mapping;
mod multiline;
mod options;
mod out;
#[cfg(feature = "pcre2")]
pub mod pcre2;
mod pipeline;
mod pool;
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

pub use contents::Contents;
pub use decode::Decoding;
pub use finder::Finder;
pub use format::Format;
pub use hint::Hint;
pub use input::{Input, Origin, Outcome, SearchError, Source, Stats};
pub use mapping::recover_from_fault;
pub use options::{BinaryMode, Encoding, HintOptions, NulCheck, SearchOptions};
pub use out::Out;
pub use searcher::Searcher;
