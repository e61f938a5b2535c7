//! The settings of a compiled pattern.

use std::sync::Arc;

use crate::derive::{Unit, WorkLimit, size_of_pattern};
use crate::error::Error;
use crate::scan::Isa;
use crate::syntax::{Node, SizeLimit};
use crate::thresholds::Thresholds;

#[derive(Clone, Debug)]
pub struct Config {
    /// Whether text is characters, inside which no empty match falls. If not, it is bytes.
    pub unicode: bool,
    /// Whether assertions take a NUL for the edge of the text.
    pub nul_is_edge: bool,
    /// Whether the pattern's letters may have accents, which calls for other filters.
    pub ignores_accents: bool,
    pub size_limit: SizeLimit,
    /// The most bytes for each automaton's states.
    pub state_budget: usize,
    /// Past it results are void, so only a caller that can fail may set one.
    pub work_limit: Option<Arc<WorkLimit>>,
    pub isa: Isa,
    /// Bytes to search before a sample of the text chooses the filter. Choosing sooner costs
    /// more than a short search can win back.
    pub tune_after: usize,
    pub thresholds: Thresholds,
}

impl Default for Config {
    fn default() -> Config {
        Config {
            unicode: true,
            nul_is_edge: false,
            ignores_accents: false,
            size_limit: SizeLimit::default(),
            state_budget: 16 << 20,
            work_limit: None,
            isa: Isa::best(),
            tune_after: 128 << 10,
            thresholds: Thresholds::SHIPPED,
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
