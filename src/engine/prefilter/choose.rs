//! Chooses the filter for a search, by trying the candidates on a sample of the text.
//!
//! Costs are estimated cycles. They come from counting and not from a clock, so that the same
//! text always gives the same plan.

use super::hits::Prefilter;
use super::skipper::Purpose;
use super::{Filter, HitOffset, Part};
use crate::automaton::{AfterHit, ByteTable, Goal, LazyDfa, Source};
use crate::engine::Program;
use crate::scan::{Frequencies, Interleaved, Overflow, line_ends};
use crate::syntax::Direction;

/// For each byte that the DFA reads: one load that waits for the last.
pub(crate) const PLAIN_COST: f32 = 7.0;
/// For each place where a loop stops to check, and for each that it reports.
const ALARM_COST: usize = 16;
const HIT_COST: usize = 10;
/// For starting and stopping the DFA at a hit, and its reading a few bytes past it.
const CONFIRM_COST: usize = 70;
/// What a lookaround multiplies the DFA's cost by.
const MARKS_FACTOR: f32 = 5.0;

/// Bytes tried. More gives a better choice, and costs a short search more.
const SAMPLE: usize = 24 << 10;
/// A text shorter than this says too little.
const MIN_SAMPLE: usize = 1 << 10;
/// Strings of a set for each byte of text so far, past which its searcher is not yet worth building.
/// Adding a string costs about what the DFA of a large set takes for a byte, and more text is likely.
const STRINGS_PER_BYTE: usize = 4;
/// How many times the bytes before tuning must pass before the DFA is completed and minimized.
const MINIMIZE_AFTER: usize = 8;
/// A larger byte table misses the caches too often to gain from interleaving.
const TABLE_BUDGET: usize = 4 << 20;

/// Past so many places a DFA costs so many times more: first in caches missed, and then in states
/// that are forgotten and derived again.
const SIZE_FACTORS: [(usize, f32); 2] = [(1000, 4.0), (1_000_000, 40.0)];

/// The cost of a hit, which the DFA has to confirm from `confirm` bytes before it, if at all.
#[inline]
pub(crate) fn hit_cost(finder: &Prefilter, confirm: Option<usize>) -> usize {
    let report = if finder.is_interleaved() { Interleaved::COST.1 as usize } else { HIT_COST };
    report + confirm.map_or(0, |lead| CONFIRM_COST + lead * (PLAIN_COST as usize + 1))
}

/// The cost for each of `bytes` in which the hits cost `hit_cycles`. Clears the count of alarms.
pub(crate) fn cost(finder: &mut Prefilter, hit_cycles: usize, bytes: usize) -> f32 {
    finder.cost()
        + (hit_cycles + std::mem::take(&mut finder.hits.alarms) * ALARM_COST) as f32 / bytes.max(1) as f32
}

pub(crate) struct Tuner {
    purpose: Purpose,
    may_interleave: bool,
    /// Whether the interleaved loop in use has the minimal DFA, or never will.
    minimized: bool,
}

type Choice = (Option<Prefilter>, f32);

impl Tuner {
    pub fn new(purpose: Purpose) -> Tuner {
        Tuner { purpose, may_interleave: true, minimized: false }
    }

    pub fn give_up_interleaving(&mut self) {
        self.may_interleave = false;
    }

    fn finders(
        &self,
        program: &Program,
        filter: &Filter,
        frequencies: &Frequencies,
        bytes: usize,
        all: bool,
    ) -> Vec<Prefilter> {
        let most = bytes.saturating_mul(STRINGS_PER_BYTE);
        let too_large = |part: &Part| matches!(part, Part::Strings(set) if set.strings.len() > most);
        if filter.parts.iter().any(too_large) {
            return Vec::new();
        }
        Prefilter::for_filter(program, filter, frequencies, self.purpose == Purpose::Spans, all)
    }

    /// The best filter of strings for typical text, if it promises to beat the DFA. About `bytes`
    /// are to be searched.
    pub fn guess(&self, program: &Program, bytes: usize) -> Choice {
        let finder = program.string_filters().first().and_then(|filter| {
            let finder = self.finders(program, filter, Frequencies::typical(), bytes, false).pop()?;
            let cost =
                finder.cost() + filter.share * hit_cost(&finder, (!finder.is_exact()).then_some(4)) as f32;
            Some((Some(finder), cost))
        });
        finder.filter(|&(_, cost)| cost < PLAIN_COST).unwrap_or((None, PLAIN_COST))
    }

