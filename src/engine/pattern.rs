//! A pattern's automata and filters. Most are made when a search first needs them.

use std::sync::{Arc, OnceLock};

use super::activity::ActivityLog;
use super::candidate_reach::CandidateReach;
use super::config::Config;
use super::extent::Extent;
use super::required::screen::LazyScreen;
use super::required::{Filter, ascii, class_runs, edited};
use super::strategy::{Strategy, is_tied_to_edge};
use crate::automaton::{Dfa, Goal, LazyDfa, Nfa, Start};
use crate::derive::{Alphabet, Expression, Lowering, Unit, list_conditions};
use crate::error::Error;
use crate::scan::GreedyChain;
use crate::syntax::{Direction, Node, Width};
use crate::utf8;

/// The most memory for the states of a complete DFA. More takes longer than minimizing saves.
const COMPLETION_BUDGET: usize = 384 << 10;

/// All threads share it, and it never changes but to fill in what was not yet made.
pub struct Pattern {
    pub node: Node,
    pub config: Config,
    pub strategy: Strategy,
    pub(super) alphabet: Arc<Alphabet>,
    /// The lookarounds and the like, each after those inside it.
    pub(super) conditions: Vec<Node>,
    pub(super) width: Width,
    /// No longer text has a match, since every match is all of the text.
    longest_text: usize,
    /// If it stands for a set of patterns, those. `node` is then their alternation.
    members: Vec<Node>,
    pub(super) activity: ActivityLog,
    extent: OnceLock<Extent>,
    candidate_reach: OnceLock<CandidateReach>,
    forward: OnceLock<Arc<Expression>>,
    backward: OnceLock<Arc<Expression>>,
    with_groups: OnceLock<Arc<Expression>>,
    with_members: OnceLock<Arc<Expression>>,
    minimal: OnceLock<Option<Arc<Dfa>>>,
    nfa: OnceLock<Option<Arc<Nfa>>>,
    greedy_chain: OnceLock<Option<Arc<GreedyChain>>>,
    string_filters: OnceLock<Vec<Arc<Filter>>>,
    class_filters: OnceLock<Vec<Arc<Filter>>>,
    screen: LazyScreen,
}

impl Pattern {
    pub(super) fn new(node: Node, members: Vec<Node>, config: Config) -> Result<Pattern, Error> {
        config.check_size(&node)?;
        let (unit, width, strategy) = (config.unit(&node), node.width(), Strategy::choose(&node, &config));
        // An alternation merges `a` and `b` into `[ab]`, but a set must tell them apart.
        let distinguished: Vec<&Node> =
            if members.is_empty() { vec![&node] } else { members.iter().collect() };
        let is_whole = strategy == Strategy::FromStart && is_tied_to_edge(&node, &config, Direction::Forward);
        Ok(Pattern {
            conditions: list_conditions(&node, unit)?,
            alphabet: Arc::new(Alphabet::new(&distinguished, unit, config.nul_is_edge)?),
            longest_text: width.max.filter(|_| is_whole).unwrap_or(usize::MAX),
            width,
            strategy,
            node,
            members,
            config,
            activity: ActivityLog::default(),
            extent: OnceLock::new(),
            candidate_reach: OnceLock::new(),
            forward: OnceLock::new(),
            backward: OnceLock::new(),
            with_groups: OnceLock::new(),
            with_members: OnceLock::new(),
            minimal: OnceLock::new(),
            nfa: OnceLock::new(),
            greedy_chain: OnceLock::new(),
            string_filters: OnceLock::new(),
            class_filters: OnceLock::new(),
            screen: LazyScreen::default(),
        })
    }

    /// Whether it has lookarounds, or other assertions that take a pass of their own.
    #[inline]
    pub fn has_conditions(&self) -> bool {
        !self.conditions.is_empty()
    }

    pub fn unit(&self) -> Unit {
        self.alphabet.unit()
    }

    /// What a whole match can span.
    pub fn extent(&self) -> Extent {
        *self.extent.get_or_init(|| Extent::of(&self.node))
    }

    #[inline]
    pub fn is_approximate(&self) -> bool {
        self.strategy == Strategy::Approximate
    }

    pub(super) fn candidate_reach(&self) -> CandidateReach {
        *self.candidate_reach.get_or_init(|| CandidateReach::of(&self.node))
    }

    /// Whether `text` is known, without a search, to have no match from `at` on. Saying so costs a
    /// few nanoseconds.
    #[inline]
    pub fn rules_out(&self, text: &[u8], at: usize) -> bool {
        let Some(rest) = text.get(at..) else { return true };
        rest.len() < self.width.min
            || self.is_too_long(text)
            || self.screen.rules_out(rest, || self.screening_filters(), self.config.isa)
    }

