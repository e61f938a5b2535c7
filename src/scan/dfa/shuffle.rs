//! Runs all states of a small DFA at once: one byte shuffle composes a symbol's transformation
//! with that of the text so far.

use std::sync::Arc;

use crate::automaton::{Dfa, State, Transformation};
use crate::scan::Isa;
use crate::scan::simd::{Flags, Kernel, Vector};
use crate::span::Span;

/// The most states for one lane of a vector, and for a wide table.
const NARROW: usize = 16;
const WIDE: usize = 64;
/// Bytes in each of the stretches that are composed side by side, to overlap their latencies.
const STRETCH: usize = 256;
/// Stretches side by side when each has a whole vector.
const WIDE_STRETCHES: usize = 4;
/// Fills the map of a byte whose symbol depends on its neighbours.
const UNKNOWN: u8 = 0x80;

/// For each entry state, the exit state. A narrow DFA uses only the start of it.
type ExitStates = [u8; WIDE];

fn identity() -> ExitStates {
    std::array::from_fn(|state| state as u8)
}

pub struct Shuffle {
    dfa: Arc<Dfa>,
    by_symbol: Vec<ExitStates>,
    by_byte: Box<[ExitStates; 256]>,
    isa: Isa,
}

impl Shuffle {
    /// `None` if the DFA has too many states for the instruction set.
    pub fn new(dfa: &Arc<Dfa>, isa: Isa) -> Option<Shuffle> {
        if dfa.len() > if isa.wide_tables().are_quick() { WIDE } else { NARROW } {
            return None;
        }
        let exit = |state: u8, symbol| {
            dfa.next(State::from_index(usize::from(state) % dfa.len()), symbol).index() as u8
        };
        let alphabet = dfa.alphabet();
        let by_symbol: Vec<ExitStates> =
            alphabet.symbols().map(|symbol| identity().map(|state| exit(state, symbol))).collect();
        let of_byte =
            |byte| alphabet.direct(byte as u8).map_or([UNKNOWN; WIDE], |symbol| by_symbol[symbol.index()]);
        let by_byte = Box::new(std::array::from_fn(of_byte));
        Some(Shuffle { dfa: Arc::clone(dfa), by_symbol, by_byte, isa })
    }

    /// The transformation of `text[span]`, whose ends must be between symbols.
    pub fn transformation(&self, text: &[u8], span: Span) -> Transformation {
        let map = self.isa.run(ComposeAll { shuffle: self, text, span });
        map[..self.dfa.len()].iter().map(|&exit| State::from_index(exit.into())).collect()
    }

    /// `all` followed by `bytes`, a stretch in each lane; `None` if a byte has no map of its own.
    #[inline(always)]
    fn narrow_group<V: Vector>(&self, mut all: V, bytes: &[u8]) -> Option<V> {
        let (mut maps, mut seen) = ([all.table(&narrow(&identity())); WIDE_STRETCHES], all.splat(0));
        let (maps, lanes) = (&mut maps[..narrow_vectors::<V>()], V::LEN / NARROW);
        for offset in 0..STRETCH {
            for (vector, maps) in maps.iter_mut().enumerate() {
                let byte = |lane: usize| bytes[(vector * lanes + lane) * STRETCH + offset];
                let next = all.tables(|lane| narrow(&self.by_byte[usize::from(byte(lane))]));
                (*maps, seen) = (next.permute(*maps), seen.or(next));
            }
        }
        for maps in maps {
            for map in &maps.bytes().as_chunks().0[..lanes] {
                all = all.table(map).permute(all);
            }
        }
        (!seen.overlaps(seen.splat(UNKNOWN)).any()).then_some(all)
    }

    /// As [`Shuffle::narrow_group`], with a stretch in each of a few vectors.
    #[inline(always)]
    fn wide_group<V: Vector>(&self, mut all: V, bytes: &[u8]) -> Option<V> {
        let (mut maps, mut seen) = ([all.load_padded(&identity(), 0); WIDE_STRETCHES], 0);
        for offset in 0..STRETCH {
            for (stretch, map) in maps.iter_mut().enumerate() {
                let next = &self.by_byte[usize::from(bytes[stretch * STRETCH + offset])];
                (*map, seen) = (map.by_low_six(all.wide_table(next)), seen | next[0]);
            }
        }
        for map in maps {
            all = all.by_low_six(all.wide_table(&map.bytes()));
        }
        (seen & UNKNOWN == 0).then_some(all)
    }
}

/// Vectors of narrow maps side by side. One with a single lane would wait for each of its lookups.
const fn narrow_vectors<V: Vector>() -> usize {
    if V::LEN == NARROW { WIDE_STRETCHES } else { 1 }
}

#[inline(always)]
fn narrow(map: &ExitStates) -> [u8; NARROW] {
    map.as_chunks().0[0]
}

struct ComposeAll<'a> {
    shuffle: &'a Shuffle,
    text: &'a [u8],
    span: Span,
}

impl Kernel for ComposeAll<'_> {
    type Output = ExitStates;

    fn portable(self) -> ExitStates {
        let ComposeAll { shuffle, text, span } = self;
        let (mut map, mut at) = (identity(), span.start);
        while at < span.end {
            let (symbol, len) = shuffle.dfa.alphabet().after(text, at);
            let next = &shuffle.by_symbol[symbol.index()];
            map[..shuffle.dfa.len()].iter_mut().for_each(|state| *state = next[usize::from(*state) % WIDE]);
            at += len;
        }
        map
    }

    #[inline(always)]
    fn vector<V: Vector>(self, zero: V) -> ExitStates {
        let ComposeAll { shuffle, text, span } = self;
        // A map must fill a vector for one lookup to compose it.
        let wide = V::WIDE_TABLES.are_quick() && V::LEN == WIDE;
        let group = STRETCH * if wide { WIDE_STRETCHES } else { narrow_vectors::<V>() * V::LEN / NARROW };
        let (alphabet, mut at) = (shuffle.dfa.alphabet(), span.start);
        let mut all = if wide { zero.load_padded(&identity(), 0) } else { zero.table(&narrow(&identity())) };
        while at < span.end {
            let end = span.end.min(at + group);
            if end - at == group && alphabet.direct(text[at]).is_some() {
                let bytes = &text[at..at + group];
                if let Some(longer) =
                    if wide { shuffle.wide_group(all, bytes) } else { shuffle.narrow_group(all, bytes) }
                {
                    (all, at) = (longer, end);
                }
            }
            while at < end {
                let (symbol, len) = alphabet.after(text, at);
                let next = &shuffle.by_symbol[symbol.index()];
                all = if wide {
                    all.by_low_six(zero.wide_table(next))
                } else {
                    zero.table(&narrow(next)).permute(all)
                };
                at += len;
            }
        }
        all.bytes()
    }
}
