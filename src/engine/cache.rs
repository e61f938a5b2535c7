//! One thread's working memory for one program.

use std::ops::{Deref, DerefMut};
use std::sync::PoisonError;

use super::Program;
use super::prefilter::skipper::{Purpose, Skipper};
use super::resume::matches::Sweeper;
use super::run::lookaround::Marks;
use crate::automaton::{CaptureDfa, Goal, LazyDfa};
use crate::syntax::Direction;

/// Each part is made on first use. A cache must only ever be used with one program.
#[derive(Default)]
pub struct Cache {
    /// By [`Purpose::index`].
    pub(super) seekers: [Option<Box<Seeker>>; 3],
    pub(super) backward: Option<Box<LazyDfa>>,
    pub(super) tracer: Option<Box<CaptureDfa>>,
    pub(super) marks: Marks,
    stays_on_text: bool,
    /// For text that is read a window at a time.
    pub(super) sweeper: Option<Box<Sweeper>>,
    pub(super) walkers: [Option<Box<LazyDfa>>; 2],
}

/// A forward DFA, and the filter that lets it skip text.
pub(crate) struct Seeker {
    pub dfa: LazyDfa,
    pub skipper: Skipper,
}

impl Cache {
    #[inline]
    pub(super) fn seeker(&mut self, program: &Program, purpose: Purpose) -> (&mut Seeker, &mut Marks) {
        let seeker = self.seekers[purpose.index()].get_or_insert_with(|| {
            let goal = if purpose == Purpose::Spans { Goal::First } else { Goal::Any };
            let dfa = LazyDfa::new(program.expression(Direction::Forward), goal, program.config.state_budget);
            Box::new(Seeker { dfa, skipper: Skipper::new(purpose) })
        });
        (seeker, &mut self.marks)
    }

    /// Forgets what is known about the text. Each search starts with this; finding captures does
    /// not, so that it can use what the search that found the match learnt.
    #[inline]
    pub fn forget_text(&mut self) {
        if !self.stays_on_text {
            self.marks.forget();
        }
    }

    /// While this is on, every search must be of one text, and uses what the earlier ones learnt.
    pub fn stay_on_text(&mut self, stays: bool) {
        self.marks.forget();
        self.stays_on_text = stays;
    }
}

/// A cache that goes back to its program when dropped.
pub struct Lease<'p> {
    pub program: &'p Program,
    cache: Cache,
}

impl Lease<'_> {
    pub(super) fn new(program: &Program) -> Lease<'_> {
        let spare = program.spare_caches.lock().unwrap_or_else(PoisonError::into_inner).pop();
        let mut cache = spare.unwrap_or_default();
        cache.forget_text();
        Lease { program, cache }
    }
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        // A panic may have left the cache half updated.
        if !std::thread::panicking() {
            let cache = std::mem::take(&mut self.cache);
            self.program.spare_caches.lock().unwrap_or_else(PoisonError::into_inner).push(cache);
        }
    }
}

impl Deref for Lease<'_> {
    type Target = Cache;

    fn deref(&self) -> &Cache {
        &self.cache
    }
}

impl DerefMut for Lease<'_> {
    fn deref_mut(&mut self) -> &mut Cache {
        &mut self.cache
    }
}
