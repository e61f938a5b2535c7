//! Joins residuals that differ only in how many turns of a long repeat they have left.
//!
//! A search for `.{50000}` starts at every position, and so would follow 50,000 residuals at once.
//! But `.{7}`, `.{8}` and `.{9}` together are `.{7,9}`, so one or two are enough.
//!
//! A short repeat is left alone, unless it may end at once: `.{0,9}` matches all that `.{0,4}` does,
//! so that one can go. Otherwise `a.{0,20}b` would have a state for each way to place the `a`s.

use rustc_hash::FxHashMap;

use super::TermId;
use super::term::{Term, Terms, Turns};

/// The most parts of a body in which there is seen to be only one way to match.
const MAX_RIGID: usize = 32;
/// The most parts of a turn that can be left.
const MAX_TURN: usize = 4;
/// Stands for a repeat with no most.
const ANY: u64 = u64::MAX - 1;

/// All of a residual but its counts: what is left of the turn under way, the body, and what follows.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Family {
    turn: [TermId; MAX_TURN],
    body: TermId,
    rest: TermId,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Counted {
    family: Family,
    min: u64,
    max: u64,
    greedy: bool,
}

impl Counted {
    /// `None` unless `term` is within a repeat whose count is at least `long`.
    fn of(terms: &Terms, long: u32, term: TermId) -> Option<Counted> {
        Counted::within(terms, term, |min, max| max.unwrap_or(min) >= long)
    }

    fn within(terms: &Terms, mut term: TermId, suits: impl Fn(u32, Option<u32>) -> bool) -> Option<Counted> {
        let mut turn = [TermId::EMPTY; MAX_TURN];
        for depth in 0.. {
            let (head, rest) = match terms.get(term) {
                Term::Concat(head, rest) => (head, rest),
                _ => (term, TermId::EMPTY),
            };
            if let Term::Repeat(Turns { body, min, max, greedy, identity: 0 }) = terms.get(head)
                && suits(min, max)
            {
                let (min, max) = (min.into(), max.map_or(ANY, u64::from));
                return Some(Counted { family: Family { turn, body, rest }, min, max, greedy });
            }
            (*turn.get_mut(depth)?, term) = (head, rest);
        }
        None
    }

    fn term(self, terms: &mut Terms) -> TermId {
        let Family { turn, body, rest } = self.family;
        let (min, max) = (self.min as u32, u32::try_from(self.max).ok());
        let repeat = terms.repeat(Turns { body, min, max, greedy: self.greedy, identity: 0 });
        let after_turn = terms.concat(repeat, rest);
        turn.iter().rfold(after_turn, |rest, &part| terms.concat(part, rest))
    }

    /// Whether it prefers its counts in the order that `greedy` says.
    fn goes(self, greedy: bool) -> bool {
        self.greedy == greedy || self.min == self.max
    }

    /// One residual that prefers this one's counts and then `next`'s, if there is one.
    fn then(self, next: Counted) -> Option<Counted> {
        let greedy = next.max + 1 == self.min;
        let joins = (greedy || self.max + 1 == next.min) && self.goes(greedy) && next.goes(greedy);
        joins.then_some(Counted { min: self.min.min(next.min), max: self.max.max(next.max), greedy, ..self })
    }
}

/// Whether `term` is a short row of sets, which can match a text in one way only.
fn is_rigid(terms: &Terms, term: TermId) -> bool {
    fn within(terms: &Terms, term: TermId, parts: &mut usize) -> bool {
        *parts += 1;
        match terms.get(term) {
            Term::Empty | Term::Set(_) => true,
            Term::Concat(a, b) => *parts < MAX_RIGID && within(terms, a, parts) && within(terms, b, parts),
            _ => false,
        }
    }
    within(terms, term, &mut 0)
}

/// What each residual has left of a repeat that may end at once. It is worked out once for a term.
#[derive(Default)]
pub(super) struct OptionalTurns {
    by_term: Vec<TurnsLeft>,
    families: FxHashMap<Family, u32>,
    /// For each family, the most turns of a residual in the list at hand. Zero between lists.
    most: Vec<u32>,
}

