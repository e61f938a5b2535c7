//! The parts of a pattern before and after a filter's hit, as patterns of their own.
//!
//! In `\w+\s+Nineveh\d+` the filter finds `Nineveh`. The *tail* `Nineveh\d+` is read forward from a
//! hit, and drops it unless a digit follows. The *head* `\w+\s+` is read backward, and shows that
//! in "not from Nineveh" no match starts before "from".

use std::cell::LazyCell;
use std::sync::{Arc, Mutex, OnceLock};

use super::outline::{Opaque, Piece};
use crate::automaton::LazyDfa;
use crate::derive::Expression;
use crate::engine::extent::Extent;
use crate::syntax::{Node, Repeat, Width};

/// The most nodes and letters in one branch's head, whose prefixes nest as deep as it is long, and
/// in those of all branches.
const MAX_HEAD_SIZE: usize = 200;
const MAX_TOTAL_SIZE: usize = 4000;
/// In a head that is too large, an alternation of this size is a list, if no branch is longer than this.
const MAX_LIST_SIZE: usize = 64;
const MAX_LISTED_WORD: usize = 64;

/// A tree that matches all that some part of a pattern does, and perhaps more.
pub struct Fragment {
    pub node: Node,
    /// Made when a search first reads it.
    pub expression: OnceLock<Arc<Expression>>,
    /// Its DFAs that no search is using. Each filter that is tried needs one, and would derive the same states.
    pub idle_dfas: Mutex<Vec<LazyDfa>>,
}

/// Where a match can be, at a position that is not past its hit.
pub struct Head {
    /// Matches every start of the part before the hit. The whole part would not do: a match may
    /// pass over one hit on its way to its own.
    pub prefixes: Arc<Fragment>,
    /// What the other branches of the pattern, which have no long lead, can span before their hits.
    pub short_lead: Extent,
}

impl Fragment {
    pub(super) fn any_of(nodes: Vec<Node>) -> Fragment {
        Fragment { node: Node::or(nodes), expression: OnceLock::new(), idle_dfas: Mutex::default() }
    }
}

impl Head {
    /// `None` if it would be too large, or say no more than an [`Extent`] does.
    pub fn new(heads: &[Node], short_lead: Extent) -> Option<Arc<Head>> {
        let is_one_run =
            |head: &Node| matches!(head, Node::Repeat(repeat) if repeat.body.as_char_set().is_some());
        if heads.is_empty() || matches!(heads, [only] if is_one_run(only)) {
            return None;
        }
        let outlined = LazyCell::new(|| heads.iter().map(without_lists).collect::<Vec<_>>());
        let heads =
            if are_small(heads) { heads } else { Some(&outlined[..]).filter(|heads| are_small(heads))? };
        let prefixes = Fragment::any_of(heads.iter().map(|head| prefixes(&loosened(head))).collect());
        Some(Arc::new(Head { prefixes: Arc::new(prefixes), short_lead }))
    }
}

/// The nodes and letters of `node`, counted only as far as `most`.
fn size(node: &Node, most: usize) -> usize {
    let mut size = 0;
    node.any(&mut |node| {
        size += node.as_literal().map_or(1, |literal| literal.text.len());
        size >= most
    });
    size
}

fn are_small(heads: &[Node]) -> bool {
    let mut total = 0;
    heads.iter().map(|head| size(head, MAX_HEAD_SIZE)).all(|size| {
        total += size;
        size < MAX_HEAD_SIZE && total < MAX_TOTAL_SIZE
    })
}

/// `node` with each long list of ASCII words as a run of their letters: `[a-z]{2,9}` for `be|...|therefore`.
fn without_lists(node: &Node) -> Node {
    if let Node::Or(_) = node
        && size(node, MAX_LIST_SIZE) >= MAX_LIST_SIZE
    {
        let (bytes, Width { min, max }) = (node.match_bytes(), node.width());
        return match max.filter(|&max| max <= MAX_LISTED_WORD && bytes.is_ascii()) {
            Some(max) => Node::repeat(Node::bytes(bytes), min as u32, Some(max as u32), true),
            None => node.clone(),
        };
    }
    node.map(without_lists)
}

/// A tree that matches all that the pieces do in a row.
pub(super) fn node_of(pieces: &[Piece<'_>]) -> Node {
    Node::concat(pieces.iter().map(|piece| match piece {
        Piece::Text(text) => Node::literal((*text).into(), crate::syntax::Fold::Exact),
        Piece::Run(class, min, max) => Node::repeat(class.node.clone(), *min, *max, true),
        Piece::Assertion(Some(look)) => loosened(&Node::Look(*look)),
        Piece::Assertion(None) | Piece::Context(..) => Node::Empty,
        Piece::Other(Opaque::Once(node), ..) => loosened(node),
        Piece::Other(Opaque::Turns(body, min, max), ..) => Node::repeat(loosened(body), *min, *max, true),
        Piece::Other(Opaque::Unseen, ..) => anything(),
    }))
}

fn anything() -> Node {
    Node::Not(Box::new(Node::nothing()))
}

/// `node` without what is slow to read: lookarounds, complements, and all but one side of `&`.
fn loosened(node: &Node) -> Node {
    match node {
        Node::Around(_) => Node::Empty,
        Node::Not(_) | Node::Approximate(_) => anything(),
        Node::And(_) | Node::Capture(..) => loosened(&node.children()[0]),
        _ => node.map(loosened),
    }
}

/// Matches every start of a match of `node`, which must be [`loosened`].
fn prefixes(node: &Node) -> Node {
    let optional = |node| Node::repeat(node, 0, Some(1), true);
    match node {
        Node::Literal(literal) => literal.text.chars().rfold(Node::Empty, |rest, c| {
            optional(Node::concat([Node::literal(c.into(), literal.fold), rest]))
        }),
        Node::Chars(_) | Node::Bytes(_) => optional(node.clone()),
        Node::Concat(parts) => parts.iter().rfold(Node::Empty, |rest, part| {
            Node::or(vec![prefixes(part), Node::concat([part.clone(), rest])])
        }),
        Node::Or(branches) => Node::or(branches.iter().map(prefixes).collect()),
        Node::Repeat(repeat) => {
            let Repeat { body, max, .. } = &**repeat;
            Node::concat([Node::repeat(body.clone(), 0, max.map(|max| max - 1), true), prefixes(body)])
        }
        Node::Not(_) => anything(),
        _ => Node::Empty,
    }
}
