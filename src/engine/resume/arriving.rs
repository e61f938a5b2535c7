//! The matches of a text whose end is yet to come, each as soon as it is certain.
//!
//! The caller keeps the text. Each call gets all that is kept of it, and its offset in the whole.

use super::directed::{DirectedRun, Route};
use super::pending::PendingSearches;
use super::succession::{HeldMatch, Succession};
use crate::automaton::{LazyDfa, Suspended};
use crate::engine::candidate_reach::LooseExtent;
use crate::engine::program::Program;
use crate::engine::run::cache::Cache;
use crate::engine::strategy::Strategy;
use crate::engine::window::{LookaroundReach, MARGIN, Window};
use crate::span::Span;
use crate::syntax::Kind;
use crate::utf8;

/// While fewer searches are pending, each window starts its own. More place the earliest possible
/// start more closely, and read each window more often.
const SEARCHES_APART: usize = 4;

/// All that is kept of a text so far.
#[derive(Clone, Copy)]
pub struct Arrived<'a> {
    pub text: &'a [u8],
    /// The offset of `text` in the whole.
    pub origin: usize,
}

/// Offsets are in the whole text. Between calls, the cache must be used for nothing else.
#[derive(Debug)]
pub struct ArrivingSearch {
    reach: LookaroundReach,
    succession: Succession,
    /// No match that is yet to be released starts before this.
    floor: usize,
    /// How far the text has been looked through for a byte that no match can cross.
    examined: usize,
    /// The end of the whole symbols so far.
    complete: usize,
    /// The last searches that were found to have a chance.
    hopeful: Option<PendingSearches>,
}

/// The length of `text` without a last symbol that more bytes could change.
fn complete_len(text: &[u8]) -> usize {
    let last = text.iter().rev().take(3).position(|&byte| !utf8::is_continuation(byte));
    let open =
        |&start: &usize| text[start..] == *b"\r" || utf8::sequence_len(text[start]) > text.len() - start;
    last.map(|back| text.len() - 1 - back).filter(open).unwrap_or(text.len())
}

impl ArrivingSearch {
    pub fn new(program: &Program, from: usize) -> ArrivingSearch {
        ArrivingSearch {
            reach: LookaroundReach::of(program),
            succession: Succession::new(from),
            floor: from,
            examined: from,
            complete: from,
            hopeful: None,
        }
    }

    /// Reads as far as it can without knowing what follows, or to the end if the text `has_ended`.
    pub fn read(&mut self, program: &Program, cache: &mut Cache, arrived: Arrived<'_>, has_ended: bool) {
        let Arrived { text, origin } = arrived;
        if has_ended {
            self.succession.seek_apart();
            return self.read_to(program, cache, arrived, text.len(), true);
        }
        let at = self.succession.at - origin;
        let complete = complete_len(text).max(at);
        let before = std::mem::replace(&mut self.complete, origin + complete) - origin;
        // Marks are made for all that a lookbehind without bound can see, so it too waits for a
        // byte that it cannot cross. Only a new byte can be one.
        let LookaroundReach { behind, ahead, crossings } = self.reach;
        let wait = if behind.max.is_none() { behind.or(ahead) } else { ahead };
        if wait.max.is_some() || text[before..complete].iter().any(|&byte| !wait.bytes.contains(byte)) {
            let end = LooseExtent { extent: wait, crossings }.back(text, at, complete);
            if end > at {
                if self.succession.pending.searches.len() < SEARCHES_APART {
                    self.succession.seek_apart();
                }
                self.read_to(program, cache, arrived, end, false);
            }
        }
    }

    fn read_to(
        &mut self,
        program: &Program,
        cache: &mut Cache,
        arrived: Arrived<'_>,
        end: usize,
        last: bool,
    ) {
        let Arrived { text, origin } = arrived;
        let part = Span::new(self.succession.at - origin, end);
        self.succession.read(program, cache, Window { text, origin, part, last, end: text.len() });
        cache.keep_only(self.succession.pending.states());
    }

