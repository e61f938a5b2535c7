//! Turns a tree into terms over an alphabet.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::alphabet::{byte_codes, byte_sequences, char_codes};
use super::term::{Identity, SetId, SymbolSet, Term, Terms, Turns};
use super::words::{MIN_WORDS, WordList};
use super::{Alphabet, TermId, Unit, WorkLimit};
use crate::error::{Error, ErrorKind};
use crate::syntax;
use crate::syntax::{Around, CharSet, Direction, Fold, Kind, Literal, Look, Node, Tolerance};
use crate::thresholds::Thresholds;

/// What an expression allows in a match.
#[derive(Clone, Copy, Debug)]
pub struct EditRules {
    pub tolerance: Tolerance,
    /// By its kind, whether a character may be inserted or replace another.
    pub editable: [bool; 8],
    /// The pattern that is edited.
    pub body: TermId,
}

/// Each takes a pass over the text, and is compared with all the others when it is listed.
const MAX_CONDITIONS: usize = 10_000;

/// A pattern as terms. It never changes, and automata on many threads share it.
#[derive(Debug)]
pub struct Expression {
    pub(super) terms: Terms,
    pub(super) sets: Vec<SymbolSet>,
    pub(super) word_lists: Vec<WordList>,
    /// Only a pattern with `&` or `~` has one.
    pub(super) work_limit: Option<Arc<WorkLimit>>,
    /// The least count whose residuals are joined, if the pattern has one that large.
    pub(super) long_count: Option<u32>,
    /// Whether it has a counted repeat of which several turns are optional.
    pub(super) has_optional_turns: bool,
    /// Only an approximate pattern has them.
    pub(super) edits: Option<EditRules>,
    pub root: TermId,
    pub alphabet: Arc<Alphabet>,
    /// The conditions that it reads, by their numbers in the pattern. A term names one by its
    /// index here.
    pub conditions: Vec<usize>,
    /// For each kind of previous character, the first kind that the assertions take alike.
    contexts: [Kind; 8],
}

impl Expression {
    pub fn is_approximate(&self) -> bool {
        self.edits.is_some()
    }

    /// As much as a state must remember of the previous character.
    #[inline]
    pub fn context(&self, before: Kind) -> Kind {
        self.contexts[before as usize]
    }
}

/// Whether a node's truth at each position is found by a pass of its own, and not by the automaton.
fn is_condition(node: &Node, unit: Unit) -> bool {
    match node {
        Node::Around(_) => true,
        Node::Look(look) => unit == Unit::Byte && look.needs_characters(),
        _ => false,
    }
}

/// The distinct conditions in `node`, each after those inside it.
pub fn list_conditions(node: &Node, unit: Unit) -> Result<Vec<Node>, Error> {
    fn add(node: &Node, unit: Unit, conditions: &mut Vec<Node>) -> Result<(), Error> {
        node.children().iter().try_for_each(|child| add(child, unit, conditions))?;
        if is_condition(node, unit) && !conditions.contains(node) {
            if conditions.len() == MAX_CONDITIONS {
                let message =
                    format!("the pattern has more than the limit of {MAX_CONDITIONS} different lookarounds");
                return Err(Error::new(ErrorKind::TooLarge, message));
            }
            conditions.push(node.clone());
        }
        Ok(())
    }
    let mut conditions = Vec::new();
    add(node, unit, &mut conditions)?;
    Ok(conditions)
}

/// How to lower a tree.
pub struct Lowering<'a> {
    pub alphabet: &'a Arc<Alphabet>,
    /// As [`list_conditions`] gives them for the whole pattern.
    pub conditions: &'a [Node],
    pub direction: Direction,
    pub captures: bool,
    pub work_limit: Option<&'a Arc<WorkLimit>>,
    pub thresholds: Thresholds,
}

