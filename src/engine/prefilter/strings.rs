//! The strings, and sets of strings, that every match must contain.

use super::outline::{Edges, Outliner, Piece};
use super::{Filter, HitOffset, MAX_TRIED, MIN_SHARE, Part, share};
use crate::byte_set::ByteSet;
use crate::engine::extent::Extent;
use crate::scan::{SetId, Strings};
use crate::syntax::{Fold, Literal, Node};

/// The longest string with classes in it. Checking a longer one could take quadratic time.
const MAX_SEQUENCE: usize = 64;

/// Bytes of literals past which a filter takes only the start of each. A byte costs 32 for a while.
const MAX_TEXT: usize = if cfg!(any(test, fuzzing)) { 100 } else { 2 << 20 };

/// Alternative strings, one of which a match has unless it has one of `strays`.
struct Required {
    strings: Strings,
    strays: Vec<char>,
    place: HitOffset,
    /// Whether the strings are matches, where `edges` hold around them.
    exact: bool,
    edges: Edges,
    share: f32,
    /// For each fold, what each byte of a word comes to.
    letters: [Vec<Option<Letter>>; 3],
}

#[derive(Clone, Copy)]
struct Letter {
    set: SetId,
    share: f32,
    has_strays: bool,
}

/// One string that a match has unless it has one of `strays`.
struct Factor {
    sets: Vec<ByteSet>,
    strays: Vec<char>,
    place: HitOffset,
    exact: bool,
    share: f32,
}

/// The filters of strings worth trying, the likeliest first.
pub(crate) fn filters(node: &Node) -> Vec<Filter> {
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
    if branch.as_literal().and_then(|word| required.add_word(outliner, word, lead)).is_some() {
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
            place: HitOffset::START,
            exact,
            edges: [None; 2],
            share: 0.0,
            letters: Default::default(),
        }
    }

    fn one(mut factor: Factor) -> Option<Required> {
        if factor.sets.iter().any(|set| set.len() != 1) {
            factor.shorten();
        }
        let mut required = Required::none(true);
        required.add(factor).map(|()| required)
    }

    /// As [`Required::add`] for the one factor of a word, but quick enough for millions. `None` for
    /// a caseless word that is not ASCII.
    fn add_word(&mut self, outliner: &mut Outliner, word: &Literal, mut lead: Extent) -> Option<()> {
        let Literal { text, fold } =
            Some(word).filter(|word| word.fold == Fold::Exact || word.text.is_ascii())?;
        let len = text.len().min(MAX_SEQUENCE);
        let (mut sets, mut share, mut has_strays) = ([SetId::from(0); MAX_SEQUENCE], 1.0, false);
        for (set, byte) in sets.iter_mut().zip(text.bytes()) {
            let letter = self.letter(outliner, byte, *fold)?;
            (*set, share) = (letter.set, (share * letter.share).max(MIN_SHARE));
            has_strays |= letter.has_strays;
        }
        // A stray can be anywhere in the word.
        if has_strays {
            let mut own = Extent { bytes: ByteSet::EMPTY, max: word.width().max };
            word.add_bytes(&mut own.bytes);
            lead = lead.then(own);
        }
        self.strings.push(&sets[..len]);
        (self.place.lead, self.share) = (self.place.lead.or(lead), self.share + share);
        self.exact &= len == text.len();
        Some(())
    }

    #[inline(always)]
    fn letter(&mut self, outliner: &mut Outliner, byte: u8, fold: Fold) -> Option<Letter> {
        if let Some(&Some(known)) = self.letters[fold as usize].get(usize::from(byte)) {
            return Some(known);
        }
        self.add_letter(outliner, byte, fold)
    }

    #[cold]
    fn add_letter(&mut self, outliner: &mut Outliner, byte: u8, fold: Fold) -> Option<Letter> {
        let (mut set, mut has_strays) = (ByteSet::single(byte), false);
        if fold != Fold::Exact {
            let class = outliner.letter(byte.into(), fold);
            (set, has_strays) = (class.spelling.as_ref()?[0], !class.strays.is_empty());
            self.add_strays(&class.strays);
        }
        let letter = Letter { set: self.strings.intern(set)?, share: share([set].into_iter()), has_strays };
        self.letters[fold as usize].resize(256, None);
        self.letters[fold as usize][usize::from(byte)] = Some(letter);
        Some(letter)
    }

    fn add_strays(&mut self, strays: &[char]) {
        for stray in strays {
            if !self.strays.contains(stray) {
                self.strays.push(*stray);
            }
        }
    }

    fn add(&mut self, factor: Factor) -> Option<()> {
        self.strings.push_sets(&factor.sets)?;
        self.add_strays(&factor.strays);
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
            place: HitOffset { lead, ..HitOffset::START },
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
    let (mut factors, mut open, mut room) = (Vec::new(), Factor::new(lead, true), MAX_TEXT);
    for piece in pieces {
        let through = lead.then(piece.extent());
        // What the next factor starts with, if this piece ends the open one.
        let mut next = None;
        match piece {
            Piece::Text(text) => {
                let taken = text.len().min(room.max(MAX_SEQUENCE));
                open.sets.extend(text.bytes().take(taken).map(ByteSet::single));
                room = room.saturating_sub(taken);
                next = (taken < text.len()).then(|| Factor::new(through, false));
            }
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
