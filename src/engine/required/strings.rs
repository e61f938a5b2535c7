//! The strings, and sets of strings, that every match must contain.
//!
//! An alternation gives a set with the best string of each branch. A branch is read along with the
//! pieces around the alternation, so `(?:sk|rk)_live` gives `sk_live` and `rk_live`.

use std::ops::Range;
use std::sync::Arc;

use super::factor::{Factor, MAX_SEQUENCE, burden, factors};
use super::filter::{Filter, FilterPart, HitOffset, MAX_TRIED, MIN_SHARE, StringSet, share};
use super::fragment::{Fragment, Head, node_of};
use super::outline::{Edges, Opaque, Outline, Outliner, Piece};
use crate::byte_set::ByteSet;
use crate::engine::config::Config;
use crate::engine::extent::Extent;
use crate::scan::{ByteSetId, Strings};
use crate::syntax::{Fold, Literal, Node};

/// The most branches that are each read along with the pieces around them, and the most strings of
/// a set that has a head and a tail. With more, making the filter costs more than these save.
const MAX_JOINED: usize = 64;
const MAX_WITH_FRAGMENTS: usize = 1 << 10;
/// A string that is expected at more positions than this is worth making several longer ones of.
const COMMON_SHARE: f32 = 1e-3;
/// The most pieces that are copied, in all, to read branches along with them.
const MAX_COPIES: usize = 1 << 20;
/// The most alternations in one row of pieces that are each tried as its filter.
const MAX_ALTERNATIONS: usize = 8;

/// The filters of strings worth trying, the likeliest first.
pub fn filters(node: &Node, config: &Config) -> Vec<Arc<Filter>> {
    let mut analysis =
        Analysis { outliner: Outliner::new(config), config, letters: Vec::new(), copies_left: MAX_COPIES };
    let (outlines, mut all) = (analysis.outliner.outlines(node), Vec::new());
    for outline in &outlines {
        let known = all.len();
        analysis.add_alternatives_of(outline, &mut all);
        for alternatives in &mut all[known..] {
            alternatives.exact &= outline.whole.is_some();
            alternatives.edges = outline.whole.unwrap_or_default();
        }
    }
    all.sort_by(|a, b| {
        b.exact.cmp(&a.exact).then(a.burden.total_cmp(&b.burden)).then(a.share.total_cmp(&b.share))
    });
    all.into_iter().filter_map(|all| all.into_filter(config)).take(MAX_TRIED).map(Arc::new).collect()
}

struct Analysis<'c> {
    outliner: Outliner,
    config: &'c Config,
    /// By fold and byte, what a byte of a word comes to in the set that is being made.
    letters: Vec<Option<WordLetter>>,
    copies_left: usize,
}

#[derive(Clone, Copy)]
struct WordLetter {
    set: ByteSetId,
    share: f32,
    has_strays: bool,
}

/// A factor, with the row of pieces that it is from.
type Placed<'n> = (Factor<'n>, Vec<Piece<'n>>);

