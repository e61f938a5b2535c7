//! Turns a query into programs, one for each of its patterns.

use std::sync::Arc;

use crate::derive::WorkLimit;
use crate::engine::{Config, Program};
use crate::error::{Error, ErrorKind};
use crate::grep::matcher::query::{Boundary, Case, LineEnding, Query};
use crate::syntax::{
    Approximate, GroupNames, Look, Node, Options, Parser, PatternFlags, WordEdge, forbid_literal,
    keep_within_line,
};

/// Steps for each character. More lets a hopeless search run longer before it is refused.
const DEFAULT_WORK_LIMIT: u64 = 500;

pub(crate) struct QueryPrograms {
    /// The main pattern, then the `--and` and `--not` ones, and whether a selected line has a
    /// match of each.
    pub patterns: Vec<(Arc<Program>, bool)>,
    /// Of the main pattern.
    pub groups: GroupNames,
    /// Whether inputs must be searched whole.
    pub multiline: bool,
    pub work_limit: Arc<WorkLimit>,
}

impl QueryPrograms {
    pub fn new(query: &Query) -> Result<QueryPrograms, Error> {
        check_flags(query)?;
        let (options, tolerance) = (options(query), query.tolerance());
        let (mut nodes, mut groups) = parse(query, options)?;
        let terminator = query.line_ending.terminator();
        // As in ripgrep, an anchor also makes the search one of the whole input, which `-c` shows.
        let needs_whole = |node: &Node| {
            node.reads(terminator)
                || node.any(&mut |node| matches!(node, Node::Look(look) if look.is_anchor()))
        };
        // An edit can bring in a terminator that the pattern does not read.
        let multiline = query.multiline && (tolerance.is_some() || nodes.iter().any(needs_whole));
        let line_ends = (!query.multiline && terminator == b'\n').then(|| options.newline(options.flags));
        for node in &mut nodes {
            if !query.multiline {
                let banned = query.line_ending.bytes();
                banned.iter().try_for_each(|&byte| forbid_literal(node, byte, ErrorKind::LineTerminator))?;
                keep_within_line(node, banned, line_ends);
            }
            if query.refuse_nul {
                forbid_literal(node, 0, ErrorKind::Nul)?;
            }
        }
        if let Some(tolerance) = tolerance {
            let body = std::mem::replace(&mut nodes[0], Node::Empty);
            nodes[0] = Approximate::of(body, tolerance, line_ends, !query.no_unicode)?;
            groups.truncate(1);
        }

        let work_limit = Arc::new(WorkLimit::new(query.work_limit.unwrap_or(DEFAULT_WORK_LIMIT)));
        let defaults = Config::default();
        let config = Config {
            unicode: !query.no_unicode,
            nul_is_edge: terminator == 0 && !multiline,
            ignores_accents: query.ignore_accents,
            size_limit: options.size_limit,
            state_budget: query.state_memory_limit.unwrap_or(defaults.state_budget),
            work_limit: Some(Arc::clone(&work_limit)),
            ..defaults
        };
        let compile =
            |(index, node)| Ok((Arc::new(Program::new(node, config.clone())?), index <= query.and.len()));
        Ok(QueryPrograms {
            patterns: nodes.into_iter().enumerate().map(compile).collect::<Result<_, Error>>()?,
            groups,
            multiline,
            work_limit,
        })
    }
}

fn check_flags(query: &Query) -> Result<(), Error> {
    let message = match query.tolerance() {
        Some(_) if query.boolean => {
            "an approximate search cannot have the operators of -X; --and and --not work with it"
        }
        Some(_) if query.reports_groups => {
            "an approximate search has no groups; a replacement can name only $0"
        }
        _ if query.ignore_accents && query.no_unicode => "accents cannot be ignored with Unicode off",
        _ => return Ok(()),
    };
    Err(Error::new(ErrorKind::Approximation, message))
}

/// What smart case comes to for all the terms of `query` together. It stays undecided for
/// patterns that only PCRE2 reads.
pub(crate) fn settled_case(query: &Query) -> Case {
    if query.case != Case::Smart {
        return query.case;
    }
    let mut parser = Parser::new(Options { groups_wanted: false, normalize: false, ..options(query) });
    for patterns in [&query.patterns, &query.and, &query.not] {
        if parser.parse_list(patterns, query.fixed_strings, false).is_err() {
            return Case::Smart;
        }
    }
    if parser.casing().is_all_lower() { Case::Insensitive } else { Case::Sensitive }
}

fn options(query: &Query) -> Options {
    Options {
        flags: PatternFlags {
            case_insensitive: query.case == Case::Insensitive,
            multi_line: true,
            dot_matches_newline: query.multiline && query.dot_matches_newline,
            unicode: !query.no_unicode,
            crlf: query.line_ending == LineEnding::Crlf,
            ..PatternFlags::default()
        },
        boolean: query.boolean,
        end_before_crlf: query.line_ending == LineEnding::LfOrCrlf,
        newline_matches_crlf: query.multiline && query.line_ending == LineEnding::LfOrCrlf,
        normalize: !query.no_normalize,
        ignore_accents: query.ignore_accents,
        groups_wanted: query.reports_groups,
        size_limit: query.size_limit(),
        ..Options::default()
    }
}

/// The main pattern, then the `--and` and `--not` ones.
fn parse(query: &Query, options: Options) -> Result<(Vec<Node>, GroupNames), Error> {
    let lists = std::iter::once(&query.patterns[..])
        .chain(query.and.iter().chain(&query.not).map(std::slice::from_ref));
    let (mut nodes, mut groups, mut casing) = (Vec::new(), None, Default::default());
    for patterns in lists {
        let is_main = groups.is_none();
        let (groups_wanted, approximate) =
            (is_main && options.groups_wanted, is_main && query.tolerance().is_some());
        let mut parser = Parser::new(Options { groups_wanted, approximate, ..options });
        let node = parser.parse_list(patterns, query.fixed_strings, query.boundary.is_some())?;
        nodes.push(bounded(node, query.boundary, options));
        casing = parser.casing().with(casing);
        groups.get_or_insert(parser.into_groups());
    }
    if query.case == Case::Smart && casing.is_all_lower() && !options.flags.case_insensitive {
        return parse(
            query,
            Options { flags: PatternFlags { case_insensitive: true, ..options.flags }, ..options },
        );
    }
    Ok((nodes, groups.unwrap_or_default()))
}

fn bounded(node: Node, boundary: Option<Boundary>, options: Options) -> Node {
    let newline = options.newline(options.flags);
    let [before, after] = match boundary {
        None => return node,
        Some(Boundary::Line) => [Look::line_start(newline), Look::line_end(newline)],
        Some(Boundary::Word) => {
            [WordEdge::StartHalf, WordEdge::EndHalf].map(|edge| Look::word(edge, options.flags.unicode))
        }
    };
    Node::concat([Node::Look(before), node, Node::Look(after)])
}
