//! The screen's work on files, each piece on a thread of its own so that no key waits for it.
//!
//! A `basis` turns a request into the command line's settings. On those, `list` finds the matches,
//! which reach it in order as `record`s; `preview` reads the lines around one; `print` prints one;
//! and `write` makes the approved changes. A `spool` lets a pipe be searched more than once.

mod basis;
mod list;
mod preview;
mod print;
mod record;
mod spool;
mod write;

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::time::Duration;
use std::{io, thread};

use nerode::grep::CancelFlag;

pub use basis::Basis;
pub use print::print_match;

use super::request::Request;
use super::state::{Approval, JobReport, RewriteStage};

/// Reports that may wait to be read. A search that is further ahead of the screen waits itself.
const BACKLOG: usize = 1024;

/// As much as the main thread has, on which the command line compiles its patterns.
const STACK_SIZE: usize = 8 << 20;

/// Dropping it cancels the work, without waiting for that to end.
pub struct Job {
    reports: Receiver<JobReport>,
    cancel: CancelFlag,
}

/// A job as its thread sees it.
struct Errand {
    basis: Arc<Basis>,
    reports: SyncSender<JobReport>,
    cancel: CancelFlag,
}

impl Errand {
    /// It is no fault that nobody listens any more.
    fn report(&self, report: JobReport) {
        _ = self.reports.send(report);
    }
}

impl Job {
    /// Lists the matches whose ordinals are in `window`, and counts all.
    pub fn search(basis: &Arc<Basis>, request: Request, window: Range<u64>) -> io::Result<Job> {
        Job::start(basis, move |errand| list::run(errand, &request, window))
    }

    pub fn preview(basis: &Arc<Basis>, path: PathBuf, lines: Range<u64>) -> io::Result<Job> {
        Job::start(basis, move |errand| preview::run(errand, path, lines))
    }

    pub fn rewrite(basis: &Arc<Basis>, approval: Arc<Approval>, pass: RewriteStage) -> io::Result<Job> {
        Job::start(basis, move |errand| write::run(errand, &approval, pass))
    }

    fn start(basis: &Arc<Basis>, work: impl FnOnce(&Errand) + Send + 'static) -> io::Result<Job> {
        let ((sender, reports), cancel) = (mpsc::sync_channel(BACKLOG), CancelFlag::default());
        let errand = Errand { basis: Arc::clone(basis), reports: sender, cancel: cancel.clone() };
        thread::Builder::new().stack_size(STACK_SIZE).spawn(move || work(&errand))?;
        Ok(Job { reports, cancel })
    }

    /// The next report of the job in `slot`, which is emptied after the last.
    pub fn poll(slot: &mut Option<Job>, wait: Duration) -> Option<JobReport> {
        let received = slot.as_ref()?.reports.recv_timeout(wait);
        if matches!(received, Err(RecvTimeoutError::Disconnected)) {
            *slot = None;
        }
        received.ok()
    }

    pub fn cancel(&self) {
        self.cancel.raise();
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.cancel();
    }
}
