//! Iterators over matches, and over the text between them.

use std::fmt;
use std::iter::FusedIterator;
use std::sync::Arc;

use super::cache_pool::Loan;
use super::haystack::bytes;
use super::shared::Compiled;
use super::{Captures, Haystack, Match};
use crate::engine;
use crate::engine::{Bounds, Program};

/// The iterator of [`Regex::find_iter`](super::Regex::find_iter).
pub struct Matches<'r, 'h, H: ?Sized> {
    compiled: &'r Compiled,
    haystack: &'h H,
    place: Place<'r>,
}

enum Place<'r> {
    /// Where the last match ended, in a text that needs no program.
    Glancing(usize),
    Searching(&'r Program, Loan<'r>, engine::Matches),
}

impl<'r, 'h, H: Haystack + ?Sized> Matches<'r, 'h, H> {
    #[inline]
    pub(super) fn new(compiled: &'r Compiled, haystack: &'h H) -> Self {
        let place = match bytes(haystack) {
            text if compiled.needs_only_a_glance(text) => Place::Glancing(0),
            text => Place::Searching(
                &compiled.program,
                compiled.lend(),
                engine::Matches::new(0, Bounds::until(text.len())),
            ),
        };
        Matches { compiled, haystack, place }
    }
}

impl<'h, H: Haystack + ?Sized> Iterator for Matches<'_, 'h, H> {
    type Item = Match<'h, H>;

    #[inline]
    fn next(&mut self) -> Option<Match<'h, H>> {
        let text = bytes(self.haystack);
        let span = match &mut self.place {
            Place::Glancing(at) => self.compiled.at_a_glance(text, *at)?.inspect(|span| *at = span.end),
            Place::Searching(program, loan, matches) => matches.next(program, loan.cache(), text),
        };
        Some(Match { haystack: self.haystack, span: span? })
    }
}

impl<H: ?Sized> fmt::Debug for Matches<'_, '_, H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Matches").field("pattern", &self.compiled.pattern).finish_non_exhaustive()
    }
}

/// The iterator of [`Regex::captures_iter`](super::Regex::captures_iter).
#[derive(Debug)]
pub struct CaptureMatches<'r, 'h, H: ?Sized>(pub(super) Matches<'r, 'h, H>);

impl<'h, H: Haystack + ?Sized> Iterator for CaptureMatches<'_, 'h, H> {
    type Item = Captures<'h, H>;

    #[inline]
    fn next(&mut self) -> Option<Captures<'h, H>> {
        let Match { haystack, span: whole } = self.0.next()?;
        let compiled = self.0.compiled;
        let mut groups = vec![Some(whole); compiled.group_count()];
        // A literal has no group but the whole match.
        if let Place::Searching(program, loan, _) = &mut self.0.place {
            program.captures(loan.cache(), bytes(haystack), whole, &mut groups);
        }
        Some(Captures { haystack, whole, groups, names: Arc::clone(&compiled.names) })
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
