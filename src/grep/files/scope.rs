//! `--scope file`: the terms of a query, asked of a whole file one at a time.

use std::io;
use std::path::Path;

use crate::grep::format::Format;
use crate::grep::input::Input;
use crate::grep::input::open::Opened;
use crate::grep::matcher::file_terms::FileTerms;
use crate::grep::matcher::{MatchResult, Matcher, Patterns, Scanner, SpanSink};
use crate::grep::options::{HintOptions, Origin, SearchOptions};
use crate::grep::outcome::GrepError;
use crate::grep::searcher::Searcher;
use crate::span::Span;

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
pub(super) struct FileTest<'a> {
    /// A searcher for each term, and whether the term must match.
    trials: Vec<(Searcher<'a>, bool)>,
    rejects: Option<Searcher<'a>>,
}

impl<'a> FileTest<'a> {
    pub fn new(scope: &'a FileScope<'a>, format: &'a dyn Format) -> Self {
        let trials = scope
            .terms
            .each()
            .map(|(term, wanted)| (Searcher::new(term, scope.silent_format, &scope.trial_options), wanted));
        let rejects = scope.reject_options.as_ref().map(|options| Searcher::new(&Nothing, format, options));
        FileTest { trials: trials.collect(), rejects }
    }

    /// Leaves `opened` at its start.
    pub fn selects(
        &mut self,
        path: &Path,
        origin: Origin,
        opened: &mut Opened<'_>,
    ) -> Result<bool, GrepError> {
        for (searcher, wanted) in &mut self.trials {
            let input = Input { path, origin, source: opened.source(), max_count: Some(1) };
            let outcome = searcher.search(input, &mut io::sink())?;
            opened.rewind().map_err(GrepError::Read)?;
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
    fn matching_lines(&mut self, _: &[u8], _: &mut Vec<Span>) -> MatchResult<()> {
        Ok(())
    }

    fn spans(&mut self, _: &[u8], _: Span, _: Patterns, _: SpanSink<'_>) -> MatchResult<()> {
        Ok(())
    }

    fn captures(&mut self, _: &[u8], _: Span, _: Span, _: &mut [Option<Span>]) -> MatchResult<()> {
        Ok(())
    }
}
