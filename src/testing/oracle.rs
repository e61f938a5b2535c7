//! A slow matcher that follows the definitions of lookaround, `&` and `~`.

use crate::span::Span;
use crate::syntax::{Direction, Node, members};
use crate::utf8;

/// Where a match that starts at `at` can end, the preferred end first.
fn ends(node: &Node, text: &[u8], at: usize) -> Vec<usize> {
    let character = |at: usize, test: &dyn Fn(char) -> bool| {
        utf8::first_char(&text[at..]).filter(|&c| test(c)).map(|c| at + c.len_utf8())
    };
    let all: Vec<usize> = match node {
        Node::Literal(literal) => (literal.text.chars())
            .try_fold(at, |at, c| {
                character(at, &|found| members(&literal.fold.variants(c)).any(|c| c == found))
            })
            .into_iter()
            .collect(),
        Node::Chars(set) => {
            character(at, &|c| set.iter().any(|range| (range.start()..=range.end()).contains(&c)))
                .into_iter()
                .collect()
        }
        Node::Bytes(set) => {
            text.get(at).filter(|&&byte| set.contains(byte)).map(|_| at + 1).into_iter().collect()
        }
        Node::Look(look) => look.holds_at(text, at).then_some(at).into_iter().collect(),
        Node::Around(around) => {
            let holds = match around.direction {
                Direction::Forward => !ends(&around.body, text, at).is_empty(),
                Direction::Backward => (0..=at).any(|start| ends(&around.body, text, start).contains(&at)),
            };
            (holds != around.negated).then_some(at).into_iter().collect()
        }
        Node::Approximate(_) => unreachable!("edits have an oracle of their own"),
        Node::Empty | Node::Concat(_) | Node::Capture(..) | Node::Verbatim(_) => node
            .children()
            .iter()
            .fold(vec![at], |reached, part| distinct(reached.iter().flat_map(|&at| ends(part, text, at)))),
        Node::Or(branches) => branches.iter().flat_map(|branch| ends(branch, text, at)).collect(),
        Node::And(sides) => {
            let sides: Vec<_> = sides.iter().map(|side| ends(side, text, at)).collect();
            (at..=text.len()).rev().filter(|end| sides.iter().all(|side| side.contains(end))).collect()
        }
        Node::Not(body) => {
            let taken = ends(body, text, at);
            (at..=text.len()).rev().filter(|end| !taken.contains(end)).collect()
        }
        Node::Repeat(repeat) => {
            let fewer = Node::repeat(
                repeat.body.clone(),
                repeat.min.saturating_sub(1),
                repeat.max.map(|max| max - 1),
                repeat.greedy,
            );
            let turns =
                ends(&repeat.body, text, at).into_iter().filter(|&end| end > at || repeat.max.is_some());
            let (more, stop) =
                (turns.flat_map(|end| ends(&fewer, text, end)), (repeat.min == 0).then_some(at));
            if repeat.greedy { more.chain(stop).collect() } else { stop.into_iter().chain(more).collect() }
        }
    };
    distinct(all.into_iter())
}

fn distinct(ends: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut seen = std::collections::HashSet::new();
    ends.filter(|&end| seen.insert(end)).collect()
}

/// The successive matches by the definition. It takes exponential time.
pub fn defined_spans(node: &Node, text: &[u8]) -> Vec<Span> {
    let (mut spans, mut at) = (Vec::<Span>::new(), 0);
    while at <= text.len() {
        let end = ends(node, text, at).first().copied();
        let left_out = |end| {
            end == at && (utf8::floor(text, at) != at || spans.last().is_some_and(|last| last.end == at))
        };
        if let Some(end) = end.filter(|&end| !left_out(end)) {
            spans.push(Span::new(at, end));
        }
        at = end.unwrap_or(0).max(at + 1);
    }
    spans
}
