//! Runs a forward DFA from a position to the end of the next match, where the filter sends it.

use super::lookaround::Marks;
use crate::automaton::{LazyDfa, Start};
use crate::engine::bounds::Bounds;
use crate::engine::dfa_loop::{Halt, MatchSink, NoSink, Progress, advance};
use crate::engine::pattern::Pattern;
use crate::engine::prefilter::skipper::{NextPlace, Skipper};
use crate::engine::strategy::Strategy;
use crate::span::Span;

/// Bytes that a search may read past each match without that counting as waste.
const FREE_OVERRUN: usize = 8;
/// Bytes read in vain past the ends of matches before a search starts to guard against it. The
/// guard multiplies the DFA's states, and without it finding all matches can take quadratic time.
const MAX_WASTE: usize = 64;

/// The most bytes that the DFA reads before the skipper is told, and may choose a better way.
const MAX_RUN: usize = 32 << 10;

/// A forward DFA, and the filter that lets it skip text.
pub struct Seeker {
    pub dfa: LazyDfa,
    pub skipper: Skipper,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Finding {
    /// If not `exact`, the match starts at `span.start` or later. The search read up to `read`.
    Match {
        span: Span,
        exact: bool,
        read: usize,
    },
    NoMatch {
        read: usize,
    },
    /// The horizon came first. No other match starts before this position.
    Undecided(usize),
    /// The sink is content. No other match starts before this position.
    Paused(usize),
}

impl Finding {
    #[inline]
    pub fn of(progress: &Progress) -> Finding {
        let (exact, read) = (progress.accepted.accepts_original(), progress.at);
        match progress.end() {
            Some(end) => Finding::Match { span: Span::new(progress.start, end), exact, read },
            None => Finding::NoMatch { read },
        }
    }
}

/// Keeps successive searches from reading the same text in vain; see `automaton/lazy/doomed.rs`.
#[derive(Clone, Copy, Debug, Default)]
pub struct RereadGuard {
    /// Where the residuals that the DFA remembers stand, if the next search is to drop them.
    pub doomed_at: Option<usize>,
    waste: usize,
}

pub struct ForwardSearch<'a> {
    pub pattern: &'a Pattern,
    pub seeker: &'a mut Seeker,
    pub marks: &'a mut Marks,
    pub text: &'a [u8],
    pub bounds: Bounds,
}