    /// A match is usually known from the symbol after it. This settles one that ends where reading
    /// stopped, if nothing could come that the pattern would prefer.
    pub fn settle(&mut self, program: &Program, cache: &mut Cache, arrived: Arrived<'_>) {
        if program.width.min > 0 && self.succession.pending.searches[0].has_ended() {
            self.read_to(program, cache, arrived, self.succession.at - arrived.origin, true);
            self.succession.start_afresh();
        }
    }

    /// The next match, if it is certain.
    #[inline]
    pub fn release(&mut self, program: &Program, cache: &mut Cache, arrived: Arrived<'_>) -> Option<Span> {
        let (HeldMatch { span: Span { start, end }, exact }, Arrived { text, origin }) =
            (self.succession.release()?, arrived);
        let mut start = start.max(self.floor);
        if !exact {
            let (mut run, part) =
                (DirectedRun::new(Route::Start, end, start), Span::new(start - origin, end - origin));
            run.read(program, cache, Window { text, origin, part, last: true, end: part.end });
            start = run.found.unwrap_or(end);
        }
        Some(Span::new(start, end))
    }

    /// The matches that are not released. Others may take their place, but then the text has a match too.
    pub fn held(&self) -> impl ExactSizeIterator<Item = Span> {
        self.succession.held().iter().map(|held| held.span)
    }

    /// The offset before which no match that is yet to be released starts.
    pub fn floor(&mut self, program: &Program, Arrived { text, origin }: Arrived<'_>) -> usize {
        let (extent, at) = (program.extent(), self.succession.at);
        let from = if extent.max.is_some() { self.floor } else { self.floor.max(self.examined) };
        let reach = origin + extent.back(text, from - origin, at - origin);
        let under_way = self.succession.standings[0].start.max(if reach > from { reach } else { 0 });
        let held = self.held().next().map_or(usize::MAX, |found| found.start);
        (self.floor, self.examined) = (self.floor.max(under_way.min(held)), at);
        self.floor
    }

    /// For a caller that will release no match: all that has been read may be dropped.
    pub fn forget_starts(&mut self) {
        self.floor = self.succession.at;
    }

    /// How many bytes of the text may be dropped, if matches from `wanted` on must still see what is
    /// before them.
    pub fn spare(&self, Arrived { text, origin }: Arrived<'_>, wanted: usize) -> usize {
        self.reach.behind.back(text, 0, self.floor.min(wanted) - origin).saturating_sub(MARGIN)
    }

    /// Whether a match ends where reading stopped, whatever follows.
    pub fn must_match(&self, program: &Program, cache: &mut Cache, arrived: Arrived<'_>) -> bool {
        self.any_pending(program, cache, arrived, LazyDfa::must_accept).unwrap_or(false)
    }

    /// Whether no match is held, and no more text can bring one.
    pub fn is_refuted(&mut self, program: &Program, cache: &mut Cache, arrived: Arrived<'_>) -> bool {
        let Succession { at, pending, .. } = &self.succession;
        let is_anchored = program.strategy == Strategy::FromStart && !program.is_approximate();
        if !is_anchored || *at == 0 || self.held().len() > 0 || self.hopeful.as_ref() == Some(pending) {
            return false;
        }
        let is_refuted = pending.are_spent(program.strategy)
            || self.any_pending(program, cache, arrived, LazyDfa::may_accept) == Some(false);
        if !is_refuted {
            self.hopeful = Some(pending.clone());
        }
        is_refuted
    }

    /// Gives `None` if the automaton alone cannot tell.
    fn any_pending(
        &self,
        program: &Program,
        cache: &mut Cache,
        Arrived { text, origin }: Arrived<'_>,
        test: fn(&mut LazyDfa, &Suspended, Kind) -> bool,
    ) -> Option<bool> {
        let dfa = &mut cache.resumable.as_mut().filter(|_| !program.has_conditions())?.seeker.dfa;
        let before = program.alphabet.kind(program.alphabet.before(text, self.succession.at - origin).0);
        Some(
            self.succession
                .pending
                .searches
                .iter()
                .any(|search| !search.is_empty() && test(dfa, search, before)),
        )
    }
}
