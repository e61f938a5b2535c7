//! The search behind the list of matches.
//!
//! A replacement that can be written is listed by the rewrite itself, so that what is reviewed is
//! just what would change. All else is an ordinary search with a format of its own.

use std::io::{self, Write};
use std::ops::ControlFlow::{Break, Continue};
use std::ops::Range;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use nerode::grep::format::{Formatter, InputTotals, Line, LineBatch, LineMatches, Needs, OutputBuffer};
use nerode::grep::matcher::Matcher;
use nerode::grep::print::{LineReplacer, Replacement};
use nerode::grep::rewrite::{Digest, FileReview, Review};
use nerode::grep::{CancelFlag, Format, GrepError, Span};

use super::Errand;
use super::basis::Reach;
use super::record::{self, RecordOutput};
use super::write::{reviewed, run_rewrite};
use crate::engine;
use crate::error::CommandError;
use crate::messages::Messages;
use crate::screen::hit::{HitCutter, ListedMatch, ResultStep};
use crate::screen::request::{Problem, Request};
use crate::screen::state::JobReport;

/// Records gathered for one write. More take fewer locks, and keep the first ones waiting.
const WRITE_SIZE: usize = 16 << 10;

pub(super) fn run(errand: &Errand, request: &Request, window: Range<u64>) {
    if let Err(error) = list(errand, request, window) {
        let query = errand.basis.args_for(request).query;
        let is_sole = query.patterns.len() + query.and.len() + query.not.len() == 1;
        errand.report(JobReport::Refused(Problem::new(&error, is_sole)));
    }
}

fn list(errand: &Errand, request: &Request, window: Range<u64>) -> Result<(), CommandError> {
    let Errand { basis, cancel, .. } = errand;
    let mut args = basis.args_for(request);
    let messages = &Messages::kept(&args);
    args.rewrite.write = request.replacement.is_some();
    let (setup, mut obstacle) = match basis.setup(args, Reach::All, cancel, messages) {
        Ok(setup) => (setup, None),
        Err(error) => (basis.setup(basis.args_for(request), Reach::All, cancel, messages)?, Some(error)),
    };
    let prepared = setup.prepare(messages)?;
    let lister = MatchLister {
        matcher: prepared.matcher(),
        replacement: setup.files.print.replacement.as_ref(),
        terminator: setup.search.options.line_ending.terminator(),
        is_full: AtomicBool::new(false),
        cancel,
    };
    let mut rewrite = None;
    if setup.search.rewrite.write {
        match reviewed(&setup, &prepared, &lister, false) {
            Ok(reviewed) => rewrite = Some(reviewed),
            Err(error) => obstacle = Some(error),
        }
    }
    errand.report(JobReport::Began { obstacle: obstacle.map(|error| Problem::new(&error, false)) });

    let mut next = 0;
    let output = &mut RecordOutput::new(|records: &mut dyn Iterator<Item = &[u8]>| {
        let findings = findings(records, &window, &mut next);
        lister.is_full.store(next >= window.end, Relaxed);
        if !findings.is_empty() {
            errand.report(JobReport::Found(findings));
        }
        Ok(())
    });
    let conclude = |_| {
        prepared.matcher().check_limit().map_err(engine::gave_up)?;
        prepared.index_uses().iter().for_each(|index| messages.debug(index));
        basis.stream_failures().for_each(|failure| messages.fail(failure));
        errand.report(JobReport::Finished { messages: messages.so_far() });
        Ok(())
    };
    match &rewrite {
        _ if setup.files.run.max_total == Some(0) => conclude(Ok(Default::default())),
        Some(rewrite) => run_rewrite(&setup, &prepared, rewrite, output, conclude),
        None => setup.search(&prepared, None, &lister, output, conclude),
    }
}

/// Only counts the hits outside `window`. `next` is the ordinal of the next match.
fn findings(
    records: &mut dyn Iterator<Item = &[u8]>,
    window: &Range<u64>,
    next: &mut u64,
) -> Vec<ResultStep> {
    let mut findings = Vec::new();
    for record in records {
        let is_unwanted = record::is_hit(record) && !window.contains(next);
        let Some(finding) = (if is_unwanted { Some(ResultStep::Unlisted(1)) } else { record::read(record) })
        else {
            continue;
        };
        *next += finding.matches();
        match (findings.last_mut(), finding) {
            (Some(ResultStep::Unlisted(count)), ResultStep::Unlisted(more)) => *count += more,
            (_, finding) => findings.push(finding),
        }
    }
    findings
}

/// Makes records of matches, as a search's format or as a rewrite's review.
struct MatchLister<'a> {
    matcher: &'a dyn Matcher,
    replacement: Option<&'a Replacement>,
    terminator: u8,
    /// Whether the output is past the window. Whatever is formatted from then on comes later still.
    is_full: AtomicBool,
    cancel: &'a CancelFlag,
}

impl MatchLister<'_> {
    fn check_cancel(&self) -> Result<(), GrepError> {
        if self.cancel.is_raised() { Err(GrepError::Cancelled) } else { Ok(()) }
    }
}

