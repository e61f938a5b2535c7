//! A part of a longer text, with enough around it to decide every assertion inside it.

use super::candidate_reach::LooseExtent;
use super::extent::Extent;
use super::pattern::Pattern;
use crate::span::Span;
use crate::syntax::{Direction, Node};

/// Bytes kept past the reach of lookarounds: enough to move to the edge of a character twice,
/// and to decode the next.
pub const MARGIN: usize = 12;

#[derive(Clone, Copy, Debug)]
pub struct Window<'a> {
    /// The part, with the pattern's [`LookaroundReach`] and a [`MARGIN`] on each side, or up to the edge.
    pub text: &'a [u8],
    /// The offset of `text` in the whole.
    pub origin: usize,
    /// Offsets in `text`, between symbols.
    pub part: Span,
    /// Whether the search ends with this part, so that a match may end at its far side.
    pub last: bool,
    /// Where in `text` the search ends, or the end of `text` if that is sooner.
    pub end: usize,
}

/// How far from a position the lookarounds can read, or the choice of an approximate match.
#[derive(Clone, Copy, Debug)]
pub struct LookaroundReach {
    pub behind: Extent,
    pub ahead: Extent,
    /// How many bytes outside its set `ahead` can take in.
    pub crossings: usize,
}

fn reach(node: &Node, direction: Direction) -> Extent {
    let inner = node.children().iter().map(|child| reach(child, direction)).fold(Extent::NONE, Extent::or);
    match node {
        Node::Around(around) if around.direction == direction => Extent::of(&around.body).then(inner),
        _ => inner,
    }
}

impl LookaroundReach {
    pub const NONE: LookaroundReach =
        LookaroundReach { behind: Extent::NONE, ahead: Extent::NONE, crossings: 0 };

    pub fn of(pattern: &Pattern) -> LookaroundReach {
        if pattern.is_approximate() {
            let LooseExtent { extent, crossings } = pattern.candidate_reach().deciding();
            // An assertion at the far end sees one more character.
            let max = extent.max.and_then(|max| max.checked_add(char::MAX.len_utf8()));
            return LookaroundReach { behind: Extent::NONE, ahead: Extent { max, ..extent }, crossings };
        }
        if !pattern.has_conditions() {
            return LookaroundReach::NONE;
        }
        LookaroundReach {
            behind: reach(&pattern.node, Direction::Backward),
            ahead: reach(&pattern.node, Direction::Forward),
            crossings: 0,
        }
    }
}
