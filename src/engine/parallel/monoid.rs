//! Whether a long text with no line ends has a match, by a tree reduction over the syntactic
//! monoid.
//!
//! Each chunk's summary is its transformation of the minimal DFA. Entry states are run together
//! and merged as they meet. They usually all meet within a few bytes, and from there on the chunk
//! is an ordinary search, with the filters.

use std::ops::ControlFlow;

use super::cut::chunk;
use super::parts::bounded_parts;
use crate::automaton::{Dfa, State, Transformation};
use crate::engine::bounds::Bounds;
use crate::engine::program::Program;
use crate::engine::strategy::{Purpose, Strategy};
use crate::reduce::{Chunking, Summary, reduce};
use crate::scan::{Shuffle, fault_in};
use crate::span::Span;
use crate::utf8;

/// Bytes between looks at which states have met.
const MERGE_EVERY: usize = 32;
/// Bytes after which states that have not met are taken never to.
const MERGE_WITHIN: usize = 2048;
/// Running more states than this through every chunk is slower than one thread's search.
const MAX_UNMERGED: usize = 4;

/// What a text does to the minimal DFA: its element of the syntactic monoid. `None` is the
/// identity, which is the same for every DFA.
#[derive(Clone, Debug, PartialEq, Eq)]
struct StateMap(Option<Transformation>);

impl Summary for StateMap {
    const NAME: Option<&'static str> = Some("the minimal DFA's state maps");

    fn identity() -> StateMap {
        StateMap(None)
    }

    fn compose(&self, next: &StateMap) -> StateMap {
        StateMap(match (&self.0, &next.0) {
            (Some(first), Some(next)) => Some(first.compose(next)),
            (first, next) => first.as_ref().or(next.as_ref()).cloned(),
        })
    }
}

/// How a chunk's map is found, once its entry states have had time to meet.
enum ChunkMethod<'a> {
    /// They have all become the state of a search that began with the chunk. So an ordinary search,
    /// with its filter, says whether it has a match, and if not this is the exit state.
    Search { exit: State },
    /// The DFA is small enough for one vector to hold all its states.
    Shuffle(&'a Shuffle),
    /// The few states that are left run side by side.
    Together,
}

/// Why the reduction stopped early.
enum EarlyEnd {
    Match,
    TooManyStates,
    Cancelled,
}

impl Program {
    /// As [`Program::is_match`], on many threads.
    pub fn is_match_in_chunks(&self, text: &[u8], within: Span, chunking: &Chunking) -> bool {
        if self.strategy == Strategy::FromEnd {
            return self.is_match(&mut self.lease(), text, within);
        }
        let mut parts = bounded_parts(self).map(|part| part.program);
        if let Some(absent) = parts.find(|part| !part.is_match_in_chunks(text, within, chunking)) {
            // That search has taken this one's place.
            self.activity.replace(absent.activity());
            return false;
        }
        let Some(dfa) = self.minimal().filter(|_| !self.may_split_characters()) else {
            return self.spans_in_chunks(text, within, chunking, &mut |_| ControlFlow::Break(())).is_break();
        };
        let shuffle = Shuffle::new(dfa, self.config.isa);
        let whole = reduce(within.len().div_ceil(chunking.size), chunking, |index| {
            if chunking.cancel.is_raised() {
                return Err(EarlyEnd::Cancelled);
            }
            let chunk = chunk(text, within, chunking.size, index);
            fault_in(&text[chunk.range()]);
            Ok(StateMap(Some(self.transformation(dfa, shuffle.as_ref(), text, chunk)?)))
        });
        match whole {
            Ok(StateMap(whole)) => {
                let start = fresh_state(dfa, text, within.start);
                let exit = whole.map_or(start, |whole| whole.apply(start));
                dfa.accepts(exit, dfa.alphabet().after(text, within.end).0)
            }
            Err(EarlyEnd::Match) => true,
            Err(EarlyEnd::TooManyStates) => self.is_match(&mut self.lease(), text, within),
            Err(EarlyEnd::Cancelled) => false,
        }
    }

