//! Chooses the filter for a search, by trying the candidates on a sample of the text.

use std::sync::Arc;

use super::cost;
use super::hits::Prefilter;
use super::loops::ScanLoop;
use crate::automaton::{AfterHit, ByteTable, Goal, TableSource};
use crate::engine::pattern::Pattern;
use crate::engine::required::{Filter, FilterPart};
use crate::engine::strategy::Purpose;
use crate::scan::{BitParallel, Frequencies, GreedyScan, Interleaved, Overflow, line_ends};
use crate::syntax::Direction;

/// Bytes tried. More gives a better choice, and costs a short search more.
const SAMPLE: usize = 24 << 10;
/// A text shorter than this says too little.
const MIN_SAMPLE: usize = 1 << 10;
/// Bytes of such texts that together make a sample.
const GATHERED_SAMPLE: usize = 4 << 10;
/// Strings of a set for each byte of text so far, past which its searcher is not yet worth building.
/// Adding a string costs about what the DFA of a large set takes for a byte, and more text is likely.
const STRINGS_PER_BYTE: usize = 4;
/// How many times the bytes before tuning must pass before the DFA is completed and minimized.
const MINIMIZE_AFTER: usize = 8;
/// A larger byte table misses the caches too often to gain from interleaving.
const TABLE_BUDGET: usize = 4 << 20;
/// Bytes that the DFA is taken to read past a hit that is not a match, and with no sample, before it.
const BYTES_AROUND_HIT: usize = 4;

/// A way through the text, and its estimated cycles for each byte.
pub struct FilterChoice {
    /// With none, the DFA reads every byte.
    pub prefilter: Option<Prefilter>,
    pub cost: f32,
}

impl FilterChoice {
    pub const UNFILTERED: FilterChoice = FilterChoice { prefilter: None, cost: cost::DFA_BYTE };

    fn is_interleaved(&self) -> bool {
        self.prefilter.as_ref().is_some_and(Prefilter::is_interleaved)
    }
}

/// How many states the pattern's DFA has met in this text.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum StatesMet {
    Few,
    /// More than the interleaved DFA has room for.
    Many,
    /// So many that the lazy DFA has had to forget them.
    TooMany,
}

pub struct Tuner {
    purpose: Purpose,
    pub states_met: StatesMet,
    /// Whether the interleaved loop in use has the minimal DFA, or never will.
    minimized: bool,
    /// Short texts, each on a line.
    gathered: Vec<u8>,
}

impl Tuner {
    pub fn new(purpose: Purpose) -> Tuner {
        Tuner { purpose, states_met: StatesMet::Few, minimized: false, gathered: Vec::new() }
    }

    /// The best filter of strings for typical text, if it promises to beat the DFA. About `bytes`
    /// are to be searched.
    pub fn guess(&self, pattern: &Pattern, bytes: usize) -> FilterChoice {
        let filter = pattern.string_filters().first().filter(|filter| is_worth_building(filter, bytes));
        let choice = filter.and_then(|filter| {
            let prefilter =
                Prefilter::for_filter(pattern, filter, Frequencies::typical(), self.purpose).next()?;
            let confirming =
                if prefilter.is_exact() { 0 } else { cost::CONFIRM + BYTES_AROUND_HIT * cost::LEAD };
            let cost = prefilter.idle_cost() + filter.share * (cost::HIT + confirming) as f32;
            Some(FilterChoice { prefilter: Some(prefilter), cost })
        });
        choice.filter(|choice| choice.cost < cost::DFA_BYTE).unwrap_or(FilterChoice::UNFILTERED)
    }

    /// Whether a choice is better put off, because `text` is too short for a sample. It is kept
    /// towards one.
    pub fn gathers(&mut self, pattern: &Pattern, text: &[u8]) -> bool {
        let gathers =
            is_short(pattern, text) && self.gathered.len() < GATHERED_SAMPLE.min(pattern.config.tune_after);
        if gathers {
            self.gathered.extend_from_slice(text);
            self.gathered.push(b'\n');
        }
        gathers
    }

