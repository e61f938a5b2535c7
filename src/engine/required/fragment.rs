//! The parts of a pattern before and after a filter's hit, as patterns of their own.
//!
//! In `\w+\s+Nineveh\d+` the filter finds `Nineveh`. The *tail* `Nineveh\d+` is read forward from a
//! hit, and drops it unless a digit follows. The *head* `\w+\s+` is read backward, and shows that
//! in "not from Nineveh" no match starts before "from".

use std::sync::{Arc, OnceLock};

use super::outline::{Opaque, Piece};
use crate::derive::Expression;
use crate::engine::extent::Extent;
use crate::syntax::{Node, Repeat};

/// The most nodes and letters in one branch's head, whose prefixes nest as deep as it is long, and
/// in those of all branches.
const MAX_HEAD_SIZE: usize = 200;
const MAX_TOTAL_SIZE: usize = 4000;

/// A tree that matches all that some part of a pattern does, and perhaps more.
pub struct Fragment {
    pub node: Node,
    /// Made when a search first reads it.
    pub expression: OnceLock<Arc<Expression>>,
}

/// Where a match can be, at a position that is not past its hit.
pub struct Head {
    /// Matches every start of the part before the hit. The whole part would not do: a match may
    /// pass over one hit on its way to its own.
    pub prefixes: Fragment,
    /// What the other branches of the pattern, which have no long lead, can span before their hits.
    pub short_lead: Extent,
}

impl Fragment {
    pub(super) fn any_of(nodes: Vec<Node>) -> Fragment {
        Fragment { node: Node::or(nodes), expression: OnceLock::new() }
    }
}

impl Head {
    /// `None` if it would be too large, or say no more than an [`Extent`] does.
    pub fn new(heads: &[Node], short_lead: Extent) -> Option<Arc<Head>> {
        let is_one_run =
            |head: &Node| matches!(head, Node::Repeat(repeat) if repeat.body.as_char_set().is_some());
        let mut total = 0;
        let mut is_too_large = |head: &Node| {
            let most = MAX_TOTAL_SIZE.min(total + MAX_HEAD_SIZE);
            head.any(&mut |node| {
                total += node.as_literal().map_or(1, |literal| literal.text.len());
                total >= most
            })
        };
        if heads.is_empty()
            || matches!(heads, [only] if is_one_run(only))
            || heads.iter().any(&mut is_too_large)
        {
            return None;
        }
        let prefixes = Fragment::any_of(heads.iter().map(|head| prefixes(&loosened(head))).collect());
        Some(Arc::new(Head { prefixes, short_lead }))
    }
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
