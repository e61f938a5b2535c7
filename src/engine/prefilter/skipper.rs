//! Tells a search where to run its DFA next, and watches whether the filter still pays.

use super::choose::{FilterChoice, StatesMet, Tuner};
use super::cost;
use super::hits::{Ending, MAX_HITS, Prefilter};
use super::short_texts::ShortTextTrial;
use crate::automaton::LazyDfa;
use crate::engine::bounds::Bounds;
use crate::engine::pattern::Pattern;
use crate::engine::strategy::Purpose;
use crate::scan::{Hit, Overflow};
use crate::span::Span;

/// Bytes that the loops of a filter take in turn. A search that may end soon starts small; the
/// largest still fits the second cache.
const MIN_WINDOW: usize = 1 << 10;
const MAX_WINDOW: usize = 1 << 16;
/// The most bytes that a run which is under way is told at once to be clear of starts.
const MAX_CLEARED: usize = 32 << 10;
/// Bytes searched before the pattern is analysed for a filter at all.
const UNFILTERED_START: usize = 256;
/// Bytes over which a filter's cost is compared with its estimate, at first.
const FIRST_TRIAL: usize = 512 << 10;
/// Each trial that ends in a new choice makes the next longer by one part in so many, so that a text
/// which keeps changing does not keep us choosing.
const TRIAL_GROWTH: usize = 4;
/// The filter is chosen again each time that the bytes searched have grown so many times, unless it
/// keeps up with memory.
const CHOICE_GROWTH: usize = 8;
/// How often the run past a hit can double. The first run that finds no match wastes that much.
const MAX_DOUBLINGS: u32 = 5;

/// Where the next match can be.
pub enum NextPlace {
    /// The match; or, unless spans are wanted, a place in the line that has one.
    Found(Span),
    /// No match starts before `from`. Ask again once the DFA is idle past `until`.
    Run {
        from: usize,
        until: usize,
    },
    Nowhere,
}

pub struct Skipper {
    purpose: Purpose,
    tuner: Tuner,
    pub choice: FilterChoice,
    pub short_texts: ShortTextTrial,
    /// Runs in a row that went far past their hits and ended in a match.
    long_matches: u32,
    window: Span,
    /// Bytes of all texts so far, and the numbers at which to choose again, and at
    /// which the trial of the filter began.
    seen: usize,
    choose_at: usize,
    trial_start: usize,
    trial_len: usize,
    /// The cheapest choice so far, and for how many bytes a much dearer one is kept.
    least_cost: f32,
    retry_after: usize,
    /// Where in this text a filter that is slow to start takes over from the DFA.
    warm_at: Option<usize>,
}

impl Skipper {
    pub fn new(purpose: Purpose) -> Skipper {
        Skipper {
            purpose,
            tuner: Tuner::new(purpose),
            choice: FilterChoice::UNFILTERED,
            short_texts: ShortTextTrial::default(),
            long_matches: 0,
            window: Span::default(),
            seen: 0,
            choose_at: UNFILTERED_START,
            trial_start: 0,
            trial_len: FIRST_TRIAL,
            least_cost: f32::INFINITY,
            retry_after: FIRST_TRIAL / 4,
            warm_at: None,
        }
    }

    #[cfg(test)]
    pub fn insist_on(&mut self, prefilter: Option<Prefilter>) {
        (self.choice.prefilter, self.choose_at, self.trial_len) = (prefilter, usize::MAX, usize::MAX);
        // Nothing that the DFA does is then a reason to choose again.
        self.tuner.states_met = StatesMet::TooMany;
        self.reset();
    }

    /// Has the filter chosen again as the second window of the next text opens, and says where that is.
    #[cfg(test)]
    pub fn choose_after_first_window(&mut self) -> usize {
        self.choose_at = self.seen + MIN_WINDOW + 1;
        MIN_WINDOW
    }

    /// Forgets the text.
    #[inline]
    pub fn reset(&mut self) {
        (self.window, self.warm_at) = (Span::default(), None);
        self.reset_prefilter();
    }

    #[inline]
    fn reset_prefilter(&mut self) {
        if let Some(prefilter) = &mut self.choice.prefilter {
            // The hits to find before it is known that the first was not enough.
            prefilter.reset(match self.purpose {
                Purpose::Any => 1,
                Purpose::Lines(_) => MAX_HITS,
                Purpose::Spans => 2,
            });
        }
    }

    /// A running count of the cycles spent on hits and alarms, if there is a filter. A new choice
    /// starts it afresh.
    #[inline]
    pub fn cycles(&self) -> Option<usize> {
        self.choice.prefilter.as_ref().map(Prefilter::cycles)
    }

    /// Where the DFA may start in a text as short as a line, or `None` if no match is `within`. The
    /// text brings the next choice nearer.
    #[inline]
    pub fn start_in_line(&mut self, text: &[u8], within: Span) -> Option<usize> {
        self.seen += within.len();
        let prefilter = self.choice.prefilter.as_ref().filter(|_| self.short_texts.favours_probes());
        prefilter.map_or(Some(within.start), |prefilter| prefilter.start_in_line(text, within))
    }

