//! What every match must contain: strings, sets of strings and chains of class runs, from
//! anywhere in the pattern.

use std::sync::{Arc, OnceLock};

use super::extent::Extent;
use super::outline::{Outliner, Piece, with_context};
use crate::byte_set::ByteSet;
use crate::scan::{Chain, Frequencies, Hashed, Isa, Link, Literals, More, SetId, Strings};
use crate::syntax::{Fold, Node};

/// Filters of each sort that are tried on a sample. More makes choosing slower.
const MAX_TRIED: usize = 4;
/// The longest string with classes in it. Checking a longer one could take quadratic time.
const MAX_SEQUENCE: usize = 64;
/// A chain with more classes or links is slower than the interleaved DFA.
const MAX_CLASSES: usize = 5;
const MAX_LINKS: usize = 20;
/// The most branches that each get a chain, and so a pass over the text.
const MAX_CHAINS: usize = 3;
/// The most pieces of one outline in which a chain is sought.
const MAX_CHAIN_STARTS: usize = 64;

/// Every match contains one of the parts.
pub(super) struct Filter {
    pub parts: Vec<Part>,
    pub place: Place,
    /// The share of positions at which it is expected to fire, in typical text.
    pub share: f32,
}

/// How a place where a filter fires relates to the match.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    /// What the match can span before that place.
    pub lead: Extent,
    /// Whether the filter takes in the byte before the match, or the byte after it. At the edge
    /// of the text there is none, and it does not fire.
    pub looks_before: bool,
    pub looks_after: bool,
}

pub(super) enum Part {
    Strings(StringSet),
    Chain(Arc<Chain>),
}

/// Strings, with the searchers for them that all threads share.
pub(super) struct StringSet {
    pub strings: Arc<Strings>,
    /// Whether the strings are matches themselves, in order of preference.
    pub exact: bool,
    pub literals: OnceLock<Option<Arc<Literals>>>,
    pub hashed: OnceLock<Option<Arc<Hashed>>>,
}

impl Part {
    fn strings(strings: Strings, exact: bool) -> Part {
        Part::Strings(StringSet {
            strings: Arc::new(strings),
            exact,
            literals: OnceLock::new(),
            hashed: OnceLock::new(),
        })
    }
}

impl Place {
    const START: Place = Place { lead: Extent::NONE, looks_before: false, looks_after: false };

    fn or(self, other: Place) -> Place {
        Place {
            lead: self.lead.or(other.lead),
            looks_before: self.looks_before || other.looks_before,
            looks_after: self.looks_after || other.looks_after,
        }
    }

    fn note_context(&mut self, piece: &Piece<'_>, index: usize) {
        if matches!(piece, Piece::Context(_)) {
            *(if index == 0 { &mut self.looks_before } else { &mut self.looks_after }) = true;
        }
    }
}

