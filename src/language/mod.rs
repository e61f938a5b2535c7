//! Answers about the whole strings that a pattern matches.

mod classes;
mod compare;
mod dot;
mod eliminate;
mod refute;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use compare::{Comparison, Relation};

use crate::automaton::{Dfa, State};
use crate::derive::{Alphabet, Symbol, Unit, list_conditions};
use crate::engine::Config;
use crate::error::{Error, ErrorKind};
use crate::syntax::{Kind, Node, Options, Parser};

/// Enough for some hundred thousand states, and spent in about a second.
pub(crate) const DEFAULT_WORK_LIMIT: usize = 64 << 20;

/// The set of whole strings that a pattern matches, held as its minimal DFA.
///
/// A string is in the language if the pattern can match all of it, with nothing before or after
/// it. Which match a search would prefer plays no part.
///
/// ```
/// use nerode::{Language, Relation};
///
/// let language = Language::new("[ab]*a[ab][ab]")?;
/// assert_eq!(language.state_count(), 8);
/// assert_eq!(language.shortest().as_deref(), Some(&b"aaa"[..]));
///
/// let comparison = Language::new("a+")?.compare(&Language::new("a*")?)?;
/// assert_eq!(comparison.relation(), Relation::Subset);
/// assert_eq!(comparison.only_in_second(), Some(&b""[..]));
/// # Ok::<(), nerode::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Language {
    node: Node,
    dfa: Dfa,
    /// For each state, whether a string of the language passes through it.
    live: Vec<bool>,
    states_before: usize,
    work_limit: usize,
}

/// Options for a [`Language`]. The pattern can set the others itself, as with `(?i)`.
///
/// ```
/// let language = nerode::LanguageBuilder::new("[01]*&~(.*11.*)").boolean(true).build()?;
/// assert_eq!(language.to_regex()?, "(?:1?0)*1?");
/// # Ok::<(), nerode::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LanguageBuilder {
    pattern: String,
    boolean: bool,
    work_limit: usize,
}

impl LanguageBuilder {
    /// Starts from the defaults.
    pub fn new(pattern: &str) -> LanguageBuilder {
        LanguageBuilder { pattern: pattern.into(), boolean: false, work_limit: DEFAULT_WORK_LIMIT }
    }

    /// Whether `A&B` and `~(A)` are operators. By default they are text.
    pub fn boolean(&mut self, yes: bool) -> &mut LanguageBuilder {
        self.boolean = yes;
        self
    }

    /// About how many bytes each answer may work through before it fails with
    /// [`ErrorKind::WorkLimit`]. The default is 64 MiB.
    pub fn work_limit(&mut self, bytes: usize) -> &mut LanguageBuilder {
        self.work_limit = bytes;
        self
    }

    /// Parses the pattern and builds its minimal DFA.
    pub fn build(&self) -> Result<Language, Error> {
        let options = Options { boolean: self.boolean, groups_wanted: false, ..Options::default() };
        let node = Parser::new(options).parse(&self.pattern)?;
        Config::default().check_size(&node)?;
        Language::of(Config::default().unit(&node), node, self.work_limit)
    }
}

fn past_limit(what: &str, limit: usize) -> Error {
    Error::new(ErrorKind::WorkLimit, format!("{what} exceeds the work limit of {limit} bytes"))
}

fn complete(node: &Node, alphabet: &Arc<Alphabet>, work_limit: usize) -> Result<Dfa, Error> {
    if list_conditions(node, alphabet.unit())?.iter().any(|condition| matches!(condition, Node::Look(_))) {
        let message =
            r"a pattern with both raw bytes and a Unicode word boundary cannot be analysed; write (?-u:\b)";
        return Err(Error::new(ErrorKind::Syntax, message));
    }
    Dfa::of_whole_strings(node, alphabet, work_limit)
        .ok_or_else(|| past_limit("the pattern's DFA", work_limit))
}

impl Language {
    /// The language of `pattern`, with the default options.
    pub fn new(pattern: &str) -> Result<Language, Error> {
        LanguageBuilder::new(pattern).build()
    }

