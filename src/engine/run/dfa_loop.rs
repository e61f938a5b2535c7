//! The inner loop of a search, in which most of its time is spent.

use std::hint::select_unpredictable as select;
use std::mem::MaybeUninit;

use crate::automaton::{Interrupts, LazyDfa, StateId, Transition};
use crate::derive::Alphabet;
use crate::engine::stepping::count_read;
use crate::scan::line_ends;
use crate::span::Span;

const NO_END: usize = usize::MAX;

/// A DFA's progress.
#[derive(Clone, Copy)]
pub struct Progress {
    pub state: StateId,
    pub at: usize,
    /// No match under way began before this.
    pub start: usize,
    /// The end of the best match so far, and the transition that accepted it.
    end: usize,
    pub accepted: Transition,
}

/// Why a DFA stopped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Halt {
    /// No better match can follow.
    Dead,
    /// No match is under way, so the filter can take over.
    Idle,
    Limit,
}

/// Where a loop puts the matches that it passes without stopping.
pub trait MatchSink {
    /// Whether it takes any.
    const COLLECTS: bool;

    /// The places left for matches.
    fn room(&mut self) -> &mut [MaybeUninit<Span>];

    /// # Safety
    /// The first `count` of [`MatchSink::room`] must have been written.
    unsafe fn keep(&mut self, count: usize);

    /// Whether the caller would rather have what is here than wait for the filter to find more.
    fn is_content(&self) -> bool;

    #[inline(always)]
    fn try_add(&mut self, found: Span) -> bool {
        let Some(place) = self.room().first_mut() else { return false };
        place.write(found);
        // SAFETY: it has just been written.
        unsafe { self.keep(1) };
        true
    }
}

/// For a search that wants one match.
pub struct NoSink;

impl MatchSink for NoSink {
    const COLLECTS: bool = false;

    #[inline(always)]
    fn room(&mut self) -> &mut [MaybeUninit<Span>] {
        &mut []
    }

    #[inline(always)]
    unsafe fn keep(&mut self, _: usize) {}

    #[inline(always)]
    fn is_content(&self) -> bool {
        false
    }
}

impl Progress {
    #[inline]
    pub fn new(state: StateId, at: usize, start: usize) -> Progress {
        Progress { state, at, start, end: NO_END, accepted: Transition::UNKNOWN }
    }

    /// The end of the best match so far.
    #[inline]
    pub fn end(&self) -> Option<usize> {
        (self.end != NO_END).then_some(self.end)
    }

    #[inline(always)]
    pub fn take(&mut self, transition: Transition, len: usize) {
        self.pass(transition, transition.starts_anew(), len);
    }

    #[inline(always)]
    fn pass(&mut self, transition: Transition, starts_here: bool, len: usize) {
        self.start = select(starts_here, self.at, self.start);
        self.end = select(transition.accepts(), self.at, self.end);
        self.accepted = select(transition.accepts(), transition, self.accepted);
        self.state = transition.target();
        self.at += len;
    }

    /// Forgets a match that has gone to the sink.
    #[inline(always)]
    fn forget_collected(&mut self) {
        if self.accepted.restarts() {
            (self.end, self.accepted) = (NO_END, Transition::UNKNOWN);
        }
    }
}

/// Reads up to `limit`, or until the DFA is dead, or idle past `until`. With `CONDITIONS` it stops
/// short of `limit` at a symbol where they matter.
///
/// The one branch that depends on the text ends the loop. A match whose transition restarts the
/// search takes none: its span is written at every symbol, and counted only at the right one.
#[inline(always)]
pub fn advance<const CONDITIONS: bool, S: MatchSink>(
    dfa: &mut LazyDfa,
    alphabet: &Alphabet,
    text: &[u8],
    progress: &mut Progress,
    (limit, until): (usize, usize),
    sink: &mut S,
) -> Halt {
    let readable = &text[..limit];
    while progress.at < limit {
        let (table, room, mut count, mut local) = (dfa.table(), sink.room(), 0, *progress);
        let stopped_at = loop {
            let Some(&byte) = readable.get(local.at) else { break None };
            // A combinator here is not always inlined, which halves the speed.
            let (symbol, len) = match alphabet.direct(byte) {
                Some(symbol) => (symbol, 1),
                None => alphabet.after(text, local.at),
            };
            let transition = table[local.state.slot(symbol)];
            let interrupts =
                Interrupts::ALWAYS.and_idle(local.at >= until).and_special(CONDITIONS || len == 1);
            match room.get_mut(count).filter(|_| S::COLLECTS) {
                Some(place) if !interrupts.include(transition) => {
                    place.write(Span::new(local.start, local.at));
                    count += usize::from(transition.restarts());
                    local.pass(transition, transition.starts_anew_or_restarts(), len);
                }
                None if !interrupts.and_restarts(true).include(transition) => local.take(transition, len),
                _ => break Some((transition, symbol, len)),
            }
        };
        // SAFETY: `count` passes a place only after it has been written.
        unsafe { sink.keep(count) };
        count_read(local.at - progress.at + 1);
        *progress = local;
        if S::COLLECTS {
            progress.forget_collected();
        }
        let Some((mut transition, symbol, len)) = stopped_at else { break };
        if transition.is_unknown() {
            dfa.move_to(progress.at);
            dfa.remember(&mut progress.accepted);
            (progress.state, transition) = dfa.derive_keeping(progress.state, symbol);
        }
        if transition.is_special() {
            if CONDITIONS {
                return Halt::Limit;
            }
            // Taking the last of the bytes that loop has the effect of taking them all.
            let looping = line_ends::ascii_without(&readable[progress.at..], dfa.exits(transition.target()));
            count_read(looping);
            progress.at += looping.saturating_sub(1);
        }
        if S::COLLECTS && transition.restarts() && sink.try_add(Span::new(progress.start, progress.at)) {
            *progress = Progress::new(transition.target(), progress.at + len, progress.at);
        } else {
            progress.take(transition, len);
            if transition.is_dead() {
                return Halt::Dead;
            }
        }
        if transition.is_idle() && progress.at > until {
            return Halt::Idle;
        }
    }
    Halt::Limit
}
