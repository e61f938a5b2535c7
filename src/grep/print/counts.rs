//! The formats that print no lines: counts, lists of files, and nothing at all.

use std::path::Path;

use super::options::Mode;
use super::standard::style::Layout;
use crate::grep::format::{Batch, Formatter, Totals};
use crate::grep::{LineMatches, OutputBuffer, SearchError};

pub(super) struct TallyFormatter<'a>(pub &'a Layout);

impl Formatter for TallyFormatter<'_> {
    fn lines(
        &mut self,
        _: &Batch<'_>,
        _: &mut LineMatches<'_>,
        _: &mut OutputBuffer<'_>,
    ) -> Result<u64, SearchError> {
        Ok(0)
    }

    fn finish(&mut self, path: &Path, totals: &Totals, out: &mut OutputBuffer<'_>) -> bool {
        let (layout, options) = (self.0, &self.0.options);
        let lists_misses = options.mode == Mode::FilesWithoutMatch;
        // The count of an input that was given up on would be wrong, so none is printed.
        if totals.binary.is_some_and(|binary| binary.stopped) {
            return lists_misses;
        }
        let is_success = (totals.stats.matched_lines > 0) != lists_misses;
        match options.mode {
            _ if options.quiet => {}
            Mode::Count | Mode::CountMatches if is_success || options.include_zero => {
                if options.with_path {
                    layout.paths.write(path, out);
                    out.put(layout.after_path(b":"));
                }
                out.number(if layout.counts_matches {
                    totals.stats.matches
                } else {
                    totals.stats.matched_lines
                });
                out.text(layout.line_ending.bytes());
            }
            Mode::FilesWithMatches | Mode::FilesWithoutMatch if is_success => {
                layout.paths.write(path, out);
                out.text(layout.after_path(layout.line_ending.bytes()));
            }
            _ => {}
        }
        is_success
    }
}
