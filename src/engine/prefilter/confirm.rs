//! Reads a filter's head and tail at a hit, to spare the whole pattern's DFA.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::cost;
use crate::automaton::{Goal, LazyDfa, Start};
use crate::engine::dfa_loop::{Halt, NoSink, Progress, advance};
use crate::engine::extent::Extent;
use crate::engine::pattern::Pattern;
use crate::engine::required::fragment::{Fragment, Head};
use crate::engine::stepping::Stepper;
use crate::syntax::Direction;
use crate::utf8;

/// Bytes that a head may always be read for. Past that it may take one part in `HEAD_SHARE` of the
/// text that the DFA would otherwise read, which is all that it can waste.
const HEAD_BYTES: usize = 256;
const HEAD_SHARE: usize = 8;
/// Hits before the tail is first read. A short search is over sooner than its DFA is built.
const HITS_BEFORE_TAIL: usize = 8;
/// A tail that drops under half of so many hits is left unread for the next so many.
const TAIL_TRIAL: usize = 64;
const TAIL_REST: usize = 2048;
/// Until a trial has gone well, a tail that reads further than this without dropping its hit is left
/// unread for a trial's length. Otherwise `"[^"]*"` would read all the text between quotes as well as inside them.
const LONG_TAIL: usize = 256;
/// The most bytes of reading that a tail can save up.
const MAX_TAIL_CREDIT: usize = 64 << 10;

/// A DFA of a fragment, which has it back afterwards.
struct LentDfa {
    fragment: Arc<Fragment>,
    /// `None` only while this is dropped.
    dfa: Option<Box<LazyDfa>>,
}

impl LentDfa {
    /// `None` if the fragment has an assertion that its DFA cannot decide alone. A fragment must
    /// always be read in one direction, and with one goal.
    fn of(pattern: &Pattern, fragment: &Arc<Fragment>, direction: Direction, goal: Goal) -> Option<LentDfa> {
        let expression = fragment.expression.get_or_init(|| pattern.lower(&fragment.node, direction));
        expression.conditions.is_empty().then(|| {
            let idle = fragment.idle_dfas.lock().ok().and_then(|mut idle| idle.pop());
            let new = || LazyDfa::new(Arc::clone(expression), goal, pattern.config.state_budget);
            LentDfa { fragment: Arc::clone(fragment), dfa: Some(Box::new(idle.unwrap_or_else(new))) }
        })
    }
}

impl Drop for LentDfa {
    fn drop(&mut self) {
        if let Ok(mut idle) = self.fragment.idle_dfas.lock() {
            idle.extend(self.dfa.take().map(|dfa| *dfa));
        }
    }
}

/// Finds how far before a hit a match can start.
pub struct HeadReader {
    lead: Extent,
    head: Option<Arc<Head>>,
    lent: Option<LentDfa>,
}

impl HeadReader {
    pub fn new(lead: Extent, head: Option<Arc<Head>>) -> HeadReader {
        HeadReader { lead, head, lent: None }
    }

    pub fn return_dfa(&mut self) {
        self.lent = None;
    }

    /// A position, not before `floor`, before which no match starts whose hit is at `hit` or later.
    #[inline]
    pub fn earliest_start(&mut self, pattern: &Pattern, text: &[u8], floor: usize, hit: usize) -> usize {
        if self.head.is_none() {
            return self.lead.back(text, floor, hit);
        }
        let near = floor.max(hit.saturating_sub(pattern.config.thresholds.long_lead));
        match self.lead.back(text, near, hit) {
            start if start > near || near == floor => start,
            _ => {
                self.read_back(pattern, text, floor, hit).unwrap_or_else(|| self.lead.back(text, floor, hit))
            }
        }
    }

    #[inline(never)]
    fn read_back(&mut self, pattern: &Pattern, text: &[u8], floor: usize, hit: usize) -> Option<usize> {
        let head = self.head.as_ref()?;
        if self.lent.is_none() {
            self.lent = LentDfa::of(pattern, &head.prefixes, Direction::Backward, Goal::All);
        }
        let (from, short) = (utf8::floor(text, hit), head.short_lead.back(text, floor, hit));
        let (give_up, mut start) = (hit.saturating_sub(HEAD_BYTES.max((hit - floor) / HEAD_SHARE)), from);
        let mut stepper = Stepper::anchored(
            self.lent.as_mut()?.dfa.as_mut()?,
            &pattern.alphabet,
            text,
            from,
            Direction::Backward,
        );
        let read = stepper.run(|at, transition| {
            start = if transition.accepts() { at } else { start };
            if at <= floor.max(give_up) { ControlFlow::Break(at <= floor) } else { ControlFlow::Continue(()) }
        });
        (read != Some(false)).then(|| utf8::floor(text, start.min(short)).max(floor))
    }
}

/// Drops the hits at which the rest of the pattern does not match. Of many branches, only those
/// whose string is at the hit outlast its first bytes.
pub struct TailReader {
    tail: Arc<Fragment>,
    lent: Option<LentDfa>,
    /// Bytes that it may still read. It earns as many as are scanned, which keeps a search linear.
    credit: usize,
    /// Hits to let through unread.
    resting: usize,
    /// The hits read and dropped in this trial.
    read: usize,
    dropped: usize,
    /// Whether it dropped enough in the last trial.
    has_paid: bool,
}

impl TailReader {
    pub fn new(tail: Arc<Fragment>) -> TailReader {
        TailReader {
            tail,
            lent: None,
            credit: 0,
            resting: HITS_BEFORE_TAIL,
            read: 0,
            dropped: 0,
            has_paid: false,
        }
    }

    pub fn return_dfa(&mut self) {
        self.lent = None;
    }

    pub fn earn(&mut self, scanned: usize) {
        self.credit = (self.credit + scanned).min(MAX_TAIL_CREDIT);
    }

    /// False if `hit` is not that of any match. Adds its cost to `cycles`.
    #[inline]
    pub fn allows(&mut self, pattern: &Pattern, text: &[u8], hit: usize, cycles: &mut usize) -> bool {
        if self.resting > 0 || self.credit == 0 {
            self.resting = self.resting.saturating_sub(1);
            return true;
        }
        if self.lent.is_none() {
            self.lent = LentDfa::of(pattern, &self.tail, Direction::Forward, Goal::Any);
        }
        let Some(LentDfa { dfa: Some(dfa), .. }) = &mut self.lent else {
            self.resting = usize::MAX;
            return true;
        };
        let (alphabet, give_up) = (&*pattern.alphabet, text.len().min(hit + self.credit));
        let mut progress = Progress::new(dfa.start_at(Start::Anchored, alphabet, text, hit), hit, hit);
        let halt =
            advance::<false, _>(dfa, alphabet, text, &mut progress, (give_up, usize::MAX), &mut NoSink);
        let (allowed, bytes) = (halt != Halt::Dead || progress.end().is_some(), progress.at - hit);
        (self.credit, *cycles) =
            (self.credit.saturating_sub(bytes), *cycles + cost::TAIL + bytes * cost::TAIL_BYTE);
        (self.read, self.dropped) = (self.read + 1, self.dropped + usize::from(!allowed));
        if allowed && bytes > LONG_TAIL && !self.has_paid {
            self.resting = TAIL_TRIAL;
        }
        if self.read == TAIL_TRIAL {
            self.has_paid = 2 * self.dropped >= self.read;
            self.resting = if self.has_paid { 0 } else { TAIL_REST };
            (self.read, self.dropped) = (0, 0);
        }
        allowed
    }
}
