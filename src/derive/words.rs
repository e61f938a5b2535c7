//! An alternation of many literals, as a trie that is never built.
//!
//! The words are sorted, so those that share a prefix are neighbours: a node of the trie is a
//! range of the list, and a derivative narrows it by binary search.

use rustc_hash::FxHashMap;

use super::{Alphabet, Symbol, Unit};
use crate::syntax::{Direction, Fold};

/// The case variants of a character, named by the symbol of the first.
type Letter = Symbol;

#[derive(Debug)]
pub(super) struct WordList {
    letters: Vec<Letter>,
    /// Sorted by their letters, without repeats.
    words: Vec<Word>,
    letter_of: Vec<Option<Letter>>,
}

#[derive(Clone, Copy, Debug)]
struct Word {
    start: u32,
    len: u32,
    /// Its place in the alternation: the lower is preferred.
    rank: u32,
}

/// What is left of the words in a range after their common first `depth` letters, counting only
/// those whose rank is in a window.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Branch {
    pub list: u32,
    range: (u32, u32),
    depth: u32,
    ranks: (u32, u32),
}

impl WordList {
    /// In an alphabet of bytes, `fold` must not be `Unicode`.
    pub fn new(texts: &[&str], fold: Fold, direction: Direction, alphabet: &Alphabet) -> WordList {
        let mut letter_of = vec![None; alphabet.len()];
        let (mut ascii, mut other) = ([None; 128], FxHashMap::default());
        let mut letter = |c: char| {
            let mut name = || {
                let variants = match alphabet.unit() {
                    Unit::Byte if !c.is_ascii() => vec![alphabet.of_code(c.into())],
                    _ => alphabet.variants(c, fold),
                };
                variants.iter().for_each(|variant| letter_of[variant.index()] = Some(variants[0]));
                variants[0]
            };
            match ascii.get_mut(c as usize) {
                Some(known) => *known.get_or_insert_with(name),
                None => *other.entry(c).or_insert_with(&mut name),
            }
        };
        let (mut letters, mut words) = (Vec::new(), Vec::with_capacity(texts.len()));
        for (rank, text) in texts.iter().enumerate() {
            let start = letters.len();
            match alphabet.unit() {
                Unit::Char => letters.extend(text.chars().map(&mut letter)),
                Unit::Byte => letters.extend(text.bytes().map(char::from).map(&mut letter)),
            }
            if direction == Direction::Backward {
                letters[start..].reverse();
            }
            words.push(Word { start: start as u32, len: (letters.len() - start) as u32, rank: rank as u32 });
        }
        let spelling = |word: &Word| &letters[word.start as usize..][..word.len as usize];
        words.sort_by(|a, b| spelling(a).cmp(spelling(b)));
        words.dedup_by(|later, first| spelling(later) == spelling(first));
        WordList { letters, words, letter_of }
    }

    pub fn root(&self, list: u32) -> Branch {
        Branch { list, range: (0, self.words.len() as u32), depth: 0, ranks: (0, u32::MAX) }
    }

    fn words(&self, branch: Branch) -> &[Word] {
        &self.words[branch.range.0 as usize..branch.range.1 as usize]
    }

    fn if_inhabited(&self, branch: Branch) -> Option<Branch> {
        self.words(branch)
            .iter()
            .any(|word| (branch.ranks.0..branch.ranks.1).contains(&word.rank))
            .then_some(branch)
    }

    /// If a word ends at `branch`: the longer words preferred to it, whether it counts itself,
    /// and the longer words that it is preferred to.
    pub fn split_at_end(&self, branch: Branch) -> Option<(Option<Branch>, bool, Option<Branch>)> {
        let ended = self.words(branch).first().filter(|word| word.len == branch.depth)?;
        let (low, high) = branch.ranks;
        let longer = |ranks| {
            self.if_inhabited(Branch { range: (branch.range.0 + 1, branch.range.1), ranks, ..branch })
        };
        Some((
            longer((low, high.min(ended.rank))),
            (low..high).contains(&ended.rank),
            longer((low.max(ended.rank), high)),
        ))
    }

    /// The derivative of a branch at which no word ends.
    pub fn narrow(&self, branch: Branch, symbol: Symbol) -> Option<Branch> {
        let letter = self.letter_of[symbol.index()]?;
        let next = |word: &Word| self.letters[(word.start + branch.depth) as usize];
        let words = self.words(branch);
        let skipped = words.partition_point(|word| next(word) < letter);
        let len = words[skipped..].partition_point(|word| next(word) == letter);
        let start = branch.range.0 + skipped as u32;
        self.if_inhabited(Branch { range: (start, start + len as u32), depth: branch.depth + 1, ..branch })
    }
}
