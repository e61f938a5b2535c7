//! One search of a text so short that starting a filter would cost more than it saves.

use super::forward::{Halt, Outcome, RereadGuard, Run};
use crate::automaton::Start;
use crate::engine::prefilter::first_bytes::FirstBytes;
use crate::engine::prefilter::skipper::Purpose;
use crate::engine::{Bounds, Cache, DirectedRun, Program, Route, Window};
use crate::scan::Frequencies;
use crate::span::Span;
use crate::syntax::{Kind, Look, Node};

/// The longest text in which skipping by first bytes beats the filters.
pub const SHORT: usize = 256;
/// The longest in which the DFA alone does.
const TINY: usize = 24;
/// First bytes that are commoner than this in typical text stop the skip too often.
const MAX_SHARE: f32 = 0.12;

/// How one match is found in a short text.
pub(crate) enum Shortcut {
    /// Every match starts where the text does. This and the next serve for a text of any length.
    FromStart,
    /// Every match ends where the text does, so the reversed pattern runs from there.
    FromEnd,
    Skipping(FirstBytes),
    Plain,
    /// The ordinary search is as quick.
    None,
}

impl Shortcut {
    fn of(program: &Program) -> Shortcut {
        if !program.conditions.is_empty() || program.may_split_characters() {
            return Shortcut::None;
        }
        if program.anchored {
            return Shortcut::FromStart;
        }
        if program.node.parts().last() == Some(&Node::Look(Look::text_end())) && !program.config.nul_is_edge {
            return Shortcut::FromEnd;
        }
        let rare = |first: &FirstBytes| Frequencies::typical().share(&first.bytes) <= MAX_SHARE;
        FirstBytes::of(&program.node).filter(rare).map_or(Shortcut::Plain, Shortcut::Skipping)
    }
}

impl Program {
    /// As [`Program::is_match`], from `at` to the end of the text.
    #[inline]
    pub fn is_match_from(&self, cache: &mut Cache, text: &[u8], at: usize) -> bool {
        match self.take_shortcut(cache, Purpose::Any, text, at) {
            Some(found) => found.is_some(),
            None => self.is_match(cache, text, Span::new(at, text.len())),
        }
    }

    /// As [`Program::find`], from `at` to the end of the text.
    #[inline]
    pub fn find_from(&self, cache: &mut Cache, text: &[u8], at: usize) -> Option<Span> {
        self.take_shortcut(cache, Purpose::Spans, text, at)
            .unwrap_or_else(|| self.find(cache, text, Span::new(at, text.len())))
    }

    /// The answer, if a shortcut applies. Its span is right only if spans are the purpose.
    #[inline(always)]
    fn take_shortcut(
        &self,
        cache: &mut Cache,
        purpose: Purpose,
        text: &[u8],
        at: usize,
    ) -> Option<Option<Span>> {
        let part = Span::new(at, text.len());
        match self.shortcut.get_or_init(|| Shortcut::of(self)) {
            Shortcut::FromStart if at == 0 => Some(self.run_from_start(cache, purpose, text)),
            Shortcut::FromEnd if crate::utf8::floor(text, at) == at => {
                let mut walk = DirectedRun::new(Route::Start, part.end, at);
                walk.read(self, cache, Window { text, origin: 0, part, last: true });
                Some(walk.found.map(|start| Span::new(start, part.end)))
            }
            Shortcut::Skipping(first) if part.len() <= SHORT => {
                Some(self.run_short(cache, purpose, text, at, Some(first)))
            }
            Shortcut::Plain if part.len() <= TINY && self.width.min > 0 => {
                Some(self.run_short(cache, purpose, text, at, None))
            }
            _ => None,
        }
    }

    #[inline(always)]
    fn run_from_start(&self, cache: &mut Cache, purpose: Purpose, text: &[u8]) -> Option<Span> {
        let (alphabet, dfa) = (&*self.alphabet, &mut cache.seeker(self, purpose).0.dfa);
        let (mut state, mut at, mut end) = (dfa.start(Start::Anchored, Kind::Edge), 0, None);
        loop {
            let (symbol, len) = alphabet.after(text, at);
            let transition = dfa.next(state, symbol);
            end = if transition.accepts() { Some(at) } else { end };
            if transition.is_dead() || len == 0 {
                return end.map(|end| Span::new(0, end));
            }
            (state, at) = (transition.target(), at + len);
        }
    }

    #[inline]
    fn run_short(
        &self,
        cache: &mut Cache,
        purpose: Purpose,
        text: &[u8],
        mut at: usize,
        first: Option<&FirstBytes>,
    ) -> Option<Span> {
        let (alphabet, guard) = (&*self.alphabet, &mut RereadGuard::default());
        let run = loop {
            at += first.map_or(0, |first| first.skip(&text[at..]));
            if text.len() - at < self.width.min {
                return None;
            }
            let mut search = self.search(cache, purpose, text, Bounds::until(text.len()));
            let state = search.seeker.dfa.start(Start::Seeking, alphabet.kind(alphabet.before(text, at).0));
            let mut run = Run::new(state, at, at);
            match search.advance(&mut run, text.len(), if first.is_some() { at } else { usize::MAX }, guard) {
                Halt::Idle => at = run.at,
                Halt::Dead => break run,
                Halt::Limit => {
                    search.step(&mut run, guard);
                    break run;
                }
            }
        };
        let Outcome::Found { mut span, exact, .. } = run.outcome() else { return None };
        if !exact && purpose == Purpose::Spans {
            span.start = self.start_of(cache, text, span);
        }
        Some(span)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Config;
    use crate::testing::{self, Extras, for_seeds};

    #[test]
    fn shortcuts_find_what_the_ordinary_search_does() {
        for_seeds(3000, |rng| {
            let extras = Extras { bytes: rng.u32(..5) == 0, beyond: rng.u32(..5) == 0 };
            let (before, after) = [("", ""), ("^", ""), ("", "$"), ("[0A_ж]", "")][rng.usize(..4)];
            let pattern = format!("{before}(?:{}){after}", testing::pattern(rng, 3, extras));
            let program = testing::compile(&pattern, Config { unicode: rng.bool(), ..Config::default() });
            let cache = &mut program.lease();
            for len in [0, 3, 10, 10, 60] {
                let text = testing::text(rng, len, true);
                let at = if rng.bool() { 0 } else { rng.usize(..=text.len()) };
                let expected = program.find(cache, &text, Span::new(at, text.len()));
                let case = format!("{pattern} from {at} in {}", text.escape_ascii());
                assert_eq!(program.find_from(cache, &text, at), expected, "{case}");
                let any = program.is_match(cache, &text, Span::new(at, text.len()));
                assert_eq!(program.is_match_from(cache, &text, at), any, "{case}");
            }
        });
    }
}