/// Alternative strings, one of which a match has unless it has one of `strays`.
struct Required {
    strings: Strings,
    strays: Vec<char>,
    place: Place,
    exact: bool,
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

/// The filters worth trying, the likeliest of each sort first.
pub(super) fn candidates(node: &Node, isa: Isa) -> Vec<Filter> {
    let mut analysis =
        Analysis { outliner: Outliner::default(), isa, required: Vec::new(), chains: Vec::new() };
    let pieces = analysis.outliner.outline(node);
    analysis.add_outline(&pieces, Extent::NONE, true);
    if let Some(pieces) = with_context(&pieces) {
        let has_context = |place: &Place| place.looks_before || place.looks_after;
        let factors = factors(&pieces, Extent::NONE).into_iter().filter(|factor| has_context(&factor.place));
        analysis.required.extend(factors.filter_map(Required::one));
        analysis
            .chains
            .extend(chains(&pieces, Extent::NONE, isa).into_iter().filter(|chain| has_context(&chain.place)));
    }
    let Analysis { mut required, mut chains, .. } = analysis;
    required.sort_by(|a, b| b.exact.cmp(&a.exact).then(a.share.total_cmp(&b.share)));
    chains.sort_by(|a, b| a.share.total_cmp(&b.share));
    let strings = required.into_iter().filter_map(Required::into_filter);
    strings.take(MAX_TRIED).chain(chains.into_iter().take(MAX_TRIED)).collect()
}

struct Analysis {
    outliner: Outliner,
    isa: Isa,
    required: Vec<Required>,
    chains: Vec<Filter>,
}

impl Analysis {
    /// `whole` says that the pieces are all of the pattern.
    fn add_outline(&mut self, pieces: &[Piece<'_>], mut lead: Extent, whole: bool) {
        let factors =
            factors(pieces, lead).into_iter().map(|factor| Factor { exact: factor.exact && whole, ..factor });
        self.required.extend(factors.filter_map(Required::one));
        self.chains.extend(chains(pieces, lead, self.isa));
        for piece in pieces {
            match piece {
                Piece::Other(Some(Node::Or(branches)), ..) => {
                    let mut required = Required::none(whole && pieces.len() == 1);
                    if branches.iter().all(|branch| self.add_branch(branch, lead, &mut required).is_some()) {
                        self.required.push(required);
                    }
                    let chains = self.chain_for_each(branches, lead);
                    self.chains.extend(chains);
                }
                Piece::Other(Some(Node::And(sides)), ..) => sides.iter().for_each(|side| {
                    let pieces = self.outliner.outline(side);
                    self.add_outline(&pieces, lead, false);
                }),
                _ => {}
            }
            lead = lead.then(piece.extent());
        }
    }

    /// Adds the rarest string that `branch` requires; or, if it has none, those of a choice in it.
    fn add_branch(&mut self, branch: &Node, mut lead: Extent, required: &mut Required) -> Option<()> {
        // A list can have millions of these.
        if let Some(literal) = branch.as_literal().filter(|literal| literal.fold == Fold::Exact) {
            let bytes = &literal.text.as_bytes()[..literal.text.len().min(MAX_SEQUENCE)];
            required.strings.push(&bytes.iter().map(|&byte| SetId::from(byte)).collect::<Vec<_>>());
            required.place.lead = required.place.lead.or(lead);
            required.exact &= bytes.len() == literal.text.len();
            required.share += share(bytes.iter().map(|&byte| ByteSet::single(byte)));
            return Some(());
        }
        let pieces = self.outliner.outline(branch);
        if let Some(mut rarest) =
            factors(&pieces, lead).into_iter().min_by(|a, b| a.share.total_cmp(&b.share))
        {
            rarest.shorten();
            return required.add(rarest);
        }
        required.exact = false;
        for piece in &pieces {
            if let Piece::Other(Some(Node::Or(branches)), ..) = piece {
                return branches.iter().try_for_each(|branch| self.add_branch(branch, lead, required));
            }
            lead = lead.then(piece.extent());
        }
        None
    }

    fn chain_for_each(&mut self, branches: &[Node], lead: Extent) -> Option<Filter> {
        let mut all = Filter { parts: Vec::new(), place: Place::START, share: 0.0 };
        for branch in Some(branches).filter(|branches| branches.len() <= MAX_CHAINS)? {
            let chains = chains(&self.outliner.outline(branch), lead, self.isa);
            let rarest = chains.into_iter().min_by(|a, b| a.share.total_cmp(&b.share))?;
            all.parts.extend(rarest.parts);
            (all.place, all.share) = (all.place.or(rarest.place), all.share + rarest.share);
        }
        Some(all)
    }
}

impl Required {
    fn none(exact: bool) -> Required {
        Required { strings: Strings::default(), strays: Vec::new(), place: Place::START, exact, share: 0.0 }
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
        let mut parts = vec![Part::strings(self.strings, self.exact)];
        if !self.strays.is_empty() {
            let mut sets = [ByteSet::EMPTY; 2];
            for stray in self.strays {
                sets.iter_mut()
                    .zip(stray.encode_utf8(&mut [0; 4]).bytes())
                    .for_each(|(set, byte)| set.insert(byte));
            }
            let mut strings = Strings::default();
            strings.push_sets(&sets)?;
            parts.push(Part::strings(strings, false));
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

/// The share of positions in typical text at which a string is expected. Letters go together,
/// so each counts for less than if they were independent.
fn share(sets: impl Iterator<Item = ByteSet>) -> f32 {
    let each = |set| (Frequencies::typical().share(&set) * 2.0).min(1.0);
    sets.take(MAX_SEQUENCE).map(each).product::<f32>().max(f32::MIN_POSITIVE)
}

/// The longest stretches of the pieces in which every byte has a known place.
fn factors(pieces: &[Piece<'_>], mut lead: Extent) -> Vec<Factor> {
    let (mut factors, mut open) = (Vec::new(), Factor::new(lead, true));
    for (index, piece) in pieces.iter().enumerate() {
        let through = lead.then(piece.extent());
        // What the next factor starts with, if this piece ends the open one.
        let mut next = None;
        match piece {
            Piece::Text(text) => open.sets.extend(text.bytes().map(ByteSet::single)),
            Piece::Assertion(_) => open.exact = false,
            Piece::Context(set) => {
                open.sets.push(*set);
                open.place.note_context(piece, index);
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
    factors.iter_mut().for_each(|factor| factor.share = share(factor.sets.iter().copied()));
    factors
}

fn links(piece: &Piece<'_>) -> Vec<Link> {
    let (set, width) = (piece.extent().bytes, piece.width());
    let more = match piece {
        Piece::Assertion(_) => return Vec::new(),
        Piece::Text(text) => {
            let link = |byte| Link { set: ByteSet::single(byte), count: 1, more: More::None };
            return text.bytes().take(MAX_LINKS + 1).map(link).collect();
        }
        _ if width.min > Chain::MAX_COUNT => More::Any,
        _ if width.max == Some(width.min) => More::None,
        _ if width.max == Some(width.min + 1) => More::One,
        Piece::Run(_, min, max) if *max == Some(*min) => More::IfWide,
        _ => More::Any,
    };
    vec![Link { set, count: width.min.min(Chain::MAX_COUNT), more }]
}

/// The longest chains through the pieces.
fn chains(pieces: &[Piece<'_>], mut lead: Extent, isa: Isa) -> Vec<Filter> {
    let mut steps = Vec::new();
    for (index, piece) in pieces.iter().enumerate().take(MAX_CHAIN_STARTS) {
        lead = lead.then(piece.extent());
        steps.extend(links(piece).into_iter().map(|link| (link, index, lead)));
        // The rest of a long text was left out, so no chain can cross it.
        if matches!(piece, Piece::Text(text) if text.len() > MAX_LINKS) {
            break;
        }
    }
    let (mut chains, mut furthest) = (Vec::new(), 0);
    for start in (0..steps.len()).filter(|&start| steps[start].0.count > 0) {
        let mut classes = Vec::new();
        let fits = |(link, ..): &&(Link, usize, Extent)| {
            classes.extend((!classes.contains(&link.set)).then_some(link.set));
            classes.len() <= MAX_CLASSES
        };
        let len = steps[start..].iter().take(MAX_LINKS).take_while(fits).count();
        let end = (start + 1..=start + len).rfind(|&end| steps[end - 1].0.count > 0).unwrap_or(start);
        let chosen = &steps[start..end];
        let links: Vec<Link> = chosen.iter().map(|step| step.0).collect();
        if end <= furthest || links.iter().map(|link| link.count).sum::<usize>() < 2 {
            continue;
        }
        furthest = end;
        let mut place = Place { lead: steps[end - 1].2, ..Place::START };
        chosen.iter().for_each(|&(_, index, _)| place.note_context(&pieces[index], index));
        let share = share(links.iter().flat_map(|link| std::iter::repeat_n(link.set, link.count)));
        chains.extend(Chain::new(&links, isa).map(|chain| Filter {
            parts: vec![Part::Chain(Arc::new(chain))],
            place,
            share,
        }));
    }
    chains
}
