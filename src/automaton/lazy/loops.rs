//! The states that most text leads back to, so that a vector loop can skip it.
//!
//! Inside the comment of `(?s)/\*.*?\*/`, every byte but `*` *stays*. A `*` is a *detour*: the state
//! is the same again after the next byte, unless that is `/` or another `*`. So " * one\n * two " is
//! skipped in one go.
//!
//! To stop for a skip costs several steps, so a loop whose skips prove short rests for a while.

use std::sync::Arc;

use super::{LazyDfa, StateId, Transition};
use crate::automaton::state::Residuals;
use crate::byte_set::ByteSet;
use crate::derive::Symbol;

/// The most ASCII bytes that may leave a loop, which lets `[ -~]` be one. With more, runs are short.
const MAX_EXITS: usize = 40;
/// The most that may be detours. Each takes a derivative for every symbol to work out.
const MAX_DETOURS: usize = 4;
/// Skips before those are worked out, so that a short search does not pay for them.
const SKIPS_BEFORE_DETOURS: u32 = 48;
/// The bytes that a DFA reads in the time of one skip.
const BREAK_EVEN: i32 = 7;
/// The bytes gained by skips that count against later losses: at first, and at most.
const FIRST_GAIN: i32 = 48 * BREAK_EVEN;
const MAX_GAIN: i32 = 4 * FIRST_GAIN;
/// The bytes that are read step by step before a resting loop is tried again.
const REST: usize = 64 << 10;

/// Three sets of ASCII bytes. For each low nibble, a table has a bit for each high nibble.
#[derive(Clone, Copy, Debug, Default)]
pub struct LoopBytes {
    pub stays: [u8; 16],
    /// One of these is passed if one of `returns` follows, all of which stay.
    pub detours: [u8; 16],
    pub returns: [u8; 16],
}

impl LoopBytes {
    pub const ASCII: LoopBytes = LoopBytes { stays: [u8::MAX; 16], detours: [0; 16], returns: [0; 16] };

    pub fn new(stays: ByteSet, detours: ByteSet, returns: ByteSet) -> LoopBytes {
        let [stays, detours, returns] =
            [stays, detours, returns.intersection(stays)].map(|set| with_members([0; 16], set));
        LoopBytes { stays, detours, returns }
    }
}

fn with_members(mut rows: [u8; 16], set: ByteSet) -> [u8; 16] {
    set.iter().filter(u8::is_ascii).for_each(|byte| rows[usize::from(byte & 15)] |= 1 << (byte >> 4));
    rows
}

pub(super) struct Loop {
    state: StateId,
    bytes: LoopBytes,
    stays: ByteSet,
    /// Those of the transitions that stay.
    tags: u32,
    skips: u32,
    /// It rests while this is negative.
    gain: i32,
}

impl Loop {
    fn is_skipped(&self) -> bool {
        has_few_exits(self.stays) && self.gain >= 0
    }
}

fn has_few_exits(stays: ByteSet) -> bool {
    stays.len() + MAX_EXITS >= 0x80
}

#[derive(Default)]
pub(super) struct Loops {
    all: Vec<Loop>,
    /// The bytes until those that rest are tried again, or 0 if none rests.
    rest_left: usize,
}

impl Loops {
    pub fn memory(&self) -> usize {
        size_of_val(&self.all[..])
    }
}

impl LazyDfa {
    /// The length of the text that leads from `state` back to it, which `skip` gives. `state` must be
    /// the target of a special transition, and the expression must read no conditions.
    #[inline(always)]
    pub fn skip_loop(&mut self, state: StateId, skip: impl FnOnce(&LoopBytes) -> usize) -> usize {
        let index = self.table[self.loop_slot(state)].0 as usize;
        let this = &mut self.loops.all[index];
        let length = skip(&this.bytes);
        this.gain = MAX_GAIN.min(this.gain + length.min(MAX_GAIN as usize) as i32 - BREAK_EVEN);
        this.skips = this.skips.saturating_add(1);
        if this.skips == SKIPS_BEFORE_DETOURS {
            self.find_detours(index);
        } else if this.gain < 0 {
            self.rest_loop(index);
        }
        length
    }

    /// Hears that a search has read so many bytes step by step.
    #[inline(always)]
    pub fn note_steps(&mut self, bytes: usize) {
        if self.loops.rest_left > bytes {
            self.loops.rest_left -= bytes;
        } else if self.loops.rest_left > 0 {
            self.wake_loops();
        }
    }

    #[inline(always)]
    fn loop_slot(&self, state: StateId) -> usize {
        state.0 as usize + self.row_len - 1
    }

    /// Hears that `symbol` leads from `state` back to it with `tags`, and says whether a search should
    /// skip there. A loop is only ever made of symbols that the text has shown, so it costs no derivatives.
    pub(super) fn add_to_loop(&mut self, state: StateId, symbol: Symbol, tags: u32) -> bool {
        // Filters skip the text where no match is under way.
        if tags & (Transition::IDLE | Transition::ANEW | Transition::DEAD | Transition::RESTARTS) != 0 {
            return false;
        }
        let (slot, alphabet) = (self.loop_slot(state), &self.expression().alphabet);
        let bytes: ByteSet = (0..0x80).filter(|&byte| alphabet.direct(byte) == Some(symbol)).collect();
        if self.table[slot].is_unknown() {
            self.table[slot] = Transition(self.loops.all.len() as u32);
            let (bytes, stays) = (LoopBytes::default(), ByteSet::EMPTY);
            self.loops.all.push(Loop { state, bytes, stays, tags, skips: 0, gain: FIRST_GAIN });
        }
        let index = self.table[slot].0 as usize;
        let this = &mut self.loops.all[index];
        if this.tags != tags {
            return false;
        }
        let was_skipped = this.is_skipped();
        (this.stays, this.skips) = (this.stays.union(bytes), 0);
        let is_skipped = this.is_skipped();
        this.bytes = LoopBytes { stays: with_members(this.bytes.stays, bytes), ..LoopBytes::default() };
        if is_skipped && !was_skipped {
            self.mark_loop(index, true);
        }
        is_skipped
    }

