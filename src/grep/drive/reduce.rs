//! Counts in parallel: chunks are summarised on the pool, and their summaries reduced as a tree.

use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

use super::InputSearch;
use crate::grep::chunk::counts::Counts;
use crate::grep::chunk::prefix::Prefix;
use crate::grep::chunk::report::{ChunkWorker, Report};
use crate::grep::chunk::select::{Grid, Pause, Selection};
use crate::grep::format::buffer::OutputBuffer;
use crate::grep::input::SearchError;
use crate::grep::input::text::Text;
use crate::grep::plan::Plan;
use crate::span::Span;

/// Chunks in one leaf of the tree. More keep threads out of each other's page tables; fewer
/// balance the load better.
const LEAF_CHUNKS: usize = 16;

/// Adds the lines of `grid` to the tally. A NUL byte makes order matter, so then it adds nothing.
pub(crate) fn sum(
    progress: &mut InputSearch<'_, '_>,
    text: &Text<'_>,
    grid: Grid,
) -> Result<Pause, SearchError> {
    let (rules, crew) = (&progress.rules, progress.crew);
    let leaf_chunks = (grid.len() / (4 * rules.threads)).clamp(1, LEAF_CHUNKS);
    let saw_nul = AtomicBool::new(false);
    let leaf = |index: usize| -> Result<Counts, SearchError> {
        let mut worker = crew.take(rules);
        let (mut selection, mut summary) = (Selection::default(), Counts::default());
        for chunk in index * leaf_chunks..grid.len().min((index + 1) * leaf_chunks) {
            if saw_nul.load(Ordering::Relaxed) {
                break;
            }
            worker.scan(rules, text, grid.chunk(chunk), &mut selection)?;
            summary = summary.compose(summarise(rules, text, &mut worker, &mut selection)?);
            if summary.nul.is_some() {
                saw_nul.store(true, Ordering::Relaxed);
            }
        }
        crew.give_back(worker);
        let start = grid.chunk(index * leaf_chunks).start;
        text.release(Span::new(start, grid.span.end.min(start + leaf_chunks * grid.chunk_size)));
        Ok(summary)
    };
    let leaves = (0..grid.len().div_ceil(leaf_chunks)).into_par_iter().map(leaf);
    let summary = leaves.try_reduce(Counts::default, |left, right| Ok(left.compose(right)))?;
    if summary.nul.is_some() {
        return Ok(Pause::At(grid.span.start));
    }

    progress.tally.selected += summary.selected;
    progress.tally.matches += summary.matches;
    for start in summary.long_lines {
        progress.search_long_line(text, start)?;
    }
    Ok(Pause::At(grid.span.end))
}

fn summarise(
    rules: &Plan,
    text: &Text<'_>,
    worker: &mut ChunkWorker<'_>,
    selection: &mut Selection,
) -> Result<Counts, SearchError> {
    let report = Report { text, carry: Prefix::default(), selection, is_binary: false, matches: None };
    let tally = worker.report(rules, report, &mut OutputBuffer::new(Vec::new(), &mut |_| Ok(())))?;
    Ok(Counts { matches: tally.matches, ..std::mem::take(&mut selection.summary) })
}
