//! A search of many files on many threads.
//!
//! A `run` takes batches of files from a `source`. On each thread, `each_file` opens and searches
//! them, after the test of `scope` if there is one, and `ordered_output` keeps their results apart.

mod each_file;
mod ordered_output;
mod run;
mod scope;
mod source;

pub use super::input::convert::Converter;
pub use super::input::members::{MemberName, MemberReader, Unpacker};
pub use super::matcher::file_terms::FileTerms;
pub use each_file::{Action, Actor, FileSearch};
pub use ordered_output::RunTotals;
pub use run::{FileRun, RunOptions};
pub use scope::FileScope;
pub use source::{FileQueue, FileSource, FileVisitor};
