//! Tells a search where to run its DFA next, and watches whether the filter still pays.

use super::choose;
use super::choose::{PLAIN_COST, Tuner};
use super::hits::{MAX_HITS, Prefilter};
use crate::engine::{Bounds, Program};
use crate::scan::{Hit, Overflow};
use crate::span::Span;

/// Bytes that the loops of a filter take in turn. A search that may end soon starts small; the
/// largest still fits the second cache.
const MIN_WINDOW: usize = 1 << 10;
const MAX_WINDOW: usize = 1 << 16;
/// Bytes searched before the pattern is analysed for a filter at all.
const PLAIN_START: usize = 256;
/// Bytes over which a filter's cost is compared with its estimate, at first.
const TRIAL: usize = 512 << 10;

/// What a search wants to know.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    Any,
    /// Which of the lines that end in this byte have a match.
    Lines(u8),
    Spans,
}

impl Purpose {
    /// How many hits to find before it is known that the first was not enough.
    #[inline]
    fn hits_at_first(self) -> usize {
        match self {
            Purpose::Any => 1,
            Purpose::Lines(_) => MAX_HITS,
            Purpose::Spans => 2,
        }
    }

    #[inline]
    pub fn index(self) -> usize {
        match self {
            Purpose::Any => 0,
            Purpose::Lines(_) => 1,
            Purpose::Spans => 2,
        }
    }
}

pub(crate) enum Skip {
    /// The match; or, unless spans are wanted, a place in the line that has one.
    Found(Span),
    /// No match starts before `from`. Ask again once the DFA is idle past `until`.
    Run {
        from: usize,
        until: usize,
    },
    Nothing,
}

pub(crate) struct Skipper {
    purpose: Purpose,
    tuner: Tuner,
    pub finder: Option<Prefilter>,
    /// Estimated cycles for each byte.
    pub cost: f32,
    window: Span,
    /// Bytes of all texts so far, and the number at which to choose again in any case.
    seen: usize,
    choose_at: usize,
    /// Since the last look at the filter: the bytes seen, and the estimated cycles spent on hits.
    trial: (usize, usize),
    trial_len: usize,
}

impl Skipper {
    pub fn new(purpose: Purpose) -> Skipper {
        Skipper {
            purpose,
            tuner: Tuner::new(purpose),
            finder: None,
            cost: PLAIN_COST,
            window: Span::default(),
            seen: 0,
            choose_at: PLAIN_START,
            trial: (0, 0),
            trial_len: TRIAL,
        }
    }

    #[cfg(test)]
    pub fn insist_on(&mut self, finder: Option<Prefilter>) {
        (self.finder, self.choose_at, self.trial_len) = (finder, usize::MAX, usize::MAX);
        self.reset();
    }

    /// Forgets the text.
    #[inline]
    pub fn reset(&mut self) {
        self.window = Span::default();
        if let Some(finder) = &mut self.finder {
            finder.reset(self.purpose.hits_at_first());
        }
    }

    /// Whether a short text has a match, if the filter alone can tell and is not due for review.
    #[inline]
    pub fn settle(&mut self, text: &[u8], within: Span) -> Option<bool> {
        let finder =
            self.finder.as_mut().filter(|_| within.len() <= MIN_WINDOW && self.seen < self.choose_at)?;
        let found = finder.settle(text, within)?;
        self.seen += within.len();
        self.trial.0 += within.len();
        Some(found)
    }

    /// Where to look for the first match from `at` on.
    #[inline(always)]
    pub fn next(&mut self, program: &Program, text: &[u8], at: usize, bounds: Bounds) -> Skip {
        if let Some(finder) = &mut self.finder
            && let Some(hit) = at.checked_sub(finder.place.looks_before).and_then(|from| finder.known(from))
        {
            return skip_to(hit, finder, text, at, bounds, &mut self.trial.1);
        }
        if self.finder.is_none() && at < self.window.end {
            return Skip::Run { from: at, until: self.window.end };
        }
        self.scan(program, text, at, bounds)
    }

