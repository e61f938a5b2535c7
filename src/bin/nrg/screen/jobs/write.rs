//! Makes the approved changes, or only counts them, through the code of `--write`.

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use nerode::grep::files::RunTotals;
use nerode::grep::print::Printer;
use nerode::grep::rewrite::{Digest, FileReview, Review, Rewrite, RewriteTotals};
use nerode::grep::{CancelFlag, GrepError, Span};

use super::Errand;
use super::basis::{Reach, Setup};
use crate::args::Args;
use crate::engine;
use crate::error::CommandError;
use crate::messages::Messages;
use crate::prepared::{Destination, PreparedSearch};
use crate::screen::state::{Approval, ApprovedFile, JobReport, RewriteStage};

/// The rewrite that `setup` asks for, in which `review` has a say.
pub(super) fn reviewed<'a>(
    setup: &'a Setup<'_>,
    prepared: &'a PreparedSearch<'_>,
    review: &'a dyn Review,
    writes: bool,
) -> Result<Rewrite<'a>, CommandError> {
    let (search, print) = (&setup.search, &setup.files.print);
    let replacement = print.replacement.as_ref().ok_or(CommandError::Usage("there is no replacement"))?;
    let rewrite =
        Rewrite::new(writes, None, replacement, &search.query, prepared.matcher(), &search.options, print);
    Ok(rewrite.map_err(CommandError::UnknownGroup)?.reviewed_by(review))
}

pub(super) fn run_rewrite<R>(
    setup: &Setup<'_>,
    prepared: &PreparedSearch<'_>,
    rewrite: &Rewrite<'_>,
    output: &mut (dyn Write + Send),
    conclude: impl FnOnce(io::Result<RunTotals>) -> R,
) -> R {
    let format = &Printer::new(&setup.files.print, &setup.search.options, prepared.matcher());
    prepared
        .run(Destination { format, separator: &[], action: Some(rewrite), replay: None, output }, conclude)
}

pub(super) fn run(errand: &Errand, approval: &Approval, pass: RewriteStage) {
    let mut args = errand.basis.args_for(&approval.request);
    // No refusal may pass in silence, and the approval says how far each file was listed.
    (args.rewrite.write, args.no_messages, args.max_total) = (true, false, None);
    let messages = &Messages::kept(&args);
    let totals = rewrite(errand, args, approval, pass, messages).unwrap_or_else(|error| {
        messages.fail(error);
        RewriteTotals::default()
    });
    errand.report(JobReport::Rewritten { pass, totals, messages: messages.so_far() });
}

fn rewrite(
    errand: &Errand,
    args: Args,
    approval: &Approval,
    pass: RewriteStage,
    messages: &Messages,
) -> Result<RewriteTotals, CommandError> {
    let paths: Vec<_> = approval.files.keys().cloned().collect();
    let mut setup = errand.basis.setup(args, Reach::Files(&paths), &errand.cancel, messages)?;
    setup.search.options.hints.enabled = false;
    let prepared = setup.prepare(messages)?;
    let check = ApprovalCheck { approval, reached: Mutex::default(), cancel: &errand.cancel };
    let rewrite = reviewed(&setup, &prepared, &check, pass == RewriteStage::Writing)?;
    // The totals are final only when every thread has ended, which is after `conclude`.
    run_rewrite(&setup, &prepared, &rewrite, &mut io::sink(), drop);
    if let Err(limit) = prepared.matcher().check_limit() {
        messages.fail(engine::gave_up(limit));
    } else if errand.cancel.is_raised() {
        messages.fail("the rewrite was stopped, and each file is either done or as it was");
    } else {
        // A rewrite passes over a file that has lost its matches.
        // One that cannot be read has had its message.
        let reached = check.reached.lock().unwrap_or_else(PoisonError::into_inner);
        let said = messages.so_far();
        for path in paths.iter().filter(|path| !reached.contains(*path)) {
            let name = format!("{}: ", path.display());
            if !said.iter().any(|message| message.starts_with(&name)) {
                messages.fail(format_args!("{name}{}", Rewrite::refusal_of_changed_file()));
            }
        }
    }
    Ok(rewrite.changed())
}

struct ApprovalCheck<'a> {
    approval: &'a Approval,
    reached: Mutex<HashSet<PathBuf>>,
    cancel: &'a CancelFlag,
}

impl Review for ApprovalCheck<'_> {
    fn begin(&self, path: &Path, digest: Digest) -> Option<Box<dyn FileReview + '_>> {
        self.reached.lock().unwrap_or_else(PoisonError::into_inner).insert(path.into());
        let file = self.approval.files.get(path).filter(|file| file.digest == digest)?;
        Some(Box::new(FileCheck { file, rank: 0, cancel: self.cancel }))
    }
}

struct FileCheck<'a> {
    file: &'a ApprovedFile,
    rank: u64,
    cancel: &'a CancelFlag,
}

impl FileReview for FileCheck<'_> {
    fn approves(&mut self, _: &[u8], old: Span, _: &[u8], _: &mut dyn Write) -> Result<bool, GrepError> {
        if self.cancel.is_raised() {
            return Err(GrepError::Cancelled);
        }
        self.rank += 1;
        Ok(self.rank <= self.file.matches && !self.file.left_out.contains(old.start as u64))
    }
}
