//! The scan loops that can run a filter, behind one interface.

use std::ops::Range;
use std::sync::Arc;

use super::cost;
use crate::engine::required::StringSet;
use crate::scan::{
    BitParallel, Buckets, ChainScan, EditColumns, EditRows, Frequencies, GreedyScan, Hashed, HashedRuns,
    Hits, Interleaved, Isa, Kmp, Literals, Overflow, Probing, Sequence, Strings,
};

/// A set of more strings may be quicker to find in several passes.
const MIN_PARTITIONED: usize = 24;
/// Strings for one pass of buckets: few enough to stop seldom, and the most worth a pass.
const BUCKET_LOADS: [usize; 2] = [24, 48];
/// More passes of buckets are slower than hashing.
const MAX_BUCKET_PASSES: usize = 6;
/// Lengths from which strings can be hashed at all, and at full speed.
const HASHED_LENGTHS: [usize; 3] = [3, 6, 8];

pub enum ScanLoop {
    Kmp(Kmp),
    Sequence(Sequence),
    Buckets(Box<Buckets>),
    Literals { searcher: Arc<Literals>, cost: f32 },
    Hashed(Arc<Hashed>),
    HashedRuns(Box<HashedRuns>),
    Chain(Box<ChainScan>),
    Greedy(Box<GreedyScan>),
    Interleaved(Box<Interleaved>),
    BitParallel(Box<BitParallel>),
    EditRows(Arc<EditRows>),
    EditColumns(Arc<EditColumns>),
}

impl ScanLoop {
    /// The loops that can each find all these strings. The first is the quickest to build.
    pub fn for_strings(
        set: &StringSet,
        frequencies: &Frequencies,
        isa: Isa,
    ) -> impl Iterator<Item = ScanLoop> {
        let (strings, is_single) = (&set.strings, set.strings.len() == 1);
        let single = is_single.then(|| match Strings::literal(strings.get(0)) {
            Some(literal) => ScanLoop::Kmp(Kmp::new(&literal, frequencies, isa)),
            None => ScanLoop::Sequence(Sequence::new(strings.sets(strings.get(0)), frequencies, isa)),
        });
        let hashed = move || set.hashed.get_or_init(|| Hashed::new(strings).map(Arc::new)).clone();
        let literals = move || {
            let automaton = || hashed().is_none().then(|| Literals::automaton(strings))?;
            set.literals.get_or_init(|| Literals::packed(strings).or_else(automaton).map(Arc::new)).clone()
        };
        let buckets = Probing::all(isa)
            .iter()
            .filter_map(move |&probing| Buckets::new(strings, probing, frequencies, isa));
        let several =
            (buckets.map(|buckets| ScanLoop::Buckets(Box::new(buckets))))
                .chain(std::iter::once_with(literals).flatten().map(|searcher| ScanLoop::Literals {
                    cost: searcher.cost(strings, frequencies),
                    searcher,
                }))
                .chain(std::iter::once_with(hashed).flatten().map(ScanLoop::Hashed))
                .chain(
                    std::iter::once_with(hashed)
                        .flatten()
                        .map(move |hashed| ScanLoop::HashedRuns(Box::new(HashedRuns::new(hashed, isa)))),
                );
        single.into_iter().chain((!is_single).then_some(several).into_iter().flatten())
    }

