//! What each group of a match matched, found by replaying the match alone.

use super::{Cache, Program};
use crate::automaton::Tracer;
use crate::span::Span;
use crate::syntax::Direction;

impl Program {
    /// Fills `groups`, one for each group of the pattern, for the match `found` of `text`.
    /// Unless this cache found the match, it must have forgotten any other text.
    pub fn captures(&self, cache: &mut Cache, text: &[u8], found: Span, groups: &mut [Option<Span>]) {
        if groups.len() > 1 {
            let tracer = cache.tracer.get_or_insert_with(|| {
                let expression = self.lower(&self.node, Direction::Forward, true);
                Box::new(Tracer::new(expression, groups.len() * 2, self.config.state_budget))
            });
            let alphabet = &*self.alphabet;
            tracer.begin(alphabet.kind(alphabet.before(text, found.start).0));
            let mut at = found.start;
            let slots = loop {
                for index in 0..tracer.expression().conditions.len() {
                    if cache.marks.holds(self, tracer.expression().conditions[index], text, at) {
                        tracer.mark(index);
                    }
                }
                let (symbol, len) = alphabet.after(text, at);
                if at >= found.end {
                    break tracer.finish(symbol, at);
                }
                tracer.read(symbol, at);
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
