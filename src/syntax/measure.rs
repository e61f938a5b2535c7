//! Bounds on what a tree can match: how long, and of which bytes.

use super::node::{CharSet, Fold, Literal, Node};
use crate::byte_set::ByteSet;

/// Bounds on the length of a match, in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Width {
    pub min: usize,
    pub max: Option<usize>,
}

impl Width {
    pub const ZERO: Width = Width { min: 0, max: Some(0) };

    pub fn then(self, next: Width) -> Width {
        let max = self.max.zip(next.max).and_then(|(a, b)| a.checked_add(b));
        Width { min: self.min.saturating_add(next.min), max }
    }

    pub fn or(self, other: Width) -> Width {
        Width { min: self.min.min(other.min), max: self.max.zip(other.max).map(|(a, b)| a.max(b)) }
    }

    fn and(self, other: Width) -> Width {
        // Sides with no length in common match nothing, so any bounds hold. Keep them in order.
        let min = self.min.max(other.min);
        Width { min, max: self.max.into_iter().chain(other.max).min().map(|max| max.max(min)) }
    }

    pub fn repeated(self, min: u32, max: Option<u32>) -> Width {
        let max = self.max.zip(max).and_then(|(width, times)| width.checked_mul(times as usize));
        Width { min: self.min.saturating_mul(min as usize), max }
    }
}

/// The bytes that the encodings of a set's characters have, or a few more.
pub fn bytes_of(set: &CharSet) -> ByteSet {
    let lead = |c: char| c.encode_utf8(&mut [0; 4]).as_bytes()[0];
    let mut bytes = ByteSet::EMPTY;
    for range in set.iter() {
        if range.len() == 1 {
            range.start().encode_utf8(&mut [0; 4]).bytes().for_each(|byte| bytes.insert(byte));
            continue;
        }
        bytes = bytes.union(ByteSet::range(lead(range.start()), lead(range.end())));
        if !range.end().is_ascii() {
            bytes = bytes.union(ByteSet::CONTINUATION);
        }
    }
    bytes
}

impl Literal {
    pub fn width(&self) -> Width {
        if self.fold != Fold::Unicode {
            return Width { min: self.text.len(), max: Some(self.text.len()) };
        }
        // Case variants differ in length: `k` has one of three bytes.
        let chars = self.text.chars().count();
        Width { min: chars, max: Some(chars * 4) }
    }

    pub fn add_bytes(&self, bytes: &mut ByteSet) {
        // Once a list has a few words, the rest bring hardly any new byte.
        for byte in self.text.bytes() {
            let other =
                if self.fold != Fold::Exact && byte.is_ascii_alphabetic() { byte ^ 0x20 } else { byte };
            bytes.insert_new(byte);
            bytes.insert_new(other);
        }
        if self.fold == Fold::Unicode {
            *bytes = bytes.union(ByteSet::NON_ASCII);
        }
    }
}

impl Node {
    pub fn width(&self) -> Width {
        let widths = self.children().iter().map(Node::width);
        match self {
            Node::Empty | Node::Look(_) | Node::Around(_) => Width::ZERO,
            Node::Literal(literal) => literal.width(),
            Node::Chars(set) => {
                Width { min: set.minimum_len().unwrap_or(1), max: Some(set.maximum_len().unwrap_or(1)) }
            }
            Node::Bytes(_) => Width { min: 1, max: Some(1) },
            Node::Concat(_) | Node::Capture(..) | Node::Verbatim(_) => widths.fold(Width::ZERO, Width::then),
            Node::Approximate(approximate) => approximate.width(),
            Node::Or(_) => widths.reduce(Width::or).unwrap_or(Width::ZERO),
            Node::And(_) => widths.reduce(Width::and).unwrap_or(Width::ZERO),
            Node::Not(_) => Width { min: 0, max: None },
            Node::Repeat(repeat) => repeat.body.width().repeated(repeat.min, repeat.max),
        }
    }

    /// Every byte that a match can contain, and perhaps more.
    pub fn match_bytes(&self) -> ByteSet {
        let mut bytes = ByteSet::EMPTY;
        self.add_match_bytes(&mut bytes);
        bytes
    }

    fn add_match_bytes(&self, bytes: &mut ByteSet) {
        match self {
            Node::Around(_) => {}
            Node::Literal(literal) => literal.add_bytes(bytes),
            Node::Chars(set) => *bytes = bytes.union(bytes_of(set)),
            Node::Bytes(set) => *bytes = bytes.union(**set),
            Node::Not(_) => *bytes = ByteSet::ALL,
            Node::Approximate(it) => *bytes = bytes.union(it.edited_bytes()).union(it.body.match_bytes()),
            Node::And(sides) => {
                let outside = |side: &Node| ByteSet::ALL.without(side.match_bytes());
                *bytes = bytes.union(sides.iter().map(outside).fold(ByteSet::ALL, ByteSet::without));
            }
            _ => self.children().iter().for_each(|child| child.add_match_bytes(bytes)),
        }
    }

    /// Whether the pattern, its lookarounds included, can read `byte`.
    pub fn reads(&self, byte: u8) -> bool {
        self.match_bytes().contains(byte)
            || self.any(&mut |node| matches!(node, Node::Around(at) if at.body.match_bytes().contains(byte)))
    }

    /// The number of groups that take part in a match, if it is the same for all matches.
    pub fn groups_in_every_match(&self) -> Option<usize> {
        let mut inner = self.children().iter().map(Node::groups_in_every_match);
        match self {
            // Groups within these are never reported.
            Node::Around(_) | Node::And(_) | Node::Not(_) => Some(0),
            Node::Capture(..) => inner.next()?.map(|count| count + 1),
            Node::Or(_) => inner.reduce(|a, b| a.filter(|_| a == b))?,
            Node::Repeat(repeat) => inner.next()?.filter(|&count| count == 0 || repeat.min > 0),
            _ => inner.sum(),
        }
    }

    pub fn has_lookaround(&self) -> bool {
        self.any(&mut |node| matches!(node, Node::Around(_)))
    }

    /// The number of places in the pattern once its counted repeats are written out. It bounds
    /// the size of a state, and so the work for each character.
    pub fn places(&self) -> usize {
        let inner = self.children().iter().map(Node::places).fold(0, usize::saturating_add);
        match self {
            Node::Literal(literal) => literal.text.len(),
            Node::Repeat(repeat) => inner.saturating_mul(repeat.max.unwrap_or(repeat.min).max(1) as usize),
            _ => inner.max(1),
        }
    }
}
