//! What is to be walked.

use super::filter::PathFilter;
use super::options::WalkOptions;
use super::root::Root;

/// Where a walk starts, and which files it keeps.
#[derive(Clone, Copy)]
pub struct WalkRequest<'a> {
    pub roots: &'a [Root],
    pub filter: &'a PathFilter,
    pub options: &'a WalkOptions,
}
