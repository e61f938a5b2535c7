//! Skips to the next byte that can start a match.
//!
//! Unlike the filters, this looks at nothing past that byte, so it is safe at the end of a window.

use crate::byte_set::ByteSet;
use crate::syntax::{Literal, Node, bytes_of};

/// With more bytes than this, skipping stops too often to beat the DFA.
const MAX_BYTES: usize = 40;

pub(crate) struct FirstBytes {
    method: SkipMethod,
}

enum SkipMethod {
    One(u8),
    Three([u8; 3]),
    Table(Box<[bool; 256]>),
}

/// Adds the bytes that a match of `node` can start with. Says whether it may be empty.
fn add_first(node: &Node, bytes: &mut ByteSet) -> bool {
    let first = match node {
        Node::Empty | Node::Look(_) | Node::Around(_) => return true,
        Node::Literal(Literal { text, fold }) => {
            text.chars().next().map_or(ByteSet::ALL, |c| bytes_of(&fold.variants(c)))
        }
        Node::Chars(set) => bytes_of(set),
        Node::Bytes(set) => {
            *bytes = bytes.union(**set);
            return false;
        }
        Node::Concat(_) | Node::Capture(..) | Node::Verbatim(_) => {
            return node.children().iter().all(|part| add_first(part, bytes));
        }
        Node::Or(branches) => return branches.iter().filter(|branch| add_first(branch, bytes)).count() > 0,
        Node::And(sides) => return add_first(&sides[0], bytes),
        Node::Repeat(repeat) => return add_first(&repeat.body, bytes) || repeat.min == 0,
        Node::Not(_) | Node::Approximate(_) => {
            *bytes = ByteSet::ALL;
            return true;
        }
    };
    *bytes = bytes.union(first.without(ByteSet::CONTINUATION));
    false
}

impl FirstBytes {
    pub fn of(node: &Node) -> Option<FirstBytes> {
        let mut bytes = ByteSet::EMPTY;
        if add_first(node, &mut bytes) || bytes.len() > MAX_BYTES {
            return None;
        }
        let method = match bytes.iter().collect::<Vec<_>>()[..] {
            [a] => SkipMethod::One(a),
            [a, b] => SkipMethod::Three([a, b, b]),
            [a, b, c] => SkipMethod::Three([a, b, c]),
            _ => SkipMethod::Table(Box::new(std::array::from_fn(|byte| bytes.contains(byte as u8)))),
        };
        Some(FirstBytes { method })
    }

    /// The number of bytes at the start of `text` where no match starts.
    #[inline]
    pub fn skip(&self, text: &[u8]) -> usize {
        let found = match &self.method {
            &SkipMethod::One(a) => memchr::memchr(a, text),
            &SkipMethod::Three([a, b, c]) => memchr::memchr3(a, b, c, text),
            SkipMethod::Table(table) => {
                let is_first = |&byte: &u8| table[usize::from(byte)];
                // One branch for each eight bytes.
                let has_none = |block: &&[u8; 8]| !block.iter().fold(false, |any, byte| any | is_first(byte));
                let clear = 8 * text.as_chunks().0.iter().take_while(has_none).count();
                text[clear..].iter().position(is_first).map(|index| clear + index)
            }
        };
        found.unwrap_or(text.len())
    }
}