impl Analysis<'_> {
    fn factors<'n>(&self, pieces: &[Piece<'n>], lead: Extent, narrow_starts: bool) -> Vec<Factor<'n>> {
        factors(pieces, lead, narrow_starts, self.config.thresholds.literal_bytes)
    }

    fn add_alternatives_of<'n>(&mut self, outline: &Outline<'n>, all: &mut Vec<Alternatives<'n>>) {
        let mut single = self.factors(&outline.pieces, Extent::NONE, false);
        single.retain(|factor| {
            factor.offset.has_context() == outline.has_context && factor.pieces.end > outline.own_from
        });
        single.sort_by(|a, b| a.burden().total_cmp(&b.burden()));
        for mut factor in single.into_iter().take(MAX_TRIED) {
            if factor.sets.iter().any(|set| set.len() != 1) {
                factor.shorten();
            }
            let mut alternatives = Alternatives::new();
            all.extend(alternatives.add((factor, outline.pieces.clone())).map(|()| alternatives));
        }
        for index in outline.alternations().take(MAX_ALTERNATIONS) {
            let whole = self.set_for(&outline.pieces, index, false);
            let is_final = whole.as_ref().is_some_and(|set| set.exact || set.has_only_words);
            let narrow = if is_final { None } else { self.set_for(&outline.pieces, index, true) };
            all.extend(narrow.or(whole));
        }
    }

    /// A string for each branch of the alternation that is piece `index`.
    fn set_for<'n>(
        &mut self,
        pieces: &[Piece<'n>],
        index: usize,
        narrow_starts: bool,
    ) -> Option<Alternatives<'n>> {
        let (branches, mut set) = (pieces[index].branches()?, Alternatives::new());
        let lead = pieces[..index].iter().map(Piece::extent).fold(Extent::NONE, Extent::then);
        self.letters.clear();
        for branch in branches {
            let word = branch.as_literal().filter(|_| pieces.len() == 1 || branches.len() > MAX_JOINED);
            if let Some((share, lead)) = word.and_then(|word| self.add_word(word, lead, &mut set)) {
                set.exact &= pieces.len() == 1;
                set.add_share(share, lead);
                if branches.len() <= MAX_WITH_FRAGMENTS {
                    let word = Piece::Other(Opaque::Once(branch), ByteSet::EMPTY, branch.width());
                    set.words.push((spliced(pieces, index, &[word]), index, lead));
                }
                continue;
            }
            set.has_only_words = false;
            for placed in
                self.best_in_branch(pieces, index, branch, narrow_starts, MAX_JOINED / branches.len())?
            {
                set.add(placed)?;
            }
        }
        Some(set)
    }

    /// The least burdensome strings of which a match has one, if it takes `branch` at piece `index`.
    /// A common string goes on into an alternation after it, if that has no more branches than `room`.
    fn best_in_branch<'n>(
        &mut self,
        pieces: &[Piece<'n>],
        index: usize,
        branch: &'n Node,
        narrow_starts: bool,
        room: usize,
    ) -> Option<Vec<Placed<'n>>> {
        self.copies_left = self.copies_left.checked_sub(pieces.len() - 1)?;
        let inner = self.outliner.outline(branch);
        let (own, pieces) = (index..index + inner.len(), spliced(pieces, index, &inner));
        let overlaps = |of_factor: &Range<usize>| of_factor.start < own.end && own.start < of_factor.end;
        let best_factor = |narrow_starts| {
            let own = self
                .factors(&pieces, Extent::NONE, narrow_starts)
                .into_iter()
                .filter(|factor| overlaps(&factor.pieces));
            own.min_by(|a, b| a.burden().total_cmp(&b.burden()))
        };
        let mut best = best_factor(narrow_starts).or_else(|| best_factor(false)).map(|mut factor| {
            factor.shorten();
            vec![(factor, pieces.clone())]
        });
        let total = |placed: &[Placed<'_>]| placed.iter().map(|(factor, _)| factor.burden()).sum::<f32>();
        let branches_at = |index: usize| pieces.get(index).and_then(Piece::branches).map(<[_]>::len);
        let next = best
            .iter()
            .flatten()
            .find(|(factor, _)| factor.share > COMMON_SHARE)
            .map(|(factor, _)| factor.pieces.end);
        let next =
            next.filter(|&next| next >= own.end && branches_at(next).is_some_and(|count| count <= room));
        for index in own.filter(|&index| branches_at(index).is_some()).take(MAX_ALTERNATIONS).chain(next) {
            let room = room / branches_at(index).unwrap_or(1).max(1);
            let branches =
                pieces[index].branches().filter(|branches| best.is_none() || branches.len() <= MAX_JOINED);
            let each = branches
                .into_iter()
                .flatten()
                .map(|branch| self.best_in_branch(&pieces, index, branch, narrow_starts, room));
            let nested: Vec<_> = each.collect::<Option<Vec<_>>>().into_iter().flatten().flatten().collect();
            if !nested.is_empty() && best.as_ref().is_none_or(|best| total(&nested) < total(best)) {
                best = Some(nested);
            }
        }
        best
    }

    /// Adds the one factor of a word, quickly enough for millions, and gives its share and lead.
    /// `None` for a caseless word that is not ASCII.
    fn add_word(
        &mut self,
        word: &Literal,
        mut lead: Extent,
        set: &mut Alternatives<'_>,
    ) -> Option<(f32, Extent)> {
        let Literal { text, fold } =
            Some(word).filter(|word| word.fold == Fold::Exact || word.text.is_ascii())?;
        let len = text.len().min(MAX_SEQUENCE);
        let (mut sets, mut share, mut has_strays) = ([ByteSetId::from(0); MAX_SEQUENCE], 1.0, false);
        for (id, byte) in sets.iter_mut().zip(text.bytes()) {
            let known = self.letters.get(*fold as usize * 256 + usize::from(byte)).copied().flatten();
            let letter = known.or_else(|| self.add_letter(byte, *fold, set))?;
            (*id, share) = (letter.set, (share * letter.share).max(MIN_SHARE));
            has_strays |= letter.has_strays;
        }
        // A stray can be anywhere in the word.
        if has_strays {
            let mut own = Extent { bytes: ByteSet::EMPTY, max: word.width().max };
            word.add_bytes(&mut own.bytes);
            lead = lead.then(own);
        }
        set.strings.push(&sets[..len]);
        set.exact &= len == text.len();
        Some((share, lead))
    }

    #[cold]
    fn add_letter(&mut self, byte: u8, fold: Fold, set: &mut Alternatives<'_>) -> Option<WordLetter> {
        let (mut bytes, mut has_strays) = (ByteSet::single(byte), false);
        if fold != Fold::Exact {
            let class = self.outliner.letter(byte.into(), fold);
            (bytes, has_strays) = (class.spelling.as_ref()?[0], !class.strays.is_empty());
            set.add_strays(&class.strays);
        }
        let letter =
            WordLetter { set: set.strings.intern(bytes)?, share: share([bytes].into_iter()), has_strays };
        let slot = fold as usize * 256 + usize::from(byte);
        self.letters.resize(self.letters.len().max(slot + 1), None);
        Some(*self.letters[slot].insert(letter))
    }
}

