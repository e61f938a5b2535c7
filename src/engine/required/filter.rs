//! A filter: something that every match contains.

use std::fmt;
use std::sync::{Arc, OnceLock};

use super::fragment::{Fragment, Head};
use super::outline::{Edges, Piece};
use crate::byte_set::ByteSet;
use crate::engine::extent::Extent;
use crate::scan::{Chain, EditColumns, EditRows, Frequencies, Hashed, Literals, Strings};
use crate::syntax::CharSet;

/// Filters of each sort that are tried on a sample. More makes choosing slower.
pub(super) const MAX_TRIED: usize = 4;
/// Rarer is all the same, and a product that left the normal numbers would be slow to multiply.
pub(super) const MIN_SHARE: f32 = 1e-30;
/// Strings of a set that are shown.
const MAX_SHOWN: usize = 8;

/// Every match contains one of the parts. A place in a text where one is found is a *hit*.
pub struct Filter {
    pub parts: Vec<FilterPart>,
    pub offset: HitOffset,
    /// The share of positions at which it is expected to fire, in typical text.
    pub share: f32,
    /// The pattern up to a hit, where a match can start far before it.
    pub head: Option<Arc<Head>>,
    /// The pattern from a hit of the first part on, where that says more than the part does.
    pub tail: Option<Arc<Fragment>>,
}

/// How the position of a hit relates to the match.
#[derive(Clone, Copy, Debug)]
pub struct HitOffset {
    /// What the match can span before the hit.
    pub lead: Extent,
    /// How many bytes before the match the filter takes in. At the start of the text they may be
    /// missing, and then it does not fire.
    pub looks_before: usize,
    /// If it takes in bytes after the match, where the same holds: what the match can span.
    pub looks_after: Option<Extent>,
}

pub enum FilterPart {
    Strings(StringSet),
    Chain {
        chain: Arc<Chain>,
        /// Whether, in ASCII text, the chain ends just where a match does.
        exact: bool,
    },
    /// A row of classes with edits. A hit is where it starts.
    EditRows(Arc<EditRows>),
    /// The same, but a hit is its last character.
    EditColumns(Arc<EditColumns>),
}

/// Strings, with the searchers for them that all threads share.
pub struct StringSet {
    pub strings: Arc<Strings>,
    /// If the strings are matches themselves, in order of preference: what must hold around them.
    pub exact: Option<Edges>,
    /// If the pattern's only condition is a guard after the strings: the characters before which
    /// that may fail.
    pub unsure_before: Option<Arc<CharSet>>,
    pub literals: OnceLock<Option<Arc<Literals>>>,
    pub hashed: OnceLock<Option<Arc<Hashed>>>,
    /// Ways to share the strings out among several searchers.
    pub partitions: OnceLock<Vec<Vec<StringSet>>>,
}

impl StringSet {
    pub fn new(strings: Strings, exact: Option<Edges>) -> StringSet {
        let strings = Arc::new(strings);
        StringSet {
            strings,
            exact,
            unsure_before: None,
            literals: OnceLock::new(),
            hashed: OnceLock::new(),
            partitions: OnceLock::new(),
        }
    }
}

impl HitOffset {
    pub const START: HitOffset = HitOffset::after(Extent::NONE);

    pub const fn after(lead: Extent) -> HitOffset {
        HitOffset { lead, looks_before: 0, looks_after: None }
    }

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
    pub(super) fn note_context(&mut self, piece: &Piece<'_>, lead: Extent) {
        match *piece {
            Piece::Context(_, 0) => self.looks_after = Some(lead),
            Piece::Context(_, distance) => self.looks_before = self.looks_before.max(distance),
            _ => {}
        }
    }
}

/// The share of positions in typical text at which a string is expected. Letters go together,
/// so each counts for less than if they were independent.
pub(super) fn share(sets: impl Iterator<Item = ByteSet>) -> f32 {
    // Even a run of a large class, such as `\w`, soon ends.
    const LIKELIEST: f32 = 0.8;
    let alone = sets.map(|set| Frequencies::typical().share(&set));
    alone
        .map(|share| (share * 2.0).min(share.max(LIKELIEST)))
        .fold(1.0, |share, next| (share * next).max(MIN_SHARE))
}

impl fmt::Display for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.parts.iter().map(describe).collect::<Vec<_>>().join(" or "))
    }
}

pub(super) fn describe(part: &FilterPart) -> String {
    let strings = match part {
        FilterPart::Chain { chain, .. } => return chain.to_string(),
        FilterPart::EditRows(rows) => return rows.to_string(),
        FilterPart::EditColumns(columns) => return columns.to_string(),
        FilterPart::Strings(set) => &set.strings,
    };
    let quoted = |string| match Strings::literal(string).map(String::from_utf8) {
        Some(Ok(text)) => format!("{text:?}"),
        _ => strings.sets(string).iter().map(|set| format!("{set:?}")).collect(),
    };
    let shown = strings.iter().take(MAX_SHOWN).map(quoted).collect::<Vec<_>>().join(" or ");
    if strings.len() > MAX_SHOWN { format!("{shown} or {} more", strings.len() - MAX_SHOWN) } else { shown }
}
