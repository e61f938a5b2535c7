//! Whether a long text with no line ends has a match, by a tree reduction over the syntactic
//! monoid.
//!
//! Each chunk's summary is its transformation of the minimal DFA. Entry states are run together
//! and merged as they meet. They usually all meet within a few bytes, and from there on the chunk
//! is an ordinary search, with the filters.

use std::ops::ControlFlow;

use rayon::prelude::*;

use crate::automaton::{Dfa, State, Transformation};
use crate::engine::prefilter::skipper::Purpose;
use crate::engine::{Bounds, Program};
use crate::scan::Shuffle;
use crate::span::Span;
use crate::syntax::Node;
use crate::utf8;

/// Bytes between looks at which states have met.
const MERGE_EVERY: usize = 32;
/// Bytes after which states that have not met are taken never to.
const PATIENCE: usize = 2048;
/// Running more states than this through every chunk is slower than one thread's search.
const MAX_UNMERGED: usize = 4;

/// Each part of a pattern that is looked for first can cost a pass over the text.
const MAX_PARTS: usize = 3;

/// Why the reduction stopped early.
enum Stop {
    Found,
    TooManyStates,
}

/// Cuts `within` between characters into chunks of about `size` bytes.
pub(crate) fn chunk(text: &[u8], within: Span, size: usize, index: usize) -> Span {
    let cut = |index: usize| {
        utf8::ceil(text, index.saturating_mul(size).min(within.len()) + within.start).min(within.end)
    };
    Span::new(if index == 0 { within.start } else { cut(index) }, cut(index + 1))
}

impl Program {
    /// As [`Program::is_match`], on the current rayon pool.
    pub fn is_match_in_chunks(&self, text: &[u8], within: Span, chunk_size: usize) -> bool {
        if !self.bounded_parts().all(|part| part.is_match_in_chunks(text, within, chunk_size)) {
            return false;
        }
        let Some(dfa) = self.minimal().filter(|_| !self.may_split_characters()) else {
            return self
                .spans_in_chunks(text, within, chunk_size, &mut |_| ControlFlow::Break(()))
                .is_break();
        };
        let shuffle = Shuffle::new(dfa, self.config.isa);
        let whole = (0..within.len().div_ceil(chunk_size))
            .into_par_iter()
            .map(|index| self.summary(dfa, shuffle.as_ref(), text, chunk(text, within, chunk_size, index)))
            .try_reduce(|| Transformation::identity(dfa), |first, next| Ok(first.compose(&next)));
        let alphabet = dfa.alphabet();
        match whole {
            Ok(whole) => {
                let start = dfa.start(alphabet.kind(alphabet.before(text, within.start).0));
                dfa.accepts(whole.apply(start), alphabet.after(text, within.end).0)
            }
            Err(Stop::Found) => true,
            Err(Stop::TooManyStates) => self.is_match(&mut self.lease(), text, within),
        }
    }

    /// The stretches of the pattern between its gaps of any length. A text that lacks one has no
    /// match, and their states soon meet, so they are quicker to look for.
    fn bounded_parts(&self) -> impl Iterator<Item = Program> {
        let (parts, is_gap) = (self.node.parts(), |part: &Node| part.width().max.is_none());
        let stretches = parts
            .split(is_gap)
            .filter(move |stretch| stretch.len() < parts.len() && self.conditions.is_empty());
        let nodes = stretches
            .map(|stretch| Node::concat(stretch.iter().cloned()))
            .filter(|node| node.width().min > 0);
        nodes.take(MAX_PARTS).filter_map(|node| self.derived(node).ok())
    }

    fn summary(
        &self,
        dfa: &Dfa,
        shuffle: Option<&Shuffle>,
        text: &[u8],
        chunk: Span,
    ) -> Result<Transformation, Stop> {
        let alphabet = dfa.alphabet();
        let fresh_at = |at| dfa.start(alphabet.kind(alphabet.before(text, at).0));
        let has_matched = |state: State| {
            alphabet.symbols().all(|symbol| dfa.next(state, symbol) == state && dfa.accepts(state, symbol))
        };
        let (mut head, mut at) = (Transformation::identity(dfa), chunk.start);
        let mut unmerged = Vec::new();
        while at < chunk.end.min(chunk.start + PATIENCE) {
            let block = Span::new(at, utf8::ceil(text, chunk.end.min(at + MERGE_EVERY)).min(chunk.end));
            (head, at) = (head.then(|state| dfa.run(state, text, block)), block.end);
            unmerged = head.exits().into_iter().filter(|&state| !has_matched(state)).collect();
            if unmerged.len() <= 1 {
                break;
            }
        }
        if at == chunk.end {
            return Ok(head);
        }
        let rest = Span::new(at, chunk.end);

        // If all is forgotten but what the chunk itself started, an ordinary search says whether
        // it has a match, and only its last few bytes bear on the exit state.
        let near_end = utf8::floor(text, chunk.end.saturating_sub(PATIENCE)).max(chunk.start);
        let last_start = self.extent().back(text, near_end, chunk.end - 1);
        if unmerged == [head.apply(fresh_at(chunk.start))] && last_start > near_end {
            let mut cache = self.lease();
            let mut search = self.begin(&mut cache, Purpose::Any, text, Bounds::until(chunk.end));
            if search.first(chunk.start).is_some() {
                return Err(Stop::Found);
            }
            let exit = dfa.run(fresh_at(last_start), text, Span::new(last_start, chunk.end));
            return Ok(head.then(|state| if has_matched(state) { state } else { exit }));
        }
        let whole = match shuffle {
            Some(shuffle) => head.compose(&shuffle.transformation(text, rest)),
            None if unmerged.len() > MAX_UNMERGED => return Err(Stop::TooManyStates),
            None => {
                let mut exits: [State; MAX_UNMERGED] =
                    std::array::from_fn(|index| *unmerged.get(index).unwrap_or(&fresh_at(at)));
                dfa.run_together(&mut exits, text, rest);
                head.then(|state| {
                    unmerged.iter().position(|&entry| entry == state).map_or(state, |index| exits[index])
                })
            }
        };
        let found = has_matched(whole.apply(fresh_at(chunk.start)));
        if found { Err(Stop::Found) } else { Ok(whole) }
    }
}