    fn scan(&mut self, program: &Program, text: &[u8], mut at: usize, bounds: Bounds) -> Skip {
        let (stop, mut clear_to) = (bounds.seek_end(), at);
        loop {
            if clear_to >= self.window.end && self.open_window(program, text, &mut at, clear_to, stop) {
                clear_to = at;
            }
            let Some(finder) = &mut self.finder else {
                return Skip::Run { from: at, until: self.window.end };
            };
            let looks_before = finder.place.looks_before;
            if clear_to == at && at < looks_before {
                return Skip::Run { from: at, until: looks_before - 1 };
            }
            let from = clear_to - if clear_to == at { looks_before } else { 0 };
            match finder.find(text, from..self.window.end, stop) {
                Ok(Some(hit)) => return skip_to(hit, finder, text, at, bounds, &mut self.trial.1),
                Ok(None) if self.window.end < stop => clear_to = self.window.end,
                Ok(None) => match finder.last_start(text, at, stop, bounds.stop <= bounds.end) {
                    Ok(Some(from)) => return Skip::Run { from, until: stop },
                    Ok(None) => return Skip::Nothing,
                    Err(Overflow) => self.drop_filter(),
                },
                Err(Overflow) => self.drop_filter(),
            }
        }
    }

    #[cold]
    fn drop_filter(&mut self) {
        self.tuner.give_up_interleaving();
        (self.finder, self.cost, self.choose_at) = (None, PLAIN_COST, self.seen);
    }

    /// Moves the window to `from`. Says whether the filter changed, and if so moves `at` up to
    /// where the old one left off.
    #[inline]
    fn open_window(
        &mut self,
        program: &Program,
        text: &[u8],
        at: &mut usize,
        from: usize,
        stop: usize,
    ) -> bool {
        let eager = matches!(self.purpose, Purpose::Lines(_));
        let len = if eager { MAX_WINDOW } else { (self.window.len() * 2).clamp(MIN_WINDOW, MAX_WINDOW) };
        self.window = Span::new(from, stop.min(from + len).max(from));
        self.seen += self.window.len();
        self.trial.0 += self.window.len();
        (self.seen >= self.choose_at || self.trial.0 >= self.trial_len)
            && self.review(program, text, at, from)
    }

    #[inline(never)]
    fn review(&mut self, program: &Program, text: &[u8], at: &mut usize, from: usize) -> bool {
        let (bytes, cycles) = std::mem::take(&mut self.trial);
        let spent = self.finder.as_mut().map(|finder| choose::cost(finder, cycles, bytes));
        if self.seen < self.choose_at {
            if spent.is_none_or(|spent| spent <= self.cost * 1.5 + 0.15) {
                return false;
            }
            // A text that keeps changing must not keep us choosing.
            self.trial_len += self.trial_len / 4;
        }
        if let Some(finder) = &self.finder {
            *at = finder.confirm_from(text, *at, from);
        }
        let (tune_after, old) = (program.config.tune_after, self.finder.take());
        if self.seen < tune_after {
            (self.finder, self.cost) = self.tuner.guess(program, self.seen + text.len());
            self.choose_at = tune_after;
        } else {
            (self.finder, self.cost) = self.tuner.choose(program, text, from, self.seen, old);
            self.choose_at =
                self.choose_at.max(self.seen.saturating_mul(if self.seen < self.choose_at { 1 } else { 8 }));
        }
        if let Some(finder) = &mut self.finder {
            finder.reset(self.purpose.hits_at_first());
        }
        program.record_choice(self.finder.as_ref());
        true
    }
}

/// What a hit means for a search at `at`. Adds its cost to `cycles`.
#[inline(always)]
fn skip_to(hit: Hit, finder: &Prefilter, text: &[u8], at: usize, bounds: Bounds, cycles: &mut usize) -> Skip {
    if let Some(end) = hit.end().filter(|&end| end <= bounds.end) {
        *cycles += choose::hit_cost(finder, None);
        return Skip::Found(Span::new(hit.at, end));
    }
    let from = finder.confirm_from(text, at, hit.at);
    *cycles += choose::hit_cost(finder, Some(hit.at.saturating_sub(from)));
    Skip::Run { from, until: hit.at + finder.place.looks_before }
}
