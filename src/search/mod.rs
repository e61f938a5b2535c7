//! Inputs, chunks and their reduction, lines and context, and the directory walk.

pub mod event;
pub mod files;
pub mod matcher;
pub mod platform;
pub mod query;
pub mod walk;

mod format;
mod hint;
mod input;
mod options;
#[cfg(feature = "pcre2")]
pub mod pcre2;
mod searcher;

pub use format::Format;
pub use hint::Hint;
pub use input::{Input, Origin, Outcome, SearchError, Source, Stats};
pub use options::{BinaryMode, Encoding, HintOptions, NulCheck, SearchOptions};
pub use searcher::Searcher;
