//! A filter at work on a text: the scan loops behind it, and where each has got to.

use std::ops::Range;
use std::sync::Arc;

use super::outline::Edges;
use super::{Filter, HitOffset, Part, StringSet};
use crate::derive::Alphabet;
use crate::engine::Program;
use crate::scan::{
    Buckets, ChainScan, Frequencies, Hashed, Hit, Hits, Interleaved, Isa, Kmp, Literals, Nibbles, Overflow,
    Sequence, Strings,
};
use crate::span::Span;
use crate::syntax::Look;

/// The most hits found in one call. More could be wasted where one hit settles a whole line.
pub(crate) const MAX_HITS: usize = 128;

/// One scan loop.
pub(crate) enum ScanLoop {
    Kmp(Kmp),
    Sequence(Sequence),
    Buckets(Box<Buckets>),
    Literals(Arc<Literals>),
    Hashed(Arc<Hashed>),
    Chain(Box<ChainScan>),
    Interleaved(Box<Interleaved>),
}

impl ScanLoop {
    /// The loops that can find these strings. The first is the quickest to build.
    fn for_strings(set: &StringSet, frequencies: &Frequencies, isa: Isa, all: bool) -> Vec<ScanLoop> {
        let strings = &set.strings;
        if strings.len() == 1 {
            return vec![match Strings::literal(strings.get(0)) {
                Some(literal) => ScanLoop::Kmp(Kmp::new(&literal, frequencies, isa)),
                None => ScanLoop::Sequence(Sequence::new(strings.sets(strings.get(0)), frequencies, isa)),
            }];
        }
        let hashed =
            || set.hashed.get_or_init(|| Hashed::new(strings).map(Arc::new)).clone().map(ScanLoop::Hashed);
        let literals = || {
            let automaton = || hashed().is_none().then(|| Literals::automaton(strings))?;
            set.literals
                .get_or_init(|| Literals::packed(strings).or_else(automaton).map(Arc::new))
                .clone()
                .map(ScanLoop::Literals)
        };
        let buckets = Nibbles::ALL.into_iter().filter_map(|nibbles| {
            Some(ScanLoop::Buckets(Box::new(Buckets::new(strings, nibbles, frequencies, isa)?)))
        });
        let shared: [&dyn Fn() -> Option<ScanLoop>; 2] = [&literals, &hashed];
        buckets
            .chain(shared.iter().filter_map(|make| make()))
            .take(if all { usize::MAX } else { 1 })
            .collect()
    }

    /// Estimated cycles for each byte, when nothing is found.
    fn cost(&self) -> f32 {
        match self {
            ScanLoop::Kmp(kmp) => kmp.cost(),
            ScanLoop::Sequence(sequence) => sequence.cost(),
            ScanLoop::Buckets(buckets) => buckets.cost(),
            ScanLoop::Literals(literals) => literals.cost(),
            ScanLoop::Hashed(hashed) => hashed.cost(),
            ScanLoop::Chain(chain) => chain.cost(),
            ScanLoop::Interleaved(_) => Interleaved::COST.0,
        }
    }

    fn scan(
        &mut self,
        text: &[u8],
        range: Range<usize>,
        stop: usize,
        hits: &mut Hits,
    ) -> Result<usize, Overflow> {
        Ok(match self {
            ScanLoop::Kmp(kmp) => kmp.scan(text, range, hits),
            ScanLoop::Sequence(sequence) => sequence.scan(text, range, hits),
            ScanLoop::Buckets(buckets) => buckets.scan(text, range, hits),
            ScanLoop::Literals(literals) => literals.scan(text, range, hits),
            ScanLoop::Hashed(hashed) => hashed.scan(text, range, hits),
            ScanLoop::Chain(chain) => chain.scan(text, range, stop, hits),
            ScanLoop::Interleaved(lanes) => lanes.scan(text, range, stop, hits)?,
        })
    }
}

/// The assertions around strings that are otherwise matches, as with `-w`.
#[derive(Clone)]
struct Surroundings {
    edges: Edges,
    alphabet: Arc<Alphabet>,
    /// Whether no other string could match where one has failed.
    alone: bool,
}

