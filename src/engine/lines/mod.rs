//! Selects the lines that pass several tests, in one pass led by the cheapest and rarest.
//!
//! The tests stay separate automata, since their product could have exponentially many states.

mod sieve;
mod simplify;

use std::sync::Arc;

use super::bounds::Bounds;
use super::explain;
use super::prefilter::cost;
use super::program::{Lease, Program};
use super::strategy::Purpose;
use crate::error::Error;
use crate::reduce::Chunking;
use crate::scan::line_ends;
use crate::span::Span;
use sieve::LineSieve;
use simplify::{Selector, Test};

/// Bytes of lines on which the tests are compared.
const SAMPLE: usize = 32 << 10;
/// The tests are ordered again each time that the bytes searched have grown so many times.
const ORDER_GROWTH: usize = 8;
/// After so many matching lines in a row, the next is expected to match too. Fewer guess wrong more often.
const MANY_IN_A_ROW: usize = 16;

pub struct LineQuery {
    /// Each test, and whether a selected line has a match of it. The first has one.
    tests: Vec<(Arc<Program>, bool)>,
    /// Whether other tests imply each.
    hints: Vec<bool>,
    terminator: u8,
}

/// One thread's caches for a query, and the order in which it applies the tests.
pub struct LineCaches<'q> {
    tests: Vec<(Lease<'q>, bool)>,
    terminator: u8,
    sieve: LineSieve,
    seen: usize,
    order_at: usize,
}

impl LineQuery {
    /// Each pattern comes with whether a selected line has a match of it; the first must. No
    /// match may contain `terminator`.
    pub fn new(patterns: &[(Arc<Program>, bool)], terminator: u8) -> Result<LineQuery, Error> {
        let mut tests: Vec<(Arc<Program>, bool, bool)> = Vec::new();
        for (pattern, wanted) in patterns {
            let selector = Selector { terminator, unit: pattern.alphabet.unit() };
            // If where matches lie decides whether they count, the pattern has to stay as it is.
            if pattern.may_split_characters() || !Selector::may_simplify(&pattern.node) {
                tests.push((Arc::clone(pattern), *wanted, false));
                continue;
            }
            for Test { node, wanted, hint } in selector.tests(&pattern.node, *wanted) {
                let program =
                    if node == pattern.node { Arc::clone(pattern) } else { Arc::new(pattern.derived(node)?) };
                tests.push((program, wanted, hint));
            }
        }
        tests.sort_by_key(|(program, wanted, hint)| (!wanted, is_slow(program), !hint));
        let (tests, hints) =
            tests.into_iter().map(|(program, wanted, hint)| ((program, wanted), hint)).unzip();
        Ok(LineQuery { tests, hints, terminator })
    }

    /// The tests that decide whether a line is selected, and whether it must have a match of each.
    pub fn tests(&self) -> &[(Arc<Program>, bool)] {
        &self.tests
    }

    pub fn caches(&self) -> LineCaches<'_> {
        let tests = self.tests.iter().map(|(program, wanted)| (program.lease(), *wanted)).collect();
        LineCaches {
            tests,
            terminator: self.terminator,
            sieve: LineSieve::new(self.terminator),
            seen: 0,
            order_at: self.tests[0].0.config.tune_after,
        }
    }

    /// Lines on how each test would be run on text like `sample`, in their order.
    pub fn plan(&self, sample: Option<&[u8]>) -> String {
        let mut caches = self.caches();
        if let Some(sample) = sample.filter(|_| self.tests.len() > 1) {
            caches.order(&sample[..sample.len().min(SAMPLE)]);
        }
        let describe = |(index, (cache, wanted)): (usize, &(Lease<'_>, bool))| {
            let plan = explain::plan(cache.program, Purpose::Lines(self.terminator), sample);
            let rule = if *wanted { "must match" } else { "must not match" };
            match self.tests.len() {
                1 => plan,
                _ => plan
                    .lines()
                    .fold(format!("test {}: {rule}\n", index + 1), |all, line| all + "  " + line + "\n"),
            }
        };
        caches.tests.iter().enumerate().map(describe).collect()
    }

    /// Whether `line`, which has no terminator, is selected. It is searched in parallel.
    pub fn selects_in_chunks(&self, text: &[u8], line: Span, chunking: &Chunking) -> bool {
        let hints_help = self.tests.iter().any(|(program, _)| is_slow(program));
        let mut tests = self.tests.iter().zip(&self.hints).filter(|&(_, &hint)| hints_help || !hint);
        tests.all(|((program, wanted), _)| program.is_match_in_chunks(text, line, chunking) == *wanted)
    }
}

