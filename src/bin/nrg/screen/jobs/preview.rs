//! The lines around a match. A search reads them, so they are decoded and unpacked as the match was.

use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use nerode::grep::format::{Formatter, InputTotals, LineBatch, LineMatches, Needs, OutputBuffer};
use nerode::grep::matcher::query::Query;
use nerode::grep::walk::FilterOptions;
use nerode::grep::{Format, GrepError};

use super::Errand;
use super::basis::Reach;
use super::record::{self, RecordOutput};
use crate::args::{Engine, TermScope};
use crate::error::CommandError;
use crate::messages::Messages;
use crate::screen::hit::{self, ListedMatch, Passage, ResultStep};
use crate::screen::request::Request;
use crate::screen::state::JobReport;

pub(super) fn run(errand: &Errand, path: PathBuf, lines: Range<u64>) {
    let first_line = lines.start;
    // The list's search has said what is wrong with a file. Its match is then shown alone.
    let lines = read(errand, &path, lines).unwrap_or_default();
    errand.report(JobReport::Preview(Passage { path, first_line, lines }));
}

fn read(errand: &Errand, path: &Path, wanted: Range<u64>) -> Result<Vec<Vec<u8>>, CommandError> {
    // Every line lacks a match of no pattern at all.
    let mut args = errand.basis.args_for(&Request::default());
    args.query = Query { line_ending: args.query.line_ending, ..Query::default() };
    (args.engine, args.scope, args.max_total) = (Engine::Native, TermScope::Line, None);
    args.filter = FilterOptions::default();
    args.search.invert = true;
    args.search.max_count = Some(wanted.end - 1);

    let messages = &Messages::kept(&args);
    let setup = errand.basis.setup(args, Reach::Holder(path), &errand.cancel, messages)?;
    let format = PassageFormat { wanted, terminator: setup.search.options.line_ending.terminator() };
    let mut lines = Vec::new();
    let output = &mut RecordOutput::new(|records: &mut dyn Iterator<Item = &[u8]>| -> io::Result<()> {
        lines.extend(records.filter_map(|record| match record::read(record) {
            Some(ResultStep::ListedMatch(line)) => Some(line.after),
            _ => None,
        }));
        Ok(())
    });
    setup.search(&setup.prepare(messages)?, Some(path), &format, output, drop);
    Ok(lines)
}

/// Gives each wanted line as the hit of an empty match at its start.
#[derive(Clone)]
struct PassageFormat {
    wanted: Range<u64>,
    terminator: u8,
}

impl Format for PassageFormat {
    fn needs(&self) -> Needs {
        Needs { lines: true, line_numbers: true, ..Needs::default() }
    }

    fn formatter(&self) -> Box<dyn Formatter + '_> {
        Box::new(self.clone())
    }

    fn broken_line_end(&self) -> Vec<u8> {
        b"\n".to_vec()
    }
}

impl Formatter for PassageFormat {
    fn lines(
        &mut self,
        batch: &LineBatch<'_>,
        _: &mut LineMatches<'_>,
        out: &mut OutputBuffer<'_>,
    ) -> Result<u64, GrepError> {
        let mut hit = ListedMatch::default();
        // Counting the lines of a run is far quicker than going through them.
        let near = batch.runs.iter().filter(|run| {
            let count = memchr::memchr_iter(self.terminator, &batch.text[run.span.range()]).count();
            run.line_number + count as u64 >= self.wanted.start
        });
        for line in near.flat_map(|run| batch.lines(run)).filter(|line| self.wanted.contains(&line.number)) {
            hit::keep_line(line.bytes, self.terminator, &mut hit.after);
            record::put_hit(out.buffer(), &hit);
            out.relieve();
        }
        Ok(0)
    }

    fn finish(&mut self, _: &Path, totals: &InputTotals, _: &mut OutputBuffer<'_>) -> bool {
        totals.has_lines
    }
}
