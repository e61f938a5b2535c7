//! Terms: small ids into one arena, interned so that equal terms have equal ids.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::Symbol;
use crate::syntax::Look;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId(u32);

impl TermId {
    /// Matches no string.
    pub const NOTHING: TermId = TermId(0);
    /// Matches the empty string.
    pub const EMPTY: TermId = TermId(1);

    #[inline]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct SetId(pub u32);

/// Tells equal terms at different places of the pattern apart. Only inside a loop whose body can
/// be empty does that matter: a derivative that comes round to a place again drops it, and must
/// not drop its twin. Everywhere else it is 0, so that equal terms are shared.
pub(super) type Identity = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Term {
    Nothing,
    Empty,
    Set(SetId),
    Look(Look),
    /// Holds, reading nothing, if whether the next symbol is in the set is as given.
    Peek(SetId, bool),
    /// Holds where this numbered condition of the pattern, such as a lookaround, is marked.
    Condition(u32),
    /// Notes the position in this slot of the captures.
    Save(u32),
    /// The end of the pattern with this number in a set. It is nullable.
    EndOf(u32),
    /// Matches nothing. It is the derivative of `EndOf`, so that the next state shows what matched.
    /// In an approximate pattern, its number is the cost of the match.
    Ended(u32),
    Concat(TermId, TermId),
    Or(TermId, TermId, Identity),
    And(TermId, TermId),
    Not(TermId),
    /// Several residuals of a side of `&` or `~`, which is the only place where one stands.
    Union(Members),
    Repeat(Turns),
    Words(Branch),
    /// A residual of an approximate pattern, with what it has left to spend on edits. It is inside
    /// no other term.
    Within(TermId, u32),
    /// The character that a swap passed over, which must come next, and what follows the pair.
    Swapped(Wanted, TermId),
    /// A part of an approximate pattern that takes no edits.
    Verbatim(TermId),
}

/// One character of a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Wanted {
    Set(SetId),
    /// A letter of the word list with this number.
    Letter(u32, Symbol),
}

/// A range of the arena's members, which ascend in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Members {
    start: u32,
    end: u32,
}

impl Members {
    pub fn indices(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// Counts stay symbolic: a derivative lowers them by one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Turns {
    pub body: TermId,
    pub min: u32,
    pub max: Option<u32>,
    pub greedy: bool,
    pub identity: Identity,
}

/// What is left of a list's words in a range after their common first `depth` letters, counting
/// only those whose rank is in a window.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Branch {
    pub list: u32,
    pub range: (u32, u32),
    pub depth: u32,
    pub ranks: (u32, u32),
}

impl Term {
    fn map_children(self, mut change: impl FnMut(TermId) -> TermId) -> Term {
        match self {
            Term::Concat(a, b) => Term::Concat(change(a), change(b)),
            Term::Or(a, b, identity) => Term::Or(change(a), change(b), identity),
            Term::And(a, b) => Term::And(change(a), change(b)),
            Term::Not(body) => Term::Not(change(body)),
            Term::Repeat(repeat) => Term::Repeat(Turns { body: change(repeat.body), ..repeat }),
            Term::Within(term, left) => Term::Within(change(term), left),
            Term::Swapped(wanted, rest) => Term::Swapped(wanted, change(rest)),
            Term::Verbatim(body) => Term::Verbatim(change(body)),
            leaf => leaf,
        }
    }
}

/// A set of symbols, as the words of a bit set from its first member's on.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct SymbolSet {
    first_word: usize,
    words: Box<[u64]>,
}

impl SymbolSet {
    pub fn new(symbols: &[Symbol]) -> SymbolSet {
        let word_numbers = || symbols.iter().map(|symbol| symbol.index() / 64);
        let first_word = word_numbers().min().unwrap_or(0);
        let mut words = vec![0; word_numbers().max().map_or(0, |last| last + 1 - first_word)];
        for symbol in symbols {
            words[symbol.index() / 64 - first_word] |= 1 << (symbol.index() % 64);
        }
        SymbolSet { first_word, words: words.into() }
    }

    #[inline]
    pub fn contains(&self, symbol: Symbol) -> bool {
        let word = self.words.get((symbol.index() / 64).wrapping_sub(self.first_word));
        word.is_some_and(|word| word >> (symbol.index() % 64) & 1 != 0)
    }
}

/// The arena. A term's children have smaller ids than it has.
#[derive(Clone, Debug, Default)]
pub(super) struct Terms {
    terms: Vec<Term>,
    members: Vec<TermId>,
    index: HashTable<TermId>,
}

impl Terms {
    pub fn new() -> Terms {
        let mut terms =
            Terms { terms: Vec::with_capacity(32), members: Vec::new(), index: HashTable::with_capacity(32) };
        terms.intern(Term::Nothing);
        terms.intern(Term::Empty);
        terms
    }

