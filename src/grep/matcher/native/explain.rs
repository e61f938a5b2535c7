//! Questions about a query's pattern, with the meaning that the query's flags give it.

use super::compile::QueryPrograms;
use crate::engine::{LineQuery, Strategy, plan_for_spans};
use crate::error::Error;
use crate::grep::matcher::query::{LineEnding, Query};
use crate::language::{DEFAULT_WORK_LIMIT, Language};
use crate::syntax::Node;

/// The whole strings that the main pattern matches. The memory limit on states bounds the work.
pub fn language(query: &Query) -> Result<Language, Error> {
    language_of(query, |node| node)
}

fn language_of(query: &Query, change: fn(Node) -> Node) -> Result<Language, Error> {
    // How a file may spell its line ends and its accents is no part of what the strings are.
    let line_ending =
        if query.line_ending == LineEnding::LfOrCrlf { LineEnding::Lf } else { query.line_ending };
    let compiled =
        QueryPrograms::new(&Query { line_ending, no_normalize: true, refuse_nul: false, ..query.clone() })?;
    let main = &compiled.patterns[0].0;
    Language::of(
        main.unit(),
        change(main.node.clone()),
        query.state_memory_limit.unwrap_or(DEFAULT_WORK_LIMIT),
    )
}

/// Whether the start of an input can show that the rest has no match.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Refutability {
    /// A match can start anywhere.
    Unanchored,
    /// Whatever valid text has come, more could make a match.
    Never,
    /// This is a shortest start that does. A lookaround can make a search slower to see it.
    By { start: Vec<u8>, has_lookaround: bool },
}

pub fn refutability(query: &Query) -> Result<Refutability, Error> {
    let compiled = QueryPrograms::new(query)?;
    let main = &compiled.patterns[0].0;
    if !compiled.multiline || main.strategy != Strategy::FromStart || main.is_approximate() {
        return Ok(Refutability::Unanchored);
    }
    let with_any_rest = |node| Node::concat([node, Node::Not(Box::new(Node::nothing()))]);
    let by = |start| Refutability::By { start, has_lookaround: main.node.has_lookaround() };
    Ok(language_of(query, with_any_rest)?.shortest_refutation().map_or(Refutability::Never, by))
}

/// Lines on how a search would go through text like `sample`, or how it would begin on any text.
pub fn plan(query: &Query, sample: Option<&[u8]>) -> Result<String, Error> {
    let compiled = QueryPrograms::new(query)?;
    if compiled.multiline {
        return Ok(format!("search: each input whole\n{}", plan_for_spans(&compiled.patterns[0].0, sample)));
    }
    let lines = LineQuery::new(&compiled.patterns, query.line_ending.terminator())?;
    Ok(format!("search: line by line\n{}", lines.plan(sample)))
}
