//! A multiline query on an input whose end is yet to come.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use memchr::{memchr, memrchr};

use super::matcher::NativeMatcher;
use super::scanner::NativeScanner;
use crate::engine::{Arrived, ArrivingSearch, Lease, Program};
use crate::grep::lines;
use crate::grep::matcher::{ArrivingMatches, MatchResult, Patterns, Scanner, SpanSink};
use crate::span::Span;
use crate::syntax::Node;

/// Bytes read at once, after a restart and at most. The matches in them are all held.
const FIRST_STEP: usize = 256;
const LARGEST_STEP: usize = 64 << 10;

/// So many of the last lines, within so many bytes, are read one by one. That shows in which of them
/// the matches under way began.
const LAST_LINES: usize = 4;
const LAST_LINES_SIZE: usize = 4 << 10;

/// With more undecided matches than this, the search waits for the end, where they need not be held.
const MOST_UNDECIDED: usize = 1 << 16;

/// Its offsets are in the whole input.
pub(super) struct NativeArrivals<'m> {
    matcher: &'m NativeMatcher,
    patterns: Patterns,
    cache: Lease<'m>,
    search: ArrivingSearch,
    /// For `--and` and `--not`, which are tested on the lines of the matches.
    scanner: NativeScanner<'m>,
    /// Whether one of those could look at the character after those lines.
    terms_look_on: bool,
    /// How much has been given to the search, and where the whole lines in that end.
    fed: usize,
    whole: usize,
    step: usize,
    /// Matches that are certain, and wait for the rest of their lines.
    waiting: VecDeque<Span>,
    /// How many of those share no line with a later one.
    apart: usize,
    settled: usize,
    last_end: Option<usize>,
}

impl<'m> NativeArrivals<'m> {
    pub fn new(matcher: &'m NativeMatcher, patterns: Patterns) -> Option<Self> {
        let ((main, _), terms) = matcher.compiled.patterns.split_first()?;
        terms.iter().all(|(term, _)| !term.has_conditions()).then(|| NativeArrivals {
            matcher,
            patterns,
            cache: main.lease(),
            search: ArrivingSearch::new(main, 0),
            scanner: NativeScanner::new(matcher),
            terms_look_on: terms
                .iter()
                .any(|(term, _)| term.node.any(&mut |node| matches!(node, Node::Look(_)))),
            fed: 0,
            whole: 0,
            step: LARGEST_STEP,
            waiting: VecDeque::new(),
            apart: 0,
            settled: 0,
            last_end: None,
        })
    }

    fn program(&self) -> &'m Program {
        self.cache.program
    }

    fn has_terms(&self) -> bool {
        self.matcher.compiled.patterns.len() > 1
    }

    /// Gives the search its next part of the text. Returns what it has then been given.
    fn feed<'t>(&mut self, Arrived { text, origin }: Arrived<'t>, has_ended: bool) -> Arrived<'t> {
        let (from, terminator, program) = (self.fed - origin, self.matcher.terminator, self.program());
        let floor = from.max(text.len().saturating_sub(LAST_LINES_SIZE));
        let end = match lines::back(text, floor, text.len(), LAST_LINES, terminator).0 {
            _ if has_ended => text.len(),
            last_lines if from < last_lines => last_lines,
            _ => lines::end(text, from, terminator),
        };
        let end = end.min(from + self.step);
        let (part, is_all) = (Arrived { text: &text[..end], origin }, end == text.len());
        (self.fed, self.step) = (origin + end, LARGEST_STEP.min(2 * self.step));
        self.whole = memrchr(terminator, &text[from..end]).map_or(self.whole, |at| origin + from + at + 1);
        self.search.read(program, &mut self.cache, part, has_ended && is_all);
        if is_all && !has_ended {
            self.search.settle(program, &mut self.cache, part);
        }
        part
    }

    /// Whether the last line of `found` ends before `at`.
    fn ends_before(&self, found: Span, at: usize, Arrived { text, origin }: Arrived<'_>) -> bool {
        let last = found.end - usize::from(!found.is_empty());
        text.get(last - origin..at - origin).is_some_and(|gap| memchr(self.matcher.terminator, gap).is_some())
    }

    /// Takes in the matches that have become certain. Returns how many of the waiting ones can be reported.
    fn gather(&mut self, part: Arrived<'_>, is_last: bool) -> usize {
        let (program, origin) = (self.program(), part.origin);
        while let Some(found) = self.search.release(program, &mut self.cache, part) {
            if self.has_terms()
                && self.waiting.back().is_some_and(|&last| self.ends_before(last, found.start, part))
            {
                self.apart = self.waiting.len();
            }
            self.waiting.push_back(found);
        }
        if is_last {
            self.settled = self.fed;
            return self.waiting.len();
        }
        let mut floor = self.search.floor(program, part).min(self.whole);
        let ready = if self.has_terms() {
            // A term sees past the lines only if the match takes in their terminator.
            let is_in_sight = |last: Span| !self.terms_look_on || last.end < self.whole;
            let is_closed = self
                .waiting
                .back()
                .is_some_and(|&last| is_in_sight(last) && self.ends_before(last, floor, part));
            if is_closed { self.waiting.len() } else { self.apart }
        } else {
            self.waiting.partition_point(|found| found.start < self.whole && found.end <= self.whole)
        };
        floor = self.waiting.get(ready).map_or(floor, |next| floor.min(next.start)).max(self.settled);
        // The matches of `--and` may lie earlier in the line.
        if self.has_terms() {
            floor = origin
                + lines::start(part.text, self.settled - origin, floor - origin, self.matcher.terminator);
        }
        self.settled = floor;
        ready
    }

    /// Reports all that is left of a text that has ended, by the ordinary search.
    fn report_rest(&mut self, Arrived { text, origin }: Arrived<'_>, sink: SpanSink<'_>) -> MatchResult<()> {
        let from = self.settled.max(self.last_end.unwrap_or(0)) - origin;
        let repeated = self.last_end.and_then(|end| end.checked_sub(origin)).map(|end| Span::new(end, end));
        self.scanner.spans(text, Span::new(from, text.len()), self.patterns, &mut |found| {
            sink(&found[usize::from(found.first() == repeated.as_ref() && repeated.is_some())..])
        })
    }
}

