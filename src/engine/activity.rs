//! A record of how a program's searches have really run, for `--debug` and for tests.

use std::fmt;
use std::sync::{MutexGuard, PoisonError};

use super::Program;

/// What the searches of one program have done so far, on all threads.
#[derive(Clone, Debug, Default)]
pub struct Activity {
    /// The filter that was chosen last, in words. `None` if the DFA reads every byte.
    pub filter: Option<String>,
    /// The scan loops of that choice, in words. `None` before the first choice.
    pub loops: Option<String>,
    /// How many times a search went on with KMP as its filter, after choosing it or reviewing it.
    pub kmp_runs: u64,
    /// The states of the complete DFA before and after minimizing, once that has been done.
    pub minimized: Option<(usize, usize)>,
}

impl Program {
    pub fn activity(&self) -> Activity {
        self.record().clone()
    }

    /// Only for steps that are seldom taken, since all threads share it.
    pub(super) fn record(&self) -> MutexGuard<'_, Activity> {
        self.activity.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Display for Activity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (filter, loops) = (self.filter.as_deref(), self.loops.as_deref());
        write!(f, "filter: {}; loop: {}; ", filter.unwrap_or("none"), loops.unwrap_or("the lazy DFA"))?;
        match self.minimized {
            Some((before, after)) => write!(f, "states: {before}, minimized to {after}"),
            None => write!(f, "states: not minimized"),
        }
    }
}
