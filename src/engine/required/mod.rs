//! What every match must contain, and where in the match it lies, read off the pattern's tree.
//!
//! `outline` lays the pattern out as a row of pieces. `strings` and `class_runs` make filters from
//! those, and `fragment` the parts of the pattern on each side of a filter. Nothing here looks at
//! a text but `screen` and `first_bytes`, which need no state to do so.

pub(super) mod ascii;
pub(super) mod class_runs;
pub(super) mod edited;
mod factor;
mod filter;
pub(super) mod first_bytes;
pub(super) mod fragment;
pub(super) mod guarded;
mod outline;
mod rough_log;
pub(super) mod screen;
pub(super) mod strings;

pub(super) use filter::{Filter, FilterPart, HitOffset, StringSet};
pub(super) use outline::Edges;
