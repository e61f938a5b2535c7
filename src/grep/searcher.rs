//! The entry point: one thread's reusable means of searching inputs.

use std::io::Write;
use std::time::Instant;

use super::chunk::report::ChunkWorkers;
use super::drive::{InputSearch, SearchScratch};
use super::format::Format;
use super::hint::Suspicion;
use super::input::load::Loader;
use super::input::text::InputContext;
use super::input::{Input, InputSource};
use super::matcher::Matcher;
use super::options::{Origin, SearchOptions};
use super::outcome::{GrepError, InputOutcome};
use super::plan::Plan;
use super::trace::Trace;
use crate::reduce::Chunking;

/// Holds warm buffers, so keep one for each thread.
pub struct Searcher<'a> {
    options: &'a SearchOptions,
    named_plan: Plan,
    walked_plan: Plan,
    chunking: Chunking,
    workers: ChunkWorkers<'a>,
    scratch: SearchScratch<'a>,
    loader: Loader,
}

impl<'a> Searcher<'a> {
    pub fn new(matcher: &'a dyn Matcher, format: &'a dyn Format, options: &'a SearchOptions) -> Self {
        let plan = |origin| Plan::new(options, format.needs(), matcher.is_multiline(), origin);
        let (named_plan, walked_plan) = (plan(Origin::Named), plan(Origin::Walked));
        let chunking = Chunking::on_pool(named_plan.chunk_size, &options.pool, &options.cancel);
        let workers = ChunkWorkers::new(matcher, format);
        let scratch = SearchScratch::new(workers.take(&named_plan));
        Searcher { options, named_plan, walked_plan, chunking, workers, scratch, loader: Loader::default() }
    }

    /// Searches one input. `output` gets the formatted results in order, in pieces of bounded
    /// size, and perhaps from other threads; it may block. It is not called for an input that
    /// prints nothing, and is flushed only before a read that may wait, if it has new results.
    pub fn search(
        &mut self,
        input: Input<'_>,
        output: &mut (dyn Write + Send),
    ) -> Result<InputOutcome, GrepError> {
        let Searcher { options, ref chunking, ref workers, .. } = *self;
        let mut plan = if input.origin == Origin::Named { self.named_plan } else { self.walked_plan };
        if let Some(limit) = input.max_count {
            plan.max_lines = Some(plan.max_lines.map_or(limit, |own| own.min(limit)));
        }
        let archive_length = match input.source {
            InputSource::Unpacked { archive_length, .. } => archive_length,
            _ => None,
        };
        let started = plan.needs.stats.then(Instant::now);
        let mut search = InputSearch::new(plan, workers, &mut self.scratch, chunking, output);
        let (mut suspicion, mut reading) = (Suspicion::default(), "not read");
        if plan.max_lines != Some(0) && plan.max_matches != Some(0) {
            let loaded = self.loader.load(input.source, options, chunking).map_err(GrepError::Read);
            let searched = loaded.and_then(|loaded| {
                suspicion = Suspicion::new(loaded.start(), loaded.is_decoded, input.origin, options);
                reading = loaded.description();
                let context = InputContext {
                    path: input.path,
                    archive_length,
                    cancel: &options.cancel,
                    suspicion: &suspicion,
                };
                search.search_input(&context, loaded)
            });
            let closed = self.loader.close(searched.is_ok() && !search.is_stopped());
            if let Err(error) = searched.and(closed.map_err(GrepError::Read)) {
                chunking.take_record();
                if !matches!(error, GrepError::Write(_)) {
                    search.sink.close_line(&workers.format.broken_line_end())?;
                }
                return Err(error);
            }
        }

        let mut totals = search.totals(archive_length);
        totals.stats.elapsed = started.map(|started| started.elapsed()).unwrap_or_default();
        let matched = search.finish(input.path, &mut totals)?;
        let (bytes, reductions) = (totals.stats.bytes_searched, chunking.take_record());
        let trace = (bytes >= options.thresholds.parallel as u64 || !reductions.is_empty()).then(|| {
            let (serial_chunks, automata) = (search.serial_chunks, workers.matcher.activity());
            Box::new(Trace {
                bytes,
                reading,
                chunk_size: plan.chunk_size,
                serial_chunks,
                reductions,
                automata,
            })
        });
        let hint = suspicion.conclude(totals.stats.matched_lines > 0, totals.binary.is_some());
        Ok(InputOutcome { matched, stats: totals.stats, hint, trace, ..InputOutcome::default() })
    }
}