impl Format for MatchLister<'_> {
    fn needs(&self) -> Needs {
        let replaces = self.replacement.is_some();
        Needs {
            lines: true,
            line_numbers: true,
            matches: true,
            every_match: true,
            replaces,
            ..Needs::default()
        }
    }

    fn formatter(&self) -> Box<dyn Formatter + '_> {
        let replacer = self.replacement.map(|replacement| LineReplacer::new(replacement, self.matcher));
        Box::new(LineLister { lister: self, replacer, hit: ListedMatch::default(), spans: Vec::new() })
    }

    fn broken_line_end(&self) -> Vec<u8> {
        b"\n".to_vec()
    }
}

struct LineLister<'a> {
    lister: &'a MatchLister<'a>,
    replacer: Option<LineReplacer>,
    hit: ListedMatch,
    spans: Vec<Span>,
}

impl Formatter for LineLister<'_> {
    fn lines(
        &mut self,
        batch: &LineBatch<'_>,
        finder: &mut LineMatches<'_>,
        out: &mut OutputBuffer<'_>,
    ) -> Result<u64, GrepError> {
        if batch.is_first {
            record::put_file(out.buffer(), batch.path, None);
        }
        let mut unlisted = 0;
        for line in batch.runs.iter().flat_map(|run| batch.lines(run)) {
            if unlisted > 0 || self.lister.is_full.load(Relaxed) {
                // A line that is selected without a match, as under `-v`, counts as one.
                unlisted += finder.count(&line)?.max(1);
            } else {
                unlisted += self.list(&line, finder, out)?;
            }
        }
        if unlisted > 0 {
            record::put_unlisted(out.buffer(), unlisted);
            out.relieve();
        }
        Ok(0)
    }

    fn finish(&mut self, _: &Path, totals: &InputTotals, _: &mut OutputBuffer<'_>) -> bool {
        totals.stats.matched_lines > 0
    }
}

impl LineLister<'_> {
    /// Returns how many of the line's matches came after the window, and have no record.
    fn list(
        &mut self,
        line: &Line<'_>,
        finder: &mut LineMatches<'_>,
        out: &mut OutputBuffer<'_>,
    ) -> Result<u64, GrepError> {
        /// The most matches of one line that wait for their replacements at once.
        const HELD: usize = 1 << 20;

        let LineLister { lister, replacer, hit, spans } = self;
        let mut cutter = HitCutter::new(lister.terminator, line.number, line.offset);
        let mut put = |found: Span, new: Option<&[u8]>, out: &mut OutputBuffer<'_>| {
            cutter.cut(line.bytes, found, new, hit);
            record::put_hit(out.buffer(), hit);
            out.relieve();
        };
        // `finder` cannot find a match's groups while it lists the matches, so with a replacement
        // they are gathered first, in as many rounds as it takes.
        let mut listed = 0;
        loop {
            let mut seen = 0;
            spans.clear();
            finder.each(line, |found| {
                if seen == listed + spans.len() as u64 && spans.len() < HELD && !lister.is_full.load(Relaxed)
                {
                    if replacer.is_some() {
                        spans.push(found);
                    } else {
                        put(found, None, out);
                        listed += 1;
                    }
                }
                seen += 1;
                if lister.cancel.is_raised() { Break(()) } else { Continue(()) }
            })?;
            for &found in spans.iter().take_while(|_| !lister.is_full.load(Relaxed)) {
                lister.check_cancel()?;
                put(found, replacer.as_mut().map(|it| it.replace(line, found, finder)).transpose()?, out);
                listed += 1;
            }
            lister.check_cancel()?;
            if seen == 0 {
                put(Span::new(0, 0), None, out);
            }
            if listed == seen || lister.is_full.load(Relaxed) {
                return Ok(seen - listed);
            }
        }
    }
}

impl Review for MatchLister<'_> {
    fn begin(&self, path: &Path, digest: Digest) -> Option<Box<dyn FileReview + '_>> {
        let mut records = Vec::new();
        record::put_file(&mut records, path, Some(digest));
        let cutter = HitCutter::new(self.terminator, 1, 0);
        Some(Box::new(EditLister { lister: self, cutter, hit: ListedMatch::default(), records, unlisted: 0 }))
    }
}

struct EditLister<'a> {
    lister: &'a MatchLister<'a>,
    cutter: HitCutter,
    hit: ListedMatch,
    records: Vec<u8>,
    unlisted: u64,
}

impl EditLister<'_> {
    fn flush(&mut self, output: &mut dyn Write) -> io::Result<()> {
        output.write_all(&self.records).map(|()| self.records.clear())
    }
}

impl FileReview for EditLister<'_> {
    fn approves(
        &mut self,
        text: &[u8],
        old: Span,
        new: &[u8],
        output: &mut dyn Write,
    ) -> Result<bool, GrepError> {
        self.lister.check_cancel()?;
        if self.lister.is_full.load(Relaxed) {
            self.unlisted += 1;
        } else {
            self.cutter.cut(text, old, Some(new), &mut self.hit);
            record::put_hit(&mut self.records, &self.hit);
            if self.records.len() >= WRITE_SIZE {
                self.flush(output).map_err(GrepError::Write)?;
            }
        }
        Ok(true)
    }

    fn finish(&mut self, output: &mut dyn Write) -> Result<(), GrepError> {
        record::put_unlisted(&mut self.records, self.unlisted);
        self.flush(output).map_err(GrepError::Write)
    }
}
