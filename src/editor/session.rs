//! What every search here owns: a pattern, a cache for it, and a reader.

use std::fmt;
use std::sync::Arc;

use super::reader::Reader;
use super::{Budget, SearchError, Text};
use crate::api::Regex;
use crate::api::shared::SharedRegex;
use crate::engine::{Cache, DirectedRun, Route};

pub(crate) struct Session {
    pub shared: Arc<SharedRegex>,
    pub cache: Cache,
    pub reader: Reader,
}

impl Session {
    pub fn new<H: ?Sized>(regex: &Regex<H>) -> Session {
        Session::of_shared(Arc::clone(&regex.shared))
    }

    pub fn of_shared(shared: Arc<SharedRegex>) -> Session {
        let cache = std::mem::take(&mut *shared.program.lease());
        Session { cache, reader: Reader::new(&shared.program), shared }
    }

    /// A run that is to be read next.
    pub fn begin(&mut self, route: Route, from: usize, limit: usize) -> DirectedRun {
        self.reader.start_small();
        DirectedRun::new(route, from, limit)
    }

    /// Takes `run` to its end, and returns what it found.
    pub fn finish<T: Text + ?Sized>(
        &mut self,
        run: &mut DirectedRun,
        text: &T,
        budget: &mut Budget<'_>,
    ) -> Result<Option<usize>, SearchError> {
        while !run.done {
            let window = self.reader.next(text, (run.at, run.limit), budget)?;
            run.read(&self.shared.program, &mut self.cache, window);
        }
        Ok(run.found)
    }

    /// The start of the match that ends at `end`, which is not before `floor`.
    pub fn start_of<T: Text + ?Sized>(&mut self, text: &T, floor: usize, end: usize) -> usize {
        let mut run = self.begin(Route::Start, end, floor.min(end));
        self.finish(&mut run, text, &mut Budget::unlimited()).ok().flatten().unwrap_or(end)
    }
}

impl Drop for Session {
    /// Leaves the cache warm for the next search, unless a panic may have left it half updated.
    fn drop(&mut self) {
        if !std::thread::panicking() {
            *self.shared.program.lease() = std::mem::take(&mut self.cache);
        }
    }
}

impl fmt::Debug for Session {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.shared.pattern.fmt(f)
    }
}

pub(super) fn check_len<T: Text + ?Sized>(text: &T, expected: usize) -> Result<(), SearchError> {
    if text.byte_len() == expected { Ok(()) } else { Err(SearchError::TextChanged) }
}
