//! A pattern that also matches the text within a few edits of its strings.

use super::look::{Kind, Look, Newline};
use super::measure::Width;
use super::node::Node;
use crate::byte_set::ByteSet;
use crate::error::{Error, ErrorKind};

/// The highest bound. A state can hold each place of the pattern once for all costs, but choosing
/// among overlapping matches can take a pass for each.
const MAX_COST: u32 = 255;

/// What each kind of edit costs in an approximate search. An edit is of one character. A cost may be
/// 0, and one above the bound forbids that edit.
///
/// ```
/// use nerode::{EditCosts, RegexBuilder};
///
/// let mut swaps = EditCosts::default();
/// swaps.swap = Some(1);
/// assert!(RegexBuilder::new("^receive$").fuzzy(1).edit_costs(swaps).build()?.is_match("recieve"));
/// # Ok::<(), nerode::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct EditCosts {
    /// For a character that the text has and the pattern lacks. The default is 1.
    pub insert: u32,
    /// For a character that the pattern has and the text lacks. The default is 1.
    pub delete: u32,
    /// For one character in the place of another. The default is 1.
    pub replace: u32,
    /// For two neighbours in the wrong order, which are not edited again. By default that is no
    /// edit of its own, and takes two of the others.
    pub swap: Option<u32>,
}

impl Default for EditCosts {
    fn default() -> EditCosts {
        EditCosts { insert: 1, delete: 1, replace: 1, swap: None }
    }
}

/// How far a match may be from the pattern. The default is not at all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tolerance {
    pub max_cost: u32,
    pub costs: EditCosts,
}

impl Tolerance {
    pub fn is_exact(self) -> bool {
        self.max_cost == 0 && self.most_edits() == Some(0)
    }

    /// How many edits that each cost so much a match can have. `None` if they are free.
    fn most(self, cost: u32) -> Option<usize> {
        self.max_cost.checked_div(cost).map(|count| count as usize)
    }

    /// The most edits in a match, where a swap counts as two.
    pub fn most_edits(self) -> Option<usize> {
        let EditCosts { insert, delete, replace, swap } = self.costs;
        let single = insert.min(delete).min(replace);
        let with_swaps = |swaps: usize| {
            let left = Tolerance { max_cost: self.max_cost - swaps as u32 * swap.unwrap_or(0), ..self };
            Some(2 * swaps + left.most(single)?)
        };
        (0..=swap.map_or(Some(0), |swap| self.most(swap))?).map(with_swaps).max()?
    }

    /// The most characters in a match that no part of the pattern matches.
    pub fn most_foreign(self) -> Option<usize> {
        self.most(self.costs.insert.min(self.costs.replace))
    }

    /// How many different costs a match can have, at most.
    pub fn levels(self) -> usize {
        let EditCosts { insert, delete, replace, swap } = self.costs;
        let mut is_sum = [false; MAX_COST as usize + 1];
        for total in 0..=self.max_cost {
            let mut before =
                [insert, delete, replace].into_iter().chain(swap).flat_map(|it| total.checked_sub(it));
            is_sum[total as usize] = total == 0 || before.any(|before| is_sum[before as usize]);
        }
        is_sum.iter().filter(|&&is_sum| is_sum).count()
    }

    /// The most bytes that a part of the pattern can match with edits, if it matches `exact` without.
    pub fn stretched(self, exact: Option<usize>) -> Option<usize> {
        let grown = match self.most_foreign() {
            Some(foreign) => foreign * char::MAX.len_utf8(),
            None => exact?.checked_add(self.most(self.costs.insert)?)?.checked_mul(char::MAX.len_utf8())?,
        };
        exact?.checked_add(grown)
    }
}

/// It is only ever the root of a tree.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Approximate {
    /// It has no groups, lookaround, `&` or `~`.
    pub body: Node,
    pub tolerance: Tolerance,
    /// In a search by lines, what ends them. No edit puts that in a match.
    pub line_ends: Option<Newline>,
}

