//! A record of how a pattern's searches have really run, for `--debug` and for tests.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::required::Filter;

/// What the searches of one pattern have done so far, on all threads.
#[derive(Clone, Default)]
pub struct Activity {
    /// The filter that was chosen last, if any was.
    filter: Option<Arc<Filter>>,
    /// What ran under that choice: its scan loops, and the DFA unless they need none.
    loops: Vec<&'static str>,
    /// How many times a search has chosen KMP as its filter's loop.
    pub kmp_runs: u64,
    /// The states of the complete DFA before and after minimizing, once that has been done.
    pub minimized: Option<(usize, usize)>,
}

impl Activity {
    /// Whether the searches were too short to choose anything.
    pub fn is_empty(&self) -> bool {
        self.loops.is_empty() && self.minimized.is_none()
    }
}

/// All threads share it, so only steps that are seldom taken are noted.
#[derive(Default)]
pub struct ActivityLog(Mutex<Activity>);

impl ActivityLog {
    fn lock(&self) -> MutexGuard<'_, Activity> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn read(&self) -> Activity {
        self.lock().clone()
    }

    /// For a search that a part of the pattern has settled alone.
    pub fn replace(&self, activity: Activity) {
        *self.lock() = activity;
    }

    pub fn note_choice(&self, filter: Option<Arc<Filter>>, loops: Vec<&'static str>, uses_kmp: bool) {
        let mut activity = self.lock();
        (activity.filter, activity.loops) = (filter, loops);
        activity.kmp_runs += u64::from(uses_kmp);
    }

    pub fn note_minimized(&self, before: usize, after: usize) {
        self.lock().minimized = Some((before, after));
    }
}

impl fmt::Display for Activity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let filter = self.filter.as_ref().map_or("none".into(), ToString::to_string);
        let loops = if self.loops.is_empty() { "the lazy DFA".into() } else { self.loops.join(", then ") };
        write!(f, "filter: {filter}; loop: {loops}; ")?;
        match self.minimized {
            Some((before, after)) => write!(f, "states: {before}, minimized to {after}"),
            None => write!(f, "states: not minimized"),
        }
    }
}

impl fmt::Debug for Activity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
