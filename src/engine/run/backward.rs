//! Runs the reversed pattern's DFA from a match's end to its start.

use super::cache::Cache;
use crate::automaton::{Goal, LazyDfa};
use crate::engine::pattern::Pattern;
use crate::engine::stepping::{Stepper, stop_if};
use crate::span::Span;
use crate::syntax::Direction;

fn dfa_in<'c>(known: &'c mut Option<Box<LazyDfa>>, pattern: &Pattern) -> &'c mut LazyDfa {
    known.get_or_insert_with(|| Box::new(pattern.lazy_dfa(Direction::Backward, Goal::All)))
}

/// Whether a match starts in `span` and ends with it. The pattern must have no conditions.
pub fn has_start(pattern: &Pattern, cache: &mut Cache, text: &[u8], span: Span) -> bool {
    let dfa = dfa_in(&mut cache.backward, pattern);
    Stepper::anchored(dfa, &pattern.alphabet, text, span.end, Direction::Backward)
        .end_by(span.start, true)
        .is_some()
}

/// The earliest start, from `span.start` on, of a match that ends at `span.end`.
pub fn earliest_start(pattern: &Pattern, cache: &mut Cache, text: &[u8], span: Span) -> Option<usize> {
    let Cache { backward, marks, .. } = cache;
    let (dfa, alphabet) = (dfa_in(backward, pattern), &*pattern.alphabet);
    if !pattern.has_conditions() {
        return Stepper::anchored(dfa, alphabet, text, span.end, Direction::Backward)
            .end_by(span.start, false);
    }
    let mut start = usize::MAX;
    Stepper::anchored(dfa, alphabet, text, span.end, Direction::Backward).run_marking(
        |dfa, state, at| marks.apply(pattern, dfa, state, text, at),
        |_, at, transition| {
            start = if transition.accepts() && at >= span.start { at } else { start };
            stop_if(at <= span.start)
        },
    );
    (start != usize::MAX).then_some(start)
}

/// As [`earliest_start`], where such a match is known to exist.
#[inline]
pub fn start_of(pattern: &Pattern, cache: &mut Cache, text: &[u8], span: Span) -> usize {
    if pattern.width.max == Some(pattern.width.min) {
        return span.end - pattern.width.min;
    }
    earliest_start(pattern, cache, text, span).unwrap_or(span.end)
}