impl ForwardSearch<'_> {
    /// Where a match from `at` on was first seen: at its end, or in the character after it.
    #[inline(always)]
    pub fn first(&mut self, at: usize) -> Option<usize> {
        match self.next(at, None, &mut NoSink) {
            Finding::Match { span, .. } => Some(span.end),
            _ => None,
        }
    }

    /// The first match from `at` on that does not go to `sink`, which must take none of a pattern
    /// that has empty matches. Until the skipper is reset, `at` must not go back.
    #[inline(always)]
    pub fn next<S: MatchSink>(
        &mut self,
        mut at: usize,
        mut guard: Option<&mut RereadGuard>,
        sink: &mut S,
    ) -> Finding {
        let (pattern, text, bounds) = (self.pattern, self.text, self.bounds);
        let (seek_end, began) = (bounds.seek_end(), at);
        let mut doomed_at = guard.as_mut().and_then(|guard| guard.doomed_at.take());
        let mut progress = loop {
            let Seeker { dfa, skipper } = &mut *self.seeker;
            let (start, place) = match pattern.strategy {
                Strategy::FromStart if at > 0 || pattern.is_too_long(text) => {
                    return Finding::NoMatch { read: at };
                }
                Strategy::FromStart => (Start::Anchored, NextPlace::Run { from: 0, until: usize::MAX }),
                _ if doomed_at.is_some() => (Start::Seeking, NextPlace::Run { from: at, until: at }),
                _ => match skipper.next_known(pattern, text, at, bounds) {
                    Some(place) => (Start::Seeking, place),
                    None if sink.is_content() => return Finding::Paused(at),
                    None => {
                        skipper.watch(dfa);
                        (Start::Seeking, skipper.scan(pattern, text, at, bounds))
                    }
                },
            };
            let (from, until) = match place {
                NextPlace::Found(span) if span.end < seek_end && sink.try_add(span) => {
                    at = span.end;
                    if let Some(prefilter) = &mut skipper.choice.prefilter {
                        let count = prefilter.take_matches(&mut at, seek_end, sink.room());
                        // SAFETY: it has written so many places.
                        unsafe { sink.keep(count) };
                    }
                    continue;
                }
                NextPlace::Found(span) => return Finding::Match { span, exact: true, read: span.end },
                NextPlace::Nowhere => return Finding::NoMatch { read: seek_end },
                NextPlace::Run { from, until } => (from, until),
            };
            let mut progress =
                Progress::new(self.seeker.dfa.start_at(start, &pattern.alphabet, text, from), from, from);
            // The doomed residuals would be lost with the rest if the DFA skipped.
            let may_skip = doomed_at.is_none() && start == Start::Seeking;
            let past_hit = until.max(from).saturating_add(self.seeker.skipper.run_past_hit(pattern));
            let limit = seek_end.min(past_hit).min(from + MAX_RUN);
            let mut halt = match doomed_at.take() {
                Some(doomed_at) if from < seek_end && !self.doom(&mut progress, doomed_at) => Halt::Dead,
                _ => self.advance(&mut progress, limit, until, sink),
            };
            if halt == Halt::Limit && progress.at < seek_end {
                let Some(later) = self.go_on(&mut progress, until, may_skip, sink) else {
                    at = progress.start;
                    continue;
                };
                self.seeker.skipper.note_long_run(progress.end().is_some());
                halt = later;
            }
            match halt {
                Halt::Dead => break progress,
                Halt::Idle if progress.at < seek_end => at = progress.at,
                _ if self.conclude(&mut progress) => break progress,
                _ => return Finding::Undecided(progress.start),
            }
        };
        if let Some(guard) = guard {
            self.review(&mut progress, began, guard);
        }
        Finding::of(&progress)
    }

    /// Takes a run that has not become idle soon after its hit to the last place where a match may
    /// start. `None` if there is a new filter, and the search should begin again at `progress.start`.
    ///
    /// In DNA, say, some branch of a pattern begins at every byte, so the DFA is never idle. Where
    /// the filter rules out the text ahead, it then follows only what is under way.
    #[inline(never)]
    fn go_on<S: MatchSink>(
        &mut self,
        progress: &mut Progress,
        until: usize,
        may_skip: bool,
        sink: &mut S,
    ) -> Option<Halt> {
        let (pattern, text, bounds) = (self.pattern, self.text, self.bounds);
        let least_run = pattern.config.thresholds.run_past_hit;
        let (mut run, mut uncleared_from, mut ask_at) = (least_run, progress.at, progress.at);
        loop {
            let Seeker { dfa, skipper } = &mut *self.seeker;
            skipper.watch(dfa);
            let mut clear_to = progress.at;
            if progress.end().is_none() && may_skip {
                if skipper.reconsider(pattern, text, progress.start, run) {
                    return None;
                }
                // The longer that the filter has been of no use, the less often it is asked.
                if progress.at >= ask_at {
                    clear_to = skipper.clear_until(pattern, text, progress.at, bounds);
                    uncleared_from =
                        if clear_to > progress.at + least_run { clear_to } else { uncleared_from };
                    ask_at = progress.at + progress.at.saturating_sub(uncleared_from) / 2;
                }
            }
            // Once there is a match, the filter has nothing more to say.
            run = if progress.end().is_some() { MAX_RUN } else { (run * 2).min(MAX_RUN) };
            let halt = match clear_to > progress.at + least_run {
                true => self.follow_under_way(progress, clear_to),
                false => self.advance(progress, bounds.seek_end().min(progress.at + run), until, sink),
            };
            if halt != Halt::Limit || progress.at >= bounds.seek_end() {
                return Some(halt);
            }
        }
    }

    /// Reads up to `limit`, before which no new match starts. It has seen no match yet.
    fn follow_under_way(&mut self, progress: &mut Progress, limit: usize) -> Halt {
        let Some(state) = self.seeker.dfa.stop_seeking(progress.state) else { return Halt::Idle };
        progress.state = state;
        match self.advance(progress, limit, usize::MAX, &mut NoSink) {
            halt if progress.end().is_some() => halt,
            Halt::Dead if progress.at < limit => Halt::Idle,
            _ => {
                progress.state = self.seeker.dfa.with_seeking(progress.state, true);
                Halt::Limit
            }
        }
    }

    /// Finishes a run that has passed the last place where a match may start. False if the horizon
    /// comes first.
    #[inline(never)]
    fn conclude(&mut self, progress: &mut Progress) -> bool {
        let bounds = self.bounds;
        if bounds.is_open_ended() {
            self.seeker.dfa.remember(&mut progress.accepted);
            let Some(state) = self.seeker.dfa.stop_seeking(progress.state) else { return true };
            progress.state = state;
            if self.advance(progress, bounds.horizon.min(bounds.end), usize::MAX, &mut NoSink) == Halt::Dead {
                return true;
            }
        }
        let read_all = progress.at >= bounds.end;
        if progress.at == bounds.end {
            self.step(progress);
        }
        read_all
    }

    /// Drops from a new search the residuals that the last one followed in vain from `doomed_at`,
    /// which is a symbol on at most. Says whether the search is still alive.
    #[inline(never)]
    pub fn doom(&mut self, progress: &mut Progress, doomed_at: usize) -> bool {
        if progress.at < doomed_at {
            self.step(progress);
        }
        let alive;
        (progress.state, alive) = self.seeker.dfa.doom(progress.state);
        progress.accepted = progress.accepted.with_target(progress.state);
        alive
    }

    /// Takes note of how far a search that began at `began` read past its match.
    #[inline]
    pub fn review(&mut self, progress: &mut Progress, began: usize, guard: &mut RereadGuard) {
        let Some(end) = progress.end() else { return };
        guard.waste = (guard.waste + progress.at - end).saturating_sub(FREE_OVERRUN + 2 * (end - began));
        if guard.waste > MAX_WASTE {
            let dfa = &mut self.seeker.dfa;
            dfa.remember(&mut progress.accepted);
            *guard = match dfa.remembered_len() {
                0 => RereadGuard::default(),
                // It stays on for as long as any doomed residual lives.
                _ => RereadGuard {
                    doomed_at: Some(end + self.pattern.alphabet.after(self.text, end).1),
                    waste: usize::MAX / 2,
                },
            };
        }
    }

    /// Reads up to `limit`, or until the DFA is dead, or idle past `until`.
    #[inline(always)]
    pub fn advance<S: MatchSink>(
        &mut self,
        progress: &mut Progress,
        limit: usize,
        until: usize,
        sink: &mut S,
    ) -> Halt {
        if self.pattern.has_conditions() {
            return self.advance_with_conditions(progress, limit, until);
        }
        advance::<false, S>(
            &mut self.seeker.dfa,
            &self.pattern.alphabet,
            self.text,
            progress,
            (limit, until),
            sink,
        )
    }

    #[inline(never)]
    fn advance_with_conditions(&mut self, progress: &mut Progress, limit: usize, until: usize) -> Halt {
        loop {
            let (dfa, alphabet) = (&mut self.seeker.dfa, &*self.pattern.alphabet);
            match advance::<true, _>(dfa, alphabet, self.text, progress, (limit, until), &mut NoSink) {
                Halt::Limit if progress.at < limit => {}
                halt => return halt,
            }
            match self.step(progress) {
                Halt::Dead => return Halt::Dead,
                Halt::Idle if progress.at > until => return Halt::Idle,
                _ => {}
            }
        }
    }

    /// Reads one symbol, or the edge of the text, after asking which conditions hold.
    #[inline]
    pub fn step(&mut self, progress: &mut Progress) -> Halt {
        let dfa = &mut self.seeker.dfa;
        dfa.remember(&mut progress.accepted);
        let state = self.marks.apply(self.pattern, dfa, progress.state, self.text, progress.at);
        let (symbol, len) = self.pattern.alphabet.after(self.text, progress.at);
        if dfa.table()[state.slot(symbol)].is_unknown() {
            dfa.move_to(progress.at);
        }
        let transition = dfa.next(state, symbol);
        progress.take(transition, len);
        match transition {
            _ if transition.is_dead() => Halt::Dead,
            _ if transition.is_idle() => Halt::Idle,
            _ => Halt::Limit,
        }
    }
}