impl<'a> Lowering<'a> {
    /// Forward, without captures, and with no limit.
    pub fn new(alphabet: &'a Arc<Alphabet>, conditions: &'a [Node]) -> Lowering<'a> {
        Lowering {
            alphabet,
            conditions,
            direction: Direction::Forward,
            captures: false,
            work_limit: None,
            thresholds: Thresholds::SHIPPED,
        }
    }

    /// The literal that is read first in `node`, if a list of words can hold it, and the other parts.
    fn split_word<'n>(&self, node: &'n Node) -> Option<(&'n Literal, &'n [Node])> {
        let parts = node.parts();
        let (first, rest) =
            if self.direction == Direction::Forward { parts.split_first() } else { parts.split_last() }?;
        let fits = |word: &&Literal| word.fold != Fold::Unicode || self.alphabet.unit() == Unit::Char;
        Some((first.as_literal().filter(fits)?, rest))
    }

    pub fn lower(&self, node: &Node) -> Expression {
        self.build(|builder, scope| builder.node(node, scope))
    }

    /// The alternation of `patterns`, whose derivatives say which of them has ended. It must be
    /// read forward.
    pub fn lower_set(&self, patterns: &[Node]) -> Expression {
        self.build(|builder, scope| builder.alternation(patterns, true, scope))
    }

    fn build(&self, root: impl FnOnce(&mut TermBuilder<'_>, Enclosure) -> TermId) -> Expression {
        let mut builder = TermBuilder {
            how: self,
            out: Expression {
                terms: Terms::new(),
                sets: Vec::new(),
                word_lists: Vec::new(),
                work_limit: None,
                long_count: None,
                has_optional_turns: false,
                edits: None,
                root: TermId::NOTHING,
                alphabet: Arc::clone(self.alphabet),
                conditions: Vec::new(),
                contexts: Kind::ALL,
            },
            classes: FxHashMap::default(),
            letters: FxHashMap::default(),
            ranges: FxHashMap::default(),
            looks: Vec::new(),
            identities: 0,
        };
        let root = root(&mut builder, Enclosure { captures: self.captures, in_empty_loop: false });
        let alike = |a, b| {
            builder
                .looks
                .iter()
                .all(|look| Kind::ALL.iter().all(|&after| look.holds(a, after) == look.holds(b, after)))
        };
        let contexts =
            Kind::ALL.map(|kind| Kind::ALL.into_iter().find(|&first| alike(first, kind)).unwrap_or(kind));
        Expression { root, contexts, ..builder.out }
    }
}

/// What the nodes around the one in hand mean for it.
#[derive(Clone, Copy)]
struct Enclosure {
    captures: bool,
    in_empty_loop: bool,
}

struct TermBuilder<'a> {
    how: &'a Lowering<'a>,
    out: Expression,
    classes: FxHashMap<*const CharSet, TermId>,
    letters: FxHashMap<(char, Fold), TermId>,
    ranges: FxHashMap<(u32, u32), TermId>,
    looks: Vec<Look>,
    identities: Identity,
}

