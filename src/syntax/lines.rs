//! Rewrites a tree so that no match reaches past a line.

use std::sync::Arc;

use super::{Look, Newline, Node, char_range};
use crate::byte_set::ByteSet;
use crate::error::{Error, ErrorKind};

/// Fails if the pattern spells the ASCII `byte` out, as opposed to having it in a class.
pub fn forbid_literal(node: &Node, byte: u8, kind: ErrorKind) -> Result<(), Error> {
    if !node
        .any(&mut |node| matches!(node, Node::Literal(literal) if literal.text.as_bytes().contains(&byte)))
    {
        return Ok(());
    }
    let shown = char::from(byte).escape_debug();
    let message = match kind {
        ErrorKind::Nul => format!("pattern contains \"{shown}\" but it is impossible to match"),
        _ => format!("the literal \"{shown}\" is not allowed in a regex"),
    };
    Err(Error::new(kind, message))
}

/// Takes the ASCII bytes `banned` out of every class. Where lines end in `newline`, the text's
/// start and end become the line's.
pub fn keep_within_line(node: &mut Node, banned: &[u8], newline: Option<Newline>) {
    match node {
        Node::Chars(set) => {
            for c in banned.iter().map(|&byte| char::from(byte)) {
                if set.iter().take_while(|range| range.start() <= c).any(|range| c <= range.end()) {
                    Arc::make_mut(set).difference(&char_range(c, c));
                }
            }
        }
        Node::Bytes(set) => **set = set.without(ByteSet::from_iter(banned.iter().copied())),
        Node::Look(look) => match newline {
            Some(newline) if *look == Look::text_start() => *look = Look::line_start(newline),
            Some(newline) if *look == Look::text_end() => *look = Look::line_end(newline),
            _ => {}
        },
        _ => node.children_mut().iter_mut().for_each(|child| keep_within_line(child, banned, newline)),
    }
}