    fn transformation(
        &self,
        dfa: &Dfa,
        shuffle: Option<&Shuffle>,
        text: &[u8],
        chunk: Span,
    ) -> Result<Transformation, EarlyEnd> {
        let Merging { so_far: head, unmerged, at } = Merging::run(dfa, text, chunk);
        if at == chunk.end {
            return Ok(head);
        }
        let (rest, fresh) = (Span::new(at, chunk.end), fresh_state(dfa, text, chunk.start));

        let is_forgotten = unmerged == [head.apply(fresh)];
        let method =
            match (is_forgotten.then(|| self.exit_without_match(dfa, text, chunk)).flatten(), shuffle) {
                (Some(exit), _) => ChunkMethod::Search { exit },
                (None, Some(shuffle)) => ChunkMethod::Shuffle(shuffle),
                (None, None) if unmerged.len() <= MAX_UNMERGED => ChunkMethod::Together,
                (None, None) => return Err(EarlyEnd::TooManyStates),
            };
        let whole = match method {
            ChunkMethod::Search { exit } => {
                let mut cache = self.lease();
                let mut search = cache.begin(self, Purpose::Any, text, Bounds::until(chunk.end));
                if search.first(chunk.start).is_some() {
                    return Err(EarlyEnd::Match);
                }
                head.then(|state| if has_matched(dfa, state) { state } else { exit })
            }
            ChunkMethod::Shuffle(shuffle) => head.compose(&shuffle.transformation(text, rest)),
            ChunkMethod::Together => {
                let mut exits: [State; MAX_UNMERGED] =
                    std::array::from_fn(|index| *unmerged.get(index).unwrap_or(&fresh));
                dfa.run_together(&mut exits, text, rest);
                head.then(|state| {
                    unmerged.iter().position(|&entry| entry == state).map_or(state, |index| exits[index])
                })
            }
        };
        if has_matched(dfa, whole.apply(fresh)) { Err(EarlyEnd::Match) } else { Ok(whole) }
    }

    /// The state after a chunk that has no match, if its last bytes tell: because no match can
    /// reach over them, or because they bring all states to one.
    fn exit_without_match(&self, dfa: &Dfa, text: &[u8], chunk: Span) -> Option<State> {
        let near_end = utf8::floor(text, chunk.end.saturating_sub(MERGE_WITHIN)).max(chunk.start);
        let last_start = self.extent().back(text, near_end, chunk.end - 1);
        if last_start > near_end {
            return Some(dfa.run(fresh_state(dfa, text, last_start), text, Span::new(last_start, chunk.end)));
        }
        let Merging { unmerged, at, .. } = Merging::run(dfa, text, Span::new(near_end, chunk.end));
        let [only] = unmerged[..] else { return None };
        Some(dfa.run(only, text, Span::new(at, chunk.end)))
    }
}

/// All of a DFA's states, run together from the start of a span until they have met.
struct Merging {
    /// The transformation of the text up to `at`.
    so_far: Transformation,
    at: usize,
    /// Its exit states, but for the one that says that a match has been seen.
    unmerged: Vec<State>,
}

impl Merging {
    fn run(dfa: &Dfa, text: &[u8], span: Span) -> Merging {
        let (mut so_far, mut at, mut unmerged) = (Transformation::identity(dfa), span.start, Vec::new());
        while at < span.end.min(span.start + MERGE_WITHIN) {
            let block = Span::new(at, utf8::ceil(text, span.end.min(at + MERGE_EVERY)).min(span.end));
            (so_far, at) = (so_far.then(|state| dfa.run(state, text, block)), block.end);
            unmerged = so_far.exits().into_iter().filter(|&state| !has_matched(dfa, state)).collect();
            if unmerged.len() <= 1 {
                break;
            }
        }
        Merging { so_far, at, unmerged }
    }
}

