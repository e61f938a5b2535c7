//! An alternation of many branches that start with literals, as a trie that is never built.
//!
//! The words are sorted, so those that share a prefix are neighbours: a node of the trie is a
//! range of the list, and a derivative narrows it.

use rustc_hash::FxHashMap;

use super::term::Branch;
use super::{Alphabet, Symbol, TermId, Unit};
use crate::syntax::{Direction, Fold};

/// Neighbouring branches that make a list. Fewer are as quick to derive one by one.
pub(super) const MIN_WORDS: usize = 8;
/// Letters that are compared as one number when the words are sorted.
const KEY_LETTERS: usize = 4;

/// The case variants of a character, named by the symbol of the first.
type Letter = Symbol;
/// The first word of a node, and the one after its last.
type Range = (u32, u32);

#[derive(Debug)]
pub(super) struct WordList {
    letters: Vec<Letter>,
    /// Sorted by their letters, and then by rank.
    words: Vec<Word>,
    letter_of: Vec<Option<Letter>>,
    /// A node with more words than this is large.
    max_searched: usize,
    /// By the end of a large node's range, its depth, and the next letter.
    children: FxHashMap<(u32, u32, Letter), Range>,
}

#[derive(Clone, Copy, Debug)]
struct Word {
    start: u32,
    len: u32,
    /// Its place in the alternation: the lower is preferred.
    rank: u32,
    /// The rest of its branch.
    tail: TermId,
}

impl Word {
    fn spelling(self, letters: &[Letter]) -> &[Letter] {
        &letters[self.start as usize..][..self.len as usize]
    }
}

/// One way to go on from a branch at which words end.
pub(super) enum Choice {
    Longer(Branch),
    Tail(TermId),
}

impl WordList {
    /// Each text comes with its tail. In an alphabet of bytes, `fold` must not be `Unicode`.
    pub fn new(
        texts: &[(&str, TermId)],
        fold: Fold,
        direction: Direction,
        alphabet: &Alphabet,
        max_searched: usize,
    ) -> WordList {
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
        let mut letters = Vec::with_capacity(texts.iter().map(|(text, _)| text.len()).sum());
        let mut words = Vec::with_capacity(texts.len());
        for (rank, &(text, tail)) in (0..).zip(texts) {
            let start = letters.len();
            match alphabet.unit() {
                Unit::Char => letters.extend(text.chars().map(&mut letter)),
                Unit::Byte => letters.extend(text.bytes().map(char::from).map(&mut letter)),
            }
            if direction == Direction::Backward {
                letters[start..].reverse();
            }
            words.push((0, Word { start: start as u32, len: (letters.len() - start) as u32, rank, tail }));
        }
        sort(&mut words, &letters);
        let words = words.into_iter().map(|(_, word)| word).collect();
        let mut list = WordList { letters, words, letter_of, max_searched, children: FxHashMap::default() };
        list.index_large_nodes();
        list
    }

    fn index_large_nodes(&mut self) {
        let mut nodes = vec![self.root(0)];
        while let Some(node) = nodes.pop() {
            let (mut start, end) = (node.range.0 + self.ended(node).len() as u32, node.range.1);
            while self.words(node).len() > self.max_searched && start < end {
                let letter = self.letter(self.words[start as usize], node.depth);
                let range = self.search(Branch { range: (start, end), ..node }, letter);
                self.children.insert((end, node.depth, letter), range);
                nodes.push(Branch { range, depth: node.depth + 1, ..node });
                start = range.1;
            }
        }
    }

    pub fn root(&self, list: u32) -> Branch {
        Branch { list, range: (0, self.words.len() as u32), depth: 0, ranks: (0, u32::MAX) }
    }

    fn words(&self, branch: Branch) -> &[Word] {
        &self.words[branch.range.0 as usize..branch.range.1 as usize]
    }

    fn letter(&self, word: Word, depth: u32) -> Letter {
        self.letters[(word.start + depth) as usize]
    }

    fn ended(&self, branch: Branch) -> &[Word] {
        let words = self.words(branch);
        &words[..words.iter().take_while(|word| word.len == branch.depth).count()]
    }

