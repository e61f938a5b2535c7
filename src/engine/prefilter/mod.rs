//! Something that every match must contain, and where in the match it lies.

pub(crate) mod choose;
pub(crate) mod class_runs;
pub(crate) mod first_bytes;
pub(crate) mod hits;
mod outline;
pub(crate) mod skipper;
pub(crate) mod strings;

use std::sync::{Arc, OnceLock};

use super::extent::Extent;
use crate::byte_set::ByteSet;
use crate::scan::{Chain, Frequencies, Hashed, Literals, Strings};
use outline::{Edges, Piece};

/// Filters of each sort that are tried on a sample. More makes choosing slower.
pub(crate) const MAX_TRIED: usize = 4;

/// Rarer is all the same, and a product that left the normal numbers would be slow to multiply.
pub(crate) const MIN_SHARE: f32 = 1e-30;

/// Every match contains one of the parts.
pub(crate) struct Filter {
    pub parts: Vec<Part>,
    pub place: HitOffset,
    /// The share of positions at which it is expected to fire, in typical text.
    pub share: f32,
}

/// How a place where a filter fires relates to the match.
#[derive(Clone, Copy, Debug)]
pub(crate) struct HitOffset {
    /// What the match can span before that place.
    pub lead: Extent,
    /// How many bytes before the match the filter takes in. At the start of the text they may be
    /// missing, and then it does not fire.
    pub looks_before: usize,
    /// If it takes in bytes after the match, where the same holds: what the match can span.
    pub looks_after: Option<Extent>,
}

pub(crate) enum Part {
    Strings(StringSet),
    /// With whether, in ASCII text, the chain ends just where a match does.
    Chain(Arc<Chain>, bool),
}

/// Strings, with the searchers for them that all threads share.
pub(crate) struct StringSet {
    pub strings: Arc<Strings>,
    /// If the strings are matches themselves, in order of preference: what must hold around them.
    pub exact: Option<Edges>,
    pub literals: OnceLock<Option<Arc<Literals>>>,
    pub hashed: OnceLock<Option<Arc<Hashed>>>,
}

impl Part {
    pub fn strings(strings: Strings, exact: Option<Edges>) -> Part {
        Part::Strings(StringSet {
            strings: Arc::new(strings),
            exact,
            literals: OnceLock::new(),
            hashed: OnceLock::new(),
        })
    }
}

impl HitOffset {
    pub const START: HitOffset = HitOffset { lead: Extent::NONE, looks_before: 0, looks_after: None };

    pub fn or(self, other: HitOffset) -> HitOffset {
        HitOffset {
            lead: self.lead.or(other.lead),
            looks_before: self.looks_before.max(other.looks_before),
            looks_after: self.looks_after.into_iter().chain(other.looks_after).reduce(Extent::or),
        }
    }

    pub fn has_context(&self) -> bool {
        self.looks_before > 0 || self.looks_after.is_some()
    }

    /// Notes that the filter takes in `piece`, before which a match can span `lead`.
    pub fn note_context(&mut self, piece: &Piece<'_>, lead: Extent) {
        match *piece {
            Piece::Context(_, 0) => self.looks_after = Some(lead),
            Piece::Context(_, distance) => self.looks_before = self.looks_before.max(distance),
            _ => {}
        }
    }
}

/// The share of positions in typical text at which a string is expected. Letters go together,
/// so each counts for less than if they were independent.
pub(crate) fn share(sets: impl Iterator<Item = ByteSet>) -> f32 {
    let each = |set| (Frequencies::typical().share(&set) * 2.0).min(1.0);
    sets.map(each).fold(1.0, |share, next| (share * next).max(MIN_SHARE))
}
