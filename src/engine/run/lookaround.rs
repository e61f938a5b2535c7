//! Where each lookaround holds.
//!
//! A lookaround's truth depends on the position alone. One forward pass marks where a lookbehind
//! holds, and one backward pass where a lookahead does. The passes cover a window of the text,
//! widened to as far as the lookarounds can see from inside it. One that is soon decided needs no pass.

use std::sync::Arc;

use crate::automaton::{Goal, LazyDfa, Start, StateId};
use crate::derive::Alphabet;
use crate::engine::Program;
use crate::engine::extent::Extent;
use crate::span::Span;
use crate::syntax::{Around, Direction, Node};

/// The first window, for checking one candidate. Windows double while a search reads on.
const MIN_WINDOW: usize = 32;
const MAX_WINDOW: usize = 64 << 10;
/// Characters of a lookaround that are read on the spot, before a pass is made for it. It bounds
/// the work for each position.
const MAX_PROBED: usize = 48;
/// Marking one condition at a time is quickest, but the states on the way take memory that grows
/// with the square of their number.
const MAX_MARKED_SINGLY: usize = 128;

#[derive(Default)]
pub(crate) struct Marks {
    /// The positions, both ends included, whose marks are right.
    known: Option<Span>,
    /// The position of bit 0.
    origin: usize,
    window: usize,
    /// For each condition, a bit for each position.
    bits: Vec<Vec<u64>>,
    dfas: Vec<Option<LazyDfa>>,
    /// For each condition that has no other inside it, a DFA that reads outward from a position.
    probes: Vec<Option<Probe>>,
    /// How far the conditions can see, nested or not.
    sight: Option<Extent>,
}

impl Marks {
    #[inline]
    pub fn forget(&mut self) {
        self.known = None;
    }

    /// `state`, told which of its expression's conditions hold at `at`.
    #[inline]
    pub fn apply(
        &mut self,
        program: &Program,
        dfa: &mut LazyDfa,
        state: StateId,
        text: &[u8],
        at: usize,
    ) -> StateId {
        mark(dfa, state, |condition| self.holds(program, condition, text, at))
    }

    #[inline]
    pub fn holds(&mut self, program: &Program, condition: usize, text: &[u8], at: usize) -> bool {
        if self.probes.is_empty() {
            self.probes.extend(program.conditions.iter().map(|condition| Probe::new(program, condition)));
        }
        if !self.covers(at)
            && let Some(holds) =
                self.probes[condition].as_mut().and_then(|probe| probe.holds(&program.alphabet, text, at))
        {
            return holds;
        }
        self.cover(program, text, at);
        is_set(&self.bits[condition], at - self.origin)
    }

    #[inline]
    fn covers(&self, at: usize) -> bool {
        self.known.is_some_and(|known| known.start <= at && at <= known.end)
    }

    #[inline]
    fn cover(&mut self, program: &Program, text: &[u8], at: usize) {
        if !self.covers(at) {
            self.move_window(program, text, at);
        }
    }

    #[inline(never)]
    fn move_window(&mut self, program: &Program, text: &[u8], at: usize) {
        let sight = *self.sight.get_or_insert_with(|| sight(&program.node));
        let reading_on = self.known.is_some_and(|known| at + 4 >= known.start && at <= known.end + 4);
        self.window = if reading_on { (self.window * 2).min(MAX_WINDOW) } else { MIN_WINDOW };
        let window = self.window.max(sight.max.unwrap_or(0));
        let mut known = match self.known {
            Some(known) if reading_on && at < known.start => Span::new(at.saturating_sub(window), at),
            _ => Span::new(at, text.len().min(at.saturating_add(window))),
        };
        let read = Span::new(sight.back(text, 0, known.start), sight.ahead(text, known.end));
        // With no bound on length, the reading stopped at bytes that no lookaround can cross.
        if sight.max.is_none() {
            known = read;
        }
        (self.known, self.origin) = (Some(known), read.start);

        self.bits.resize(program.conditions.len(), Vec::new());
        self.dfas.resize_with(program.conditions.len(), || None);
        for (number, condition) in program.conditions.iter().enumerate() {
            let (inner, [bits, ..]) = self.bits.split_at_mut(number) else { break };
            bits.clear();
            bits.resize(read.len() / 64 + 1, 0);
            match condition {
                Node::Around(around) => {
                    let dfa = self.dfas[number].get_or_insert_with(|| pass_dfa(program, around));
                    pass(dfa, around, text, read, inner, bits);
                }
                Node::Look(look) => (read.start..=read.end)
                    .filter(|&at| look.holds_at(text, at))
                    .for_each(|at| set(bits, at - read.start)),
                _ => {}
            }
        }
    }
}