/// `pieces` with `inner` in the place of piece `index`.
fn spliced<'n>(pieces: &[Piece<'n>], index: usize, inner: &[Piece<'n>]) -> Vec<Piece<'n>> {
    [&pieces[..index], inner, &pieces[index + 1..]].concat()
}

/// Strings, one of which a match has unless it has one of `strays`.
struct Alternatives<'n> {
    strings: Strings,
    strays: Vec<char>,
    offset: HitOffset,
    /// Whether the strings are matches, where `edges` hold around them.
    exact: bool,
    edges: Edges,
    share: f32,
    burden: f32,
    has_only_words: bool,
    /// Where the strings are from, while they are few: the factors, and for each word its row of
    /// pieces, its place in that, and its lead.
    factors: Vec<Placed<'n>>,
    words: Vec<(Vec<Piece<'n>>, usize, Extent)>,
}

impl<'n> Alternatives<'n> {
    fn new() -> Alternatives<'n> {
        Alternatives {
            strings: Strings::default(),
            strays: Vec::new(),
            offset: HitOffset::START,
            exact: true,
            edges: [None; 2],
            share: 0.0,
            burden: 0.0,
            has_only_words: true,
            factors: Vec::new(),
            words: Vec::new(),
        }
    }

    fn add(&mut self, (factor, pieces): Placed<'n>) -> Option<()> {
        self.strings.push_sets(&factor.sets)?;
        self.add_strays(&factor.strays);
        self.add_share(factor.share, factor.offset.lead);
        (self.offset, self.exact) = (self.offset.or(factor.offset), self.exact && factor.exact);
        self.factors.extend((self.strings.len() <= MAX_WITH_FRAGMENTS).then_some((factor, pieces)));
        Some(())
    }

    #[inline]
    fn add_share(&mut self, share: f32, lead: Extent) {
        (self.offset.lead, self.share) = (self.offset.lead.or(lead), self.share + share);
        // A list of millions of words is judged by its share alone.
        self.burden +=
            burden(share, if self.strings.len() <= MAX_WITH_FRAGMENTS { lead } else { Extent::NONE });
    }

    fn add_strays(&mut self, strays: &[char]) {
        for stray in strays {
            if !self.strays.contains(stray) {
                self.strays.push(*stray);
            }
        }
    }

    fn head(&self, config: &Config) -> Option<Arc<Head>> {
        let of_factors =
            self.factors.iter().map(|(factor, pieces)| (&pieces[..factor.head_len], factor.offset.lead));
        let of_words = self
            .words
            .iter()
            .map(|(pieces, index, lead)| (&pieces[..index + usize::from(!self.strays.is_empty())], *lead));
        let (mut heads, mut short_lead) = (Vec::new(), Extent::NONE);
        for (pieces, lead) in of_factors.chain(of_words) {
            if lead.max.is_some_and(|max| max <= config.thresholds.long_lead) {
                short_lead = short_lead.or(lead);
            } else {
                heads.push(node_of(pieces));
                heads.dedup();
            }
        }
        Head::new(&heads, short_lead)
    }

    fn tail(&self) -> Option<Arc<Fragment>> {
        let goes_on = self.factors.iter().any(|(factor, pieces)| factor.pieces.end < pieces.len())
            || self.words.iter().any(|(pieces, index, _)| index + 1 < pieces.len());
        let of_factors = self.factors.iter().map(|(factor, pieces)| factor.tail(pieces));
        let of_words = self.words.iter().map(|(pieces, index, _)| Some(node_of(&pieces[*index..])));
        let tails = goes_on.then(|| of_factors.chain(of_words).collect::<Option<_>>())??;
        Some(Arc::new(Fragment::any_of(tails)))
    }

    fn into_filter(self, config: &Config) -> Option<Filter> {
        let has_fragments = self.factors.len() + self.words.len() == self.strings.len();
        let (head, tail) = if has_fragments { (self.head(config), self.tail()) } else { (None, None) };
        let mut parts =
            vec![FilterPart::Strings(StringSet::new(self.strings, self.exact.then_some(self.edges)))];
        if !self.strays.is_empty() {
            let mut sets = [ByteSet::EMPTY; 2];
            for stray in self.strays {
                sets.iter_mut()
                    .zip(stray.encode_utf8(&mut [0; 4]).bytes())
                    .for_each(|(set, byte)| set.insert(byte));
            }
            let mut strings = Strings::default();
            strings.push_sets(&sets)?;
            parts.push(FilterPart::Strings(StringSet::new(strings, None)));
        }
        Some(Filter { parts, offset: self.offset, share: self.share, head, tail })
    }
}
