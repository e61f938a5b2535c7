//! The tree of a pattern, and constructors that keep it flat.

use std::sync::Arc;

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use super::{Approximate, Look};
use crate::byte_set::ByteSet;

pub type CharSet = ClassUnicode;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Node {
    Empty,
    /// Never empty text.
    Literal(Literal),
    /// One character of a set. The empty set matches nothing.
    Chars(Arc<CharSet>),
    /// One byte of a set that reaches past ASCII.
    Bytes(Box<ByteSet>),
    Look(Look),
    Around(Box<Around>),
    Concat(Vec<Node>),
    /// The first branch is preferred.
    Or(Vec<Node>),
    And(Vec<Node>),
    /// Every string of symbols that the node does not match.
    Not(Box<Node>),
    Repeat(Box<Repeat>),
    Capture(u32, Box<Node>),
    /// Any text within some edits of a match. It need contain no string of its body.
    Approximate(Box<Approximate>),
    /// A part of an approximate pattern that takes no edits, such as another spelling of a character.
    Verbatim(Box<Node>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Literal {
    pub text: String,
    pub fold: Fold,
}

/// Which differences of case a literal ignores.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fold {
    Exact,
    Ascii,
    Unicode,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Around {
    /// `Forward` is a lookahead.
    pub direction: Direction,
    pub negated: bool,
    pub body: Node,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Repeat {
    pub body: Node,
    pub min: u32,
    pub max: Option<u32>,
    pub greedy: bool,
}

impl Fold {
    /// The characters that match `c`.
    pub fn variants(self, c: char) -> CharSet {
        let only = |c| ClassUnicodeRange::new(c, c);
        if self == Fold::Ascii {
            return CharSet::new([only(c.to_ascii_lowercase()), only(c.to_ascii_uppercase())]);
        }
        let mut set = CharSet::new([only(c)]);
        if self == Fold::Unicode {
            set.case_fold_simple();
        }
        set
    }
}

pub fn char_range(first: char, last: char) -> CharSet {
    CharSet::new([ClassUnicodeRange::new(first, last)])
}

pub fn set_of(members: impl IntoIterator<Item = char>) -> CharSet {
    CharSet::new(members.into_iter().map(|c| ClassUnicodeRange::new(c, c)))
}

pub fn contains(set: &CharSet, c: char) -> bool {
    let ranges = set.ranges();
    ranges.get(ranges.partition_point(|range| range.end() < c)).is_some_and(|range| range.start() <= c)
}

/// The members of a set, ascending.
pub fn members(set: &CharSet) -> impl Iterator<Item = char> {
    set.iter().flat_map(|range| range.start()..=range.end())
}

impl Node {
    pub fn nothing() -> Node {
        Node::chars(CharSet::empty())
    }

    pub fn literal(text: String, fold: Fold) -> Node {
        if text.is_empty() { Node::Empty } else { Node::Literal(Literal { text, fold }) }
    }

    pub fn chars(set: CharSet) -> Node {
        match set.ranges() {
            [only] if only.len() == 1 => Node::literal(only.start().into(), Fold::Exact),
            _ => Node::Chars(Arc::new(set)),
        }
    }

    pub fn bytes(set: ByteSet) -> Node {
        if !set.is_ascii() {
            return Node::Bytes(Box::new(set));
        }
        let range = |(first, last)| ClassUnicodeRange::new(char::from(first), char::from(last));
        Node::chars(CharSet::new(set.ranges().into_iter().map(range)))
    }

    pub fn concat(parts: impl IntoIterator<Item = Node>) -> Node {
        fn append(flat: &mut Vec<Node>, part: Node) {
            match (flat.last_mut(), part) {
                (_, Node::Empty) => {}
                (_, Node::Concat(parts)) => parts.into_iter().for_each(|part| append(flat, part)),
                (Some(Node::Literal(last)), Node::Literal(next)) if last.fold == next.fold => {
                    last.text.push_str(&next.text);
                }
                (_, part) => flat.push(part),
            }
        }
        let mut flat = Vec::new();
        parts.into_iter().for_each(|part| append(&mut flat, part));
        if flat.len() > 1 { Node::Concat(flat) } else { flat.pop().unwrap_or(Node::Empty) }
    }

    pub fn or(branches: Vec<Node>) -> Node {
        let mut flat = Vec::with_capacity(branches.len());
        for branch in branches {
            match branch {
                Node::Or(inner) => flat.extend(inner),
                branch => flat.push(branch),
            }
        }
        if flat.len() <= 1 {
            return flat.pop().unwrap_or_else(Node::nothing);
        }
        if let Some(sets) = flat.iter().map(Node::as_char_set).collect::<Option<Vec<_>>>() {
            return Node::chars(CharSet::new(sets.iter().flat_map(|set| set.iter().copied())));
        }
        Node::Or(flat)
    }

    /// As [`Node::or`], with the parts that all branches begin with taken out in front.
    ///
    /// The `regex` crate does this, and it shows: `\w+a|\w+b` is `\w+(?:a|b)` there and matches
    /// all of `xab`, where Perl matches `xa`. We follow the crate.
    pub fn or_with_shared_start(branches: Vec<Node>) -> Node {
        let mut branches = match Node::or(branches) {
            Node::Or(branches) => branches,
            other => return other,
        };
        let first = branches[0].parts();
        let shared_with = |branch: &Node| match branch {
            Node::Concat(parts) => parts.iter().zip(first).take_while(|(a, b)| a == b).count(),
            _ => 0,
        };
        let shared = branches.iter().map(shared_with).min().unwrap_or(0);
        if shared == 0 {
            return Node::Or(branches);
        }
        let start = first[..shared].to_vec();
        for branch in &mut branches {
            if let Node::Concat(parts) = branch {
                *branch = Node::concat(parts.split_off(shared));
            }
        }
        Node::concat(start.into_iter().chain([Node::or(branches)]))
    }

    pub fn repeat(body: Node, mut min: u32, mut max: Option<u32>, greedy: bool) -> Node {
        if body.width().max == Some(0) {
            (min, max) = (min.min(1), Some(max.map_or(1, |max| max.min(1))));
        }
        match (min, max) {
            (0, Some(0)) => Node::Empty,
            (1, Some(1)) => body,
            _ => Node::Repeat(Box::new(Repeat { body, min, max, greedy })),
        }
    }

    /// `(?!body)` or `(?<!body)`.
    pub fn not_around(direction: Direction, body: Node) -> Node {
        Node::Around(Box::new(Around { direction, negated: true, body }))
    }

    pub fn as_literal(&self) -> Option<&Literal> {
        if let Node::Literal(literal) = self { Some(literal) } else { None }
    }

    pub fn as_approximate(&self) -> Option<&Approximate> {
        if let Node::Approximate(approximate) = self { Some(approximate) } else { None }
    }

    /// The set of a node that matches exactly one character.
    pub fn as_char_set(&self) -> Option<Arc<CharSet>> {
        match self {
            Node::Chars(set) => Some(Arc::clone(set)),
            Node::Literal(Literal { text, fold }) => {
                let mut chars = text.chars();
                chars.next().filter(|_| chars.next().is_none()).map(|c| Arc::new(fold.variants(c)))
            }
            _ => None,
        }
    }

    /// The parts of a concatenation; any other node is its own only part.
    pub fn parts(&self) -> &[Node] {
        match self {
            Node::Empty => &[],
            Node::Concat(parts) => parts,
            other => std::slice::from_ref(other),
        }
    }

    pub fn children(&self) -> &[Node] {
        match self {
            Node::Empty | Node::Literal(_) | Node::Chars(_) | Node::Bytes(_) | Node::Look(_) => &[],
            Node::Concat(nodes) | Node::Or(nodes) | Node::And(nodes) => nodes,
            Node::Not(body) | Node::Capture(_, body) | Node::Verbatim(body) => std::slice::from_ref(body),
            Node::Approximate(approximate) => std::slice::from_ref(&approximate.body),
            Node::Around(around) => std::slice::from_ref(&around.body),
            Node::Repeat(repeat) => std::slice::from_ref(&repeat.body),
        }
    }

    /// Whether `test` holds for this node or one below it.
    pub fn any(&self, test: &mut impl FnMut(&Node) -> bool) -> bool {
        test(self) || self.children().iter().any(|child| child.any(test))
    }

    /// Calls `visit` on this node and on every node below it.
    pub fn walk<'n>(&'n self, visit: &mut impl FnMut(&'n Node)) {
        visit(self);
        self.children().iter().for_each(|child| child.walk(visit));
    }

    /// The same node over other children.
    pub fn map(&self, mut change: impl FnMut(&Node) -> Node) -> Node {
        match self {
            Node::Concat(parts) => Node::concat(parts.iter().map(change)),
            Node::Or(branches) => Node::or(branches.iter().map(change).collect()),
            Node::And(sides) => Node::And(sides.iter().map(change).collect()),
            Node::Not(body) => Node::Not(Box::new(change(body))),
            Node::Capture(group, body) => Node::Capture(*group, Box::new(change(body))),
            Node::Around(around) => Node::Around(Box::new(Around { body: change(&around.body), ..**around })),
            Node::Repeat(repeat) => Node::repeat(change(&repeat.body), repeat.min, repeat.max, repeat.greedy),
            Node::Approximate(it) => {
                Node::Approximate(Box::new(Approximate { body: change(&it.body), ..**it }))
            }
            Node::Verbatim(body) => Node::Verbatim(Box::new(change(body))),
            leaf => leaf.clone(),
        }
    }

    /// The same pattern, with groups that only group.
    pub fn without_groups(self) -> Node {
        fn stripped(node: &Node) -> Node {
            if let Node::Capture(_, body) = node { stripped(body) } else { node.map(stripped) }
        }
        if self.any(&mut |node| matches!(node, Node::Capture(..))) { stripped(&self) } else { self }
    }

    pub fn children_mut(&mut self) -> &mut [Node] {
        match self {
            Node::Empty | Node::Literal(_) | Node::Chars(_) | Node::Bytes(_) | Node::Look(_) => &mut [],
            Node::Concat(nodes) | Node::Or(nodes) | Node::And(nodes) => nodes,
            Node::Not(body) | Node::Capture(_, body) | Node::Verbatim(body) => std::slice::from_mut(body),
            Node::Approximate(approximate) => std::slice::from_mut(&mut approximate.body),
            Node::Around(around) => std::slice::from_mut(&mut around.body),
            Node::Repeat(repeat) => std::slice::from_mut(&mut repeat.body),
        }
    }
}
