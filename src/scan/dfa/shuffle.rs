//! Runs all states of a DFA of at most 16 at once: one byte shuffle composes a symbol's
//! transformation with that of the text so far.

use std::sync::Arc;

use crate::automaton::{Dfa, State, Transformation};
use crate::scan::Isa;
use crate::scan::simd::{Kernel, Vector};
use crate::span::Span;

/// For each entry state, the exit state.
type Map = [u8; 16];

const IDENTITY: Map = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
/// Bytes in each of the stretches that a vector's halves take at once.
const STRETCH: usize = 256;

pub struct Shuffle {
    dfa: Arc<Dfa>,
    by_symbol: Vec<Map>,
    /// The top bit is set throughout for a byte whose symbol depends on its neighbours.
    by_byte: Box<[Map; 256]>,
    isa: Isa,
}

impl Shuffle {
    /// `None` if the DFA has too many states.
    pub fn new(dfa: &Arc<Dfa>, isa: Isa) -> Option<Shuffle> {
        if dfa.len() > IDENTITY.len() {
            return None;
        }
        let exit = |state: u8, symbol| {
            dfa.next(State::from_index(usize::from(state) % dfa.len()), symbol).index() as u8
        };
        let alphabet = dfa.alphabet();
        let by_symbol: Vec<Map> =
            alphabet.symbols().map(|symbol| IDENTITY.map(|state| exit(state, symbol))).collect();
        let of_byte =
            |byte| alphabet.direct(byte as u8).map_or([0x80; 16], |symbol| by_symbol[symbol.index()]);
        let by_byte = Box::new(std::array::from_fn(of_byte));
        Some(Shuffle { dfa: Arc::clone(dfa), by_symbol, by_byte, isa })
    }

    /// The transformation of `text[span]`, whose ends must be between symbols.
    pub fn transformation(&self, text: &[u8], span: Span) -> Transformation {
        let map = self.isa.run(Run { shuffle: self, text, span });
        map[..self.dfa.len()].iter().map(|&exit| State::from_index(exit.into())).collect()
    }
}

struct Run<'a> {
    shuffle: &'a Shuffle,
    text: &'a [u8],
    span: Span,
}

impl Kernel for Run<'_> {
    type Output = Map;

    fn portable(self) -> Map {
        let (mut map, mut at) = (IDENTITY, self.span.start);
        while at < self.span.end {
            let (symbol, len) = self.shuffle.dfa.alphabet().after(self.text, at);
            let next = &self.shuffle.by_symbol[symbol.index()];
            (map, at) = (map.map(|state| next[usize::from(state & 15)]), at + len);
        }
        map
    }

    #[inline(always)]
    fn vector<V: Vector>(self, zero: V) -> Map {
        let Run { shuffle, text, span } = self;
        let (alphabet, group) = (shuffle.dfa.alphabet(), STRETCH * V::LEN / 16);
        let (mut all, mut at) = (zero.table(&IDENTITY), span.start);
        while at < span.end {
            let end = span.end.min(at + group);
            if end - at == group && alphabet.direct(text[at]).is_some() {
                let bytes = &text[at..at + group];
                let (mut maps, mut seen) = (zero.table(&IDENTITY), zero);
                for offset in 0..STRETCH {
                    let next =
                        zero.tables(|half| shuffle.by_byte[usize::from(bytes[half * STRETCH + offset])]);
                    (maps, seen) = (next.look_up(maps), seen.or(next));
                }
                if seen.mask() == 0 {
                    for map in &maps.bytes().as_chunks::<16>().0[..V::LEN / 16] {
                        all = zero.table(map).look_up(all);
                    }
                    at = end;
                }
            }
            while at < end {
                let (symbol, len) = alphabet.after(text, at);
                (all, at) = (zero.table(&shuffle.by_symbol[symbol.index()]).look_up(all), at + len);
            }
        }
        all.bytes().as_chunks::<16>().0[0]
    }
}