    /// Whether a short text has a match, if the filter alone can tell and is not due for review.
    #[inline]
    pub fn settle(&mut self, text: &[u8], within: Span) -> Option<bool> {
        let suits = within.len() <= MIN_WINDOW && self.seen < self.choose_at;
        let found = self.choice.prefilter.as_mut().filter(|_| suits)?.settle(&text[within.range()])?;
        self.seen += within.len();
        Some(found)
    }

    /// Where to look for the first match from `at` on, if that is known with no more scanning.
    #[inline(always)]
    pub fn next_known(
        &mut self,
        pattern: &Pattern,
        text: &[u8],
        at: usize,
        bounds: Bounds,
    ) -> Option<NextPlace> {
        let Some(prefilter) = &mut self.choice.prefilter else {
            return (at < self.window.end).then_some(NextPlace::Run { from: at, until: self.window.end });
        };
        let hit = prefilter.known(at.checked_sub(prefilter.offset.looks_before)?)?;
        Some(place_of(hit, prefilter, pattern, text, at, bounds))
    }

    /// Where to look for the first match from `at` on, once [`Skipper::next_known`] cannot say.
    pub fn scan(&mut self, pattern: &Pattern, text: &[u8], mut at: usize, bounds: Bounds) -> NextPlace {
        let (stop, mut clear_to) = (bounds.seek_end(), at);
        loop {
            if clear_to >= self.window.end && self.open_window(pattern, text, &mut at, clear_to, stop) {
                clear_to = at;
            }
            let Some(prefilter) = &mut self.choice.prefilter else {
                return NextPlace::Run { from: at, until: self.window.end };
            };
            let looks_before = prefilter.offset.looks_before;
            // From a hit with so long a lead, the DFA would go back to about here.
            if stop - at.min(stop) <= pattern.config.thresholds.short_text && prefilter.has_long_lead {
                return NextPlace::Run { from: at, until: stop };
            }
            // It lists a whole tile's matches, and the caller may want only the first.
            if prefilter.is_greedy {
                let until = *self.warm_at.get_or_insert(at + pattern.config.thresholds.run_past_hit);
                if at < until && clear_to == at {
                    return NextPlace::Run { from: at, until };
                }
            }
            if clear_to == at && at < looks_before {
                return NextPlace::Run { from: at, until: looks_before - 1 };
            }
            let from = clear_to - if clear_to == at { looks_before } else { 0 };
            match prefilter.find(pattern, text, from..self.window.end, stop) {
                Ok(Some(hit)) => return place_of(hit, prefilter, pattern, text, at, bounds),
                Ok(None) if self.window.end < stop => clear_to = self.window.end,
                Ok(None) => match prefilter.ending(pattern, text, at, bounds) {
                    Ok(Ending::NoMatch) => return NextPlace::Nowhere,
                    Ok(Ending::ReadFrom(from)) => return NextPlace::Run { from, until: stop },
                    Ok(Ending::MatchNearEnd) if self.purpose == Purpose::Any => {
                        return NextPlace::Found(Span::new(stop, stop));
                    }
                    // Which line it is in is yet to be learnt.
                    Ok(Ending::MatchNearEnd) => {
                        let from = prefilter.confirm_from(pattern, text, at, stop);
                        return NextPlace::Run { from, until: stop };
                    }
                    Err(Overflow) => self.drop_filter(),
                },
                Err(Overflow) => self.drop_filter(),
            }
        }
    }

    /// Bytes that the DFA reads past a hit before it asks [`Skipper::clear_until`]. Asking gains
    /// nothing inside a match, so where matches are long it is put off.
    #[inline]
    pub fn run_past_hit(&self, pattern: &Pattern) -> usize {
        pattern.config.thresholds.run_past_hit << self.long_matches
    }

    #[inline]
    pub fn note_long_run(&mut self, has_match: bool) {
        self.long_matches = if has_match { MAX_DOUBLINGS.min(self.long_matches + 1) } else { 0 };
    }

    /// A position before which no match starts from `at` on. It looks only a little way ahead.
    pub fn clear_until(&mut self, pattern: &Pattern, text: &[u8], at: usize, bounds: Bounds) -> usize {
        let stop = bounds.seek_end();
        if at >= self.window.end && self.choice.prefilter.is_some() {
            self.open_window(pattern, text, &mut { at }, at, stop);
        }
        let Some(prefilter) = &mut self.choice.prefilter else { return at };
        let (Some(from), end) = (at.checked_sub(prefilter.offset.looks_before), self.window.end) else {
            return at;
        };
        let Ok(hit) = prefilter.find(pattern, text, from..end, stop) else {
            self.drop_filter();
            return at;
        };
        // To read back from a far hit at every call would take quadratic time.
        let next = hit.map_or(end, |hit| hit.at).min(at + MAX_CLEARED);
        prefilter.cleared_to(pattern, text, at, next)
    }

