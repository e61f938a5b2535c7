//! Finds where matches end with the bit-parallel NFA, for a pattern whose DFA has too many states.

use std::ops::Range;
use std::sync::Arc;

use crate::automaton::{MAX_NFA_WORDS, Nfa};
use crate::scan::{Hit, Hits};

/// An NFA's progress through one text.
pub struct BitParallel {
    nfa: Arc<Nfa>,
    states: [u64; MAX_NFA_WORDS],
    /// The position of the next symbol, once the scan has begun.
    at: Option<usize>,
}

impl BitParallel {
    /// Estimated cycles for each byte, apart from the work on sets of states.
    pub const LEAST_COST: f32 = 3.0;

    pub fn new(nfa: Arc<Nfa>) -> BitParallel {
        BitParallel { nfa, states: [0; MAX_NFA_WORDS], at: None }
    }

    /// Estimated cycles for each byte.
    pub fn cost(&self) -> f32 {
        const PER_WORD: f32 = 0.4;
        BitParallel::LEAST_COST + PER_WORD * self.nfa.sets_per_step() * self.nfa.words() as f32
    }

    /// Forgets the text.
    pub fn reset(&mut self) {
        self.at = None;
    }

    /// Adds a hit for each position in `range` where a match ends that started in `range` or in the
    /// range of an earlier call. Until a reset, `range` must move forward.
    pub fn scan(&mut self, text: &[u8], range: Range<usize>, hits: &mut Hits) -> usize {
        let at = self.at.filter(|&at| at >= range.start).unwrap_or_else(|| {
            self.states.fill(0);
            range.start
        });
        let at = match self.nfa.words() {
            1 => self.read::<1>(text, at..range.end, hits),
            2 => self.read::<2>(text, at..range.end, hits),
            4 => self.read::<4>(text, at..range.end, hits),
            _ => self.read::<MAX_NFA_WORDS>(text, at..range.end, hits),
        };
        self.at = Some(at);
        at.min(range.end)
    }

    /// Whether a match ends where the scan has stopped.
    pub fn finish(&mut self, text: &[u8], stop: usize) -> bool {
        let mut hits = Hits::wanting(1);
        self.scan(text, stop..stop + 1, &mut hits);
        !hits.list.is_empty()
    }

    fn read<const WORDS: usize>(&mut self, text: &[u8], range: Range<usize>, hits: &mut Hits) -> usize {
        let (nfa, alphabet, mut at) = (&*self.nfa, self.nfa.alphabet(), range.start);
        let (mut states, mut before) = (self.states.as_chunks::<WORDS>().0[0], alphabet.before(text, at).0);
        while at < range.end {
            let (symbol, len) = alphabet.after(text, at);
            let has_enough = nfa.step(&mut states, before, symbol) && hits.add(Hit::sure(at, 0));
            (before, at) = (symbol, at + len.max(1));
            if has_enough {
                break;
            }
        }
        self.states[..WORDS].copy_from_slice(&states);
        at
    }
}
