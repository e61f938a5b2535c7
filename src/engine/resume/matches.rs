//! Takes the succession of matches through one window.
//!
//! The pending searches run first. Matches that cannot reach the window's end are then found by
//! the ordinary search, with its filters, and the DFA reads the rest to learn what is left pending.

use rustc_hash::FxHashSet;

use super::approximate::search_approximately;
use super::pending::{PendingSearches, Resolution, WindowMatches};
use crate::automaton::{LazyDfa, Start, Suspended};
use crate::byte_set::ByteSet;
use crate::engine::bounds::Bounds;
use crate::engine::dfa_loop::{Halt, NoSink, Progress};
use crate::engine::pattern::Pattern;
use crate::engine::prefilter::skipper::Skipper;
use crate::engine::required::first_bytes::FirstBytes;
use crate::engine::run::backward::start_of;
use crate::engine::run::cache::{Cache, ResumableSeeker};
use crate::engine::run::forward::{Finding, ForwardSearch, RereadGuard, Seeker};
use crate::engine::run::matches::MatchCursor;
use crate::engine::strategy::Purpose;
use crate::engine::window::Window;
use crate::span::{SearchPosition, Span};
use crate::syntax::Direction;

/// The start of a run whose match began in an earlier window.
const EARLIER: usize = usize::MAX;

/// Fills `out` for a window that the searches `entry` run into. Pending searches are good only with
/// the cache that made them.
pub fn search_window(
    pattern: &Pattern,
    cache: &mut Cache,
    window: Window<'_>,
    entry: &PendingSearches,
    out: &mut WindowMatches,
) {
    out.spans.clear();
    out.exit.searches.clear();
    out.resolutions.clear();
    (out.accepted, out.began_earlier) = (None, None);
    if pattern.is_approximate() {
        return search_approximately(pattern, cache, window, entry, out);
    }
    let mut resumable = cache.resumable.take().unwrap_or_else(|| {
        let dfa = LazyDfa::suspendable(pattern.expression(Direction::Forward), pattern.config.state_budget);
        Box::new(ResumableSeeker {
            seeker: Seeker { dfa, skipper: Skipper::new(Purpose::Spans) },
            first_bytes: FirstBytes::of(&pattern.node),
            taken: FxHashSet::default(),
        })
    });
    cache.forget_text();
    resumable.taken.clear();
    let (position, guard) = (SearchPosition::new(window.part.start), RereadGuard::default());
    WindowSearch { pattern, cache, resumable: &mut resumable, window, out, entry: 0, position, guard }
        .all(entry);
    cache.resumable = Some(resumable);
}

struct WindowSearch<'a> {
    pattern: &'a Pattern,
    cache: &'a mut Cache,
    resumable: &'a mut ResumableSeeker,
    window: Window<'a>,
    out: &'a mut WindowMatches,
    /// The pending search that the matches from here on depend on.
    entry: usize,
    position: SearchPosition,
    guard: RereadGuard,
}

