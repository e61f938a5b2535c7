//! How two languages relate, by a breadth-first walk of the product of their DFAs.

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Language, classes, complete, past_limit};
use crate::automaton::Dfa;
use crate::derive::{Alphabet, Unit};
use crate::error::Error;
use crate::syntax::Kind;

/// How a first language relates to a second. The first of these that holds is the one given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// They have the same strings.
    Equivalent,
    /// Every string of the first is in the second.
    Subset,
    /// Every string of the second is in the first.
    Superset,
    /// No string is in both.
    Disjoint,
    /// They share some strings, and each has some of its own.
    Overlapping,
}

impl fmt::Display for Relation {
    /// Writes its name in lower case.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// The result of [`Language::compare`]: a relation, and shortest strings that show it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Comparison {
    strings: Witnesses,
}

/// A shortest string only in the first language, only in the second, and in both.
type Witnesses = [Option<Vec<u8>>; 3];

impl Comparison {
    /// How the first language relates to the second.
    pub fn relation(&self) -> Relation {
        match self.strings {
            [None, None, _] => Relation::Equivalent,
            [None, _, _] => Relation::Subset,
            [_, None, _] => Relation::Superset,
            [_, _, None] => Relation::Disjoint,
            _ => Relation::Overlapping,
        }
    }

    /// A shortest string that is in the first language and not in the second.
    pub fn only_in_first(&self) -> Option<&[u8]> {
        self.strings[0].as_deref()
    }

    /// A shortest string that is in the second language and not in the first.
    pub fn only_in_second(&self) -> Option<&[u8]> {
        self.strings[1].as_deref()
    }

    /// A shortest string that is in both languages.
    pub fn in_both(&self) -> Option<&[u8]> {
        self.strings[2].as_deref()
    }
}

impl Language {
    /// Decides how this language relates to `other`, within this one's work limit.
    pub fn compare(&self, other: &Language) -> Result<Comparison, Error> {
        let has_bytes = [self, other].iter().any(|language| language.dfa.alphabet().unit() == Unit::Byte);
        let unit = if has_bytes { Unit::Byte } else { Unit::Char };
        let alphabet = Arc::new(Alphabet::new(&[&self.node, &other.node], unit, false)?);
        let minimal = |language: &Language| {
            complete(&language.node, &alphabet, self.work_limit).map(|dfa| dfa.minimize())
        };
        let strings = shortest_strings([&minimal(self)?, &minimal(other)?], self.work_limit);
        strings
            .map(|strings| Comparison { strings })
            .ok_or_else(|| past_limit("comparing the patterns", self.work_limit))
    }
}

/// The DFAs must share an alphabet. `None` if the walk takes more than `budget` bytes.
pub(super) fn shortest_strings(dfas: [&Dfa; 2], budget: usize) -> Option<Witnesses> {
    let (examples, edge) = (classes::examples(dfas[0].alphabet()), dfas[0].alphabet().edge());
    let start = dfas.map(|dfa| dfa.start(Kind::Edge));
    // Each pair of states, with the entry that it was first reached from and by which example.
    let (mut reached, mut seen) = (vec![(start, 0, 0)], FxHashSet::from_iter([start]));
    let mut ends = [None; 3];
    for index in 0.. {
        let Some(&(pair, ..)) = reached.get(index).filter(|_| ends.contains(&None)) else { break };
        let sort = [0, 1]
            .map(|side| usize::from(dfas[side].accepts(pair[side], edge)) << side)
            .iter()
            .sum::<usize>();
        if let Some(end) = sort.checked_sub(1) {
            ends[end].get_or_insert(index);
        }
        for (example, (symbol, _)) in examples.iter().enumerate() {
            let next = [0, 1].map(|side| dfas[side].next(pair[side], *symbol));
            reached.extend(seen.insert(next).then_some((next, index, example)));
        }
        if reached.len().saturating_mul(size_of_val(&reached[0]) + examples.len()) > budget {
            return None;
        }
    }
    let spell = |end: usize| {
        let path: Vec<usize> = std::iter::successors(Some(end), |&index| Some(reached[index].1))
            .take_while(|&index| index > 0)
            .collect();
        path.iter().rev().flat_map(|&index| examples[reached[index].2].1.iter().copied()).collect()
    };
    Some(ends.map(|end| end.map(spell)))
}