    /// The cheapest way through the text near `at`, after `seen` bytes of this and other texts.
    pub fn choose(
        &mut self,
        program: &Program,
        text: &[u8],
        at: usize,
        seen: usize,
        old: Option<Prefilter>,
    ) -> Choice {
        let start = at.min(text.len().saturating_sub(SAMPLE));
        let (sample, bytes) = (&text[start..text.len().min(start + SAMPLE)], seen + text.len());
        if sample.len() < MIN_SAMPLE.min(program.config.tune_after) {
            return self.guess(program, bytes);
        }
        let frequencies = Frequencies::of(sample);
        let size_factor = SIZE_FACTORS
            .iter()
            .rfind(|&&(places, _)| program.places > places)
            .map_or(1.0, |&(_, factor)| factor);
        let slowdown = size_factor * if program.conditions.is_empty() { 1.0 } else { MARKS_FACTOR };
        let mut best = (None, PLAIN_COST * slowdown);
        for filter in program.filters() {
            for finder in self.finders(program, filter, &frequencies, bytes, true) {
                self.try_on(finder, sample, slowdown, &mut best);
            }
        }
        if best.1 > Interleaved::COST.0 * size_factor && self.may_interleave && program.conditions.is_empty()
        {
            let minimize = seen >= program.config.tune_after * MINIMIZE_AFTER;
            let kept = old.filter(|old| old.is_interleaved() && (self.minimized || !minimize));
            self.minimized = minimize;
            self.try_on(
                kept.unwrap_or_else(|| self.interleaved(program, minimize)),
                sample,
                slowdown,
                &mut best,
            );
        }
        best
    }

    pub fn interleaved(&self, program: &Program, minimize: bool) -> Prefilter {
        let budget = program.config.state_budget;
        let source = match minimize.then(|| program.minimal()).flatten() {
            Some(dfa) => Source::Minimal(dfa.clone()),
            None => Source::Lazy(Box::new(LazyDfa::new(
                program.expression(Direction::Forward),
                Goal::Any,
                budget,
            ))),
        };
        let (after_hit, eager) = match self.purpose {
            Purpose::Lines(terminator) => (AfterHit::SkipPast(terminator), true),
            _ => (AfterHit::Restart, false),
        };
        let lanes = Interleaved::new(ByteTable::new(source, after_hit, TABLE_BUDGET.min(budget)), eager);
        let place = HitOffset { lead: program.extent(), looks_before: 0, looks_after: None };
        Prefilter::interleaved(lanes, place, self.purpose != Purpose::Spans)
    }

    /// Makes `finder` the best choice if it is the cheapest on `sample`.
    fn try_on(&mut self, mut finder: Prefilter, sample: &[u8], slowdown: f32, best: &mut Choice) {
        let allowed = (best.1 - finder.cost()) * sample.len() as f32;
        // The last two are the lines known to match, and their bytes after the match.
        let (mut at, mut cycles, mut lines, mut unread) = (0, 0, 0, 0);
        finder.reset(1);
        while at < sample.len() && ((cycles + finder.hits.alarms * ALARM_COST) as f32) < allowed {
            let hit = match finder.find(sample, at..sample.len(), sample.len()) {
                Ok(Some(hit)) => hit,
                Ok(None) => break,
                Err(Overflow) => return self.give_up_interleaving(),
            };
            let lead = hit.end().is_none().then(|| hit.at - finder.confirm_from(sample, at, hit.at));
            cycles += (hit_cost(&finder, lead) as f32 * if lead.is_some() { slowdown } else { 1.0 }) as usize;
            at = match (hit.end(), self.purpose) {
                (Some(found), Purpose::Lines(terminator)) => {
                    let end = line_ends::next(sample, hit.at, terminator).unwrap_or(sample.len());
                    (lines, unread) = (lines + 1, unread + end.saturating_sub(found));
                    end + 1
                }
                (Some(end), _) => end.max(hit.at + 1),
                // The DFA reads on for a few bytes, past any hits in them.
                (None, _) => hit.at + 4,
            };
        }
        let cost = cost(&mut finder, cycles, sample.len());
        if cost < best.1 {
            *best = (Some(finder), cost);
        }
        // Where most lines match early, the DFA alone reads little.
        let plain = ((sample.len() - unread) as f32 * PLAIN_COST + (lines * CONFIRM_COST) as f32)
            / sample.len() as f32;
        if lines > 0 && plain * slowdown < best.1 {
            *best = (None, plain * slowdown);
        }
    }
}