impl ArrivingMatches for NativeArrivals<'_> {
    fn read(&mut self, arrived: Arrived<'_>, has_ended: bool, sink: SpanSink<'_>) -> MatchResult<usize> {
        let Arrived { text, origin } = arrived;
        let (mut flow, mut batch) = (ControlFlow::Continue(()), Vec::new());
        while flow.is_continue() {
            if self.waiting.len() + self.search.held().len() > MOST_UNDECIDED {
                if has_ended {
                    self.report_rest(arrived, sink)?;
                }
                break;
            }
            let part = self.feed(arrived, has_ended);
            let is_all = part.text.len() == text.len();
            let ready = self.gather(part, has_ended && is_all);
            self.apart = self.apart.saturating_sub(ready);
            batch.clear();
            batch.extend(self.waiting.drain(..ready).map(|it| Span::new(it.start - origin, it.end - origin)));
            if let Some(last) = batch.last() {
                self.last_end = Some(origin + last.end);
                self.scanner.report_given(text, &batch, self.patterns, &mut |found| {
                    flow = sink(found);
                    flow
                })?;
            }
            if is_all {
                break;
            }
        }
        self.matcher.checked(self.settled - origin)
    }

    fn restart(&mut self, at: usize) {
        self.search = ArrivingSearch::new(self.program(), at);
        self.waiting.clear();
        (self.fed, self.whole, self.settled, self.step, self.apart, self.last_end) =
            (at, at, at, FIRST_STEP, 0, None);
    }

    fn verdict(&mut self, arrived: Arrived<'_>, has_ended: bool) -> MatchResult<Option<bool>> {
        let (Arrived { text, origin }, program) = (arrived, self.program());
        // An empty match at the very end counts only if it has a line.
        let has_last_line = text.last().is_some_and(|&last| last != self.matcher.terminator);
        let counts = |found: Span| found.start < origin + text.len() || has_last_line;
        let verdict = loop {
            let is_all = self.feed(arrived, has_ended).text.len() == text.len();
            if self.search.held().any(counts) {
                break Some(true);
            } else if is_all && has_ended {
                break Some(false);
            } else if is_all && self.search.must_match(program, &mut self.cache, arrived) {
                break Some(true);
            } else if is_all {
                break self.is_refuted(arrived).then_some(false);
            }
        };
        self.search.forget_starts();
        self.matcher.checked(verdict)
    }

    fn is_refuted(&mut self, arrived: Arrived<'_>) -> bool {
        self.waiting.is_empty() && self.search.is_refuted(self.cache.program, &mut self.cache, arrived)
    }

    fn may_be_empty(&self) -> bool {
        self.matcher
            .compiled
            .patterns
            .iter()
            .any(|(program, wanted)| *wanted && program.node.width().min == 0)
    }

    fn spare(&self, arrived: Arrived<'_>, wanted: usize) -> usize {
        self.search.spare(arrived, arrived.origin + wanted)
    }
}