impl Approximate {
    /// Without `unicode`, an edit is of one byte.
    pub fn of(
        body: Node,
        tolerance: Tolerance,
        line_ends: Option<Newline>,
        unicode: bool,
    ) -> Result<Node, Error> {
        let has = |test: fn(&Node) -> bool| body.any(&mut |node| test(node));
        let max_cost = tolerance.max_cost;
        let message = if max_cost > MAX_COST {
            format!("the edits of a match may cost {MAX_COST} at most, not {max_cost}")
        } else if body.has_lookaround() {
            "an approximate search cannot have lookaround".into()
        } else if has(|node| matches!(node, Node::And(_))) {
            "an approximate search cannot have `&` or `~`".into()
        } else if unicode && has(|node| matches!(node, Node::Bytes(_))) {
            "an edit is of a whole character, so the pattern cannot match raw bytes unless Unicode is off"
                .into()
        } else if !unicode && has(|node| matches!(node, Node::Look(look) if look.needs_characters())) {
            "an approximate search of bytes cannot have a Unicode word boundary".into()
        } else if matches_every_line(&body, tolerance, unicode) {
            format!(
                "every line would match: edits that cost {max_cost} can delete all that the pattern requires"
            )
        } else {
            return Ok(Node::Approximate(Box::new(Approximate {
                body: body.without_groups(),
                tolerance,
                line_ends,
            })));
        };
        Err(Error::new(ErrorKind::Approximation, message))
    }

    /// Whether a character of this kind may be inserted, or replace another.
    pub fn may_edit(&self, kind: Kind) -> bool {
        kind != Kind::Edge
            && self.line_ends.is_none_or(|newline| !Look::line_end(newline).holds(Kind::Other, kind))
    }

    pub(super) fn width(&self) -> Width {
        let deletable = self.tolerance.most(self.tolerance.costs.delete).unwrap_or(usize::MAX);
        let shortest = fewest_symbols(&self.body, true, &|_| Some(0)).unwrap_or(0);
        let min = shortest.saturating_sub(deletable);
        Width { min, max: self.tolerance.stretched(self.body.width().max).map(|max| max.max(min)) }
    }

    /// The bytes that edits can bring into a match.
    pub(super) fn edited_bytes(&self) -> ByteSet {
        match (self.tolerance.most_foreign(), self.line_ends) {
            (Some(0), _) => ByteSet::EMPTY,
            (_, Some(_)) => ByteSet::ALL.without(ByteSet::single(b'\n')),
            (_, None) => ByteSet::ALL,
        }
    }
}

/// The fewest characters, or without `unicode` bytes, in a match of `node`. `other` gives that for
/// an assertion or a verbatim part, or `None` to rule it out.
fn fewest_symbols(node: &Node, unicode: bool, other: &impl Fn(&Node) -> Option<usize>) -> Option<usize> {
    let mut inner = node.children().iter().map(|child| fewest_symbols(child, unicode, other));
    match node {
        Node::Literal(literal) if unicode => Some(literal.text.chars().count()),
        Node::Literal(_) | Node::Bytes(_) => Some(node.width().min),
        Node::Chars(set) => set.minimum_len().map(|bytes| if unicode { 1 } else { bytes }),
        Node::Or(_) => inner.flatten().min(),
        Node::Repeat(repeat) if repeat.min == 0 => Some(0),
        Node::Repeat(repeat) => Some(inner.next()??.saturating_mul(repeat.min as usize)),
        Node::Verbatim(body) if body.width().min > 0 => other(node).map(|_| 1),
        Node::Look(_) => other(node),
        _ => inner.try_fold(0_usize, |sum, part| Some(sum.saturating_add(part?))),
    }
}

/// Whether there is an empty match at the start of every line, or at the end.
fn matches_every_line(body: &Node, tolerance: Tolerance, unicode: bool) -> bool {
    let deletable = tolerance.most(tolerance.costs.delete).unwrap_or(usize::MAX);
    let vanishes = |before, after| {
        let holds = |node: &Node| matches!(node, Node::Look(look) if look.holds(before, after)).then_some(0);
        fewest_symbols(body, unicode, &holds).is_some_and(|count| count <= deletable)
    };
    let neighbours = [Kind::Edge, Kind::AsciiWord, Kind::Other];
    neighbours.iter().all(|&after| vanishes(Kind::Edge, after))
        || neighbours.iter().all(|&before| vanishes(before, Kind::Edge))
}
