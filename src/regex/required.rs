//! The strings, and sets of strings, that every match must contain.

use super::extent::Extent;
use super::filter::{Filter, MAX_TRIED, Part, Place, share};
use super::outline::{Edges, Outliner, Piece};
use crate::byte_set::ByteSet;
use crate::scan::{SetId, Strings};
use crate::syntax::{Fold, Node};

/// The longest string with classes in it. Checking a longer one could take quadratic time.
const MAX_SEQUENCE: usize = 64;

/// Alternative strings, one of which a match has unless it has one of `strays`.
struct Required {
    strings: Strings,
    strays: Vec<char>,
    place: Place,
    /// Whether the strings are matches, where `edges` hold around them.
    exact: bool,
    edges: Edges,
    share: f32,
}

/// One string that a match has unless it has one of `strays`.
struct Factor {
    sets: Vec<ByteSet>,
    strays: Vec<char>,
    place: Place,
    exact: bool,
    share: f32,
}

/// The filters of strings worth trying, the likeliest first.
pub(super) fn filters(node: &Node) -> Vec<Filter> {
    let (mut outliner, mut all) = (Outliner::default(), Vec::new());
    for outline in outliner.outlines(node) {
        let known = all.len();
        let factors = factors(&outline.pieces, outline.lead).into_iter();
        let new = factors.filter(|factor| factor.place.has_context() == outline.has_context);
        all.extend(new.filter_map(|factor| {
            Required::one(Factor { exact: factor.exact && outline.whole.is_some(), ..factor })
        }));
        for (branches, lead) in outline.choices() {
            let mut required = Required::none(outline.whole.is_some() && outline.pieces.len() == 1);
            if branches.iter().all(|branch| add_branch(&mut outliner, branch, lead, &mut required).is_some())
            {
                all.push(required);
            }
        }
        all[known..].iter_mut().for_each(|required| required.edges = outline.whole.unwrap_or_default());
    }
    all.sort_by(|a, b| b.exact.cmp(&a.exact).then(a.share.total_cmp(&b.share)));
    all.into_iter().filter_map(Required::into_filter).take(MAX_TRIED).collect()
}

/// Adds the rarest string that `branch` requires; or, if it has none, those of a choice in it.
fn add_branch(
    outliner: &mut Outliner,
    branch: &Node,
    mut lead: Extent,
    required: &mut Required,
) -> Option<()> {
    // A list can have millions of these.
    if let Some(literal) = branch.as_literal().filter(|literal| literal.fold == Fold::Exact) {
        let bytes = &literal.text.as_bytes()[..literal.text.len().min(MAX_SEQUENCE)];
        required.strings.push(&bytes.iter().map(|&byte| SetId::from(byte)).collect::<Vec<_>>());
        required.place.lead = required.place.lead.or(lead);
        required.exact &= bytes.len() == literal.text.len();
        required.share += share(bytes.iter().map(|&byte| ByteSet::single(byte)));
        return Some(());
    }
    let pieces = outliner.outline(branch);
    if let Some(mut rarest) = factors(&pieces, lead).into_iter().min_by(|a, b| a.share.total_cmp(&b.share)) {
        rarest.shorten();
        return required.add(rarest);
    }
    required.exact = false;
    for piece in &pieces {
        if let Piece::Other(Some(Node::Or(branches)), ..) = piece {
            return branches.iter().try_for_each(|branch| add_branch(outliner, branch, lead, required));
        }
        lead = lead.then(piece.extent());
    }
    None
}

impl Required {
    fn none(exact: bool) -> Required {
        Required {
            strings: Strings::default(),
            strays: Vec::new(),
            place: Place::START,
            exact,
            edges: [None; 2],
            share: 0.0,
        }
    }

    fn one(mut factor: Factor) -> Option<Required> {
        if factor.sets.iter().any(|set| set.len() != 1) {
            factor.shorten();
        }
        let mut required = Required::none(true);
        required.add(factor).map(|()| required)
    }

    fn add(&mut self, factor: Factor) -> Option<()> {
        self.strings.push_sets(&factor.sets)?;
        for stray in factor.strays {
            if !self.strays.contains(&stray) {
                self.strays.push(stray);
            }
        }
        (self.place, self.share) = (self.place.or(factor.place), self.share + factor.share);
        self.exact &= factor.exact;
        Some(())
    }

    fn into_filter(self) -> Option<Filter> {
        let mut parts = vec![Part::strings(self.strings, self.exact.then_some(self.edges))];
        if !self.strays.is_empty() {
            let mut sets = [ByteSet::EMPTY; 2];
            for stray in self.strays {
                sets.iter_mut()
                    .zip(stray.encode_utf8(&mut [0; 4]).bytes())
                    .for_each(|(set, byte)| set.insert(byte));
            }
            let mut strings = Strings::default();
            strings.push_sets(&sets)?;
            parts.push(Part::strings(strings, None));
        }
        Some(Filter { parts, place: self.place, share: self.share })
    }
}

impl Factor {
    fn new(lead: Extent, exact: bool) -> Factor {
        Factor {
            sets: Vec::new(),
            strays: Vec::new(),
            place: Place { lead, ..Place::START },
            exact,
            share: 1.0,
        }
    }

    fn shorten(&mut self) {
        self.exact &= self.sets.len() <= MAX_SEQUENCE;
        self.sets.truncate(MAX_SEQUENCE);
    }
}

/// The longest stretches of the pieces in which every byte has a known place.
fn factors(pieces: &[Piece<'_>], mut lead: Extent) -> Vec<Factor> {
    let (mut factors, mut open) = (Vec::new(), Factor::new(lead, true));
    for piece in pieces {
        let through = lead.then(piece.extent());
        // What the next factor starts with, if this piece ends the open one.
        let mut next = None;
        match piece {
            Piece::Text(text) => open.sets.extend(text.bytes().map(ByteSet::single)),
            Piece::Assertion(_) => open.exact = false,
            Piece::Context(set, _) => {
                open.sets.push(*set);
                open.place.note_context(piece, lead);
                open.exact = false;
            }
            Piece::Other(..) | Piece::Run(_, 0, _) => next = Some(Factor::new(through, false)),
            Piece::Run(class, min, max) => {
                let copies = (*min as usize).min(MAX_SEQUENCE);
                let spelt = class.spelling.as_ref().map(|spelling| spelling.repeat(copies));
                open.sets.extend(spelt.as_deref().unwrap_or(&[class.first]));
                open.strays.extend(&class.strays);
                open.exact &= class.exact;
                if spelt.is_none() || *max != Some(copies as u32) {
                    let sets = spelt.unwrap_or_else(|| vec![class.last]);
                    next = Some(Factor { sets, strays: class.strays.clone(), ..Factor::new(through, false) });
                }
            }
        }
        // A stray can be anywhere in the factor.
        if !open.strays.is_empty() {
            open.place.lead = through;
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
