//! The bar that shows how far a build has got.

use std::env;
use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use nerode::grep::index::BuildProgress;

const BAR_WIDTH: usize = 30;

/// Uses only carriage returns and spaces, so that an interrupted build leaves the terminal as it was.
pub struct ProgressBar {
    /// The percentage on the screen, and the length of its line.
    shown: Mutex<Option<(u64, usize)>>,
}

impl ProgressBar {
    pub fn on_terminal() -> Option<ProgressBar> {
        let is_wanted = io::stderr().is_terminal() && env::var_os("TERM").is_none_or(|name| name != "dumb");
        is_wanted.then(|| ProgressBar { shown: Mutex::new(None) })
    }

    fn shown(&self) -> MutexGuard<'_, Option<(u64, usize)>> {
        self.shown.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn show(&self, BuildProgress { done, total }: BuildProgress) {
        let (percent, mut shown) = ((100 * done).checked_div(total).unwrap_or(100), self.shown());
        if shown.is_none_or(|(before, _)| percent > before) {
            let bar = "#".repeat(percent as usize * BAR_WIDTH / 100);
            let line = format!("indexing [{bar:BAR_WIDTH$}] {percent:3}% of {total} files");
            *shown = Some((percent, line.len()));
            _ = io::stderr().write_all(format!("\r{line}").as_bytes());
        }
    }

    pub fn clear(&self) {
        if let Some((_, length)) = self.shown().take() {
            _ = io::stderr().write_all(format!("\r{:length$}\r", "").as_bytes());
        }
    }
}
