//! The inner loop of a search, in which most of its time is spent.

use std::hint::{cold_path, select_unpredictable as select};
use std::mem::MaybeUninit;

use crate::automaton::{Interrupts, LazyDfa, StateId, Transition};
use crate::derive::{Alphabet, MixedText, Symbol};
use crate::engine::stepping::count_read;
use crate::scan::{Isa, loop_length};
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
#[inline(always)]
pub fn advance<const CONDITIONS: bool, S: MatchSink>(
    dfa: &mut LazyDfa,
    alphabet: &Alphabet,
    text: &[u8],
    progress: &mut Progress,
    stops: (usize, usize),
    sink: &mut S,
) -> Halt {
    if let Some(mixed) = MixedText::suited_to(alphabet, text, progress.at) {
        return advance_in_mixed_text::<CONDITIONS, S>(dfa, mixed, text, progress, stops, sink);
    }
    // A combinator here is not always inlined, which halves the speed.
    let symbol_at = {
        #[inline(always)]
        |at: usize, byte: u8| match alphabet.direct(byte) {
            Some(symbol) => (symbol, 1),
            None => {
                cold_path();
                alphabet.after(text, at)
            }
        }
    };
    read::<CONDITIONS, S>(dfa, symbol_at, text, progress, stops, true, sink)
}

#[inline(never)]
fn advance_in_mixed_text<const CONDITIONS: bool, S: MatchSink>(
    dfa: &mut LazyDfa,
    mixed: MixedText<'_>,
    text: &[u8],
    progress: &mut Progress,
    stops: (usize, usize),
    sink: &mut S,
) -> Halt {
    let symbol_at = {
        #[inline(always)]
        |at: usize, _: u8| mixed.after(text, at)
    };
    read::<CONDITIONS, S>(dfa, symbol_at, text, progress, stops, false, sink)
}

/// `skips_loops` is for ASCII text, where a state that most bytes lead back to can be left to a vector loop.
#[inline(always)]
fn read<const CONDITIONS: bool, S: MatchSink>(
    dfa: &mut LazyDfa,
    symbol_at: impl Fn(usize, u8) -> (Symbol, usize),
    text: &[u8],
    progress: &mut Progress,
    (limit, until): (usize, usize),
    skips_loops: bool,
    sink: &mut S,
) -> Halt {
    let readable = &text[..limit];
    while progress.at < limit {
        let (from, is_past_hit) = (progress.at, progress.at >= until);
        let stretch = &readable[..if is_past_hit { limit } else { limit.min(until) }];
        let interrupts = Interrupts::ALWAYS.and_idle(is_past_hit).and_special(CONDITIONS || skips_loops);
        let stopped_at = if S::COLLECTS && !sink.room().is_empty() {
            let mut count = 0;
            let room = Some((sink.room(), &mut count));
            let stopped_at = follow(dfa.table(), &symbol_at, stretch, progress, interrupts, room);
            // SAFETY: `count` passes a place only after it has been written.
            unsafe { sink.keep(count) };
            progress.forget_collected();
            stopped_at
        } else {
            follow(dfa.table(), &symbol_at, stretch, progress, interrupts.and_restarts(), None)
        };
        count_read(progress.at - from + 1);
        dfa.note_steps(progress.at - from);
        let Some((mut transition, symbol, len)) = stopped_at else { continue };
        if transition.is_unknown() {
            dfa.move_to(progress.at);
            dfa.remember(&mut progress.accepted);
            (progress.state, transition) = dfa.derive_keeping(progress.state, symbol);
        }
        if transition.is_special() && (CONDITIONS || len == 1) {
            if CONDITIONS {
                return Halt::Limit;
            }
            // Taking the last of the bytes that loop has the effect of taking them all.
            let rest = &readable[progress.at..];
            let looping = dfa.skip_loop(transition.target(), |bytes| loop_length(Isa::best(), rest, bytes));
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

/// Takes transitions up to the end of `stretch`, or to one of `interrupts`, which it gives with its
/// symbol and that symbol's length. It also stops once it has counted a match for each place in `room`.
///
/// The one branch that depends on the text ends the loop. A match whose transition restarts the
/// search takes none: its span is written at every symbol, and counted only at the right one.
#[inline(always)]
fn follow(
    table: &[Transition],
    symbol_at: &impl Fn(usize, u8) -> (Symbol, usize),
    stretch: &[u8],
    progress: &mut Progress,
    interrupts: Interrupts,
    mut room: Option<(&mut [MaybeUninit<Span>], &mut usize)>,
) -> Option<(Transition, Symbol, usize)> {
    let mut local = *progress;
    let stopped_at = loop {
        let Some(&byte) = stretch.get(local.at) else { break None };
        let (symbol, len) = symbol_at(local.at, byte);
        let transition = local.state.entry(table, symbol);
        if interrupts.include(transition) {
            break Some((transition, symbol, len));
        }
        if let Some((places, count)) = &mut room {
            let Some(place) = places.get_mut(**count) else { break None };
            place.write(Span::new(local.start, local.at));
            **count += usize::from(transition.restarts());
        }
        local.pass(transition, transition.starts_anew_or_restarts(), len);
    };
    *progress = local;
    stopped_at
}