impl TermBuilder<'_> {
    fn node(&mut self, node: &Node, scope: Enclosure) -> TermId {
        let uncaptured = Enclosure { captures: false, ..scope };
        match node {
            Node::Empty => TermId::EMPTY,
            Node::Literal(Literal { text, fold })
                if text.len() >= self.how.thresholds.long_word && self.how.split_word(node).is_some() =>
            {
                self.word_list(&[(text, TermId::EMPTY)], *fold)
            }
            Node::Literal(Literal { text, fold }) => {
                let letters = text.chars().map(|c| self.letter(c, *fold)).collect();
                self.sequence(letters)
            }
            Node::Chars(set) => self.class(set),
            Node::Bytes(set) => self.set(&byte_codes(**set)),
            Node::Look(look) if !is_condition(node, self.how.alphabet.unit()) => self.look(*look),
            Node::Look(_) => self.condition(node),
            Node::Around(around) => self.lookaround(node, around),
            Node::Concat(parts) => self.concatenation(parts, scope),
            Node::Or(branches) => self.alternation(branches, false, scope),
            // A complement is always a side of one.
            Node::And(sides) => {
                self.out.work_limit = self.how.work_limit.cloned();
                self.intersection(sides, uncaptured)
            }
            Node::Not(body) => {
                let body = self.node(body, uncaptured);
                self.out.terms.intern(Term::Not(body))
            }
            Node::Repeat(repeat) => self.repeat(repeat, scope),
            Node::Approximate(approximate) => {
                let (body, tolerance) = (self.node(&approximate.body, uncaptured), approximate.tolerance);
                let editable = Kind::ALL.map(|kind| approximate.may_edit(kind));
                self.out.edits = Some(EditRules { tolerance, editable, body });
                self.out.terms.intern(Term::Within(body, tolerance.max_cost))
            }
            Node::Verbatim(body) => {
                let body = self.node(body, uncaptured);
                self.out.terms.verbatim(body)
            }
            Node::Capture(_, body) if !scope.captures => self.node(body, scope),
            Node::Capture(group, body) => {
                let [open, close] = [0, 1].map(|side| self.out.terms.intern(Term::Save(group * 2 + side)));
                let body = self.node(body, scope);
                self.sequence(vec![open, body, close])
            }
        }
    }

    fn sequence(&mut self, mut parts: Vec<TermId>) -> TermId {
        if self.how.direction == Direction::Backward {
            parts.reverse();
        }
        self.out.terms.sequence(&parts)
    }

    fn identity(&mut self, scope: Enclosure) -> Identity {
        self.identities += 1;
        if scope.in_empty_loop { self.identities } else { 0 }
    }

    fn set(&mut self, codes: &[(u32, u32)]) -> TermId {
        if codes.is_empty() {
            return TermId::NOTHING;
        }
        self.out.sets.push(SymbolSet::new(&self.how.alphabet.symbols_in(codes)));
        self.out.terms.intern(Term::Set(SetId(self.out.sets.len() as u32 - 1)))
    }

    fn chars(&mut self, set: &CharSet) -> TermId {
        if self.how.alphabet.unit() == Unit::Char || set.is_ascii() {
            return self.set(&char_codes(set));
        }
        let mut encodings = Vec::new();
        for ranges in byte_sequences(set) {
            let bytes =
                ranges.into_iter().map(|range| self.cached(|b| &mut b.ranges, range, |b| b.set(&[range])));
            let bytes = bytes.collect();
            encodings.push(self.sequence(bytes));
        }
        self.out.terms.alternatives(&encodings, 0)
    }

    fn cached<K: Eq + std::hash::Hash>(
        &mut self,
        known: impl Fn(&mut Self) -> &mut FxHashMap<K, TermId>,
        key: K,
        make: impl FnOnce(&mut Self) -> TermId,
    ) -> TermId {
        known(self).get(&key).copied().unwrap_or_else(|| {
            let term = make(self);
            known(self).insert(key, term);
            term
        })
    }

    fn class(&mut self, set: &Arc<CharSet>) -> TermId {
        self.cached(|b| &mut b.classes, Arc::as_ptr(set), |b| b.chars(set))
    }

    fn letter(&mut self, c: char, fold: Fold) -> TermId {
        self.cached(|b| &mut b.letters, (c, fold), |b| b.chars(&fold.variants(c)))
    }

    fn look(&mut self, look: Look) -> TermId {
        let look = if self.how.direction == Direction::Backward { look.reversed() } else { look };
        if !self.looks.contains(&look) {
            self.looks.push(look);
        }
        self.out.terms.intern(Term::Look(look))
    }

    /// A lookaround that faces the way of reading is settled by the next symbol, unless its body
    /// can start with that. So a search seldom has to ask about it.
    fn lookaround(&mut self, node: &Node, around: &Around) -> TermId {
        let condition = self.condition(node);
        let peeks = around.direction == self.how.direction && self.how.alphabet.unit() == Unit::Char;
        let first =
            peeks.then(|| first_chars(&around.body, around.direction)).flatten().map(|set| self.chars(&set));
        let Some(Term::Set(first)) = first.map(|first| self.out.terms.get(first)) else { return condition };
        let terms = &mut self.out.terms;
        let peek = terms.intern(Term::Peek(first, !around.negated));
        if around.negated { terms.alternatives(&[peek, condition], 0) } else { terms.concat(peek, condition) }
    }

    fn condition(&mut self, node: &Node) -> TermId {
        let Some(number) = self.how.conditions.iter().position(|condition| condition == node) else {
            unreachable!("the caller lists every condition");
        };
        let read = &mut self.out.conditions;
        let index = read.iter().position(|&known| known == number).unwrap_or_else(|| {
            read.push(number);
            read.len() - 1
        });
        self.out.terms.intern(Term::Condition(index as u32))
    }

    /// If the branches are the patterns of a set, each ends with its number.
    fn alternation(&mut self, branches: &[Node], is_set: bool, scope: Enclosure) -> TermId {
        let how = self.how;
        let word_fold = |node: &Node| how.split_word(node).map(|(word, _)| word.fold);
        let (mut terms, mut numbers) = (Vec::new(), 0..);
        let mut ended = |builder: &mut Self, term| match numbers.next().filter(|_| is_set) {
            Some(number) => {
                let end = builder.out.terms.intern(Term::EndOf(number));
                builder.out.terms.concat(term, end)
            }
            None => term,
        };
        for run in branches.chunk_by(|a, b| word_fold(a) == word_fold(b)) {
            let Some(fold) = word_fold(&run[0]).filter(|_| run.len() >= MIN_WORDS) else {
                for branch in run {
                    let term = self.node(branch, scope);
                    terms.push(ended(self, term));
                }
                continue;
            };
            let mut words = Vec::with_capacity(run.len());
            for (word, rest) in run.iter().filter_map(|branch| how.split_word(branch)) {
                let tail = self.concatenation(rest, scope);
                words.push((&*word.text, ended(self, tail)));
            }
            terms.push(self.word_list(&words, fold));
        }
        let identity = self.identity(scope);
        self.out.terms.alternatives(&terms, identity)
    }

    fn word_list(&mut self, words: &[(&str, TermId)], fold: Fold) -> TermId {
        let list = WordList::new(
            words,
            fold,
            self.how.direction,
            self.how.alphabet,
            self.how.thresholds.words_searched,
        );
        let root = list.root(self.out.word_lists.len() as u32);
        self.out.word_lists.push(list);
        self.out.terms.intern(Term::Words(root))
    }

    fn concatenation(&mut self, parts: &[Node], scope: Enclosure) -> TermId {
        let parts = parts.iter().map(|part| self.node(part, scope)).collect();
        self.sequence(parts)
    }

    /// Balanced, because a derivative recurses into both sides.
    fn intersection(&mut self, sides: &[Node], scope: Enclosure) -> TermId {
        if let [only] = sides {
            return self.node(only, scope);
        }
        let (left, right) = sides.split_at(sides.len() / 2);
        let (left, right) = (self.intersection(left, scope), self.intersection(right, scope));
        self.out.terms.and(left, right)
    }

    fn repeat(&mut self, repeat: &syntax::Repeat, scope: Enclosure) -> TermId {
        let &syntax::Repeat { min, max, greedy, .. } = repeat;
        let empty_loop = max.is_none() && repeat.body.width().min == 0;
        let identity = self.identity(scope);
        let body =
            self.node(&repeat.body, Enclosure { in_empty_loop: scope.in_empty_loop || empty_loop, ..scope });
        let terms = &mut self.out.terms;
        if empty_loop && min == 0 {
            // As `(x+)?`, an empty turn of the body leaves the loop with the body's priority, as
            // in the `regex` crate. As `x*` it would come back to the loop's head and be dropped.
            let body = terms.repeat(Turns { body, min: 1, max, greedy, identity });
            return terms.repeat(Turns { body, min, max: Some(1), greedy, identity });
        }
        let mut repeat = Turns { body, min, max, greedy, identity };
        // As one count, `(a{1000}){1000}` has residuals that can be joined.
        if let Term::Repeat(inner) = terms.get(body)
            && (max, inner.max, identity) == (Some(min), Some(inner.min), 0)
            && let Some(count) = min.checked_mul(inner.min)
        {
            repeat = Turns { min: count, max: Some(count), ..inner };
        }
        self.out.has_optional_turns |= repeat.max.is_some_and(|max| max - repeat.min > 2);
        let long = self.how.thresholds.long_count;
        if repeat.max.unwrap_or(repeat.min) >= long {
            self.out.long_count = Some(long);
        }
        terms.repeat(repeat)
    }
}

/// The characters of which every match of `node` has one first, when read in `direction`.
fn first_chars(node: &Node, direction: Direction) -> Option<CharSet> {
    let forward = direction == Direction::Forward;
    match node {
        Node::Literal(Literal { text, fold }) => {
            if forward { text.chars().next() } else { text.chars().next_back() }.map(|c| fold.variants(c))
        }
        Node::Chars(set) => Some((**set).clone()),
        Node::Concat(parts) => first_chars(if forward { parts.first() } else { parts.last() }?, direction),
        Node::Repeat(repeat) if repeat.min > 0 => first_chars(&repeat.body, direction),
        Node::Or(branches) => {
            let each =
                branches.iter().map(|branch| first_chars(branch, direction)).collect::<Option<Vec<_>>>()?;
            Some(CharSet::new(each.iter().flat_map(|set| set.iter().copied())))
        }
        _ => None,
    }
}