struct Probe {
    dfa: LazyDfa,
    forward: bool,
    negated: bool,
}

impl Probe {
    fn new(program: &Program, condition: &Node) -> Option<Probe> {
        let Node::Around(around) = condition else { return None };
        let body = Some(program.lower(&around.body, around.direction, false))
            .filter(|body| body.conditions.is_empty())?;
        let dfa = LazyDfa::new(body, Goal::Any, program.config.state_budget / program.conditions.len());
        Some(Probe { dfa, forward: around.direction == Direction::Forward, negated: around.negated })
    }

    /// `None` if it would have to read too far.
    #[inline]
    fn holds(&mut self, alphabet: &Alphabet, text: &[u8], mut at: usize) -> Option<bool> {
        let next = |forward, at| if forward { alphabet.after(text, at) } else { alphabet.before(text, at) };
        let mut state = self.dfa.start(Start::Anchored, alphabet.kind(next(!self.forward, at).0));
        for _ in 0..MAX_PROBED {
            let (symbol, len) = next(self.forward, at);
            let transition = self.dfa.next(state, symbol);
            if transition.is_dead() || len == 0 {
                return Some(transition.accepts() != self.negated);
            }
            (state, at) = (transition.target(), if self.forward { at + len } else { at - len });
        }
        None
    }
}

/// An upper bound on how far from a position the lookarounds in `node` read.
fn sight(node: &Node) -> Extent {
    let inner = node.children().iter().map(sight).fold(Extent::NONE, Extent::or);
    if let Node::Around(around) = node { Extent::of(&around.body).then(inner) } else { inner }
}

/// A lookahead holds where its body, read backward, has just matched.
fn pass_dfa(program: &Program, around: &Around) -> LazyDfa {
    let reading =
        if around.direction == Direction::Forward { Direction::Backward } else { Direction::Forward };
    let budget = program.config.state_budget / program.conditions.len();
    LazyDfa::new(program.lower(&around.body, reading, false), Goal::All, budget)
}

fn pass(dfa: &mut LazyDfa, around: &Around, text: &[u8], read: Span, inner: &[Vec<u64>], bits: &mut [u64]) {
    let alphabet = Arc::clone(&dfa.expression().alphabet);
    let forward = around.direction == Direction::Backward;
    let (mut at, behind) = match forward {
        true => (read.start, alphabet.before(text, read.start)),
        false => (read.end, alphabet.after(text, read.end)),
    };
    let mut state = dfa.start(Start::Seeking, alphabet.kind(behind.0));
    loop {
        let (symbol, len) = if forward { alphabet.after(text, at) } else { alphabet.before(text, at) };
        state = mark(dfa, state, |condition| is_set(&inner[condition], at - read.start));
        let transition = dfa.next(state, symbol);
        bits[(at - read.start) / 64] |= u64::from(transition.accepts()) << ((at - read.start) % 64);
        if at == if forward { read.end } else { read.start } {
            break;
        }
        (state, at) = (transition.target(), if forward { at + len } else { at - len });
    }
    if around.negated {
        bits.iter_mut().for_each(|word| *word = !*word);
    }
}

#[inline(always)]
fn mark(dfa: &mut LazyDfa, mut state: StateId, mut holds: impl FnMut(usize) -> bool) -> StateId {
    if dfa.expression().conditions.len() > MAX_MARKED_SINGLY {
        return mark_at_once(dfa, state, holds);
    }
    for index in 0..dfa.expression().conditions.len() {
        if holds(dfa.expression().conditions[index]) {
            state = dfa.mark(state, index);
        }
    }
    state
}

#[cold]
fn mark_at_once(dfa: &mut LazyDfa, state: StateId, mut holds: impl FnMut(usize) -> bool) -> StateId {
    let expression = Arc::clone(dfa.expression());
    dfa.mark_all(state, (0..expression.conditions.len()).filter(|&index| holds(expression.conditions[index])))
}

#[inline]
fn is_set(bits: &[u64], offset: usize) -> bool {
    bits[offset / 64] >> (offset % 64) & 1 != 0
}

fn set(bits: &mut [u64], offset: usize) {
    bits[offset / 64] |= 1 << (offset % 64);
}
