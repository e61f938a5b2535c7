//! `--scope file`: the terms of a query, asked of a whole file one at a time.

use std::io;
use std::ops::ControlFlow;
use std::{iter, mem};

use super::opened::Opened;
use crate::Span;
use crate::search::matcher::{Matcher, Patterns, Scanner, SpanSink};
use crate::search::query::Query;
use crate::search::walk::Found;
use crate::search::{Format, HintOptions, SearchError, SearchOptions, Searcher};

/// Each term of a query, compiled apart. As a [`Matcher`], it selects the lines that match the
/// main pattern or any other that is required.
pub struct FileTerms {
    main: Box<dyn Matcher>,
    required: Vec<Box<dyn Matcher>>,
    forbidden: Vec<Box<dyn Matcher>>,
}

impl FileTerms {
    pub fn new<E>(query: &Query, compile: impl Fn(&Query) -> Result<Box<dyn Matcher>, E>) -> Result<Self, E> {
        let mut alone = Query { and: Vec::new(), not: Vec::new(), ..query.clone() };
        let main = compile(&alone)?;
        let mut term = |pattern: &String| {
            alone.patterns = vec![pattern.clone()];
            compile(&alone)
        };
        let required = query.and.iter().map(&mut term).collect::<Result<_, _>>()?;
        let forbidden = query.not.iter().map(&mut term).collect::<Result<_, _>>()?;
        Ok(FileTerms { main, required, forbidden })
    }
}

/// The test of a whole file, shared between threads.
pub struct FileScope<'a> {
    terms: &'a FileTerms,
    silent_format: &'a dyn Format,
    trial_options: SearchOptions,
    reject_options: Option<SearchOptions>,
}

impl<'a> FileScope<'a> {
    /// `silent_format` prints nothing and stops at the first match. `misses_show` says whether
    /// a file without a match leaves a mark on the output or the totals.
    pub fn new(
        terms: &'a FileTerms,
        options: &SearchOptions,
        silent_format: &'a dyn Format,
        misses_show: bool,
    ) -> Self {
        let plain = SearchOptions { invert: false, hints: HintOptions::default(), ..options.clone() };
        FileScope {
            terms,
            silent_format,
            reject_options: misses_show.then(|| plain.clone()),
            trial_options: SearchOptions { before_context: 0, after_context: 0, passthru: false, ..plain },
        }
    }
}

/// One thread's use of a [`FileScope`].
pub(super) struct Judge<'a> {
    /// A searcher for each term, and whether the term must match.
    trials: Vec<(Searcher<'a>, bool)>,
    rejects: Option<Searcher<'a>>,
}

impl<'a> Judge<'a> {
    pub fn new(scope: &'a FileScope<'a>, format: &'a dyn Format) -> Self {
        let FileTerms { main, required, forbidden } = scope.terms;
        let wanted = iter::once(main).chain(required).map(|term| (term, true));
        let trials = wanted.chain(forbidden.iter().map(|term| (term, false))).map(|(term, wanted)| {
            (Searcher::new(&**term, scope.silent_format, &scope.trial_options), wanted)
        });
        let rejects = scope.reject_options.as_ref().map(|options| Searcher::new(&Nothing, format, options));
        Judge { trials: trials.collect(), rejects }
    }

    /// Leaves `opened` at its start.
    pub fn selects(&mut self, file: &Found<'_>, opened: &mut Opened) -> Result<bool, SearchError> {
        for (searcher, wanted) in &mut self.trials {
            let outcome = searcher.search(opened.input(file, Some(1)), &mut io::sink())?;
            opened.rewind().map_err(SearchError::Read)?;
            if outcome.matched != *wanted {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// What prints a file that was not selected as one without a match, if that shows at all.
    pub fn searcher_of_rejects(&mut self) -> Option<&mut Searcher<'a>> {
        self.rejects.as_mut()
    }
}

impl Matcher for FileTerms {
    fn scanner(&self) -> Box<dyn Scanner + '_> {
        let others = self.required.iter().map(|term| term.scanner()).collect();
        Box::new(Union { main: self.main.scanner(), others, found: Vec::new() })
    }

    fn is_multiline(&self) -> bool {
        self.main.is_multiline() || self.required.iter().any(|term| term.is_multiline())
    }

    fn group_count(&self) -> usize {
        self.main.group_count()
    }

    fn group_index(&self, name: &str) -> Option<usize> {
        self.main.group_index(name)
    }
}

struct Union<'a> {
    main: Box<dyn Scanner + 'a>,
    others: Vec<Box<dyn Scanner + 'a>>,
    found: Vec<Span>,
}

impl Scanner for Union<'_> {
    fn matching_lines(&mut self, block: &[u8], lines: &mut Vec<Span>) -> io::Result<()> {
        self.found.clear();
        for scanner in iter::once(&mut self.main).chain(&mut self.others) {
            scanner.matching_lines(block, &mut self.found)?;
        }
        self.found.sort_by_key(|line| line.start);
        self.found.dedup();
        lines.append(&mut self.found);
        Ok(())
    }

    fn spans(&mut self, text: &[u8], within: Span, patterns: Patterns, sink: SpanSink<'_>) -> io::Result<()> {
        if patterns == Patterns::Main || self.others.is_empty() {
            return self.main.spans(text, within, patterns, sink);
        }
        let mut found = mem::take(&mut self.found);
        found.clear();
        for scanner in iter::once(&mut self.main).chain(&mut self.others) {
            scanner.spans(text, within, patterns, &mut |spans| {
                found.extend_from_slice(spans);
                ControlFlow::Continue(())
            })?;
        }
        found.sort_by_key(|span| (span.start, usize::MAX - span.end));
        found.dedup_by(|next, kept| {
            let joins = next.start < kept.end || next.end == kept.end;
            if joins {
                kept.end = kept.end.max(next.end);
            }
            joins
        });
        if !found.is_empty() {
            let _ = sink(&found);
        }
        self.found = found;
        Ok(())
    }

    fn captures(
        &mut self,
        text: &[u8],
        within: Span,
        found: Span,
        groups: &mut [Option<Span>],
    ) -> io::Result<()> {
        self.main.captures(text, within, found, groups)
    }
}

/// Matches nowhere.
struct Nothing;

impl Matcher for Nothing {
    fn scanner(&self) -> Box<dyn Scanner + '_> {
        Box::new(Nothing)
    }

    fn is_multiline(&self) -> bool {
        false
    }

    fn group_count(&self) -> usize {
        1
    }

    fn group_index(&self, _: &str) -> Option<usize> {
        None
    }
}

impl Scanner for Nothing {
    fn matching_lines(&mut self, _: &[u8], _: &mut Vec<Span>) -> io::Result<()> {
        Ok(())
    }

    fn spans(&mut self, _: &[u8], _: Span, _: Patterns, _: SpanSink<'_>) -> io::Result<()> {
        Ok(())
    }

    fn captures(&mut self, _: &[u8], _: Span, _: Span, _: &mut [Option<Span>]) -> io::Result<()> {
        Ok(())
    }
}
