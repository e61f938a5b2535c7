//! The entry point: one thread's reusable means of searching inputs.

use std::io::Write;
use std::mem;
use std::time::Instant;

use super::chunk::prefix::Prefix;
use super::chunk::report::{Tally, WorkerPool};
use super::chunk::select::Selection;
use super::drive::{InputSearch, SearchScratch, Sink};
use super::format::buffer::OutputBuffer;
use super::format::{Binary, Format, Totals};
use super::hint;
use super::input::buffer::Buffer;
use super::input::read::Reading;
use super::input::{Input, Origin, Outcome, SearchError, Stats};
use super::matcher::Matcher;
use super::options::{NulCheck, SearchOptions};
use super::plan::{OnNul, Plan};

/// Holds warm buffers, so keep one for each thread.
pub struct Searcher<'a> {
    options: &'a SearchOptions,
    named_rules: Plan,
    walked_rules: Plan,
    crew: WorkerPool<'a>,
    bench: SearchScratch<'a>,
    buffer: Buffer,
    sample: Vec<u8>,
}

impl<'a> Searcher<'a> {
    pub fn new(matcher: &'a dyn Matcher, format: &'a dyn Format, options: &'a SearchOptions) -> Self {
        let rules = |origin| Plan::new(options, format.needs(), matcher.is_multiline(), origin);
        let (named_rules, walked_rules) = (rules(Origin::Named), rules(Origin::Walked));
        let crew = WorkerPool::new(matcher, format);
        let bench = SearchScratch {
            worker: crew.take(&named_rules),
            selection: Selection::default(),
            output: Vec::new(),
        };
        Searcher {
            options,
            named_rules,
            walked_rules,
            crew,
            bench,
            buffer: Buffer::default(),
            sample: Vec::new(),
        }
    }

    /// Searches one input. `output` gets the formatted results in order, in pieces of bounded
    /// size, and perhaps from other threads; it may block. It is not called for an input that
    /// prints nothing, and is flushed only before a read that may wait, if it has new results.
    pub fn search(
        &mut self,
        input: Input<'_>,
        output: &mut (dyn Write + Send),
    ) -> Result<Outcome, SearchError> {
        let mut rules = if input.origin == Origin::Named { self.named_rules } else { self.walked_rules };
        if let Some(limit) = input.max_count {
            rules.max_lines = Some(rules.max_lines.map_or(limit, |own| own.min(limit)));
        }
        let started = rules.needs.stats.then(Instant::now);
        let may_hint = self.options.hints.enabled && input.origin == Origin::Named && !rules.invert;
        let mut progress = InputSearch {
            rules,
            crew: &self.crew,
            bench: &mut self.bench,
            sink: Sink::new(output),
            carry: Prefix::default(),
            tally: Tally::default(),
            searched: 0,
        };
        self.sample.clear();
        if rules.max_lines != Some(0) && rules.max_matches != Some(0) {
            let sample = may_hint.then_some(&mut self.sample);
            let (options, path, buffer) = (self.options, input.path, &mut self.buffer);
            let searched =
                Reading { progress: &mut progress, options, path, buffer, sample }.search(input.source);
            self.buffer.clear();
            if let Err(SearchError::Read(_) | SearchError::WorkLimit(_)) = searched {
                progress.sink.close_line(&self.crew.format.broken_line_end())?;
            }
            searched?;
        }

        let mut totals = progress.totals();
        totals.stats.elapsed = started.map(|started| started.elapsed()).unwrap_or_default();
        let InputSearch { bench, mut sink, .. } = progress;
        let mut drain = |bytes: &[u8]| sink.write(bytes, None);
        let mut out = OutputBuffer::new(mem::take(&mut bench.output), &mut drain);
        let matched = bench.worker.formatter.finish(input.path, &totals, &mut out);
        let escapes = out.escapes();
        let mut rest = out.into_rest()?;
        drain(&rest)?;
        if rules.needs.hides_binary {
            totals.stats.bytes_printed += rest.len() as u64 - escapes;
        }
        rest.clear();
        bench.output = rest;

        let is_miss = may_hint && totals.stats.matched_lines == 0;
        let hint = is_miss.then(|| hint::diagnose(&self.sample, self.options)).flatten();
        Ok(Outcome { matched, stats: totals.stats, hint })
    }
}

impl InputSearch<'_, '_> {
    fn totals(&self) -> Totals {
        let Tally { selected, matches, nul, has_lines, escapes, .. } = self.tally;
        let mut bytes_searched = self.stopped_at().unwrap_or(self.searched);
        if self.rules.nul_check == NulCheck::StartAndReportedLines {
            bytes_searched = bytes_searched.min(nul.unwrap_or(u64::MAX));
        }
        let stats = Stats {
            matches,
            matched_lines: selected,
            searches_with_match: u64::from(selected > 0),
            searches: 1,
            bytes_printed: self.sink.written.saturating_sub(escapes),
            bytes_searched,
            ..Stats::default()
        };
        let binary = nul.map(|offset| Binary { offset, stopped: self.rules.on_nul == OnNul::Stop });
        Totals { stats, binary, has_lines }
    }
}
