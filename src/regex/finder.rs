//! A filter at work on a text: the scan loops behind it, and where each has got to.

use std::ops::Range;
use std::sync::Arc;

use super::filter::{Filter, Part, Place, StringSet};
use crate::scan::{
    Buckets, ChainScan, Frequencies, Hashed, Hit, Interleaved, Isa, Kmp, Literals, Overflow, Sequence,
    Strings,
};

/// The most strings for which an automaton is built, when hashing cannot serve.
const MAX_AUTOMATON: usize = 100_000;

/// One scan loop.
pub(super) enum Loop {
    Kmp(Kmp),
    Sequence(Sequence),
    Buckets(Box<Buckets>),
    Literals(Arc<Literals>),
    Hashed(Arc<Hashed>),
    Chain(ChainScan),
    Interleaved(Box<Interleaved>),
}

impl Loop {
    /// The loops that can find these strings. The first is the quickest to build.
    fn for_strings(set: &StringSet, frequencies: &Frequencies, isa: Isa, all: bool) -> Vec<Loop> {
        let strings = &set.strings;
        if strings.len() == 1 {
            return vec![match Strings::literal(strings.get(0)) {
                Some(literal) => Loop::Kmp(Kmp::new(&literal, frequencies, isa)),
                None => Loop::Sequence(Sequence::new(strings.sets(strings.get(0)), frequencies, isa)),
            }];
        }
        let buckets = || Some(Loop::Buckets(Box::new(Buckets::new(strings, frequencies, isa)?)));
        let hashed =
            || set.hashed.get_or_init(|| Hashed::new(strings).map(Arc::new)).clone().map(Loop::Hashed);
        let literals = || {
            let automaton = || {
                (strings.len() <= MAX_AUTOMATON && hashed().is_none())
                    .then(|| Literals::automaton(strings))?
            };
            set.literals
                .get_or_init(|| Literals::packed(strings).or_else(automaton).map(Arc::new))
                .clone()
                .map(Loop::Literals)
        };
        let makers: [&dyn Fn() -> Option<Loop>; 3] = [&buckets, &literals, &hashed];
        makers.iter().filter_map(|make| make()).take(if all { usize::MAX } else { 1 }).collect()
    }

    /// Estimated cycles for each byte, when nothing is found.
    fn cost(&self) -> f32 {
        match self {
            Loop::Kmp(kmp) => kmp.cost(),
            Loop::Sequence(sequence) => sequence.cost(),
            Loop::Buckets(buckets) => buckets.cost(),
            Loop::Literals(literals) => literals.cost(),
            Loop::Hashed(hashed) => hashed.cost(),
            Loop::Chain(chain) => chain.cost(),
            Loop::Interleaved(_) => Interleaved::COST.0,
        }
    }

    #[inline]
    fn find(
        &mut self,
        text: &[u8],
        range: Range<usize>,
        stop: usize,
        alarms: &mut usize,
    ) -> Result<Option<Hit>, Overflow> {
        Ok(match self {
            Loop::Kmp(kmp) => kmp.find(text, range, alarms),
            Loop::Sequence(sequence) => sequence.find(text, range, alarms),
            Loop::Buckets(buckets) => buckets.find(text, range, alarms),
            Loop::Literals(literals) => literals.find(text, range),
            Loop::Hashed(hashed) => hashed.find(text, range, alarms),
            Loop::Chain(chain) => chain.find(text, range, stop),
            Loop::Interleaved(lanes) => lanes.find(text, range, stop)?.map(|at| Hit::sure(at, 0)),
        })
    }
}

struct Progress {
    scan: Loop,
    /// Whether what the loop is sure of answers the search.
    exact: bool,
    /// The loop's next hit, or else how far it has found none.
    hit: Option<Hit>,
    clear_to: usize,
}

pub(super) struct Finder {
    parts: Vec<Progress>,
    pub place: Place,
    /// A hit can come this many bytes after the match's end.
    pub lag: usize,
    /// Places that the loops have stopped at to check.
    pub alarms: usize,
}

