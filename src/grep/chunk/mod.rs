//! The work on one chunk of an input: selecting its lines, counting them and reporting them.

mod context;
pub(crate) mod counts;
pub(crate) mod lines;
pub(crate) mod prefix;
pub(crate) mod report;
pub(crate) mod select;
