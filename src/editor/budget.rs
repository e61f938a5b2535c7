//! Limits on how long a call may run.

use std::sync::atomic::{AtomicBool, Ordering};

use super::SearchError;

/// How much a search may read before it returns, and a flag that stops it sooner.
///
/// A search that stops keeps its place, so calling it again with a new budget goes on from there.
/// Any budget above zero makes progress. One budget can be passed to many calls in turn.
///
/// ```
/// use nerode::editor::{Budget, Forward, SearchError};
///
/// let (regex, text) = (nerode::Regex::new("needle")?, "hay ".repeat(100_000) + "needle");
/// let mut search = Forward::new(&regex, &text, ..);
/// let found = loop {
///     match search.next(&text, &mut Budget::bytes(50_000)) {
///         Err(SearchError::OutOfBudget) => continue, // Draw a frame here.
///         result => break result?,
///     }
/// };
/// assert_eq!(found, Some(400_000..400_006));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Budget<'a> {
    bytes: Option<usize>,
    cancel: Option<&'a AtomicBool>,
}

impl Budget<'static> {
    /// No limit.
    pub fn unlimited() -> Budget<'static> {
        Budget { bytes: None, cancel: None }
    }

    /// Stops once about this many bytes of text have been searched. An index finishes the few KiB
    /// that it has begun.
    pub fn bytes(bytes: usize) -> Budget<'static> {
        Budget { bytes: Some(bytes), cancel: None }
    }
}

impl Budget<'_> {
    /// Also stops once `flag` is set, as another thread may do. The search paces itself to look
    /// at the flag several times a millisecond.
    pub fn cancel_on(self, flag: &AtomicBool) -> Budget<'_> {
        Budget { bytes: self.bytes, cancel: Some(flag) }
    }

    /// The bytes left to spend, if there is a limit.
    pub fn remaining(&self) -> Option<usize> {
        self.bytes
    }

    pub(super) fn can_be_cancelled(&self) -> bool {
        self.cancel.is_some()
    }

    /// How many bytes may be read now; never zero.
    pub(super) fn allowance(&self) -> Result<usize, SearchError> {
        if self.cancel.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(SearchError::Cancelled);
        }
        Some(self.bytes.unwrap_or(usize::MAX)).filter(|&bytes| bytes > 0).ok_or(SearchError::OutOfBudget)
    }

    pub(super) fn spend(&mut self, bytes: usize) {
        self.bytes = self.bytes.map(|left| left.saturating_sub(bytes));
    }
}
