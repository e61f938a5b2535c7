//! Makes the ways to run a filter.

use std::sync::Arc;

use super::Prefilter;
use crate::engine::extent::Extent;
use crate::engine::pattern::Pattern;
use crate::engine::prefilter::confirm::{HeadReader, TailReader};
use crate::engine::prefilter::loops::ScanLoop;
use crate::engine::required::fragment::Head;
use crate::engine::required::{Filter, FilterPart, HitOffset, StringSet};
use crate::engine::strategy::Purpose;
use crate::scan::{ChainScan, Frequencies, GreedyScan, Hits};

impl Prefilter {
    fn new(
        pattern: &Pattern,
        loops: Vec<ScanLoop>,
        exact: bool,
        offset: HitOffset,
        head: Option<Arc<Head>>,
    ) -> Prefilter {
        Prefilter {
            filter: None,
            main_loops: loops.len(),
            loops,
            exact,
            is_greedy: false,
            edges: None,
            unsure_before: None,
            offset,
            has_long_lead: !exact && offset.lead.typical_len() > pattern.config.thresholds.long_lead as f32,
            head: HeadReader::new(offset.lead, head),
            tail: None,
            hits: Hits::default(),
            passed: 0,
            scanned: 0,
            cycles: 0,
        }
    }

    /// The ways to run `filter`, the quickest to build first. Each is built when it is asked for.
    pub fn for_filter<'a>(
        pattern: &'a Pattern,
        filter: &'a Arc<Filter>,
        frequencies: &'a Frequencies,
        purpose: Purpose,
    ) -> impl Iterator<Item = Prefilter> + 'a {
        let isa = pattern.config.isa;
        let ways = move |part: &'a FilterPart| -> Box<dyn Iterator<Item = Vec<ScanLoop>> + 'a> {
            match part {
                FilterPart::Chain { chain, .. } => {
                    Box::new([vec![ScanLoop::Chain(Box::new(ChainScan::new(Arc::clone(chain))))]].into_iter())
                }
                FilterPart::EditRows(rows) => {
                    Box::new([vec![ScanLoop::EditRows(Arc::clone(rows))]].into_iter())
                }
                FilterPart::EditColumns(columns) => {
                    Box::new([vec![ScanLoop::EditColumns(Arc::clone(columns))]].into_iter())
                }
                FilterPart::Strings(set) => {
                    let partitioned =
                        std::iter::once_with(move || ScanLoop::for_partitions(set, frequencies, isa));
                    Box::new(
                        ScanLoop::for_strings(set, frequencies, isa)
                            .map(|scan| vec![scan])
                            .chain(partitioned.flatten()),
                    )
                }
            }
        };
        let unsure_before = match &filter.parts[0] {
            FilterPart::Strings(set) => set.unsure_before.as_ref(),
            _ => None,
        };
        // Where spans are wanted, a hit is exact only if it is the preferred match.
        let (exact, edges) = match &filter.parts[0] {
            FilterPart::Chain { exact, .. } => (*exact && purpose != Purpose::Spans, None),
            // A byte's kind may not decide an assertion; then it is among the conditions.
            FilterPart::Strings(StringSet { exact: Some(edges), .. })
                if (!pattern.has_conditions() || unsure_before.is_some())
                    && (purpose != Purpose::Spans || filter.parts.len() == 1) =>
            {
                (true, Some(*edges).filter(|edges| *edges != [None; 2]))
            }
            _ => (false, None),
        };
        ways(&filter.parts[0]).filter_map(move |loops| {
            let mut prefilter = Prefilter::new(pattern, loops, exact, filter.offset, filter.head.clone());
            for part in &filter.parts[1..] {
                prefilter.loops.extend(ways(part).next()?);
            }
            let tail = filter.tail.clone().filter(|_| !exact).map(TailReader::new);
            let unsure_before = unsure_before.filter(|_| exact).cloned();
            Some(Prefilter { filter: Some(Arc::clone(filter)), edges, unsure_before, tail, ..prefilter })
        })
    }

    /// An automaton of the whole pattern, whose hits are where matches end.
    pub fn for_ends(pattern: &Pattern, scan: ScanLoop, purpose: Purpose) -> Prefilter {
        let lead = pattern.extent();
        let is_long =
            purpose == Purpose::Spans && lead.max.is_none_or(|max| max > pattern.config.thresholds.long_lead);
        let head = is_long.then(|| Head::new(std::slice::from_ref(&pattern.node), Extent::NONE)).flatten();
        Prefilter::new(pattern, vec![scan], purpose != Purpose::Spans, HitOffset::after(lead), head)
    }

    /// For spans, if masks can give the pattern's matches themselves.
    pub fn for_greedy_chain(pattern: &Pattern) -> Option<Prefilter> {
        let chain = pattern.greedy_chain()?;
        let scan = ScanLoop::Greedy(Box::new(GreedyScan::new(Arc::clone(chain))));
        let offset = HitOffset::after(Extent { bytes: chain.bytes, max: None });
        Some(Prefilter { is_greedy: true, ..Prefilter::new(pattern, vec![scan], true, offset, None) })
    }
}
