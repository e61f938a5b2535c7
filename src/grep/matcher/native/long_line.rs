//! Tests a line, or counts its matches, a piece at a time.

use std::sync::Arc;

use super::matcher::NativeMatcher;
use crate::engine::{Counter, Program, Window};
use crate::grep::matcher::{LineInPieces, MatchResult};
use crate::span::Span;
use crate::utf8;

/// Bytes in a window. Each can end a match, and those of one window are all held.
const MAX_WINDOW: usize = 64 << 10;

pub(super) struct LongLineSearch<'m> {
    matcher: &'m NativeMatcher,
    /// Each test, and whether a selected line has a match of it.
    tests: Vec<(Counter<'m>, bool)>,
    /// Whether the matches of the first test are counted.
    counts: bool,
}

impl<'m> LongLineSearch<'m> {
    pub fn new(matcher: &'m NativeMatcher, counts: bool) -> Option<Self> {
        let tests = if counts { &matcher.compiled.patterns } else { matcher.lines.as_ref()?.tests() };
        // Empty matches and those of `--and` are not simply added up.
        if counts && (tests[0].0.node.width().min == 0 || tests[1..].iter().any(|&(_, wanted)| wanted)) {
            return None;
        }
        let counter = |(program, wanted): &'m (Arc<Program>, bool)| Some((Counter::new(program)?, *wanted));
        Some(LongLineSearch { matcher, tests: tests.iter().map(counter).collect::<Option<_>>()?, counts })
    }
}

impl LineInPieces for LongLineSearch<'_> {
    fn margin(&self) -> usize {
        self.tests.iter().map(|(counter, _)| counter.margin()).max().unwrap_or(0)
    }

    fn read(&mut self, text: &[u8], mut piece: Span, is_last: bool) -> MatchResult<()> {
        let size = MAX_WINDOW.max(self.margin());
        loop {
            let end = utf8::ceil(text, piece.end.min(piece.start.saturating_add(size))).min(piece.end);
            let (part, last) = (Span::new(piece.start, end), is_last && end == piece.end);
            for (index, (counter, _)) in self.tests.iter_mut().enumerate() {
                if counter.count() == 0 || self.counts && index == 0 {
                    counter.read(Window { text, origin: 0, part, last, end: text.len() });
                }
            }
            if end == piece.end {
                return self.matcher.checked(());
            }
            piece.start = end;
        }
    }

    fn result(&self) -> u64 {
        let is_selected = self.tests.iter().all(|(counter, wanted)| (counter.count() > 0) == *wanted);
        if is_selected { self.tests[0].0.count() } else { 0 }
    }
}
