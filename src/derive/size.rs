//! What a pattern will take in memory, estimated before any of it is made.

use super::words::MIN_WORDS;
use crate::syntax::Node;
use crate::thresholds::Thresholds;

/// A node of the tree, or a character, with its terms and their steps in an automaton.
const PER_TERM: usize = 128;
/// A byte of a word: in the pattern, the tree, a list of words and a filter.
const PER_LETTER: usize = 6;
/// A place in the later turns of a repeat, which exists only in states.
const PER_PLACE: usize = 16;
/// The same where a turn can match nothing, so that the first state holds every turn.
const PER_OPTIONAL_PLACE: usize = 512;

/// In bytes, with counted repeats written out.
pub fn size_of_pattern(node: &Node) -> usize {
    let word = |text: &str| PER_TERM + text.len() * PER_LETTER;
    let sum = |nodes: &[Node]| nodes.iter().map(size_of_pattern).fold(0, usize::saturating_add);
    match node {
        Node::Literal(literal) if literal.text.len() >= Thresholds::SHIPPED.long_word => word(&literal.text),
        Node::Literal(literal) => literal.text.len() * PER_TERM,
        Node::Or(branches) if branches.len() >= MIN_WORDS => {
            let branch = |branch: &Node| match branch.parts() {
                [Node::Literal(first), rest @ ..] => sum(rest).saturating_add(word(&first.text)),
                _ => size_of_pattern(branch).saturating_add(PER_TERM),
            };
            branches.iter().map(branch).fold(0, usize::saturating_add)
        }
        Node::Repeat(repeat) => {
            let later_places = repeat
                .body
                .places()
                .saturating_mul(repeat.max.unwrap_or(repeat.min).saturating_sub(1) as usize);
            let per_place = if repeat.body.width().min == 0 { PER_OPTIONAL_PLACE } else { PER_PLACE };
            sum(node.children())
                .saturating_add(later_places.saturating_mul(per_place))
                .saturating_add(2 * PER_TERM)
        }
        _ => sum(node.children()).saturating_add(PER_TERM),
    }
}
