//! Where each lookaround holds.
//!
//! A lookaround's truth depends on the position alone. One forward pass marks where a lookbehind
//! holds, and one backward pass where a lookahead does. The passes cover a window of the text,
//! widened to as far as the lookarounds can see from inside it. One that is soon decided needs no pass.

use std::sync::Arc;

use crate::automaton::{Goal, LazyDfa, Start, StateId};
use crate::derive::Alphabet;
use crate::engine::extent::Extent;
use crate::engine::pattern::Pattern;
use crate::engine::stepping::{Stepper, stop_if};
use crate::span::Span;
use crate::syntax::{Around, Direction, Node};

/// The first window, for checking one candidate. Windows double while a search reads on.
const MIN_WINDOW: usize = 32;
const MAX_WINDOW: usize = 64 << 10;
/// Bytes of a lookaround that are read on the spot, before a pass is made for it. It bounds
/// the work for each position.
const MAX_SPOT_CHECKED: usize = 64;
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
    spot_checks: Vec<Option<SpotCheck>>,
    /// How far the conditions can see, nested or not.
    reach: Option<Extent>,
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
        pattern: &Pattern,
        dfa: &mut LazyDfa,
        state: StateId,
        text: &[u8],
        at: usize,
    ) -> StateId {
        mark(dfa, state, |condition| self.holds(pattern, condition, text, at))
    }

    #[inline]
    pub fn holds(&mut self, pattern: &Pattern, condition: usize, text: &[u8], at: usize) -> bool {
        if self.spot_checks.is_empty() {
            self.spot_checks
                .extend(pattern.conditions.iter().map(|condition| SpotCheck::new(pattern, condition)));
        }
        if !self.covers(at)
            && let Some(holds) = self.spot_checks[condition]
                .as_mut()
                .and_then(|check| check.holds(&pattern.alphabet, text, at))
        {
            return holds;
        }
        self.cover(pattern, text, at);
        is_set(&self.bits[condition], at - self.origin)
    }

    #[inline]
    fn covers(&self, at: usize) -> bool {
        self.known.is_some_and(|known| known.start <= at && at <= known.end)
    }

    #[inline]
    fn cover(&mut self, pattern: &Pattern, text: &[u8], at: usize) {
        if !self.covers(at) {
            self.move_window(pattern, text, at);
        }
    }

    #[inline(never)]
    fn move_window(&mut self, pattern: &Pattern, text: &[u8], at: usize) {
        let reach = *self.reach.get_or_insert_with(|| reach(&pattern.node));
        let reading_on = self.known.is_some_and(|known| at + 4 >= known.start && at <= known.end + 4);
        self.window = if reading_on { (self.window * 2).min(MAX_WINDOW) } else { MIN_WINDOW };
        let window = self.window.max(reach.max.unwrap_or(0));
        let mut known = match self.known {
            Some(known) if reading_on && at < known.start => Span::new(at.saturating_sub(window), at),
            _ => Span::new(at, text.len().min(at.saturating_add(window))),
        };
        let read = Span::new(reach.back(text, 0, known.start), reach.ahead(text, known.end));
        // With no bound on length, the reading stopped at bytes that no lookaround can cross.
        if reach.max.is_none() {
            known = read;
        }
        (self.known, self.origin) = (Some(known), read.start);

        self.bits.resize(pattern.conditions.len(), Vec::new());
        self.dfas.resize_with(pattern.conditions.len(), || None);
        for (number, condition) in pattern.conditions.iter().enumerate() {
            let (inner, [bits, ..]) = self.bits.split_at_mut(number) else { break };
            bits.clear();
            bits.resize(read.len() / 64 + 1, 0);
            match condition {
                Node::Around(around) => {
                    let dfa = self.dfas[number].get_or_insert_with(|| pass_dfa(pattern, around));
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

/// Decides one lookaround at one position, by reading outward from there.
struct SpotCheck {
    dfa: LazyDfa,
    direction: Direction,
    negated: bool,
}

impl SpotCheck {
    fn new(pattern: &Pattern, condition: &Node) -> Option<SpotCheck> {
        let Node::Around(around) = condition else { return None };
        let body =
            Some(pattern.lower(&around.body, around.direction)).filter(|body| body.conditions.is_empty())?;
        let dfa = LazyDfa::new(body, Goal::Any, pattern.config.state_budget / pattern.conditions.len());
        Some(SpotCheck { dfa, direction: around.direction, negated: around.negated })
    }

    /// `None` if it would have to read too far.
    #[inline]
    fn holds(&mut self, alphabet: &Alphabet, text: &[u8], from: usize) -> Option<bool> {
        let mut matched = false;
        let stopped =
            Stepper::anchored(&mut self.dfa, alphabet, text, from, self.direction).run(|at, transition| {
                matched = transition.accepts();
                stop_if(!matched && at.abs_diff(from) >= MAX_SPOT_CHECKED)
            });
        stopped.is_none().then_some(matched != self.negated)
    }
}

/// An upper bound on how far from a position the lookarounds in `node` read.
fn reach(node: &Node) -> Extent {
    let inner = node.children().iter().map(reach).fold(Extent::NONE, Extent::or);
    if let Node::Around(around) = node { Extent::of(&around.body).then(inner) } else { inner }
}

/// A lookahead holds where its body, read backward, has just matched.
fn pass_dfa(pattern: &Pattern, around: &Around) -> LazyDfa {
    let reading =
        if around.direction == Direction::Forward { Direction::Backward } else { Direction::Forward };
    let budget = pattern.config.state_budget / pattern.conditions.len();
    LazyDfa::new(pattern.lower(&around.body, reading), Goal::All, budget)
}

fn pass(dfa: &mut LazyDfa, around: &Around, text: &[u8], read: Span, inner: &[Vec<u64>], bits: &mut [u64]) {
    let alphabet = Arc::clone(&dfa.expression().alphabet);
    let (direction, from, to) = match around.direction {
        Direction::Backward => (Direction::Forward, read.start, read.end),
        Direction::Forward => (Direction::Backward, read.end, read.start),
    };
    Stepper::new(dfa, &alphabet, text, from, direction, Start::Seeking).run_marking(
        |dfa, state, at| mark(dfa, state, |condition| is_set(&inner[condition], at - read.start)),
        |_, at, transition| {
            bits[(at - read.start) / 64] |= u64::from(transition.accepts()) << ((at - read.start) % 64);
            stop_if(at == to)
        },
    );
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