    pub(crate) fn of(unit: Unit, node: Node, work_limit: usize) -> Result<Language, Error> {
        let derived = complete(&node, &Arc::new(Alphabet::new(&[&node], unit, false)?), work_limit)?;
        let (dfa, states_before) =
            (derived.minimize(), derived.live().into_iter().filter(|&live| live).count());
        Ok(Language { node, live: dfa.live(), dfa, states_before, work_limit })
    }

    /// The number of states of the minimal DFA, without the one from which nothing matches. A
    /// transition reads a character, or a byte if the pattern can match part of a character.
    pub fn state_count(&self) -> usize {
        self.live.iter().filter(|&&live| live).count()
    }

    /// As [`Language::state_count`], for the DFA that derivatives gave. It can change between
    /// releases.
    pub fn state_count_before_minimizing(&self) -> usize {
        self.states_before
    }

    /// Whether the pattern matches no string at all.
    pub fn is_empty(&self) -> bool {
        self.state_count() == 0
    }

    /// Whether the pattern matches only finitely many strings.
    pub fn is_finite(&self) -> bool {
        // Peel off states that nothing leads to; only a cycle is left over.
        let mut entries = vec![0_usize; self.dfa.len()];
        self.live_states()
            .flat_map(|state| self.edges(state))
            .for_each(|(target, _)| entries[target.index()] += 1);
        let mut free: Vec<State> = self.live_states().filter(|state| entries[state.index()] == 0).collect();
        let mut peeled = 0;
        while let Some(state) = free.pop() {
            peeled += 1;
            for target in self.edges(state).into_keys() {
                entries[target.index()] -= 1;
                free.extend((entries[target.index()] == 0).then_some(target));
            }
        }
        peeled == self.state_count()
    }

    /// A string of the language with the fewest characters. It is valid UTF-8 unless the pattern
    /// can match raw bytes.
    pub fn shortest(&self) -> Option<Vec<u8>> {
        compare::shortest_strings([&self.dfa; 2], usize::MAX).and_then(|[.., in_both]| in_both)
    }

    /// The number of elements of the syntactic monoid, the identity included, if it is at most
    /// `limit` and can be found within the work limit.
    pub fn monoid_size(&self, limit: usize) -> Option<usize> {
        let symbols: Vec<Symbol> =
            classes::examples(self.dfa.alphabet()).into_iter().map(|(symbol, _)| symbol).collect();
        self.dfa.monoid_size(&symbols, limit.min(self.work_limit / (self.dfa.len() * symbols.len().max(4))))
    }

    fn start(&self) -> State {
        self.dfa.start(Kind::Edge)
    }

    fn accepts(&self, state: State) -> bool {
        self.dfa.accepts(state, self.dfa.alphabet().edge())
    }

    /// In order of their distance from the start.
    fn live_states(&self) -> impl Iterator<Item = State> + use<> {
        let mut order: Vec<State> =
            self.live[self.start().index()].then(|| self.start()).into_iter().collect();
        let mut seen = vec![false; self.dfa.len()];
        seen[self.start().index()] = true;
        for index in 0.. {
            let Some(&state) = order.get(index) else { break };
            let targets = self.dfa.alphabet().symbols().map(|symbol| self.dfa.next(state, symbol));
            order.extend(targets.filter(|target| {
                self.live[target.index()] && !std::mem::replace(&mut seen[target.index()], true)
            }));
        }
        order.into_iter()
    }

    /// The live states that `state` leads to, and the symbols that lead to each.
    fn edges(&self, state: State) -> BTreeMap<State, Vec<Symbol>> {
        let (alphabet, mut edges) = (self.dfa.alphabet(), BTreeMap::<_, Vec<_>>::new());
        for symbol in alphabet.symbols().filter(|&symbol| symbol != alphabet.edge()) {
            let target = self.dfa.next(state, symbol);
            if self.live[target.index()] {
                edges.entry(target).or_default().push(symbol);
            }
        }
        edges
    }
}
