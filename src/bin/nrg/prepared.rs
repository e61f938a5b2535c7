//! A search whose patterns are compiled. Every search of files starts here, whatever shows its results.

use std::io::{self, Write};
use std::sync::OnceLock;

use nerode::grep::Format;
use nerode::grep::files::{Action, FileRun, FileScope, FileSearch, FileTerms, Replay, RunTotals};
use nerode::grep::index::{IndexGuide, IndexUse, SearchDemands};
use nerode::grep::matcher::Matcher;
use nerode::grep::matcher::query::Query;
use nerode::grep::print::{Mode, PrintOptions, Printer};
use nerode::grep::walk::WalkRequest;

use crate::args::TermScope;
use crate::engine;
use crate::error::CommandError;
use crate::messages::Messages;
use crate::settings::{FileSettings, SearchSettings};

pub struct PreparedSearch<'a> {
    files: &'a FileSettings,
    search: &'a SearchSettings,
    messages: &'a Messages,
    compiled: CompiledQuery,
    /// What became of each index in the first run.
    index_uses: OnceLock<Vec<IndexUse>>,
}

enum CompiledQuery {
    ForLines(Box<dyn Matcher>),
    ForFiles(FileTerms),
}

/// What becomes of the results.
pub struct Destination<'a> {
    pub format: &'a dyn Format,
    /// What is written between the results of two files.
    pub separator: &'a [u8],
    /// What is done to a file in place of searching it.
    pub action: Option<&'a dyn Action>,
    /// What is read in place of streams.
    pub replay: Option<&'a dyn Replay>,
    pub output: &'a mut (dyn Write + Send),
}

impl<'a> PreparedSearch<'a> {
    pub fn new(
        files: &'a FileSettings,
        search: &'a SearchSettings,
        messages: &'a Messages,
    ) -> Result<Self, CommandError> {
        let compile = |query: &Query| engine::compile(query, search.engine, messages);
        let compiled = match search.scope {
            TermScope::Line => CompiledQuery::ForLines(compile(&search.query)?),
            TermScope::File => CompiledQuery::ForFiles(FileTerms::new(&search.query, compile)?),
        };
        Ok(PreparedSearch { files, search, messages, compiled, index_uses: OnceLock::new() })
    }

    pub fn matcher(&self) -> &dyn Matcher {
        match &self.compiled {
            CompiledQuery::ForLines(matcher) => &**matcher,
            CompiledQuery::ForFiles(terms) => terms,
        }
    }

    /// `conclude` is called as soon as the output is complete, as [`FileRun`] describes.
    pub fn run<R>(&self, delivery: Destination<'_>, conclude: impl FnOnce(io::Result<RunTotals>) -> R) -> R {
        let PreparedSearch { files, search, messages, .. } = *self;
        let Destination { format, separator, action, replay, output } = delivery;
        let options = &search.options;
        let silent_format;
        let scope = match &self.compiled {
            CompiledQuery::ForLines(_) => None,
            CompiledQuery::ForFiles(terms) => {
                let silent =
                    PrintOptions { mode: Mode::FilesWithMatches, quiet: true, ..PrintOptions::default() };
                silent_format = Printer::new(&silent, options, terms);
                Some(FileScope::new(terms, options, &silent_format, self.misses_show()))
            }
        };
        let each_file = FileSearch {
            matcher: self.matcher(),
            format,
            options,
            separator,
            action,
            replay,
            unpacker: files.unpacker.as_ref(),
            scope: scope.as_ref(),
        };
        let guide = search.uses_index.then(|| IndexGuide::new(self.demands(&each_file), None));
        let source = &WalkRequest { guide: guide.as_ref().map(|guide| guide as _), ..files.tree() };
        FileRun { source, options: files.run, observer: messages, output }.search(&each_file, |totals| {
            let uses = guide.as_ref().map(IndexGuide::uses).unwrap_or_default();
            uses.iter().flat_map(|index| &index.damage).for_each(|damage| messages.warn(damage));
            _ = self.index_uses.set(uses);
            conclude(totals)
        })
    }

    /// Empty until a run concludes.
    pub fn index_uses(&self) -> &[IndexUse] {
        self.index_uses.get().map_or(&[], Vec::as_slice)
    }

    fn demands<'d>(&'d self, each_file: &FileSearch<'d>) -> SearchDemands<'d> {
        SearchDemands {
            query: &self.search.query,
            matcher: each_file.matcher,
            options: each_file.options,
            follows_links: self.files.walk.follow_links,
            unpacks: each_file.unpacker.is_some(),
            has_file_scope: each_file.scope.is_some(),
            has_action: each_file.action.is_some(),
            misses_show: self.misses_show(),
            explains: self.files.print.stats || self.messages.is_debugging(),
        }
    }

    /// Whether a file without a match leaves a mark on the output or the totals.
    fn misses_show(&self) -> bool {
        let PrintOptions { mode, stats, include_zero, .. } = self.files.print;
        stats
            || include_zero
            || self.search.options.passthru
            || matches!(mode, Mode::Json | Mode::FilesWithoutMatch)
    }
}