impl Surroundings {
    /// Whether a match can start at the hit. If that is in doubt, the hit is no longer sure.
    #[inline]
    fn allow(&self, text: &[u8], hit: &mut Hit) -> bool {
        let alphabet = &*self.alphabet;
        let holds = |look: Option<Look>, at: usize| {
            look.is_none_or(|look| {
                look.holds(
                    alphabet.kind(alphabet.before(text, at).0),
                    alphabet.kind(alphabet.after(text, at).0),
                )
            })
        };
        if !holds(self.edges[0], hit.at) {
            return false;
        }
        if hit.end().is_none_or(|end| holds(self.edges[1], end)) {
            return true;
        }
        *hit = Hit::possible(hit.at);
        !self.alone
    }
}

pub(crate) struct Prefilter {
    pub sought: Option<String>,
    main: ScanLoop,
    /// Loops whose hits always need confirming.
    others: Vec<ScanLoop>,
    /// Whether what the main loop is sure of answers the search.
    exact: bool,
    /// What must also hold around such a hit.
    surroundings: Option<Surroundings>,
    pub place: HitOffset,
    /// A hit can come this many bytes after the match's end.
    lag: usize,
    /// The hits before `scanned`, of which the first `passed` are done with.
    pub hits: Hits,
    passed: usize,
    scanned: usize,
}

impl Prefilter {
    fn new(main: ScanLoop, others: Vec<ScanLoop>, exact: bool, place: HitOffset) -> Prefilter {
        Prefilter {
            sought: None,
            main,
            others,
            exact,
            surroundings: None,
            place,
            lag: 0,
            hits: Hits::default(),
            passed: 0,
            scanned: 0,
        }
    }

    /// The ways to run `filter`; only the quickest to build, unless `all`. With `spans`, a hit
    /// is exact only if it is the preferred match.
    pub fn for_filter(
        program: &Program,
        filter: &Filter,
        frequencies: &Frequencies,
        spans: bool,
        all: bool,
    ) -> Vec<Prefilter> {
        let isa = program.config.isa;
        let loops = |part: &Part, all| match part {
            Part::Strings(set) => ScanLoop::for_strings(set, frequencies, isa, all),
            Part::Chain(chain, _) => vec![ScanLoop::Chain(Box::new(ChainScan::new(Arc::clone(chain))))],
        };
        let Some((main, others)) = filter.parts.split_first() else { return Vec::new() };
        let (mut exact, mut surroundings) = (matches!(main, Part::Chain(_, true)) && !spans, None);
        // A byte's kind may not decide an assertion; then it is among the conditions.
        if let Part::Strings(StringSet { exact: Some(edges), strings, .. }) = main
            && program.conditions.is_empty()
            && (!spans || others.is_empty())
        {
            let around = || Surroundings {
                edges: *edges,
                alphabet: Arc::clone(&program.alphabet),
                alone: strings.len() == 1,
            };
            (exact, surroundings) = (true, (*edges != [None; 2]).then(around));
        }
        let finder = |main| {
            let others = others.iter().map(|part| loops(part, false).pop()).collect::<Option<_>>()?;
            Some(Prefilter {
                sought: Some(crate::engine::explain::describe(&filter.parts[0])),
                surroundings: surroundings.clone(),
                ..Prefilter::new(main, others, exact, filter.place)
            })
        };
        loops(main, all).into_iter().filter_map(finder).collect()
    }

    pub fn interleaved(lanes: Interleaved, place: HitOffset, exact: bool) -> Prefilter {
        // A match shows on the last byte of the character after it.
        Prefilter {
            lag: 4,
            ..Prefilter::new(ScanLoop::Interleaved(Box::new(lanes)), Vec::new(), exact, place)
        }
    }

    pub fn loops(&self) -> impl Iterator<Item = &ScanLoop> {
        std::iter::once(&self.main).chain(&self.others)
    }

    /// Estimated cycles for each byte, when nothing is found.
    pub fn cost(&self) -> f32 {
        self.loops().map(ScanLoop::cost).sum()
    }

    pub fn is_exact(&self) -> bool {
        self.exact
    }

