//! One thread's working memory for one pattern.

use rustc_hash::FxHashSet;

use super::approximate::memory::ChosenMatches;
use super::forward::{ForwardSearch, Seeker};
use super::lookaround::Marks;
use crate::automaton::{CaptureDfa, Goal, LazyDfa, Suspended};
use crate::derive::TermId;
use crate::engine::bounds::Bounds;
use crate::engine::pattern::Pattern;
use crate::engine::prefilter::skipper::Skipper;
use crate::engine::required::first_bytes::FirstBytes;
use crate::engine::strategy::Purpose;
use crate::syntax::Direction;

/// Each part is made on first use. A cache must only ever be used with one pattern.
#[derive(Default)]
pub struct Cache {
    /// By [`Purpose::index`].
    seekers: [Option<Box<Seeker>>; Purpose::COUNT],
    pub(in crate::engine) backward: Option<Box<LazyDfa>>,
    pub(super) captures: Option<Box<CaptureDfa>>,
    /// For a set: which pattern a match is from, and which patterns match at all.
    pub(in crate::engine) first_member: Option<Box<LazyDfa>>,
    pub(super) all_members: Option<Box<Seeker>>,
    /// For an approximate pattern: what a match costs, and the matches that are yet to be given.
    pub(in crate::engine) costs: Option<Box<LazyDfa>>,
    pub(in crate::engine) chosen: Option<Box<ChosenMatches>>,
    pub(in crate::engine) marks: Marks,
    stays_on_text: bool,
    /// For text that is read a window at a time.
    pub(in crate::engine) resumable: Option<Box<ResumableSeeker>>,
    pub(in crate::engine) directed: [Option<Box<LazyDfa>>; 2],
}

/// A forward DFA whose states can be kept from one window to the next.
pub struct ResumableSeeker {
    pub seeker: Seeker,
    pub first_bytes: Option<FirstBytes>,
    /// The residuals already in the pending searches that are being gathered.
    pub taken: FxHashSet<TermId>,
}

impl Cache {
    /// Goes on with the text of the last search for this purpose.
    #[inline]
    pub(in crate::engine) fn search<'a>(
        &'a mut self,
        pattern: &'a Pattern,
        purpose: Purpose,
        text: &'a [u8],
        bounds: Bounds,
    ) -> ForwardSearch<'a> {
        let seeker = self.seekers[purpose.index()].get_or_insert_with(|| new_seeker(pattern, purpose));
        ForwardSearch { pattern, seeker, marks: &mut self.marks, text, bounds }
    }

    /// As [`Cache::search`], for a new text.
    #[inline]
    pub(in crate::engine) fn begin<'a>(
        &'a mut self,
        pattern: &'a Pattern,
        purpose: Purpose,
        text: &'a [u8],
        bounds: Bounds,
    ) -> ForwardSearch<'a> {
        self.forget_text();
        let search = self.search(pattern, purpose, text, bounds);
        search.seeker.skipper.reset();
        search
    }

    #[inline]
    pub(super) fn seeker(&mut self, pattern: &Pattern, purpose: Purpose) -> &mut Seeker {
        self.seekers[purpose.index()].get_or_insert_with(|| new_seeker(pattern, purpose))
    }

    #[inline]
    pub(in crate::engine) fn skipper(&mut self, pattern: &Pattern, purpose: Purpose) -> &mut Skipper {
        &mut self.seeker(pattern, purpose).skipper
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

    /// Bounds the memory that searches of windows take. Every suspended state but those `kept` is
    /// then void.
    pub fn keep_only<'a>(&mut self, kept: impl Iterator<Item = &'a mut Suspended>) {
        if let Some(resumable) = &mut self.resumable {
            resumable.seeker.dfa.shed_terms(kept);
        }
    }
}

#[cold]
fn new_seeker(pattern: &Pattern, purpose: Purpose) -> Box<Seeker> {
    let dfa = match purpose {
        Purpose::Spans if pattern.width.min > 0 && !pattern.has_conditions() && pattern.strategy.scans() => {
            LazyDfa::restarting(pattern.expression(Direction::Forward), pattern.config.state_budget)
        }
        Purpose::Spans => pattern.lazy_dfa(Direction::Forward, Goal::First),
        Purpose::Any | Purpose::Lines(_) => pattern.lazy_dfa(Direction::Forward, Goal::Any),
    };
    Box::new(Seeker { dfa, skipper: Skipper::new(purpose) })
}