impl Finder {
    /// The ways to run `filter`; only the quickest to build, unless `all`. With `spans`, a hit
    /// is exact only if it is the preferred match.
    pub fn for_filter(
        filter: &Filter,
        frequencies: &Frequencies,
        isa: Isa,
        spans: bool,
        all: bool,
    ) -> Vec<Finder> {
        let loops = |part: &Part, all| match part {
            Part::Strings(set) => Loop::for_strings(set, frequencies, isa, all),
            Part::Chain(chain, _) => vec![Loop::Chain(ChainScan::new(Arc::clone(chain)))],
        };
        let Some((main, others)) = filter.parts.split_first() else { return Vec::new() };
        let exact = match main {
            Part::Strings(set) => set.exact && (!spans || others.is_empty()),
            Part::Chain(_, exact) => *exact && !spans,
        };
        let finder = |scan| {
            let others = others.iter().map(|part| Some(Progress::new(loops(part, false).pop()?, false)));
            let parts =
                std::iter::once(Some(Progress::new(scan, exact))).chain(others).collect::<Option<_>>()?;
            Some(Finder { parts, place: filter.place, lag: 0, alarms: 0 })
        };
        loops(main, all).into_iter().filter_map(finder).collect()
    }

    pub fn interleaved(lanes: Interleaved, place: Place, exact: bool) -> Finder {
        // A match shows on the last byte of the character after it.
        Finder {
            parts: vec![Progress::new(Loop::Interleaved(Box::new(lanes)), exact)],
            place,
            lag: 4,

            alarms: 0,
        }
    }

    pub fn loops(&self) -> impl Iterator<Item = &Loop> {
        self.parts.iter().map(|part| &part.scan)
    }

    /// Estimated cycles for each byte, when nothing is found.
    pub fn cost(&self) -> f32 {
        self.loops().map(Loop::cost).sum()
    }

    pub fn is_exact(&self) -> bool {
        self.parts[0].exact
    }

    /// Where the DFA must start, not before `floor`, to confirm a hit.
    #[inline]
    pub fn confirm_from(&self, text: &[u8], floor: usize, hit: usize) -> usize {
        self.place.lead.back(text, floor, hit.saturating_sub(self.lag))
    }

    pub fn is_interleaved(&self) -> bool {
        matches!(self.parts[0].scan, Loop::Interleaved(_))
    }

    /// Forgets the text.
    #[inline]
    pub fn reset(&mut self) {
        for part in &mut self.parts {
            (part.hit, part.clear_to) = (None, 0);
            match &mut part.scan {
                Loop::Chain(chain) => chain.reset(),
                Loop::Interleaved(lanes) => lanes.reset(),
                _ => {}
            }
        }
    }

    /// The first hit in `range`. It has an end only if it answers the search. Until a reset,
    /// `stop` must stay the same and `range` must move forward.
    #[inline]
    pub fn find(&mut self, text: &[u8], range: Range<usize>, stop: usize) -> Result<Option<Hit>, Overflow> {
        let mut first: Option<Hit> = None;
        for part in &mut self.parts {
            if part.hit.is_none_or(|hit| hit.at < range.start) {
                let ahead = range.start.max(part.clear_to)..range.end;
                part.hit = part.scan.find(text, ahead, stop, &mut self.alarms)?;
                part.clear_to = part.hit.map_or(range.end, |hit| hit.at);
            }
            if let Some(hit) = part.hit.filter(|hit| first.is_none_or(|first| hit.at < first.at)) {
                first = Some(Hit { end: hit.end.filter(|_| part.exact), ..hit });
            }
        }
        Ok(first)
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
        let unseen = match &mut self.parts[0].scan {
            Loop::Interleaved(lanes) if !open_ended => lanes.finish(text)?,
            _ => open_ended,
        };
        let from = unseen.then(|| self.confirm_from(text, floor, stop));
        Ok(from.into_iter().chain(self.place.looks_after.map(|whole| whole.back(text, floor, stop))).min())
    }
}

impl Progress {
    fn new(scan: Loop, exact: bool) -> Progress {
        Progress { scan, exact, hit: None, clear_to: 0 }
    }
}
