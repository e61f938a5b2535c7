//! The *factors* of a row of pieces: its longest stretches in which every byte has a known place.
//!
//! `foo\d+-bar` has two: `foo[0-9]` and `[0-9]-bar`.

use std::ops::Range;

use super::filter::{HitOffset, share};
use super::fragment::node_of;
use super::outline::Piece;
use crate::byte_set::ByteSet;
use crate::engine::extent::Extent;
use crate::syntax::Node;

/// The longest string with classes in it. Checking a longer one could take quadratic time.
pub(super) const MAX_SEQUENCE: usize = 64;
/// A string that someone searches for is likely to be there, however odd its letters.
const LEAST_LIKELY: f32 = 1e-5;
/// What a hit costs besides its lead, as so many bytes of lead.
const BYTES_PER_HIT: f32 = 10.0;

/// One string that a match has, unless it has one of `strays`.
pub(super) struct Factor<'n> {
    pub sets: Vec<ByteSet>,
    pub strays: Vec<char>,
    pub offset: HitOffset,
    /// Whether the string is all of the pieces, and matches nothing that they do not.
    pub exact: bool,
    pub share: f32,
    /// The pieces that it has bytes of.
    pub pieces: Range<usize>,
    /// How many of the pieces can come before a hit, or hold one.
    pub head_len: usize,
    start: FactorStart<'n>,
}

enum FactorStart<'n> {
    /// With its first piece.
    Whole,
    /// With this, which is the end of its first piece.
    Rest(Piece<'n>),
    /// Inside a character, or before the match.
    Unaligned,
}

impl<'n> Factor<'n> {
    fn new(first: usize, lead: Extent, exact: bool) -> Factor<'n> {
        Factor {
            sets: Vec::new(),
            strays: Vec::new(),
            offset: HitOffset::after(lead),
            exact,
            share: 1.0,
            pieces: first..first,
            head_len: first,
            start: FactorStart::Whole,
        }
    }

    pub fn shorten(&mut self) {
        self.exact &= self.sets.len() <= MAX_SEQUENCE;
        self.sets.truncate(MAX_SEQUENCE);
    }

    /// The work that its hits are expected to make, on no particular scale.
    pub fn burden(&self) -> f32 {
        burden(self.share, self.offset.lead)
    }

    /// The pattern from a hit on, if a hit is where a symbol of it starts.
    pub fn tail(&self, pieces: &[Piece<'n>]) -> Option<Node> {
        let rest = &pieces[self.pieces.start..];
        match &self.start {
            FactorStart::Whole => Some(node_of(rest)),
            FactorStart::Rest(first) => {
                Some(Node::concat([node_of(std::slice::from_ref(first)), node_of(&rest[1..])]))
            }
            FactorStart::Unaligned => None,
        }
    }
}

pub(super) fn burden(share: f32, lead: Extent) -> f32 {
    (share + LEAST_LIKELY) * (BYTES_PER_HIT + lead.typical_len())
}

/// A match can span `lead` before the pieces. With `narrow_starts`, no factor starts with a large
/// class: searchers for many strings look only at their first bytes. No more than `room` bytes of
/// long literals are taken.
pub(super) fn factors<'n>(
    pieces: &[Piece<'n>],
    mut lead: Extent,
    narrow_starts: bool,
    mut room: usize,
) -> Vec<Factor<'n>> {
    let (mut factors, mut open) = (Vec::new(), Factor::new(0, lead, true));
    for (index, piece) in pieces.iter().enumerate() {
        let (through, known) = (lead.then(piece.extent()), open.sets.len());
        let after = || Factor::new(index + 1, through, false);
        // What the next factor starts with, if this piece ends the open one.
        let mut next = None;
        match piece {
            Piece::Text(text) => {
                let taken = text.len().min(room.max(MAX_SEQUENCE));
                open.sets.extend(text.bytes().take(taken).map(ByteSet::single));
                room = room.saturating_sub(taken);
                next = (taken < text.len()).then(after);
            }
            Piece::Assertion(_) => open.exact = false,
            Piece::Context(set, distance) => {
                open.sets.push(*set);
                open.offset.note_context(piece, lead);
                open.exact = false;
                if *distance > 0 {
                    open.start = FactorStart::Unaligned;
                }
            }
            Piece::Other(..) | Piece::Run(_, 0, _) => next = Some(after()),
            Piece::Run(class, ..) if narrow_starts && known == 0 && !class.is_narrow() => {
                next = Some(after())
            }
            Piece::Run(class, min, max) => {
                let copies = (*min).min(MAX_SEQUENCE as u32);
                let spelt = class.spelling.as_ref().map(|spelling| spelling.repeat(copies as usize));
                open.sets.extend(spelt.as_deref().unwrap_or(&[class.first]));
                open.strays.extend(&class.strays);
                open.exact &= class.exact;
                if spelt.is_none() || *max != Some(copies) {
                    let (sets, start) = match spelt {
                        Some(sets) => {
                            (sets, FactorStart::Rest(Piece::Run(class.clone(), copies, Some(copies))))
                        }
                        None => (vec![class.last], FactorStart::Unaligned),
                    };
                    let overlapping = Factor {
                        sets,
                        start,
                        strays: class.strays.clone(),
                        pieces: index..index + 1,
                        ..after()
                    };
                    next = Some(if narrow_starts && !class.is_narrow() { after() } else { overlapping });
                }
            }
        }
        if open.sets.len() > known {
            open.pieces.end = index + 1;
        }
        // A stray can be anywhere in the factor.
        if !open.strays.is_empty() && open.sets.len() > known {
            (open.offset.lead, open.head_len) = (through, index + 1);
        }
        if let Some(next) = next {
            factors.push(Factor { exact: false, ..std::mem::replace(&mut open, next) });
        }
        lead = through;
    }
    factors.push(open);
    factors.retain(|factor| !factor.sets.is_empty());
    factors
        .iter_mut()
        .for_each(|factor| factor.share = share(factor.sets.iter().copied().take(MAX_SEQUENCE)));
    factors
}