impl WindowSearch<'_> {
    fn all(&mut self, entry: &PendingSearches) {
        let Window { text, part, last, .. } = self.window;
        let alphabet = &*self.pattern.alphabet;
        let kind_before = |at| alphabet.kind(alphabet.before(text, at).0);
        for (index, suspended) in entry.searches.iter().enumerate() {
            self.entry = index;
            if suspended.is_empty() {
                break;
            }
            // If what is under way must end in this window, it runs alone and the filters seek the
            // rest. A DFA that went on seeking might never be idle enough to hand over to them.
            let ends_here = self.pattern.extent().max.is_some_and(|max| max < part.len());
            let start = if index == entry.seeker() && !ends_here { Start::Seeking } else { Start::Anchored };
            let state = self.resumable.seeker.dfa.resume(suspended, start, kind_before(part.start));
            if !self.search(Progress::new(state, part.start, EARLIER), start, part.start) {
                return;
            }
            if !self.out.spans.is_empty() {
                self.out.accepted = Some(index);
                break;
            }
        }

        let near_end = self.near_end();
        loop {
            if self.guard.doomed_at.is_none() {
                self.skip_ahead(near_end);
            }
            let at = self.position.at;
            if at >= part.end + usize::from(last) {
                return self.leave_pending(Suspended::default(), part.end);
            }
            let state = self.resumable.seeker.dfa.start(Start::Seeking, kind_before(at));
            let until = if at < near_end || self.resumable.first_bytes.is_some() { at } else { usize::MAX };
            if !self.search(Progress::new(state, at, at), Start::Seeking, until) {
                return;
            }
        }
    }

    /// No search that starts before this reads to the end of the part.
    fn near_end(&self) -> usize {
        let (Window { text, part, last, .. }, extent) = (self.window, self.pattern.extent());
        if last {
            usize::MAX
        } else if extent.max.is_none() && ByteSet::range(0, 0x7F).without(extent.bytes) == ByteSet::EMPTY {
            // Only invalid bytes could bound a match, and they are too rare to look for.
            part.start
        } else {
            extent.back(text, self.position.at.min(part.end), part.end)
        }
    }

    /// Takes the matches that start before `stop`, and moves on to where another can start.
    fn skip_ahead(&mut self, stop: usize) {
        let (Window { text, origin, part, .. }, position) = (self.window, &mut self.position);
        if position.at < stop {
            let (spans, bounds) = (&mut self.out.spans, Bounds { stop, ..Bounds::until(part.end) });
            let known = spans.len();
            MatchCursor::resume(*position, bounds).fill(self.pattern, self.cache, text, spans, usize::MAX);
            position.last_end = spans[known..].last().map(|found| found.end).or(position.last_end);
            position.at = stop.max(position.last_end.unwrap_or(0));
            spans[known..]
                .iter_mut()
                .for_each(|found| *found = Span::new(origin + found.start, origin + found.end));
        }
        if let Some((first_bytes, rest)) =
            self.resumable.first_bytes.as_ref().zip(text.get(position.at..part.end))
        {
            position.at += first_bytes.skip(rest);
        }
    }

    /// Runs one search to its end, to the end of the part, or until it is idle past `until`. Says
    /// whether there is text left for another.
    fn search(&mut self, mut progress: Progress, start: Start, until: usize) -> bool {
        let (pattern, Window { text, origin, part, last, .. }) = (self.pattern, self.window);
        let (seeker, marks) = (&mut self.resumable.seeker, &mut self.cache.marks);
        let mut search = ForwardSearch { pattern, seeker, marks, text, bounds: Bounds::until(part.end) };
        let mut halt = match self.guard.doomed_at.take() {
            Some(doomed_at) if progress.at < part.end && !search.doom(&mut progress, doomed_at) => Halt::Dead,
            _ => search.advance(&mut progress, part.end, until, &mut NoSink),
        };
        if halt == Halt::Idle {
            self.position.at = progress.at;
            return true;
        }
        if halt == Halt::Limit && last {
            search.step(&mut progress);
            halt = Halt::Dead;
        }
        search.review(&mut progress, self.position.at, &mut self.guard);
        let ResumableSeeker { seeker, taken, .. } = &mut *self.resumable;
        let left =
            if halt == Halt::Dead { Suspended::default() } else { seeker.dfa.suspend(progress.state, taken) };

        let Finding::Match { mut span, exact, .. } = Finding::of(&progress) else {
            if start == Start::Seeking || !left.is_empty() {
                self.leave_pending(left, progress.start);
            }
            return start != Start::Seeking;
        };
        if !left.is_empty() {
            self.leave_pending(left, progress.start);
        }
        if span.start == EARLIER {
            // If the match proves empty, the next search finds it again and leaves it out.
            self.out.began_earlier = Some(exact);
            self.out.spans.push(Span::new(0, origin + span.end));
            self.position = SearchPosition::after(span);
            return true;
        }
        if !exact {
            span.start = start_of(pattern, self.cache, text, span);
        }
        if self.position.pass(span, || pattern.alphabet.after(text, span.end).1) {
            self.out.spans.push(Span::new(origin + span.start, origin + span.end));
        }
        true
    }

    fn leave_pending(&mut self, left: Suspended, start: usize) {
        let start = (start != EARLIER).then(|| self.window.origin + start);
        self.out.resolutions.push(Resolution { count: self.out.spans.len(), entry: self.entry, start });
        self.out.exit.searches.push(left);
    }
}