    pub fn len(&self) -> usize {
        self.terms.len()
    }

    #[inline]
    pub fn get(&self, id: TermId) -> Term {
        self.terms[id.index()]
    }

    /// The members of all unions.
    #[inline]
    pub fn members(&self) -> &[TermId] {
        &self.members
    }

    pub fn intern(&mut self, term: Term) -> TermId {
        let Terms { terms, members, index } = self;
        let hash = |term: Term| match term {
            Term::Union(union) => FxBuildHasher.hash_one(&members[union.indices()]),
            _ => FxBuildHasher.hash_one(term),
        };
        let is_same = |id: &TermId| match (terms[id.index()], term) {
            (Term::Union(a), Term::Union(b)) => members[a.indices()] == members[b.indices()],
            (known, _) => known == term,
        };
        let fresh = TermId(terms.len() as u32);
        let id = *index.entry(hash(term), is_same, |id| hash(terms[id.index()])).or_insert(fresh).get();
        if id == fresh {
            terms.push(term);
        }
        id
    }

    /// `members` must ascend, so that equal sets are equal terms.
    pub fn union(&mut self, members: &[TermId]) -> TermId {
        if members.len() <= 1 {
            return members.first().copied().unwrap_or(TermId::NOTHING);
        }
        let (start, known) = (self.members.len(), self.len());
        self.members.extend_from_slice(members);
        let union = self.intern(Term::Union(Members { start: start as u32, end: self.members.len() as u32 }));
        if self.len() == known {
            self.members.truncate(start);
        }
        union
    }

    /// Not reassociated: a residual is then a short stack of what is left at each level.
    pub fn concat(&mut self, first: TermId, rest: TermId) -> TermId {
        match (first, rest) {
            (TermId::NOTHING, _) | (_, TermId::NOTHING) => TermId::NOTHING,
            (TermId::EMPTY, only) | (only, TermId::EMPTY) => only,
            _ => self.intern(Term::Concat(first, rest)),
        }
    }

    pub fn sequence(&mut self, parts: &[TermId]) -> TermId {
        parts.iter().rfold(TermId::EMPTY, |rest, &part| self.concat(part, rest))
    }

    pub fn alternatives(&mut self, branches: &[TermId], identity: Identity) -> TermId {
        branches.iter().rfold(TermId::NOTHING, |rest, &branch| match (branch, rest) {
            (TermId::NOTHING, only) | (only, TermId::NOTHING) => only,
            _ => self.intern(Term::Or(branch, rest, identity)),
        })
    }

    /// `a & a` stays as it is, since an intersection prefers its longest match and `a` may not.
    pub fn and(&mut self, a: TermId, b: TermId) -> TermId {
        if a == TermId::NOTHING || b == TermId::NOTHING {
            TermId::NOTHING
        } else {
            self.intern(Term::And(a, b))
        }
    }

    pub fn verbatim(&mut self, body: TermId) -> TermId {
        if body == TermId::NOTHING || body == TermId::EMPTY {
            body
        } else {
            self.intern(Term::Verbatim(body))
        }
    }

    pub fn repeat(&mut self, repeat: Turns) -> TermId {
        if repeat.max == Some(0) { TermId::EMPTY } else { self.intern(Term::Repeat(repeat)) }
    }

    /// A copy of `base`, which has no unions and which this arena grew from, with `kept` added
    /// and renumbered.
    pub fn pruned(&self, base: &Terms, kept: &mut [&mut [TermId]]) -> Terms {
        let mut needed = vec![false; self.len()];
        kept.iter().flat_map(|ids| ids.iter()).for_each(|id| needed[id.index()] = true);
        for index in (base.len()..self.len()).rev() {
            match self.terms[index] {
                _ if !needed[index] => {}
                Term::Union(union) => {
                    self.members[union.indices()].iter().for_each(|id| needed[id.index()] = true)
                }
                term => {
                    term.map_children(|child| {
                        needed[child.index()] = true;
                        child
                    });
                }
            }
        }
        // It is likely to grow as large again.
        let mut fresh = Terms { index: HashTable::with_capacity(self.len()), ..Terms::default() };
        base.terms.iter().for_each(|&term| _ = fresh.intern(term));
        // Terms keep their order, and so do the members of a union.
        let mut moved: Vec<TermId> = (0..self.len() as u32).map(TermId).collect();
        for index in (base.len()..self.len()).filter(|&index| needed[index]) {
            let move_child = |child: TermId| moved[child.index()];
            moved[index] = match self.terms[index] {
                Term::Union(union) => fresh.union(
                    &self.members[union.indices()].iter().copied().map(move_child).collect::<Vec<_>>(),
                ),
                term => fresh.intern(term.map_children(move_child)),
            };
        }
        kept.iter_mut().flat_map(|ids| ids.iter_mut()).for_each(|id| *id = moved[id.index()]);
        fresh
    }
}
