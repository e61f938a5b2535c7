//! Keeps the filter for some words exact where a lookahead of one character follows them.
//!
//! Typed text gets such a *guard* if it ends in a character that a mark or a jamo would make
//! another, as `ü` and `하` do. Few hits are followed by one, and only those need the DFA.

use std::sync::Arc;

use super::filter::{Filter, FilterPart};
use super::strings;
use crate::derive::Unit;
use crate::engine::config::Config;
use crate::syntax::{CharSet, Direction, Node};

/// The words of `node`, and the characters before which the guard after them may fail.
pub fn words_and_guard(node: &Node) -> Option<(&Node, Arc<CharSet>)> {
    let [words, guard] = node.parts() else { return None };
    // A guard that many words share has other ways to hold too.
    let ways = if let Node::Or(ways) = guard { &ways[..] } else { std::slice::from_ref(guard) };
    let Node::Around(first) = ways.first()? else { return None };
    let each = if let Node::Or(each) = words { &each[..] } else { std::slice::from_ref(words) };
    let suits = first.negated
        && first.direction == Direction::Forward
        && each.iter().all(|it| it.as_literal().is_some());
    Some((words, first.body.as_char_set().filter(|_| suits)?))
}

/// The filters of strings for `node`, the likeliest first.
pub fn filters(node: &Node, config: &Config) -> Vec<Arc<Filter>> {
    let Some((words, guard)) = words_and_guard(node).filter(|_| config.unit(node) == Unit::Char) else {
        return strings::filters(node, config);
    };
    let mut filters = strings::filters(words, config);
    for filter in filters.iter_mut().filter_map(Arc::get_mut) {
        if let FilterPart::Strings(set) = &mut filter.parts[0] {
            set.unsure_before = Some(Arc::clone(&guard));
        }
    }
    filters
}
