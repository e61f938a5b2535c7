//! A compiled pattern. Most of it is made when a search first needs it.

use std::sync::{Arc, Mutex, OnceLock};

use super::activity::Activity;
use super::extent::Extent;
use super::prefilter::Filter;
use super::prefilter::{class_runs, strings};
use super::run::short_text::Shortcut;
use super::{Cache, Lease};
use crate::automaton::{Dfa, Goal, Start};
use crate::derive::{Alphabet, Expression, Lowering, Unit, WorkLimit, list_conditions, size_of_pattern};
use crate::error::Error;
use crate::scan::Isa;
use crate::syntax::{Direction, Look, Node, SizeLimit, Width};

/// The most memory for the states of a complete DFA. More takes longer than minimizing saves.
const COMPLETION_BUDGET: usize = 384 << 10;

#[derive(Clone, Debug)]
pub struct Config {
    /// Whether text is characters, inside which no empty match falls. If not, it is bytes.
    pub unicode: bool,
    /// Whether assertions take a NUL for the edge of the text.
    pub nul_is_edge: bool,
    pub size_limit: SizeLimit,
    /// The most bytes for each automaton's states.
    pub state_budget: usize,
    /// Past it results are void, so only a caller that can fail may set one.
    pub work_limit: Option<Arc<WorkLimit>>,
    pub isa: Isa,
    /// Bytes to search before a sample of the text chooses the filter. Choosing sooner costs
    /// more than a short search can win back.
    pub tune_after: usize,
}

impl Default for Config {
    fn default() -> Config {
        Config {
            unicode: true,
            nul_is_edge: false,
            size_limit: SizeLimit::default(),
            state_budget: 16 << 20,
            work_limit: None,
            isa: Isa::best(),
            tune_after: 128 << 10,
        }
    }
}

impl Config {
    pub fn check_size(&self, node: &Node) -> Result<(), Error> {
        self.size_limit.check(size_of_pattern(node))
    }

    /// The alphabet that a pattern needs.
    pub fn unit(&self, node: &Node) -> Unit {
        if !self.unicode || node.any(&mut |node| matches!(node, Node::Bytes(_))) {
            Unit::Byte
        } else {
            Unit::Char
        }
    }
}

pub struct Program {
    pub(super) node: Node,
    pub(super) config: Config,
    pub(super) alphabet: Arc<Alphabet>,
    /// The lookarounds and the like, each after those inside it.
    pub(super) conditions: Vec<Node>,
    pub(super) width: Width,
    pub(super) places: usize,
    /// Whether every match starts at the start of the text.
    pub(super) anchored: bool,
    extent: OnceLock<Extent>,
    forward: OnceLock<Arc<Expression>>,
    backward: OnceLock<Arc<Expression>>,
    minimal: OnceLock<Option<Arc<Dfa>>>,
    string_filters: OnceLock<Vec<Filter>>,
    chain_filters: OnceLock<Vec<Filter>>,
    pub(super) shortcut: OnceLock<Shortcut>,
    pub(super) activity: Mutex<Activity>,
    pub(super) spare_caches: Mutex<Vec<Cache>>,
}

impl Program {
    pub fn new(node: Node, config: Config) -> Result<Program, Error> {
        config.check_size(&node)?;
        let unit = config.unit(&node);
        let conditions = list_conditions(&node, unit)?;
        Ok(Program {
            alphabet: Arc::new(Alphabet::new(&[&node], unit, config.nul_is_edge)?),
            conditions,
            width: node.width(),
            places: node.places(),
            anchored: !config.nul_is_edge && node.parts().first() == Some(&Node::Look(Look::text_start())),
            node,
            config,
            extent: OnceLock::new(),
            forward: OnceLock::new(),
            backward: OnceLock::new(),
            minimal: OnceLock::new(),
            string_filters: OnceLock::new(),
            chain_filters: OnceLock::new(),
            shortcut: OnceLock::new(),
            activity: Mutex::default(),
            spare_caches: Mutex::new(Vec::new()),
        })
    }

    /// Compiles a part of this pattern, or a rewriting of it. A part of a pattern of bytes is a
    /// pattern of bytes.
    pub(super) fn derived(&self, node: Node) -> Result<Program, Error> {
        Program::new(node, Config { unicode: self.unit() == Unit::Char, ..self.config.clone() })
    }

    pub fn node(&self) -> &Node {
        &self.node
    }

    /// Whether it has lookarounds, or other assertions that take a pass of their own.
    pub fn has_conditions(&self) -> bool {
        !self.conditions.is_empty()
    }

    pub fn unit(&self) -> Unit {
        self.alphabet.unit()
    }

    /// A cache, warm if one has been given back.
    pub fn lease(&self) -> Lease<'_> {
        Lease::new(self)
    }

    /// Lowers the pattern, or a part of it.
    pub(super) fn lower(&self, node: &Node, direction: Direction, captures: bool) -> Arc<Expression> {
        let (plain, work_limit) =
            (Lowering::new(&self.alphabet, &self.conditions), self.config.work_limit.as_ref());
        Arc::new(Lowering { direction, captures, work_limit, ..plain }.lower(node))
    }

    pub(super) fn expression(&self, direction: Direction) -> Arc<Expression> {
        let known = if direction == Direction::Forward { &self.forward } else { &self.backward };
        Arc::clone(known.get_or_init(|| self.lower(&self.node, direction, false)))
    }

    /// What a whole match can span.
    pub fn extent(&self) -> Extent {
        *self.extent.get_or_init(|| Extent::of(&self.node))
    }

    /// The minimal DFA that seeks any match, if it is small enough to complete.
    pub(super) fn minimal(&self) -> Option<&Arc<Dfa>> {
        let complete = || {
            let budget = COMPLETION_BUDGET.min(self.config.state_budget);
            let dfa = Dfa::complete(self.expression(Direction::Forward), Goal::Any, Start::Seeking, budget)?;
            let minimal = dfa.minimize();
            self.record().minimized = Some((dfa.len(), minimal.len()));
            Some(Arc::new(minimal))
        };
        self.minimal.get_or_init(|| self.conditions.is_empty().then(complete).flatten()).as_ref()
    }

    pub(super) fn string_filters(&self) -> &[Filter] {
        self.string_filters.get_or_init(|| strings::filters(&self.node))
    }

    pub(super) fn filters(&self) -> impl Iterator<Item = &Filter> {
        let chains = self.chain_filters.get_or_init(|| class_runs::filters(&self.node, self.config.isa));
        self.string_filters().iter().chain(chains)
    }

    /// Whether an empty match at `at` would split a character.
    pub(super) fn splits_character(&self, text: &[u8], at: usize) -> bool {
        self.config.unicode && crate::utf8::floor(text, at) != at
    }
}