#[derive(Clone, Copy)]
enum TurnsLeft {
    Unknown,
    NotCounted,
    /// The number of its family, and its most turns, which are not zero.
    Counted(u32, u32),
}

impl OptionalTurns {
    /// Drops from `list[from..]` each residual that matches nothing which another does not. If the
    /// list `is_ordered`, that other must be preferred.
    pub fn drop_subsumed(&mut self, terms: &Terms, list: &mut Vec<TermId>, from: usize, is_ordered: bool) {
        self.by_term.resize(terms.len(), TurnsLeft::Unknown);
        for &term in &list[from..] {
            if let Some((family, turns)) = self.of(terms, term).filter(|_| !is_ordered) {
                // Only the first residual with the most turns will have more than this.
                self.most[family] = self.most[family].max(turns - 1);
            }
        }
        let mut kept = from;
        for index in from..list.len() {
            let term = list[index];
            list[kept] = term;
            kept += usize::from(self.of(terms, term).is_none_or(|(family, turns)| {
                let most = self.most[family];
                self.most[family] = most.max(turns);
                turns > most
            }));
        }
        list.truncate(kept);
        for &term in &list[from..] {
            if let Some((family, _)) = self.of(terms, term) {
                self.most[family] = 0;
            }
        }
    }

    #[inline]
    fn of(&mut self, terms: &Terms, term: TermId) -> Option<(usize, u32)> {
        if let TurnsLeft::Unknown = self.by_term[term.index()] {
            self.learn(terms, term);
        }
        let TurnsLeft::Counted(family, turns) = self.by_term[term.index()] else { return None };
        Some((family as usize, turns))
    }

    #[cold]
    fn learn(&mut self, terms: &Terms, term: TermId) {
        let counted = Counted::within(terms, term, |min, max| min == 0 && max.is_some_and(|max| max > 0));
        self.by_term[term.index()] =
            counted.map_or(TurnsLeft::NotCounted, |Counted { family, max, .. }| {
                let family = *self.families.entry(family).or_insert(self.most.len() as u32);
                self.most.resize(self.families.len(), 0);
                TurnsLeft::Counted(family, max as u32)
            });
    }

    pub fn memory(&self) -> usize {
        self.families.len() * size_of::<(Family, u32, u32)>()
    }
}

/// Joins the residuals of a list whose order means nothing.
pub(super) fn join_unordered(terms: &mut Terms, long: u32, list: &mut Vec<TermId>) {
    let mut counted = Vec::new();
    list.retain(|&term| Counted::of(terms, long, term).map(|found| counted.push(found)).is_none());
    counted.sort_unstable();
    counted.dedup_by(|next, kept| {
        let joins = next.family == kept.family && next.min <= kept.max + 1;
        kept.max = if joins { kept.max.max(next.max) } else { kept.max };
        joins
    });
    list.extend(counted.into_iter().map(|counted| counted.term(terms)));
}

/// Joins neighbours in `list[from..]`, where that keeps the order of preference.
pub(super) fn join_ordered(terms: &mut Terms, long: u32, list: &mut Vec<TermId>, from: usize) {
    // The last residual so far, and all the counts that it and its neighbours before it have.
    let mut last: Option<(Counted, u64, u64)> = None;
    for term in list.split_off(from) {
        let rigid = |Counted { family, .. }: &Counted| {
            family.turn.iter().chain([&family.body]).all(|&part| is_rigid(terms, part))
        };
        let Some(mut next) = Counted::of(terms, long, term).filter(rigid) else {
            list.push(term);
            last = None;
            continue;
        };
        let (mut least, mut most) = (next.min, next.max);
        if let Some((previous, low, high)) = last.filter(|(previous, ..)| previous.family == next.family) {
            // A count that a preferred residual has too can never give the match.
            match (next.min < low, next.max > high) {
                (false, false) => continue,
                (false, true) if next.min <= high + 1 => (next.min, least) = (high + 1, low),
                (true, false) if next.max + 1 >= low => (next.max, most) = (low - 1, high),
                _ => {}
            }
            if let Some(joined) = previous.then(next) {
                list.pop();
                next = joined;
            }
        }
        list.push(next.term(terms));
        last = Some((next, least, most));
    }
}
