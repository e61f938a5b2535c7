//! Chooses among overlapping candidates: the cheapest, then the leftmost, then the longest.
//!
//! The reversed pattern reads a *gap* backward, and gives the least cost of a candidate at each
//! start. Those of the least cost of all are taken from left to right, each as long as it can be.
//! What lies between them are new gaps, whose candidates all cost more. So no text is read more
//! than twice for each cost.
//!
//! Take `hello` with one edit in "hello jello":
//!
//! ```text
//! text          hello jello
//! first pass    01    11       the one start of cost 0 gives "hello"
//! second pass         11       the gap after it; the leftmost gives "jello", which covers the other
//! ```
//!
//! An empty match holds the character after it against other candidates, as it does in any search.

use super::memory::{Chooser, Gap};
use crate::automaton::{Goal, LazyDfa, Start, StateId};
use crate::engine::pattern::Pattern;
use crate::engine::run::cache::Cache;
use crate::engine::stepping::{Stepper, count_read, stop_if};
use crate::span::Span;
use crate::syntax::Direction;

/// Bytes read in vain past a match's end before later matches guard against reading them again.
const MAX_WASTE: usize = 64;

impl Chooser {
    /// Adds the chosen candidates of `whole` to `chosen`, in no order.
    pub fn choose(
        &mut self,
        pattern: &Pattern,
        cache: &mut Cache,
        text: &[u8],
        whole: Gap,
        chosen: &mut Vec<Span>,
    ) {
        let Chooser { gaps, starts, cheapest } = self;
        let max_cost = pattern.node.as_approximate().map_or(0, |it| it.tolerance.max_cost);
        starts.reset(whole);
        gaps.push(whole);
        while let Some(gap) = gaps.pop() {
            // The least cost so far, and a position past the last start that has it.
            let mut least: Option<(u32, usize)> = None;
            cheapest.reset(gap);
            each_start(pattern, cache, text, gap, |at, cost| {
                starts.insert(at);
                if least.is_none_or(|(least, _)| cost < least) {
                    least = Some((cost, at + 1));
                }
                if least.is_some_and(|(least, _)| cost == least) {
                    cheapest.insert(at);
                }
            });
            let Some((cost, past_last)) = least else { continue };
            let mut leave = |gap: Gap| {
                let from = starts.next(gap.from, gap.stop).filter(|from| gap.end - from >= pattern.width.min);
                gaps.extend(from.filter(|_| cost < max_cost).map(|from| Gap { from, ..gap }));
            };
            let dfa =
                cache.costs.get_or_insert_with(|| Box::new(pattern.lazy_dfa(Direction::Forward, Goal::All)));
            let (mut ends, mut from) = (LongestEnds { pattern, dfa, text, cost, failed: None }, gap.from);
            while let Some(start) = cheapest.next(from, past_last) {
                let end = ends.longest(start, gap.end);
                chosen.push(Span::new(start, end));
                leave(Gap { from, stop: start, end: start });
                from = if start < end { end } else { end + pattern.alphabet.after(text, end).1.max(1) };
            }
            leave(Gap { from, ..gap });
        }
    }
}

/// Gives `visit` each start in `gap`, the last first, with the least cost of a candidate there.
fn each_start(
    pattern: &Pattern,
    cache: &mut Cache,
    text: &[u8],
    gap: Gap,
    mut visit: impl FnMut(usize, u32),
) {
    let dfa =
        cache.backward.get_or_insert_with(|| Box::new(pattern.lazy_dfa(Direction::Backward, Goal::All)));
    Stepper::new(dfa, &pattern.alphabet, text, gap.end, Direction::Backward, Start::Seeking).run_marking(
        |_, state, _| state,
        |dfa, at, transition| {
            if transition.accepts()
                && (gap.from..gap.stop).contains(&at)
                && let Some(cost) = dfa.ended_cost(transition.target())
            {
                visit(at, cost);
            }
            stop_if(at <= gap.from)
        },
    );
}

/// The least cost of a candidate in `span`. For a match that was chosen, that is its own.
pub fn least_cost(pattern: &Pattern, cache: &mut Cache, text: &[u8], span: Span) -> Option<u32> {
    let (gap, mut least) =
        (Gap { from: span.start, stop: span.end.max(span.start + 1), end: span.end }, None);
    each_start(pattern, cache, text, gap, |_, cost| least = Some(cost.min(least.unwrap_or(cost))));
    least
}

/// Finds the ends of successive matches of one cost.
struct LongestEnds<'a> {
    pattern: &'a Pattern,
    dfa: &'a mut LazyDfa,
    text: &'a [u8],
    cost: u32,
    /// A state that was seen never to accept again, and its position. Without it, each `a` in a long
    /// run of them would be followed to the run's end for `a.*z|a`; see `automaton/lazy/doomed.rs`.
    failed: Option<(StateId, usize)>,
}

impl LongestEnds<'_> {
    /// The last end, up to `limit`, of the match that is known to begin at `start`.
    fn longest(&mut self, start: usize, limit: usize) -> usize {
        let (alphabet, text) = (&*self.pattern.alphabet, self.text);
        let failed = self.failed.map(|(mut state, mut at)| {
            while at < start {
                let (symbol, len) = alphabet.after(text, at);
                (state, at) = (self.dfa.next(state, symbol).target(), at + len);
            }
            state
        });
        let mut state =
            self.dfa.start_within(self.cost, alphabet.kind(alphabet.before(text, start).0), failed);
        let (mut at, mut end) = (start, start);
        loop {
            let (symbol, len) = alphabet.after(text, at);
            let transition = self.dfa.next_keeping_accepted(state, symbol);
            end = if transition.accepts() { at } else { end };
            if transition.is_dead() || at + len.max(1) > limit {
                break;
            }
            (state, at) = (transition.target(), at + len);
        }
        count_read(at - start);
        if failed.is_some() || at - end > MAX_WASTE {
            self.failed = self.dfa.last_accepting().map(|state| (state, end));
        }
        end
    }
}