    /// A DFA that runs once, from an edge, mostly gives up before the masks of classes are made.
    fn screening_filters(&self) -> impl Iterator<Item = &Arc<Filter>> {
        self.filters().take(if self.strategy.scans() { usize::MAX } else { self.string_filters().len() })
    }

    #[inline]
    pub(super) fn is_too_long(&self, text: &[u8]) -> bool {
        text.len() > self.longest_text
    }

    /// Whether only the spans can tell if there is a match, since some may split a character.
    #[inline]
    pub(super) fn may_split_characters(&self) -> bool {
        self.width.min == 0 && self.config.unicode && self.unit() == Unit::Byte
    }

    /// Whether an empty match at `at` would split a character.
    pub(super) fn splits_character(&self, text: &[u8], at: usize) -> bool {
        self.config.unicode && utf8::floor(text, at) != at
    }

    fn lowering(&self, direction: Direction) -> Lowering<'_> {
        let (work_limit, thresholds) = (self.config.work_limit.as_ref(), self.config.thresholds);
        Lowering { direction, work_limit, thresholds, ..Lowering::new(&self.alphabet, &self.conditions) }
    }

    /// The terms of a part of the pattern, or of a tree made from its parts.
    pub(super) fn lower(&self, node: &Node, direction: Direction) -> Arc<Expression> {
        Arc::new(self.lowering(direction).lower(node))
    }

    pub(super) fn expression(&self, direction: Direction) -> Arc<Expression> {
        let known = if direction == Direction::Forward { &self.forward } else { &self.backward };
        Arc::clone(known.get_or_init(|| self.lower(&self.node, direction)))
    }

    pub(super) fn expression_with_groups(&self) -> Arc<Expression> {
        let lower = || Lowering { captures: true, ..self.lowering(Direction::Forward) }.lower(&self.node);
        Arc::clone(self.with_groups.get_or_init(|| Arc::new(lower())))
    }

    /// A forward DFA whose states say which patterns of a set have ended.
    pub(super) fn members_dfa(&self, goal: Goal) -> LazyDfa {
        let lower = || Arc::new(self.lowering(Direction::Forward).lower_set(&self.members));
        LazyDfa::new(Arc::clone(self.with_members.get_or_init(lower)), goal, self.config.state_budget)
    }

    pub(super) fn lazy_dfa(&self, direction: Direction, goal: Goal) -> LazyDfa {
        LazyDfa::new(self.expression(direction), goal, self.config.state_budget)
    }

    /// The minimal DFA that seeks any match, if it is small enough to complete.
    pub(super) fn minimal(&self) -> Option<&Arc<Dfa>> {
        let complete = || {
            let budget = COMPLETION_BUDGET.min(self.config.state_budget);
            let dfa = Dfa::complete(self.expression(Direction::Forward), Goal::Any, Start::Seeking, budget)?;
            let minimal = dfa.minimize();
            self.activity.note_minimized(dfa.len(), minimal.len());
            Some(Arc::new(minimal))
        };
        self.minimal.get_or_init(|| self.conditions.is_empty().then(complete).flatten()).as_ref()
    }

    /// The bit-parallel NFA, if the pattern has few enough residuals.
    pub(super) fn nfa(&self) -> Option<&Arc<Nfa>> {
        let build = || Nfa::new(self.expression(Direction::Forward)).map(Arc::new);
        self.nfa
            .get_or_init(|| (self.conditions.is_empty() && !self.is_approximate()).then(build).flatten())
            .as_ref()
    }

    pub(super) fn greedy_chain(&self) -> Option<&Arc<GreedyChain>> {
        self.greedy_chain
            .get_or_init(|| class_runs::greedy_chain(&self.node, &self.config).map(Arc::new))
            .as_ref()
    }

    pub(super) fn string_filters(&self) -> &[Arc<Filter>] {
        self.string_filters.get_or_init(|| match self.node.as_approximate() {
            Some(approximate) => edited::segment_filters(&self.node, approximate, &self.config),
            None => ascii::filters(&self.node, &self.config),
        })
    }

    pub(super) fn filters(&self) -> impl Iterator<Item = &Arc<Filter>> {
        let of_classes = self.class_filters.get_or_init(|| match self.node.as_approximate() {
            Some(approximate) => edited::row_filters(&self.node, approximate, &self.alphabet, &self.config),
            None => class_runs::filters(&self.node, &self.config),
        });
        self.string_filters().iter().chain(of_classes)
    }
}
