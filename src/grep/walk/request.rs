//! What is to be walked.

use super::filter::PathFilter;
use super::guide::Guide;
use super::options::WalkOptions;
use super::root::Root;

/// Where a walk starts, and which files it keeps.
#[derive(Clone, Copy)]
pub struct WalkRequest<'a> {
    pub roots: &'a [Root],
    pub filter: &'a PathFilter,
    pub options: &'a WalkOptions,
    /// With one, files that cannot match may be left out, but for the first that passes the filters.
    pub guide: Option<&'a dyn Guide>,
}