    #[inline]
    pub fn is_interleaved(&self) -> bool {
        matches!(self.main, ScanLoop::Interleaved(_))
    }

    /// Where the DFA must start, not before `floor`, to confirm a hit.
    #[inline]
    pub fn confirm_from(&self, text: &[u8], floor: usize, hit: usize) -> usize {
        self.place.lead.back(text, floor, hit.saturating_sub(self.lag))
    }

    /// Forgets the text. The first scan of the next stops after `wanted` hits.
    #[inline]
    pub fn reset(&mut self, wanted: usize) {
        self.hits.list.clear();
        (self.hits.wanted, self.passed, self.scanned) = (wanted, 0, 0);
        for scan in std::iter::once(&mut self.main).chain(&mut self.others) {
            match scan {
                ScanLoop::Chain(chain) => chain.reset(),
                ScanLoop::Interleaved(lanes) => lanes.reset(),
                _ => {}
            }
        }
    }

    /// Whether `within` has a match, if one call of a loop settles that. Forgets the text.
    #[inline]
    pub fn settle(&mut self, text: &[u8], within: Span) -> Option<bool> {
        let hits = &mut self.hits;
        hits.list.clear();
        hits.wanted = 1;
        match &self.main {
            _ if !self.exact || !self.others.is_empty() || self.surroundings.is_some() => return None,
            ScanLoop::Kmp(kmp) => kmp.scan(text, within.range(), hits),
            ScanLoop::Sequence(sequence) => sequence.scan(text, within.range(), hits),
            _ => return None,
        };
        // The string has one length, so if the first does not fit, no other does.
        Some(hits.list.first().and_then(|hit| hit.end()).is_some_and(|end| end <= within.end))
    }

    /// The first hit from `from` on, if it has been found already.
    #[inline(always)]
    pub fn known(&mut self, from: usize) -> Option<Hit> {
        loop {
            let hit = *self.hits.list.get(self.passed)?;
            if hit.at >= from {
                return Some(if self.exact { hit } else { Hit::possible(hit.at) });
            }
            self.passed += 1;
        }
    }

    /// The first hit in `range`. It has an end only if it answers the search. Until a reset,
    /// `stop` must stay the same and `range` must move forward.
    pub fn find(&mut self, text: &[u8], range: Range<usize>, stop: usize) -> Result<Option<Hit>, Overflow> {
        loop {
            if let Some(hit) = self.known(range.start) {
                return Ok(Some(hit));
            }
            let (from, hits) = (range.start.max(self.scanned), &mut self.hits);
            hits.list.clear();
            self.passed = 0;
            self.scanned = self.main.scan(text, from..range.end, stop, hits)?;
            let found_any = !hits.list.is_empty();
            if let Some(surroundings) = &self.surroundings {
                hits.alarms += hits.list.len();
                hits.list.retain_mut(|hit| surroundings.allow(text, hit));
            }
            let (own, wanted) = (hits.list.len(), std::mem::replace(&mut hits.wanted, usize::MAX));
            for other in &mut self.others {
                other.scan(text, from..self.scanned, stop, hits)?;
            }
            hits.wanted = (wanted * 4).min(MAX_HITS);
            if hits.list.len() > own {
                hits.list[own..].iter_mut().for_each(|hit| *hit = Hit::possible(hit.at));
                hits.list.sort_by_key(|hit| hit.at);
            }
            if hits.list.is_empty() && !found_any {
                return Ok(None);
            }
        }
    }

    /// Once there are no more hits before `stop`: where the DFA must start, not before `floor`,
    /// for a match that has not shown yet. Unless `open_ended`, matches end at `stop` too.
    pub fn last_start(
        &mut self,
        text: &[u8],
        floor: usize,
        stop: usize,
        open_ended: bool,
    ) -> Result<Option<usize>, Overflow> {
        let unseen = match &mut self.main {
            ScanLoop::Interleaved(lanes) if !open_ended => lanes.finish(text)?,
            _ => open_ended,
        };
        let from = unseen.then(|| self.confirm_from(text, floor, stop));
        Ok(from.into_iter().chain(self.place.looks_after.map(|whole| whole.back(text, floor, stop))).min())
    }
}
