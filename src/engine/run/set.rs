//! Which patterns of a set match.

use std::ops::ControlFlow;

use super::cache::Cache;
use super::forward::Seeker;
use crate::automaton::{Goal, Start};
use crate::engine::bounds::Bounds;
use crate::engine::pattern::Pattern;
use crate::engine::prefilter::skipper::{NextPlace, Skipper};
use crate::engine::stepping::{Stepper, stop_if};
use crate::engine::strategy::{Purpose, Strategy};
use crate::span::Span;
use crate::syntax::Direction;

/// The number of the first pattern that has the match `found`, which the set's alternation must
/// have given. Unless this cache found the match, it must have forgotten any other text.
#[inline]
pub fn pattern_of(pattern: &Pattern, cache: &mut Cache, text: &[u8], found: Span) -> Option<usize> {
    let Cache { first_member, marks, .. } = cache;
    let dfa = first_member.get_or_insert_with(|| Box::new(pattern.members_dfa(Goal::First)));
    let mut stepper = Stepper::anchored(dfa, &pattern.alphabet, text, found.start, Direction::Forward);
    stepper.run_marking(
        |dfa, state, at| marks.apply(pattern, dfa, state, text, at),
        |_, at, _| stop_if(at >= found.end),
    )?;
    stepper.dfa.ended_patterns(stepper.state).next()
}

/// Gives `visit` the number of each pattern that has a match from `at` on, perhaps many times, until
/// it breaks. One DFA follows all the patterns, where their filter sends it.
pub fn each_pattern_that_matches(
    pattern: &Pattern,
    cache: &mut Cache,
    text: &[u8],
    mut at: usize,
    mut visit: impl FnMut(usize) -> ControlFlow<()>,
) {
    cache.forget_text();
    let Cache { all_members, marks, .. } = cache;
    let new_seeker =
        || Box::new(Seeker { dfa: pattern.members_dfa(Goal::All), skipper: Skipper::new(Purpose::Spans) });
    let (Seeker { dfa, skipper }, bounds) =
        (&mut **all_members.get_or_insert_with(new_seeker), Bounds::until(text.len()));
    skipper.reset();
    loop {
        let mut next_place = || {
            skipper
                .next_known(pattern, text, at, bounds)
                .unwrap_or_else(|| skipper.scan(pattern, text, at, bounds))
        };
        let (start, from, until) = match (pattern.strategy != Strategy::FromStart).then(&mut next_place) {
            None => (Start::Anchored, at, usize::MAX),
            Some(NextPlace::Found(span)) => (Start::Seeking, span.start, span.start),
            Some(NextPlace::Run { from, until }) => (Start::Seeking, from, until),
            Some(NextPlace::Nowhere) => return,
        };
        let mut stepper = Stepper::new(dfa, &pattern.alphabet, text, from, Direction::Forward, start);
        let is_idle = stepper.run_marking(
            |dfa, state, at| marks.apply(pattern, dfa, state, text, at),
            |dfa, at, transition| {
                if transition.accepts() && !pattern.splits_character(text, at) {
                    dfa.ended_patterns(transition.target()).try_for_each(&mut visit).map_break(|()| false)?;
                }
                stop_if(transition.is_idle() && at >= until && at + char::MAX.len_utf8() < text.len())
                    .map_break(|()| true)
            },
        );
        if is_idle != Some(true) {
            return;
        }
        at = stepper.at;
    }
}