    /// For short texts, on which only the loops for strings start soon enough.
    fn choose_by_gathered(&mut self, pattern: &Pattern, bytes: usize) -> FilterChoice {
        let sample = &std::mem::take(&mut self.gathered)[..];
        let (frequencies, size_factor) = (Frequencies::of(sample), self.size_factor(pattern));
        let mut trial = Trial::new(pattern, sample, self.purpose, size_factor);
        for filter in pattern.string_filters().iter().filter(|filter| is_worth_building(filter, bytes)) {
            let ways: Vec<_> = Prefilter::for_filter(pattern, filter, &frequencies, self.purpose).collect();
            let has_quick = ways.iter().any(Prefilter::suits_lines);
            ways.into_iter().filter(|way| way.suits_lines() == has_quick).for_each(|way| _ = trial.run(way));
        }
        // Where hits are many, a text's first comes early, and the rest cost nothing.
        if trial.best.prefilter.is_some() { trial.best } else { self.guess(pattern, bytes) }
    }

    /// The cheapest way through the text near `at`, after `seen` bytes of this and other texts.
    pub fn choose(
        &mut self,
        pattern: &Pattern,
        text: &[u8],
        at: usize,
        seen: usize,
        old: Option<Prefilter>,
    ) -> FilterChoice {
        let (old, start) = (old.filter(Prefilter::is_interleaved), at.min(text.len().saturating_sub(SAMPLE)));
        let (sample, bytes) = (&text[start..text.len().min(start + SAMPLE)], seen + text.len());
        if is_short(pattern, text) {
            return self.choose_by_gathered(pattern, bytes);
        }
        let (frequencies, size_factor) = (Frequencies::of(sample), self.size_factor(pattern));
        let mut trial = Trial::new(pattern, sample, self.purpose, size_factor);
        for filter in pattern.filters().filter(|filter| is_worth_building(filter, bytes)) {
            Prefilter::for_filter(pattern, filter, &frequencies, self.purpose)
                .for_each(|way| _ = trial.run(way));
        }
        if pattern.has_conditions() {
            return trial.best;
        }
        if self.purpose == Purpose::Spans && trial.best.cost > GreedyScan::LEAST_COST {
            Prefilter::for_greedy_chain(pattern).into_iter().for_each(|prefilter| _ = trial.run(prefilter));
        }
        if self.states_met > StatesMet::Few {
            let nfa =
                (trial.best.cost > BitParallel::LEAST_COST).then(|| self.bit_parallel(pattern)).flatten();
            nfa.into_iter().for_each(|prefilter| _ = trial.run(prefilter));
        } else if trial.best.cost > Interleaved::COST_PER_BYTE * size_factor {
            let minimize = seen >= pattern.config.tune_after.saturating_mul(MINIMIZE_AFTER);
            let (has_won_before, is_minimal) = (old.is_some(), self.minimized && old.is_some());
            let mut tried = trial.run(old.unwrap_or_else(|| self.interleaved(pattern, false)));
            // Minimizing changes no hit, so it is done only for a loop that keeps winning, or has too many states.
            self.minimized = is_minimal;
            if minimize && !is_minimal && (tried.is_err() || has_won_before && trial.best.is_interleaved()) {
                self.minimized = true;
                if pattern.minimal().is_some() {
                    let fresh = self.interleaved(pattern, true);
                    if tried.is_ok() {
                        trial.best.prefilter = Some(fresh);
                    } else {
                        tried = trial.run(fresh);
                    }
                }
            }
            if tried.is_err() {
                // The DFA is slower than it was taken to be, so all the costs are due again.
                self.states_met = StatesMet::Many;
                return self.choose(pattern, text, at, seen, None);
            }
        }
        trial.best
    }

    /// How many times slower the pattern's DFA is than a small one, by its size alone.
    fn size_factor(&self, pattern: &Pattern) -> f32 {
        let places = pattern.node.places();
        let by_size =
            cost::SIZE_FACTORS.iter().rfind(|&&(least, _)| places > least).map_or(1.0, |&(_, factor)| factor);
        by_size.max(match self.states_met {
            StatesMet::Few => 1.0,
            StatesMet::Many => cost::MANY_STATES_FACTOR,
            StatesMet::TooMany => cost::TOO_MANY_STATES_FACTOR,
        })
    }