    /// If words end at `branch`: their tails and the longer words between them, the preferred first.
    pub fn choices(&self, branch: Branch) -> Option<Vec<Choice>> {
        let ended = Some(self.ended(branch)).filter(|ended| !ended.is_empty())?;
        let longer = Branch { range: (branch.range.0 + ended.len() as u32, branch.range.1), ..branch };
        let counts = |word: &&Word| (branch.ranks.0..branch.ranks.1).contains(&word.rank);
        let mut ended: Vec<&Word> = ended.iter().filter(counts).collect();
        ended.dedup_by_key(|word| word.tail);

        let mut is_inhabited = vec![false; ended.len() + 1];
        let mut unknown = is_inhabited.len();
        for word in self.words(longer).iter().filter(counts) {
            let gap = ended.partition_point(|ended| ended.rank < word.rank);
            unknown -= usize::from(!std::mem::replace(&mut is_inhabited[gap], true));
            if unknown == 0 {
                break;
            }
        }
        let (mut choices, mut low) = (Vec::new(), branch.ranks.0);
        for (gap, is_inhabited) in is_inhabited.into_iter().enumerate() {
            let high = ended.get(gap).map_or(branch.ranks.1, |word| word.rank);
            choices.extend(is_inhabited.then_some(Choice::Longer(Branch { ranks: (low, high), ..longer })));
            choices.extend(ended.get(gap).map(|word| Choice::Tail(word.tail)));
            low = high;
        }
        Some(choices)
    }

    /// The derivative of a branch at which no word ends.
    pub fn narrow(&self, branch: Branch, symbol: Symbol) -> Option<Branch> {
        let letter = self.letter_of[symbol.index()]?;
        let range = match self.words(branch).len() > self.max_searched {
            true => *self.children.get(&(branch.range.1, branch.depth, letter))?,
            false => self.search(branch, letter),
        };
        let (child, (low, high)) = (Branch { range, depth: branch.depth + 1, ..branch }, branch.ranks);
        self.words(child).iter().any(|word| (low..high).contains(&word.rank)).then_some(child)
    }

    /// Each letter that can follow a branch at which no word ends, with its derivative.
    pub fn longer(&self, branch: Branch) -> Vec<(Letter, Branch)> {
        let (mut start, end, mut longer) = (branch.range.0, branch.range.1, Vec::new());
        while start < end {
            let letter = self.letter(self.words[start as usize], branch.depth);
            start = self.search(Branch { range: (start, end), ..branch }, letter).1;
            longer.extend(self.narrow(branch, letter).map(|child| (letter, child)));
        }
        longer
    }

    pub fn spells(&self, letter: Letter, symbol: Symbol) -> bool {
        self.letter_of[symbol.index()] == Some(letter)
    }

    fn search(&self, branch: Branch, letter: Letter) -> Range {
        let words = self.words(branch);
        let skipped = words.partition_point(|&word| self.letter(word, branch.depth) < letter);
        let len = words[skipped..].partition_point(|&word| self.letter(word, branch.depth) == letter);
        let start = branch.range.0 + skipped as u32;
        (start, start + len as u32)
    }
}

/// Sorts by a few letters at a time, kept beside each word, since a comparison that had to look
/// them up would miss the caches.
fn sort(words: &mut [(u64, Word)], letters: &[Letter]) {
    let mut unsorted = vec![(words, 0)];
    while let Some((words, depth)) = unsorted.pop() {
        for (key, word) in words.iter_mut() {
            let rest = &word.spelling(letters)[depth..];
            let digit = |index: usize| rest.get(index).map_or(0, |letter| letter.index() as u64 + 1);
            *key = (0..KEY_LETTERS).fold(0, |key, index| key << 16 | digit(index));
        }
        words.sort_unstable_by_key(|&(key, word)| (key, word.rank));
        let is_open = |tied: &&mut [(u64, Word)]| tied.len() > 1 && tied[0].0 as u16 != 0;
        let ties = words.chunk_by_mut(|a, b| a.0 == b.0).filter(is_open);
        unsorted.extend(ties.map(|tied| (tied, depth + KEY_LETTERS)));
    }
}
