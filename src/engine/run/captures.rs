//! What each group of a match matched, found by replaying the match alone.

use crate::automaton::CaptureDfa;
use crate::engine::{Cache, Program, Window};
use crate::span::Span;
use crate::syntax::Direction;

impl Program {
    /// Fills `groups`, one for each group of the pattern, for the match `found` of `text`.
    /// Unless this cache found the match, it must have forgotten any other text.
    pub fn captures(&self, cache: &mut Cache, text: &[u8], found: Span, groups: &mut [Option<Span>]) {
        self.replay(cache, Window { text, origin: 0, part: found, last: true }, found, groups);
    }

    /// Replays the part of `found` that is in `window`. The last window fills `groups`.
    #[inline]
    pub fn replay(&self, cache: &mut Cache, window: Window<'_>, found: Span, groups: &mut [Option<Span>]) {
        let Window { text, origin, part, last } = window;
        if groups.len() > 1 {
            let tracer = cache.tracer.get_or_insert_with(|| {
                let expression = self.lower(&self.node, Direction::Forward, true);
                Box::new(CaptureDfa::new(expression, groups.len() * 2, self.config.state_budget))
            });
            let alphabet = &*self.alphabet;
            if origin + part.start == found.start {
                tracer.begin(alphabet.kind(alphabet.before(text, part.start).0));
            }
            let mut at = part.start;
            let slots = loop {
                if at >= part.end && !last {
                    return;
                }
                for index in 0..tracer.expression().conditions.len() {
                    if cache.marks.holds(self, tracer.expression().conditions[index], text, at) {
                        tracer.mark(index);
                    }
                }
                let (symbol, len) = alphabet.after(text, at);
                if at >= part.end {
                    break tracer.finish(symbol, origin + at);
                }
                tracer.read(symbol, origin + at);
                at += len;
            };
            for (group, slots) in groups.iter_mut().zip(slots.as_chunks().0) {
                let [start, end] = *slots;
                *group = start.zip(end).map(|(start, end)| Span::new(start, end));
            }
        }
        if let Some(whole) = groups.first_mut() {
            *whole = Some(found);
        }
    }
}