    pub fn interleaved(&self, pattern: &Pattern, minimize: bool) -> Prefilter {
        let source = match minimize.then(|| pattern.minimal()).flatten() {
            Some(dfa) => TableSource::Minimal(Arc::clone(dfa)),
            None => TableSource::Lazy(Box::new(pattern.lazy_dfa(Direction::Forward, Goal::Any))),
        };
        let (after_hit, eager) = match self.purpose {
            Purpose::Lines(terminator) => (AfterHit::SkipPast(terminator), true),
            _ => (AfterHit::Restart, false),
        };
        let table = ByteTable::new(source, after_hit, TABLE_BUDGET.min(pattern.config.state_budget));
        Prefilter::for_ends(
            pattern,
            ScanLoop::Interleaved(Box::new(Interleaved::new(table, eager))),
            self.purpose,
        )
    }

    pub fn bit_parallel(&self, pattern: &Pattern) -> Option<Prefilter> {
        let scan = ScanLoop::BitParallel(Box::new(BitParallel::new(Arc::clone(pattern.nfa()?))));
        Some(Prefilter::for_ends(pattern, scan, self.purpose))
    }
}

fn is_short(pattern: &Pattern, text: &[u8]) -> bool {
    text.len() < MIN_SAMPLE.min(pattern.config.tune_after)
}

fn is_worth_building(filter: &Filter, bytes: usize) -> bool {
    let most = bytes.saturating_mul(STRINGS_PER_BYTE);
    !filter.parts.iter().any(|part| matches!(part, FilterPart::Strings(set) if set.strings.len() > most))
}

/// The candidates' turns on one sample.
struct Trial<'a> {
    pattern: &'a Pattern,
    sample: &'a [u8],
    purpose: Purpose,
    /// How many times slower the pattern's DFA is than a small one.
    slowdown: f32,
    best: FilterChoice,
}

impl<'a> Trial<'a> {
    fn new(pattern: &'a Pattern, sample: &'a [u8], purpose: Purpose, size_factor: f32) -> Trial<'a> {
        let slowdown = size_factor * if pattern.has_conditions() { cost::LOOKAROUND_FACTOR } else { 1.0 };
        let best = FilterChoice { prefilter: None, cost: cost::DFA_BYTE * slowdown };
        Trial { pattern, sample, purpose, slowdown, best }
    }

    /// Makes `prefilter` the best choice if it is the cheapest so far.
    fn run(&mut self, mut prefilter: Prefilter) -> Result<(), Overflow> {
        let Trial { pattern, sample, slowdown, .. } = *self;
        let allowed = (self.best.cost - prefilter.idle_cost()) * sample.len() as f32;
        // The last two are the lines known to match, and their bytes after the match.
        let (mut at, mut lines, mut unread) = (0, 0, 0);
        prefilter.reset(1);
        while at < sample.len() && (prefilter.cycles() as f32) < allowed {
            let Some(hit) = prefilter.find(pattern, sample, at..sample.len(), sample.len())? else { break };
            let lead =
                hit.end().is_none().then(|| hit.at - prefilter.confirm_from(pattern, sample, at, hit.at));
            prefilter.charge(lead, slowdown as usize);
            at = match (hit.end(), self.purpose) {
                (Some(found), Purpose::Lines(terminator)) => {
                    let end = line_ends::next(sample, hit.at, terminator).unwrap_or(sample.len());
                    (lines, unread) = (lines + 1, unread + end.saturating_sub(found));
                    end + 1
                }
                (Some(end), _) => end.max(hit.at + 1),
                (None, _) if prefilter.is_greedy => hit.at + 1,
                (None, _) => hit.at + BYTES_AROUND_HIT,
            };
        }
        let (floor, end) = (at.min(sample.len()), sample.len());
        let unseen =
            (end - prefilter.confirm_from(pattern, sample, floor, end)) / cost::SAMPLES_PER_UNSEEN_HIT;
        let at_end = prefilter.confirm_end_from(pattern, sample, floor, end).map_or(0, |from| end - from);
        prefilter.charge(Some(unseen.max(at_end)), slowdown as usize);
        prefilter.return_dfas();
        let cost = prefilter.take_cost(sample.len());
        if cost < self.best.cost {
            self.best = FilterChoice { prefilter: Some(prefilter), cost };
        }
        // Where most lines match early, the DFA alone reads little.
        let read = (sample.len() - unread) as f32 * cost::DFA_BYTE;
        let unfiltered = slowdown * (read + (lines * cost::CONFIRM) as f32) / sample.len() as f32;
        if lines > 0 && unfiltered < self.best.cost {
            self.best = FilterChoice { prefilter: None, cost: unfiltered };
        }
        Ok(())
    }
}
