//! The index of a tree, which rules out text that cannot match and is never trusted for more.
//!
//! `build` cuts the tree's lines into columns, and gives each a signature of its `grams`. Those are
//! stored in the `format` that docs/index.md describes, in a `folder` of the user's cache, with a
//! stamp for each file and directory. `search` turns a pattern into a test of signatures, and guides
//! the walk past whatever fails it and still has its stamp. `watch` knows which stamps need no check.

mod build;
mod error;
mod folder;
mod format;
mod grams;
mod search;
mod status;
mod watch;

pub use build::{BuildProgress, BuildRequest, BuildTotals, build};
pub use error::IndexError;
pub use folder::IndexHome;
pub use format::forge::{Checksummed, forge};
pub use format::header::Coverage;
pub use search::{IndexGuide, IndexUse, SearchDemands};
pub use status::{IndexStatus, status};
pub use watch::{WatchEvent, WatcherState, watch};
