//! Filters for a pattern that ignores accents, in text that is mostly ASCII.
//!
//! Accents may follow any letter of `resume`, so it requires no string. But a match either has a
//! character outside ASCII or is one of the pattern's *ASCII part*, which is the plain word again.

use std::sync::Arc;

use super::filter::{Filter, FilterPart, HitOffset, StringSet};
use super::{guarded, strings};
use crate::byte_set::ByteSet;
use crate::engine::config::Config;
use crate::engine::extent::Extent;
use crate::scan::Strings;
use crate::syntax::{CharSet, Fold, Node, char_range, members};

/// The filters of strings for `node`, the likeliest first.
pub fn filters(node: &Node, config: &Config) -> Vec<Arc<Filter>> {
    let mut all = Vec::new();
    if config.ignores_accents
        && !node.any(&mut |node| matches!(node, Node::Bytes(_)))
        && let Some(ascii) = ascii_part(node)
    {
        let offset = HitOffset::after(Extent::of(node));
        let own = strings::filters(&ascii, config).into_iter().filter_map(Arc::into_inner);
        all.extend(own.filter(|filter| !filter.offset.has_context()).filter_map(|mut filter| {
            let mut first_bytes = Strings::default();
            first_bytes.push_sets(&[ByteSet::range(0xC0, 0xFF)])?;
            filter.parts.push(FilterPart::Strings(StringSet::new(first_bytes, None)));
            Some(Arc::new(Filter { offset, head: None, tail: None, ..filter }))
        }));
    }
    all.extend(guarded::filters(node, config));
    all
}

/// A tree with no match that `node` lacks, and with all those that are ASCII. `None` if none is.
pub(super) fn ascii_part(node: &Node) -> Option<Node> {
    let all =
        |nodes: &mut dyn Iterator<Item = Option<Node>>| nodes.collect::<Option<Vec<_>>>().map(Node::concat);
    match node {
        Node::Literal(literal) => all(&mut literal.text.chars().map(|c| {
            let is_caseless = literal.fold != Fold::Exact && c.is_ascii();
            if is_caseless {
                Some(Node::literal(c.into(), Fold::Ascii))
            } else {
                ascii_members(&literal.fold.variants(c))
            }
        })),
        Node::Chars(set) => ascii_members(set),
        Node::Concat(_) | Node::Capture(..) | Node::Verbatim(_) => {
            all(&mut node.children().iter().map(ascii_part))
        }
        Node::Or(branches) => {
            let branches: Vec<Node> = branches.iter().filter_map(ascii_part).collect();
            (!branches.is_empty()).then(|| Node::or(branches))
        }
        Node::Repeat(repeat) => match ascii_part(&repeat.body) {
            Some(body) => Some(Node::repeat(body, repeat.min, repeat.max, repeat.greedy)),
            None => (repeat.min == 0).then_some(Node::Empty),
        },
        _ => Some(node.clone()),
    }
}

fn ascii_members(set: &CharSet) -> Option<Node> {
    let mut ascii = CharSet::new(set.iter().take_while(|range| range.start().is_ascii()).copied());
    ascii.intersect(&char_range('\0', '\x7F'));
    let first = members(&ascii).next()?;
    let is_one_letter = first.is_ascii_alphabetic() && ascii == Fold::Ascii.variants(first);
    Some(if is_one_letter { Node::literal(first.into(), Fold::Ascii) } else { Node::chars(ascii) })
}
