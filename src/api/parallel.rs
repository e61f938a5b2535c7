//! Searches of one large text on the caller's rayon pool.

use std::ops::ControlFlow;

use super::haystack::bytes;
use super::{Haystack, Match, Regex};
use crate::reduce::Chunking;
use crate::span::Span;

/// Bytes in one task. Smaller ones share the work more evenly, and spend more on their seams.
const CHUNK: usize = 256 << 10;

fn is_worth_sharing(text: &[u8]) -> bool {
    text.len() >= 2 * CHUNK && rayon::current_num_threads() > 1
}

/// These run on the current rayon pool: the global one, or the one whose `install` calls them.
/// A short text stays on the calling thread. The results are those of a search on one thread.
impl<H: Haystack + ?Sized> Regex<H> {
    /// As [`is_match`](Self::is_match), in parallel.
    pub fn par_is_match(&self, haystack: &H) -> bool {
        let text = bytes(haystack);
        if !is_worth_sharing(text) {
            return self.is_match(haystack);
        }
        self.shared.program.is_match_in_chunks(text, Span::of(text), &Chunking::new(CHUNK))
    }

    /// Finds the matches of [`find_iter`](Self::find_iter) in parallel, and gives them to `visit`
    /// in order, on the calling thread, until it breaks.
    pub fn par_for_each<'h, B>(
        &self,
        haystack: &'h H,
        mut visit: impl FnMut(Match<'h, H>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let text = bytes(haystack);
        if !is_worth_sharing(text) {
            return self.find_iter(haystack).try_for_each(visit);
        }
        let mut result = ControlFlow::Continue(());
        _ = self.shared.program.spans_in_chunks(text, Span::of(text), &Chunking::new(CHUNK), &mut |spans| {
            result = spans.iter().try_for_each(|&span| visit(Match { haystack, span }));
            if result.is_break() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        result
    }

    /// The number of matches, counted in parallel.
    ///
    /// ```
    /// let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    /// let (regex, text) = (nerode::Regex::new(r"\d+")?, "route 66 ".repeat(100_000));
    /// assert_eq!(pool.install(|| regex.par_count(&text)), 100_000);
    /// # Ok::<(), nerode::Error>(())
    /// ```
    pub fn par_count(&self, haystack: &H) -> usize {
        let mut count = 0;
        _ = self.par_for_each(haystack, |_| {
            count += 1;
            ControlFlow::<()>::Continue(())
        });
        count
    }
}
