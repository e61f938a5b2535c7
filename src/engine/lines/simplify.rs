//! Rewrites a pattern into simpler ones that select the same lines.
//!
//! Whether a line has a match does not depend on where the match starts or ends. So what is
//! optional at either end can go, and a lookaround there can be read as plain text.

use crate::derive::Unit;
use crate::engine::required::guarded::words_and_guard;
use crate::syntax::{Around, Direction, Kind, Look, Newline, Node, char_range};

/// A pattern that a selected line must have a match of, or must not.
pub(crate) struct Test {
    pub node: Node,
    pub wanted: bool,
    /// Whether other tests imply this one, which is only here to reject lines sooner.
    pub hint: bool,
}

pub(crate) struct Selector {
    pub terminator: u8,
    pub unit: Unit,
}

impl Selector {
    /// If not, there is no need to copy what may be a list of millions of words.
    pub fn may_simplify(node: &Node) -> bool {
        // A guard that many words share would stay a lookaround, and as it is their filter is exact.
        let shares_guard = matches!(node.parts(), [_, Node::Or(_)]) && words_and_guard(node).is_some();
        !shares_guard
            && node.any(&mut |node| matches!(node, Node::Repeat(_) | Node::Around(_) | Node::Capture(..)))
    }

    /// Tests that all pass just if the line has a match of `node`; or, unless `wanted`, has none.
    pub fn tests(&self, node: &Node, wanted: bool) -> Vec<Test> {
        let node = node.clone().without_groups();
        if !wanted {
            return vec![Test { node: self.trimmed(node), wanted, hint: false }];
        }
        let mut tests = Vec::new();
        for (node, wanted) in self.conjuncts(node) {
            let node = self.trimmed(node);
            if wanted {
                let hints = self.hints(&node).into_iter().map(|hint| self.trimmed(hint));
                tests.extend(hints.filter(|hint| hint.width().min > 0).map(|node| Test {
                    node,
                    wanted,
                    hint: true,
                }));
            }
            tests.push(Test { node, wanted, hint: false });
        }
        tests
    }

    /// The parts after a `^` that can hold only once in a line.
    fn after_line_start<'n>(&self, node: &'n Node) -> Option<(&'n Node, &'n [Node])> {
        let (first, rest) = node.parts().split_first()?;
        (self.terminator == b'\n' && *first == Node::Look(Look::line_start(Newline::Lf)))
            .then_some((first, rest))
    }

    /// `^(?=A)(?!B)C` is the intersection of `^A`, the complement of `^B`, and `^C`.
    fn conjuncts(&self, node: Node) -> Vec<(Node, bool)> {
        let mut conjuncts = Vec::new();
        let Some((start, mut rest)) = self.after_line_start(&node) else { return vec![(node, true)] };
        let anchored = |parts: &[Node]| Node::concat([start].into_iter().chain(parts).cloned());
        while let [Node::Around(around), later @ ..] = rest
            && around.direction == Direction::Forward
        {
            conjuncts.push((anchored(around.body.parts()), !around.negated));
            rest = later;
        }
        if conjuncts.is_empty() {
            return vec![(node, true)];
        }
        if !rest.is_empty() || conjuncts.iter().all(|&(_, wanted)| !wanted) {
            conjuncts.push((anchored(rest), true));
        }
        conjuncts
    }

    /// Cheaper patterns that a line with a match of `node` has a match of too.
    fn hints(&self, node: &Node) -> Vec<Node> {
        if node.has_lookaround() {
            let bodies = node.parts().iter().filter_map(|part| match part {
                Node::Around(around) if !around.negated => Some(relaxed(&around.body)),
                _ => None,
            });
            return bodies.chain([relaxed(node)]).collect();
        }
        match self.after_line_start(node) {
            Some((_, [Node::Repeat(gap), Node::Literal(literal), ..])) if gap.max.is_none() => {
                vec![Node::Literal(literal.clone())]
            }
            _ => Vec::new(),
        }
    }

    fn trimmed(&self, node: Node) -> Node {
        self.trim(self.trim(node, Direction::Backward), Direction::Forward)
    }

    /// Simplifies the end of `node` that faces `outward`.
    fn trim(&self, node: Node, outward: Direction) -> Node {
        // The outermost part is last.
        let inside_out = |node: Node| {
            let mut parts = if let Node::Concat(parts) = node { parts } else { vec![node] };
            if outward == Direction::Backward {
                parts.reverse();
            }
            parts
        };
        let mut parts = inside_out(node);
        while let Some(part) = parts.pop() {
            match part {
                Node::Empty => {}
                Node::Repeat(repeat) if repeat.min <= 1 => {
                    parts.extend((repeat.min == 1).then_some(repeat.body).into_iter().flat_map(inside_out))
                }
                Node::Repeat(repeat) => {
                    parts.push(Node::repeat(repeat.body, repeat.min, Some(repeat.min), true));
                    break;
                }
                Node::Or(branches) => {
                    let trim = |branch| {
                        if let Node::Literal(_) = branch { branch } else { self.trim(branch, outward) }
                    };
                    parts.push(Node::or(branches.into_iter().map(trim).collect()));
                    break;
                }
                part => {
                    parts.push(part);
                    // Assertions at one position can be taken in any order.
                    let mut assertions = parts
                        .iter()
                        .enumerate()
                        .rev()
                        .take_while(|(_, part)| matches!(part, Node::Look(_) | Node::Around(_)));
                    let read = assertions.find_map(|(index, part)| match part {
                        Node::Around(around) if around.direction == outward => {
                            Some((index, self.as_text(around)?))
                        }
                        _ => None,
                    });
                    let Some((index, text)) = read else { break };
                    parts.remove(index);
                    parts.extend(inside_out(text));
                }
            }
        }
        if outward == Direction::Backward {
            parts.reverse();
        }
        Node::concat(parts)
    }

    /// A pattern that matches next to a position just if the lookaround holds there.
    fn as_text(&self, around: &Around) -> Option<Node> {
        if !around.negated {
            return Some(around.body.clone());
        }
        let terminator = char::from(self.terminator);
        let mut others = (*around.body.as_char_set().filter(|_| self.unit == Unit::Char)?).clone();
        others.union(&char_range(terminator, terminator));
        others.negate();
        let no_character = Look::from_fn(|_, after| {
            matches!(after, Kind::Edge | Kind::Invalid) || (after == Kind::Lf && terminator == '\n')
        });
        let no_character =
            if around.direction == Direction::Forward { no_character } else { no_character.reversed() };
        Some(Node::or(vec![Node::chars(others), Node::Look(no_character)]))
    }
}

/// A pattern with no lookaround that matches all that `node` does.
fn relaxed(node: &Node) -> Node {
    match node {
        Node::Around(_) => Node::Empty,
        Node::Not(body) if body.has_lookaround() => Node::Not(Box::new(Node::nothing())),
        Node::Not(_) => node.clone(),
        _ => node.map(relaxed),
    }
}
