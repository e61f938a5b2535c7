//! A search of many files on many threads.
//!
//! A `run` takes batches of files from a `source`. On each thread, `each_file` opens and searches
//! them, after the test of `scope` if there is one, and `ordered_output` keeps their results apart.
//! Where files are unpacked first, `members` stands between the run and `each_file`.

mod each_file;
mod members;
mod ordered_output;
mod run;
mod scope;
mod source;

pub use super::matcher::file_terms::FileTerms;
pub use super::unpack::{ArchiveOptions, DEFAULT_ARCHIVE_DEPTH, DEFAULT_MAX_EXPANSION, Unpacker};
pub use each_file::{Action, Actor, FileSearch, Replay};
pub use ordered_output::RunTotals;
pub use run::{FileRun, RunOptions};
pub use scope::FileScope;
pub use source::{FileQueue, FileSource, FileVisitor};