    /// Ways to find the strings with a loop for each of several parts. A few short strings would
    /// otherwise slow the search for all the long ones, or leave them with no filter.
    pub fn for_partitions(
        set: &StringSet,
        frequencies: &Frequencies,
        isa: Isa,
    ) -> impl Iterator<Item = Vec<ScanLoop>> {
        let cheapest = move |part: &StringSet| {
            let tried = ScanLoop::for_strings(part, frequencies, isa)
                .map(|mut scan| (scan.cost_on(frequencies.sample()), scan));
            tried.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, scan)| scan)
        };
        let partitions = set.partitions.get_or_init(|| partitions(&set.strings));
        partitions.iter().filter_map(move |parts| parts.iter().map(cheapest).collect())
    }

    /// The cycles for each byte of `sample`, but for the hits. The loop must be one for strings.
    fn cost_on(&mut self, sample: &[u8]) -> f32 {
        let mut hits = Hits::wanting(usize::MAX);
        _ = self.scan(sample, 0..sample.len(), sample.len(), &mut hits);
        self.cost() + (hits.alarms * cost::ALARM) as f32 / sample.len().max(1) as f32
    }

    /// Estimated cycles for each byte, when nothing is found.
    pub fn cost(&self) -> f32 {
        match self {
            ScanLoop::Kmp(kmp) => kmp.cost(),
            ScanLoop::Sequence(sequence) => sequence.cost(),
            ScanLoop::Buckets(buckets) => buckets.cost(),
            ScanLoop::Literals { cost, .. } => *cost,
            ScanLoop::Hashed(hashed) => hashed.cost(),
            ScanLoop::HashedRuns(hashed) => hashed.cost(),
            ScanLoop::Chain(chain) => chain.cost(),
            ScanLoop::Greedy(chain) => chain.cost(),
            ScanLoop::Interleaved(_) => Interleaved::COST_PER_BYTE,
            ScanLoop::BitParallel(nfa) => nfa.cost(),
            ScanLoop::EditRows(rows) => rows.cost(),
            ScanLoop::EditColumns(columns) => columns.cost(),
        }
    }

    pub fn name(&self) -> &'static str {
        match self {
            ScanLoop::Kmp(_) => "KMP with a vector skip",
            ScanLoop::Sequence(_) => "class skipping",
            ScanLoop::Buckets(_) => "buckets of strings",
            ScanLoop::Literals { .. } => "Aho-Corasick",
            ScanLoop::Hashed(_) => "a hashed filter",
            ScanLoop::HashedRuns(_) => "a hashed filter within runs",
            ScanLoop::Chain(_) => "class-run masks",
            ScanLoop::Greedy(_) => "class-run masks that give the matches",
            ScanLoop::Interleaved(_) => "the interleaved DFA",
            ScanLoop::BitParallel(_) => "the bit-parallel NFA",
            ScanLoop::EditRows(_) => "edit-distance masks",
            ScanLoop::EditColumns(_) => "Myers' algorithm",
        }
    }

    /// Whether it starts so soon that it suits a text as short as a line.
    pub fn suits_lines(&self) -> bool {
        matches!(self, ScanLoop::Kmp(_) | ScanLoop::Sequence(_) | ScanLoop::Buckets(_))
    }

    /// No hit in such a text is before this. Only a loop that suits it says more than 0.
    #[inline]
    pub fn first_in_line(&self, text: &[u8]) -> Option<usize> {
        match self {
            ScanLoop::Kmp(kmp) => kmp.first_in_line(text),
            ScanLoop::Sequence(sequence) => sequence.first_in_line(text),
            ScanLoop::Buckets(buckets) => buckets.first_in_line(text),
            _ => Some(0),
        }
    }

    /// Forgets the text.
    #[inline]
    pub fn reset(&mut self) {
        match self {
            ScanLoop::Chain(chain) => chain.reset(),
            ScanLoop::Interleaved(lanes) => lanes.reset(),
            ScanLoop::BitParallel(nfa) => nfa.reset(),
            _ => {}
        }
    }

    /// Adds the hits in `range`, as [`Hits`] describes. Matches end at `stop` at the latest.
    pub fn scan(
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
            ScanLoop::Literals { searcher, .. } => searcher.scan(text, range, hits),
            ScanLoop::Hashed(hashed) => hashed.scan(text, range, hits),
            ScanLoop::HashedRuns(hashed) => hashed.scan(text, range, hits),
            ScanLoop::Chain(chain) => chain.scan(text, range, stop, hits),
            ScanLoop::Greedy(chain) => chain.scan(text, range, hits),
            ScanLoop::Interleaved(lanes) => lanes.scan(text, range, stop, hits)?,
            ScanLoop::BitParallel(nfa) => nfa.scan(text, range, hits),
            ScanLoop::EditRows(rows) => rows.scan(text, range, hits),
            ScanLoop::EditColumns(columns) => columns.scan(text, range, hits),
        })
    }

    /// Whether a match ends at `stop`, where the scan has ended, or too near it to have been a hit.
    pub fn has_late_match(&mut self, text: &[u8], stop: usize) -> Result<bool, Overflow> {
        match self {
            ScanLoop::Interleaved(lanes) => lanes.finish(text),
            ScanLoop::BitParallel(nfa) => Ok(nfa.finish(text, stop)),
            _ => Ok(false),
        }
    }
}

/// Shares `strings` out by length. Within a part they keep their order of preference.
fn partitions(strings: &Strings) -> Vec<Vec<StringSet>> {
    let len_of = |index: &usize| strings.get(*index).len();
    if strings.len() <= MIN_PARTITIONED && strings.shortest() >= HASHED_LENGTHS[0] || strings.len() <= 8 {
        return Vec::new();
    }
    let are_all_long = strings.shortest() >= HASHED_LENGTHS[HASHED_LENGTHS.len() - 1];
    if are_all_long && strings.len() > BUCKET_LOADS[1] * MAX_BUCKET_PASSES {
        return Vec::new();
    }
    let mut by_length: Vec<usize> = (0..strings.len()).collect();
    by_length.sort_by_key(len_of);
    let shorter_than = |len| by_length.partition_point(|index| len_of(index) < len);

    // Each way is the places at which to cut that order.
    let evenly = |count: usize, load: usize| {
        let passes = count.div_ceil(load);
        (passes <= MAX_BUCKET_PASSES)
            .then(|| (1..=passes).map(|pass| pass * count / passes).collect::<Vec<_>>())
    };
    let mut ways: Vec<Vec<usize>> =
        BUCKET_LOADS.into_iter().filter_map(|load| evenly(strings.len(), load)).collect();
    let unhashed = shorter_than(HASHED_LENGTHS[0]);
    for len in HASHED_LENGTHS {
        let short = shorter_than(len);
        ways.extend(evenly(short, BUCKET_LOADS[1]).map(|cuts| [&[unhashed.min(short)], &cuts[..]].concat()));
        ways.push(vec![unhashed, short]);
    }
    for cuts in &mut ways {
        cuts.extend([0, strings.len()]);
        cuts.sort_unstable();
        cuts.dedup();
    }
    ways.retain(|cuts| cuts.len() > 2);
    ways.sort();
    ways.dedup();
    let part = |cuts: &[usize]| {
        let mut members = by_length[cuts[0]..cuts[1]].to_vec();
        members.sort_unstable();
        StringSet::new(strings.subset(&members), None)
    };
    ways.iter().map(|cuts| cuts.windows(2).map(part).collect()).collect()
}