    /// Notes that the DFA has read `bytes` more since `start` without being idle, as `[ab]*a[ab]{20}`
    /// never is. True if there is a new filter, and the search should begin again at `start`. That
    /// happens so seldom that the text is read less than twice.
    #[cold]
    pub fn reconsider(&mut self, pattern: &Pattern, text: &[u8], mut start: usize, bytes: usize) -> bool {
        self.seen += bytes;
        if self.seen < self.choose_at || !pattern.strategy.scans() {
            return false;
        }
        let from = start;
        // A filter that stays has passed hits after `start`, and could not give them again.
        if !self.review(pattern, text, &mut start, from) {
            return false;
        }
        self.window = Span::default();
        self.choice.prefilter.is_some()
    }

    /// Has the filter chosen again once `dfa` proves much slower than it was taken to be.
    #[inline]
    pub fn watch(&mut self, dfa: &LazyDfa) {
        if dfa.resets() > 0 && self.tuner.states_met < StatesMet::TooMany {
            (self.tuner.states_met, self.choose_at) = (StatesMet::TooMany, self.seen);
        }
    }

    #[cold]
    fn drop_filter(&mut self) {
        self.tuner.states_met = self.tuner.states_met.max(StatesMet::Many);
        (self.choice, self.choose_at) = (FilterChoice::UNFILTERED, self.seen);
    }

    /// Moves the window to `from`. Says whether the filter changed, and if so moves `at` up to
    /// where the old one left off.
    #[inline]
    fn open_window(
        &mut self,
        pattern: &Pattern,
        text: &[u8],
        at: &mut usize,
        from: usize,
        stop: usize,
    ) -> bool {
        let eager = matches!(self.purpose, Purpose::Lines(_));
        let len = if eager { MAX_WINDOW } else { (self.window.len() * 2).clamp(MIN_WINDOW, MAX_WINDOW) };
        self.window = Span::new(from, stop.min(from + len).max(from));
        self.seen += self.window.len();
        (self.seen >= self.choose_at || self.seen - self.trial_start >= self.trial_len)
            && self.review(pattern, text, at, from)
    }

    #[inline(never)]
    fn review(&mut self, pattern: &Pattern, text: &[u8], at: &mut usize, from: usize) -> bool {
        let tune_after = pattern.config.tune_after;
        if self.seen >= self.choose_at.max(tune_after) && self.tuner.gathers(pattern, text) {
            return false;
        }
        let bytes = self.seen - std::mem::replace(&mut self.trial_start, self.seen);
        let spent = self.choice.prefilter.as_mut().map(|prefilter| prefilter.take_cost(bytes));
        let is_due = self.seen >= self.choose_at;
        let has_sampled = self.least_cost.is_finite();
        if is_due && has_sampled && spent.is_some_and(|spent| spent <= cost::MEMORY_BYTE) {
            self.choose_at = self.seen.saturating_mul(CHOICE_GROWTH);
            return false;
        }
        if !is_due {
            if !spent.is_some_and(|spent| cost::has_outgrown(self.choice.cost, spent)) {
                return false;
            }
            self.trial_len += self.trial_len / TRIAL_GROWTH;
            if self.tuner.gathers(pattern, text) {
                self.choose_at = self.seen;
                return false;
            }
        }
        let mut old = self.choice.prefilter.take();
        if let Some(old) = &mut old {
            *at = old.cleared_to(pattern, text, *at, from);
        }
        if self.seen < tune_after {
            (self.choice, self.choose_at) = (self.tuner.guess(pattern, self.seen + text.len()), tune_after);
        } else {
            self.choice = self.tuner.choose(pattern, text, from, self.seen, old);
            self.choose_at = if is_due { self.seen.saturating_mul(CHOICE_GROWTH) } else { self.choose_at };
            // A burst of hits may soon be over, and the costly way would never show that.
            self.least_cost = self.least_cost.min(self.choice.cost);
            if cost::has_outgrown(2.0 * self.least_cost, self.choice.cost) {
                self.choose_at = self.choose_at.min(self.seen + self.retry_after);
                self.retry_after += self.retry_after / TRIAL_GROWTH;
            }
        }
        self.reset_prefilter();
        self.note_choice(pattern);
        true
    }

    fn note_choice(&self, pattern: &Pattern) {
        let prefilter = self.choice.prefilter.as_ref();
        let mut loops = prefilter.map(Prefilter::loop_names).unwrap_or_default();
        loops.extend((!prefilter.is_some_and(Prefilter::is_exact)).then_some("the lazy DFA"));
        let filter = prefilter.and_then(|prefilter| prefilter.filter.clone());
        pattern.activity.note_choice(filter, loops, prefilter.is_some_and(Prefilter::uses_kmp));
    }
}

/// What a hit means for a search at `at`.
#[inline(always)]
fn place_of(
    hit: Hit,
    prefilter: &mut Prefilter,
    pattern: &Pattern,
    text: &[u8],
    at: usize,
    bounds: Bounds,
) -> NextPlace {
    if let Some(end) = hit.end().filter(|&end| end <= bounds.end) {
        prefilter.charge(None, 1);
        return NextPlace::Found(Span::new(hit.at, end));
    }
    let from = prefilter.confirm_from(pattern, text, at, hit.at);
    prefilter.charge(Some(hit.at.saturating_sub(from)), 1);
    NextPlace::Run { from, until: hit.at + prefilter.offset.looks_before }
}
