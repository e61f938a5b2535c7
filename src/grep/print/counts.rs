//! The formats that print no lines: counts, lists of files, and nothing at all.

use std::path::Path;

use super::options::Mode;
use super::standard::style::OutputStyle;
use crate::grep::format::{Formatter, InputTotals, LineBatch};
use crate::grep::{GrepError, LineMatches, OutputBuffer};

pub(super) struct CountFormatter<'a>(pub &'a OutputStyle);

impl Formatter for CountFormatter<'_> {
    fn lines(
        &mut self,
        _: &LineBatch<'_>,
        _: &mut LineMatches<'_>,
        _: &mut OutputBuffer<'_>,
    ) -> Result<u64, GrepError> {
        Ok(0)
    }

    fn finish(&mut self, path: &Path, totals: &InputTotals, out: &mut OutputBuffer<'_>) -> bool {
        let (style, options) = (self.0, &self.0.options);
        let lists_misses = options.mode == Mode::FilesWithoutMatch;
        // The search stopped at binary data, so its count is incomplete and none is printed.
        if totals.binary.is_some_and(|binary| binary.stopped) {
            return lists_misses;
        }
        let is_success = (totals.stats.matched_lines > 0) != lists_misses;
        match options.mode {
            _ if options.quiet => {}
            Mode::Count | Mode::CountMatches if is_success || options.include_zero => {
                if options.with_path {
                    style.paths.write(path, out);
                    out.put(style.after_path(b":"));
                }
                out.number(if style.counts_matches {
                    totals.stats.matches
                } else {
                    totals.stats.matched_lines
                });
                out.text(style.line_ending.bytes());
            }
            Mode::FilesWithMatches | Mode::FilesWithoutMatch if is_success => {
                style.paths.write(path, out);
                out.text(style.after_path(style.line_ending.bytes()));
            }
            _ => {}
        }
        is_success
    }
}
