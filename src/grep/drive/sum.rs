//! Counts lines on many threads, where their order means nothing.

use super::search::InputSearch;
use crate::grep::chunk::counts::Counts;
use crate::grep::chunk::prefix::Prefix;
use crate::grep::chunk::report::Report;
use crate::grep::chunk::select::{Grid, Pause, Selection};
use crate::grep::format::buffer::OutputBuffer;
use crate::grep::input::text::LoadedText;
use crate::grep::outcome::GrepError;
use crate::reduce::{Summary, reduce};
use crate::span::Span;

/// Chunks in one leaf of the tree. More keep threads out of each other's page tables; fewer
/// balance the load better.
const LEAF_CHUNKS: usize = 16;

/// Leaves are smaller where a thread would otherwise get fewer than this.
const LEAVES_PER_THREAD: usize = 4;

enum NoSum {
    Nul,
    Failed(GrepError),
}

impl InputSearch<'_, '_> {
    /// Adds the lines of `grid` to the tally. A NUL byte makes their order matter, so then it adds
    /// nothing and returns false.
    pub(super) fn sum(&mut self, text: &LoadedText<'_>, grid: Grid) -> Result<bool, GrepError> {
        let (plan, workers) = (&self.plan, self.workers);
        let leaf_chunks = (grid.len() / (LEAVES_PER_THREAD * plan.threads)).clamp(1, LEAF_CHUNKS);
        let leaves = Grid { chunk_size: leaf_chunks * grid.chunk_size, ..grid };
        let count_leaf = |leaf: Span| {
            let (mut worker, chunks) = (workers.take(plan), Grid { span: leaf, ..grid });
            let (mut selection, mut sum) = (Selection::default(), Counts::identity());
            for index in 0..chunks.len() {
                worker.scan(plan, text, chunks.chunk(index), &mut selection).map_err(NoSum::Failed)?;
                if selection.counts.nul.is_some() {
                    workers.give_back(worker);
                    return Err(NoSum::Nul);
                }
                let (prefix, selection) = (Prefix::default(), &mut selection);
                let report = Report { text, prefix, selection, is_binary: false, matches: None };
                let tally = worker.report(plan, report, &mut OutputBuffer::new(Vec::new(), &mut |_| Ok(())));
                selection.counts.matches = tally.map_err(NoSum::Failed)?.matches;
                sum = sum.compose(&selection.counts);
            }
            workers.give_back(worker);
            text.release(leaf);
            Ok(sum)
        };
        let sum = match reduce(leaves.len(), self.chunking, |index| count_leaf(leaves.chunk(index))) {
            Ok(sum) => sum,
            Err(NoSum::Nul) => return Ok(false),
            Err(NoSum::Failed(error)) => return Err(error),
        };
        let before = self.tally;
        self.tally.selected += sum.selected;
        self.tally.matches += sum.matches;
        for start in sum.long_lines {
            if let Pause::Nul { .. } = self.search_long_line(text, start, false)? {
                self.tally = before;
                return Ok(false);
            }
        }
        Ok(true)
    }
}
