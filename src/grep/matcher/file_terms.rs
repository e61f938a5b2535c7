//! The terms of a query as separate matchers, for asking them of whole files.

use std::iter;

use super::native::compile::settled_case;
use super::query::Query;
use super::{Activity, MatchResult, Matcher, Patterns, Scanner, SpanSink};
use crate::error::Error;
use crate::grep::memory::spill_vec::SpillVec;
use crate::reduce::Chunking;
use crate::span::Span;
use crate::syntax::Node;

/// Each term of a query, compiled apart. As a [`Matcher`], it selects the lines that match the
/// main pattern or any other that is required.
pub struct FileTerms {
    main: Box<dyn Matcher>,
    required: Vec<Box<dyn Matcher>>,
    forbidden: Vec<Box<dyn Matcher>>,
}

impl FileTerms {
    pub fn new<E>(query: &Query, compile: impl Fn(&Query) -> Result<Box<dyn Matcher>, E>) -> Result<Self, E> {
        let mut alone =
            Query { and: Vec::new(), not: Vec::new(), case: settled_case(query), ..query.clone() };
        let main = compile(&alone)?;
        (alone.reports_groups, alone.fuzzy) = (false, None);
        let mut term = |pattern: &String| {
            alone.patterns = vec![pattern.clone()];
            compile(&alone)
        };
        let required = query.and.iter().map(&mut term).collect::<Result<_, _>>()?;
        let forbidden = query.not.iter().map(&mut term).collect::<Result<_, _>>()?;
        Ok(FileTerms { main, required, forbidden })
    }

    /// Each term, and whether a selected file must match it.
    pub(crate) fn each(&self) -> impl Iterator<Item = (&dyn Matcher, bool)> {
        self.wanted().map(|term| (term, true)).chain(self.forbidden.iter().map(|term| (&**term, false)))
    }

    fn wanted(&self) -> impl Iterator<Item = &dyn Matcher> {
        iter::once(&self.main).chain(&self.required).map(|term| &**term)
    }
}

impl Matcher for FileTerms {
    fn scanner(&self) -> Box<dyn Scanner + '_> {
        let others = self.required.iter().map(|term| term.scanner()).collect();
        Box::new(FileTermsScanner {
            main: self.main.scanner(),
            others,
            found: Vec::new(),
            spans: SpillVec::default(),
        })
    }

    fn is_multiline(&self) -> bool {
        self.wanted().any(|term| term.is_multiline())
    }

    fn has_costs(&self) -> bool {
        self.main.has_costs()
    }

    fn required_trees(&self) -> Option<Vec<&Node>> {
        Some(self.wanted().map(Matcher::required_trees).collect::<Option<Vec<_>>>()?.concat())
    }

    fn check_limit(&self) -> Result<(), Error> {
        self.each().try_for_each(|(term, _)| term.check_limit())
    }

    fn activity(&self) -> Vec<Activity> {
        self.each().flat_map(|(term, _)| term.activity()).collect()
    }

    fn group_count(&self) -> usize {
        self.main.group_count()
    }

    fn group_index(&self, name: &str) -> Option<usize> {
        self.main.group_index(name)
    }

    fn line_matches_in_chunks(&self, text: &[u8], line: Span, chunking: &Chunking) -> MatchResult<bool> {
        let mut answers = self.wanted().map(|term| term.line_matches_in_chunks(text, line, chunking));
        answers.find(|answer| !matches!(answer, Ok(false))).unwrap_or(Ok(false))
    }

    fn spans_in_chunks(
        &self,
        text: &[u8],
        within: Span,
        patterns: Patterns,
        chunking: &Chunking,
        sink: SpanSink<'_>,
    ) -> MatchResult<()> {
        if patterns == Patterns::Main || self.required.is_empty() {
            return self.main.spans_in_chunks(text, within, patterns, chunking, sink);
        }
        merged(self.wanted(), &mut SpillVec::default(), sink, |term, sink| {
            term.spans_in_chunks(text, within, patterns, chunking, sink)
        })
    }
}

struct FileTermsScanner<'a> {
    main: Box<dyn Scanner + 'a>,
    others: Vec<Box<dyn Scanner + 'a>>,
    found: Vec<Span>,
    spans: SpillVec<Span>,
}

impl Scanner for FileTermsScanner<'_> {
    fn matching_lines(&mut self, block: &[u8], lines: &mut Vec<Span>) -> MatchResult<()> {
        self.found.clear();
        for scanner in iter::once(&mut self.main).chain(&mut self.others) {
            scanner.matching_lines(block, &mut self.found)?;
        }
        self.found.sort_by_key(|line| line.start);
        self.found.dedup();
        lines.append(&mut self.found);
        Ok(())
    }

    fn spans(
        &mut self,
        text: &[u8],
        within: Span,
        patterns: Patterns,
        sink: SpanSink<'_>,
    ) -> MatchResult<()> {
        if patterns == Patterns::Main || self.others.is_empty() {
            return self.main.spans(text, within, patterns, sink);
        }
        let scanners = iter::once(&mut self.main).chain(&mut self.others);
        merged(scanners, &mut self.spans, sink, |scanner, sink| scanner.spans(text, within, patterns, sink))
    }

    fn captures(
        &mut self,
        text: &[u8],
        within: Span,
        found: Span,
        groups: &mut [Option<Span>],
    ) -> MatchResult<()> {
        self.main.captures(text, within, found, groups)
    }

    fn cost(&mut self, text: &[u8], found: Span) -> Option<u32> {
        self.main.cost(text, found)
    }

    fn forget_text(&mut self) {
        self.main.forget_text();
    }
}

/// Gives `sink` the matches that `find` reports for all `terms`, joined where they overlap.
fn merged<T>(
    terms: impl Iterator<Item = T>,
    found: &mut SpillVec<Span>,
    sink: SpanSink<'_>,
    find: impl Fn(T, SpanSink<'_>) -> MatchResult<()>,
) -> MatchResult<()> {
    found.clear();
    for term in terms {
        found.gather(|sink| find(term, sink))?;
    }
    found.merge();
    if !found.is_empty() {
        let _ = sink(found);
    }
    Ok(())
}
