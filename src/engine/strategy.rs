//! How a pattern is searched. The choice is made here, once, from the pattern's shape alone.
//!
//! Some strategies [read through the text](Strategy::scans). Which filter speeds them depends on
//! the text too, so `prefilter/choose.rs` settles that on a sample.

use std::fmt;

use super::config::Config;
use crate::syntax::{Direction, Fold, Look, Node};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    /// The pattern is one exact string, so whatever finds that has found the match.
    Literal,
    /// Every match starts where the text does. The DFA runs once, from there.
    FromStart,
    /// Every match ends where the text does. The reversed pattern's DFA runs once, back from there.
    FromEnd,
    /// A match can be anywhere. A filter says where, and the DFA runs there.
    Scan,
    /// As `Scan` with a weighted DFA. Then the cheapest of overlapping matches are chosen.
    Approximate,
}

impl Strategy {
    pub fn choose(node: &Node, config: &Config) -> Strategy {
        match node {
            Node::Literal(literal) if literal.fold == Fold::Exact => Strategy::Literal,
            Node::Approximate(_) => Strategy::Approximate,
            _ if is_tied_to_edge(node, config, Direction::Backward) => Strategy::FromStart,
            _ if is_tied_to_edge(node, config, Direction::Forward) => Strategy::FromEnd,
            _ => Strategy::Scan,
        }
    }

    /// Whether a search may have to read all of a text to find that it has no match.
    #[inline]
    pub fn scans(self) -> bool {
        matches!(self, Strategy::Literal | Strategy::Scan | Strategy::Approximate)
    }
}

impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Strategy::Literal => "find one literal",
            Strategy::FromStart => "match once, from the start of the text",
            Strategy::FromEnd => "match once, back from the end of the text",
            Strategy::Scan => "scan for matches anywhere",
            Strategy::Approximate => "scan for matches with edits, and choose the cheapest",
        })
    }
}

/// Whether every match of `node` reaches the edge of the text that lies `toward` that way.
pub fn is_tied_to_edge(node: &Node, config: &Config, toward: Direction) -> bool {
    let tied = |node| is_tied_to_edge(node, config, toward);
    match node {
        Node::Look(_) if config.nul_is_edge => false,
        Node::Look(look) if toward == Direction::Forward => *look == Look::text_end(),
        Node::Look(look) => *look == Look::text_start(),
        Node::Concat(parts) if toward == Direction::Forward => parts.last().is_some_and(tied),
        Node::Concat(parts) => parts.first().is_some_and(tied),
        Node::Or(branches) => branches.iter().all(tied),
        Node::And(sides) => sides.iter().any(tied),
        Node::Capture(_, body) => tied(body),
        Node::Repeat(repeat) => repeat.min > 0 && tied(&repeat.body),
        _ => false,
    }
}

/// What a search wants to know. The less that is, the sooner a filter's hit can answer it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// Whether there is a match.
    Any,
    /// Which of the lines that end in this byte have a match.
    Lines(u8),
    /// Where the matches are.
    Spans,
}

impl Purpose {
    pub const COUNT: usize = 3;

    #[inline]
    pub fn index(self) -> usize {
        match self {
            Purpose::Any => 0,
            Purpose::Lines(_) => 1,
            Purpose::Spans => 2,
        }
    }
}
