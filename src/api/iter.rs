//! Iterators over matches, and over the text between them.

use std::fmt;
use std::iter::FusedIterator;

use super::cache_pool::Loan;
use super::group_table::GroupTable;
use super::haystack::bytes;
use super::shared::SharedRegex;
use super::{Captures, Haystack, Match};
use crate::engine::{Cache, Program, Strategy};

/// The iterator of [`Regex::find_iter`](super::Regex::find_iter).
pub struct Matches<'r, 'h, H: ?Sized> {
    shared: &'r SharedRegex,
    haystack: &'h H,
    stage: IterStage<'r>,
}

enum IterStage<'r> {
    /// No cache has been needed yet. The last match ended here.
    WithoutCache(usize),
    Searching(&'r Program, Loan<'r>),
}

impl<'r, 'h, H: Haystack + ?Sized> Matches<'r, 'h, H> {
    #[inline]
    pub(super) fn new(shared: &'r SharedRegex, haystack: &'h H) -> Self {
        Matches { shared, haystack, stage: IterStage::WithoutCache(0) }
    }

    /// What found the last match, unless that took no cache.
    #[inline]
    pub(super) fn search(&mut self) -> Option<(&'r Program, &mut Cache)> {
        if let IterStage::Searching(program, loan) = &mut self.stage {
            Some((program, loan.cache()))
        } else {
            None
        }
    }
}

impl<'h, H: Haystack + ?Sized> Iterator for Matches<'_, 'h, H> {
    type Item = Match<'h, H>;

    #[inline]
    fn next(&mut self) -> Option<Match<'h, H>> {
        let (shared, haystack, text) = (self.shared, self.haystack, bytes(self.haystack));
        if let IterStage::WithoutCache(at) = &mut self.stage {
            match shared.find_without_cache(text, *at) {
                Some(found) => {
                    return found.inspect(|span| *at = span.end).map(|span| Match { haystack, span });
                }
                None => {
                    let mut loan = shared.lend();
                    loan.with_matches().1.begin(text);
                    self.stage = IterStage::Searching(&shared.program, loan);
                }
            }
        }
        let IterStage::Searching(program, loan) = &mut self.stage else { return None };
        let (cache, matches) = loan.with_matches();
        Some(Match { haystack, span: matches.next(program, cache, text)? })
    }
}

impl<H: ?Sized> fmt::Debug for Matches<'_, '_, H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Matches").field("pattern", &self.shared.pattern).finish_non_exhaustive()
    }
}

/// The iterator of [`Regex::captures_iter`](super::Regex::captures_iter).
#[derive(Debug)]
pub struct CaptureMatches<'r, 'h, H: ?Sized>(pub(super) Matches<'r, 'h, H>);

impl<'h, H: Haystack + ?Sized> Iterator for CaptureMatches<'_, 'h, H> {
    type Item = Captures<'h, H>;

    #[inline]
    fn next(&mut self) -> Option<Captures<'h, H>> {
        let Matches { shared, haystack, stage } = &mut self.0;
        let (shared, haystack) = (*shared, *haystack);
        // There is one match at most, and one pass finds both it and its groups.
        if let (Strategy::FromStart, IterStage::WithoutCache(at)) = (shared.strategy, stage) {
            return Captures::find(shared, haystack, std::mem::replace(at, usize::MAX));
        }
        let whole = self.0.next()?.span;
        let mut groups = GroupTable::new(&shared.names);
        match self.0.search() {
            Some((program, cache)) => program.captures(cache, bytes(haystack), whole, groups.as_mut()),
            // A literal has no group but the whole match.
            None => groups.as_mut().set_whole(whole),
        }
        Some(Captures { haystack, whole, groups })
    }
}

/// The iterator of [`Regex::split`](super::Regex::split).
#[derive(Debug)]
pub struct Split<'r, 'h, H: ?Sized> {
    pub(super) matches: Matches<'r, 'h, H>,
    /// Where the text not yet given starts.
    pub(super) rest: Option<usize>,
}

impl<'h, H: Haystack + ?Sized> Split<'_, 'h, H> {
    fn take_rest(&mut self) -> Option<&'h H> {
        let haystack = self.matches.haystack;
        Some(&haystack[self.rest.take()?..bytes(haystack).len()])
    }
}

impl<'h, H: Haystack + ?Sized> Iterator for Split<'_, 'h, H> {
    type Item = &'h H;

    fn next(&mut self) -> Option<&'h H> {
        match self.matches.next() {
            Some(found) => Some(&found.haystack[self.rest.replace(found.end())?..found.start()]),
            None => self.take_rest(),
        }
    }
}

/// The iterator of [`Regex::splitn`](super::Regex::splitn).
#[derive(Debug)]
pub struct SplitN<'r, 'h, H: ?Sized> {
    pub(super) split: Split<'r, 'h, H>,
    pub(super) left: usize,
}

impl<'h, H: Haystack + ?Sized> Iterator for SplitN<'_, 'h, H> {
    type Item = &'h H;

    fn next(&mut self) -> Option<&'h H> {
        self.left = self.left.checked_sub(1)?;
        if self.left == 0 { self.split.take_rest() } else { self.split.next() }
    }
}

impl<H: Haystack + ?Sized> FusedIterator for Matches<'_, '_, H> {}
impl<H: Haystack + ?Sized> FusedIterator for CaptureMatches<'_, '_, H> {}
impl<H: Haystack + ?Sized> FusedIterator for Split<'_, '_, H> {}
impl<H: Haystack + ?Sized> FusedIterator for SplitN<'_, '_, H> {}