fn is_slow(program: &Program) -> bool {
    program.has_conditions() || program.may_split_characters()
}

impl LineCaches<'_> {
    /// Appends the selected lines of `block`, each with its terminator.
    pub fn select(&mut self, block: &[u8], lines: &mut Vec<Span>) {
        self.seen += block.len();
        if self.tests.len() > 1 && self.seen >= self.order_at && block.len() >= self.order_at.min(SAMPLE / 4)
        {
            self.order_at = self.seen.saturating_mul(ORDER_GROWTH);
            self.order(&block[..block.len().min(SAMPLE)]);
        }
        let terminator = self.terminator;
        let [(lead, _), others @ ..] = &mut self.tests[..] else { return };
        let known = lines.len();
        find_matching_lines(lead, block, terminator, lines);
        for (cache, wanted) in others {
            let kept = self.sieve.sift(cache, *wanted, block, &mut lines[known..]);
            lines.truncate(known + kept);
        }
    }

    /// Puts first the test that leaves the least work, and then those that reject lines cheaply.
    fn order(&mut self, sample: &[u8]) {
        let terminator = self.terminator;
        let all_lines = memchr::memchr_iter(terminator, sample).count() + 1;
        let mut measured: Vec<_> = (self.tests.drain(..))
            .map(|(mut cache, wanted)| {
                let program = cache.program;
                if is_slow(program) {
                    return (f32::MAX, (true, true, 0), cache, wanted);
                }
                let mut lines = Vec::new();
                find_matching_lines(&mut cache, sample, terminator, &mut lines);
                let matching = lines.len();
                let choice = &cache.skipper(program, Purpose::Lines(terminator)).choice;
                let exact = choice
                    .prefilter
                    .as_ref()
                    .is_some_and(|prefilter| prefilter.is_exact() && !prefilter.is_interleaved());
                let confirming = if exact { 0.0 } else { cost::LINE_TEST };
                let as_lead =
                    choice.cost * sample.len() as f32 + matching as f32 * (cost::LINE_TEST + confirming);
                let passing = if wanted { matching } else { all_lines - matching };
                (as_lead, (false, !exact, passing), cache, wanted)
            })
            .collect();
        measured.sort_by_key(|&(_, as_check, ..)| as_check);
        let leads = (0..measured.len()).filter(|&index| measured[index].3);
        let lead = leads.min_by(|&a, &b| measured[a].0.total_cmp(&measured[b].0)).unwrap_or(0);
        measured[..=lead].rotate_right(1);
        self.tests.extend(measured.into_iter().map(|(_, _, cache, wanted)| (cache, wanted)));
    }
}

pub(super) fn find_matching_lines(
    cache: &mut Lease<'_>,
    block: &[u8],
    terminator: u8,
    lines: &mut Vec<Span>,
) {
    let program = cache.program;
    let line_end = |inside: usize| line_ends::next(block, inside, terminator);
    let mut at = 0;
    if program.may_split_characters() {
        while at < block.len() {
            let end = line_end(at).unwrap_or(block.len());
            if program.is_match(cache, block, Span::new(at, end)) {
                lines.push(Span::new(at, block.len().min(end + 1)));
            }
            at = end + 1;
        }
        return;
    }
    let mut search = cache.begin(program, Purpose::Lines(terminator), block, Bounds::until(block.len()));
    let mut in_a_row = 0;
    while at < block.len()
        && let Some(end) = search.first(at)
    {
        // Finding the line's end from its start lets the processor begin on the next line before
        // the search of this one is over.
        if in_a_row >= MANY_IN_A_ROW
            && let Some(last) = line_end(at).filter(|&last| end <= last)
        {
            lines.push(Span::new(at, last + 1));
            at = last + 1;
            continue;
        }
        let start = line_ends::previous(block, at, end, terminator).map_or(at, |end| end + 1);
        in_a_row = (in_a_row + 1) * usize::from(start == at);
        at = line_end(end).map_or(block.len(), |end| end + 1);
        // What follows the last terminator is no line.
        if start < block.len() {
            lines.push(Span::new(start, at));
        }
        if let Some(prefilter) = &mut search.seeker.skipper.choice.prefilter {
            prefilter.take_lines(block, &mut at, terminator, lines);
        }
    }
}