    /// The ASCII bytes that lead from the state in hand to `target` with `tags`.
    fn bytes_to(&mut self, target: &Residuals, tags: u32) -> ByteSet {
        let (alphabet, mut known) = (Arc::clone(&self.expression().alphabet), [None; 128]);
        let leads_there = |&byte: &u8| {
            alphabet.direct(byte).is_some_and(|symbol| {
                *known[symbol.index()]
                    .get_or_insert_with(|| self.derive_next(symbol) == tags && self.next == *target)
            })
        };
        (0..0x80).filter(leads_there).collect()
    }

    #[cold]
    fn find_detours(&mut self, index: usize) {
        let Loop { state, stays, tags, .. } = self.loops.all[index];
        let (mut target, mut detours, mut returns) = (Residuals::default(), ByteSet::EMPTY, stays);
        self.states.load(self.number(state), &mut target);
        let (exits, alphabet) =
            (ByteSet::range(0, 0x7F).without(stays), Arc::clone(&self.expression().alphabet));
        for byte in exits.iter().filter(|_| exits.len() <= MAX_DETOURS) {
            self.current.clone_from(&target);
            if alphabet.direct(byte).is_some_and(|symbol| self.derive_next(symbol) == tags) {
                std::mem::swap(&mut self.current, &mut self.next);
                let back = self.bytes_to(&target, tags);
                if has_few_exits(back) {
                    detours.insert(byte);
                    returns = returns.intersection(back);
                }
            }
        }
        self.loops.all[index].bytes = LoopBytes::new(stays, detours, returns);
    }

    #[cold]
    fn rest_loop(&mut self, index: usize) {
        self.mark_loop(index, false);
        if self.loops.rest_left == 0 {
            // Waking them must cost little beside the reading.
            self.loops.rest_left = REST.max(self.loops.all.len() * BREAK_EVEN as usize);
        }
    }

    #[cold]
    fn wake_loops(&mut self) {
        self.loops.rest_left = 0;
        for index in 0..self.loops.all.len() {
            if self.loops.all[index].gain < 0 {
                self.loops.all[index].gain = FIRST_GAIN / 4;
                self.mark_loop(index, true);
            }
        }
    }

    fn mark_loop(&mut self, index: usize, is_special: bool) {
        let Loop { state, tags, .. } = self.loops.all[index];
        let symbols = self.expression().alphabet.len();
        for transition in &mut self.table[state.0 as usize..][..symbols] {
            if transition.0 & !Transition::SPECIAL == state.0 | tags {
                transition.0 = state.0 | tags | if is_special { Transition::SPECIAL } else { 0 };
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automaton::{Goal, Start};
    use crate::derive::{Alphabet, Lowering, Unit};
    use crate::scan::{Isa, loop_length};
    use crate::testing::parse;

    /// The DFA of a block comment, and its state inside one.
    fn inside_comment() -> (LazyDfa, StateId) {
        let node = parse(r"(?s)/\*.*?\*/").0;
        let alphabet = Arc::new(Alphabet::new(&[&node], Unit::Char, false).unwrap());
        let mut dfa =
            LazyDfa::new(Arc::new(Lowering::new(&alphabet, &[]).lower(&node)), Goal::First, 1 << 20);
        let start = dfa.start_at(Start::Anchored, &alphabet, b"", 0);
        let state = b"/*aa".iter().fold(start, |state, &byte| step(&mut dfa, state, byte).target());
        (dfa, state)
    }

    fn step(dfa: &mut LazyDfa, state: StateId, byte: u8) -> Transition {
        dfa.next(state, dfa.expression().alphabet.direct(byte).unwrap())
    }

    fn skip(dfa: &mut LazyDfa, state: StateId, text: &str) -> usize {
        dfa.skip_loop(state, |bytes| loop_length(Isa::best(), text.as_bytes(), bytes))
    }

    #[test]
    fn a_loop_in_use_learns_its_detours() {
        let ((mut dfa, state), text) = (inside_comment(), "the first line\n * the second **/");
        let lengths: Vec<_> = (0..=SKIPS_BEFORE_DETOURS).map(|_| skip(&mut dfa, state, text)).collect();
        assert_eq!((lengths.first().copied(), lengths.last().copied()), (text.find('*'), text.find("**")));
    }

    #[test]
    fn a_loop_with_short_skips_rests_and_is_tried_again() {
        let (mut dfa, state) = inside_comment();
        assert!(step(&mut dfa, state, b'a').is_special());
        (0..100).for_each(|_| _ = skip(&mut dfa, state, "a*/"));
        dfa.note_steps(REST - 1);
        assert!(!step(&mut dfa, state, b'a').is_special());
        dfa.note_steps(1);
        assert!(step(&mut dfa, state, b'a').is_special());
    }
}