/// The state of a search that begins at `at`.
fn fresh_state(dfa: &Dfa, text: &[u8], at: usize) -> State {
    dfa.start(dfa.alphabet().kind(dfa.alphabet().before(text, at).0))
}

fn has_matched(dfa: &Dfa, state: State) -> bool {
    dfa.alphabet().symbols().all(|symbol| dfa.next(state, symbol) == state && dfa.accepts(state, symbol))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Config;
    use crate::reduce::tests::check_laws;
    use crate::testing::compile;

    /// A gap that can hold any byte leaves only the states to tell how a chunk ends.
    #[test]
    fn a_match_over_several_lines_is_seen_at_every_seam() {
        let program = compile(r"a\n.*\n.*\n.*b", Config::default());
        let filler = "some text\n".repeat(700);
        for (middle, expected) in [("a\nxx\nyy\nzb\n", true), ("a\nxx\nyy\nz\nb", false)] {
            let text = [&filler, middle, &filler].concat().into_bytes();
            for size in filler.len() - 2..filler.len() + 14 {
                let found = program.is_match_in_chunks(&text, Span::of(&text), &Chunking::new(size));
                assert_eq!(found, expected, "{middle:?} by {size}");
            }
        }
    }

    #[test]
    fn states_run_together_only_until_they_meet() {
        let (program, text) = (compile("a[ab]{2}c", Config::default()), b"xab ".repeat(1000));
        let merging = Merging::run(program.minimal().unwrap(), &text, Span::of(&text));
        assert_eq!((merging.at, merging.unmerged.len()), (MERGE_EVERY, 1));
    }

    #[test]
    fn a_few_states_that_never_meet_are_followed_and_many_are_not() {
        let text = b"xab ".repeat(2000);
        for (source, is_followed) in [("^(?:...)*c", true), ("^(?:.{9})*c", false)] {
            let program = compile(source, Config::default());
            let dfa = program.minimal().unwrap();
            let found = program.transformation(dfa, None, &text, Span::of(&text)).ok();
            assert!(
                found == is_followed.then(|| Transformation::of(dfa, &text, Span::of(&text))),
                "{source}"
            );
        }
    }

    #[test]
    fn the_last_bytes_of_a_chunk_tell_its_exit_if_no_match_reaches_over_them_or_the_states_meet() {
        let text = b"xab ".repeat(2000);
        let whole = Span::new(0, text.len() - 1);
        for (source, is_told) in
            [("a[ab]*c", true), ("a[^c]b[^c]*ac", false), ("ab[^cx]*x?c", true), ("^(?:..)*c", false)]
        {
            let program = compile(source, Config::default());
            let dfa = program.minimal().unwrap();
            let exit = dfa.run(fresh_state(dfa, &text, 0), &text, whole);
            assert!(program.exit_without_match(dfa, &text, whole) == is_told.then_some(exit), "{source}");
        }
    }

    #[test]
    fn a_chunk_whose_states_have_met_is_searched_with_a_filter() {
        let (program, text) = (compile("abc", Config::default()), b"xab ".repeat(2000));
        let dfa = program.minimal().unwrap();
        let found = program.transformation(dfa, None, &text, Span::of(&text)).ok();
        assert!(
            found == Some(Transformation::of(dfa, &text, Span::of(&text))) && program.activity().kmp_runs > 0
        );
    }

    #[test]
    fn state_maps_are_a_monoid() {
        let program = compile("a[ab]{2}c|c(?:bb)*a", Config::default());
        let dfa = program.minimal().unwrap();
        check_laws(|rng| {
            let text: Vec<u8> = (0..rng.usize(..4)).map(|_| rng.u8(b'a'..=b'c')).collect();
            StateMap((rng.u8(..8) > 0).then(|| Transformation::of(dfa, &text, Span::of(&text))))
        });
    }
}
