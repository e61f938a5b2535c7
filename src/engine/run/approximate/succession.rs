//! The successive matches of an approximate pattern.
//!
//! A candidate that is not chosen has no effect on any other. So a search can begin anew at any
//! position that is not inside a chosen match, and finds the same ones from there on. That lets
//! chunks and windows treat these matches as they do any others.
//!
//! The ordinary search, with its filters, finds where the next candidate ends. The choice is then
//! made for the starts up to there, in as much of the text as can decide it.

use super::memory::{ChosenMatches, Gap};
use crate::engine::bounds::Bounds;
use crate::engine::pattern::Pattern;
use crate::engine::run::cache::Cache;
use crate::engine::run::forward::Finding;
use crate::engine::strategy::Purpose;
use crate::utf8;

/// Where matches are dense, the starts that are settled at once double up to so many bytes. More
/// holds more matches in memory; fewer reads more text twice.
const MAX_STRIDE: usize = 16 << 10;

impl ChosenMatches {
    /// Starts on a new search.
    pub fn reset(&mut self) {
        self.waiting.clear();
        (self.settled, self.read, self.limit) = (0, 0, None);
    }

    /// Chooses the next few matches, which start from `from` on, or says why there are none.
    fn refill(
        &mut self,
        pattern: &Pattern,
        cache: &mut Cache,
        text: &[u8],
        from: usize,
        bounds: Bounds,
    ) -> Result<(), Finding> {
        let (reach, stop) = (pattern.candidate_reach(), bounds.stop.min(bounds.end + 1));
        let visible = &text[..bounds.end.min(bounds.horizon)];
        let limit = *self.limit.get_or_insert_with(|| reach.deciding().ahead(visible, stop));
        let (none_left, visible) = (Finding::NoMatch { read: limit }, &text[..limit]);
        if from >= stop {
            return Err(none_left);
        }
        if limit >= bounds.horizon && limit < bounds.end {
            return Err(Finding::Undecided(from));
        }
        let mut gap = Gap { from, stop: limit + 1, end: limit };
        self.settled = stop;
        if limit - from > pattern.config.thresholds.short_text {
            let mut first_end =
                |from, end| cache.begin(pattern, Purpose::Any, text, Bounds::until(end)).first(from);
            // The end is seen up to a character late.
            let seen = first_end(from, limit).ok_or(none_left)?.min(limit);
            gap.from = reach.one.back(text, from, seen.saturating_sub(char::MAX.len_utf8()));
            let stride = if seen < self.read { self.stride } else { 0 };
            let settled = utf8::ceil(text, seen + 1 + stride).min(stop);
            // If no candidate starts just after these, nothing further on can decide them.
            let is_alone = reach.levels > 2
                && stride == 0
                && settled <= limit
                && first_end(settled, reach.one.times(2).ahead(visible, settled)).is_none();
            gap.end = if is_alone { reach.one } else { reach.deciding() }.ahead(visible, settled);
            gap.stop = gap.end + 1;
            if gap.end < limit || is_alone {
                self.settled = settled;
            }
            self.stride = (2 * stride).min(MAX_STRIDE).max(gap.end.saturating_sub(settled));
        }
        self.read = gap.end;
        if gap.from < self.settled {
            self.chooser.choose(pattern, cache, text, gap, &mut self.waiting);
        }
        self.waiting.retain(|found| found.start < self.settled);
        self.waiting.sort_unstable_by(|a, b| b.cmp(a));
        Ok(())
    }
}

/// The first match from `at` on. Until the cache's matches are reset, `at` must be where the last
/// one leaves the search.
#[inline(never)]
pub fn next_chosen(pattern: &Pattern, cache: &mut Cache, text: &[u8], at: usize, bounds: Bounds) -> Finding {
    let mut chosen = cache.chosen.take().unwrap_or_default();
    let finding = loop {
        if let Some(span) = chosen.waiting.pop() {
            break Finding::Match { span, exact: true, read: chosen.read };
        }
        if let Err(finding) = chosen.refill(pattern, cache, text, at.max(chosen.settled), bounds) {
            break finding;
        }
    };
    cache.chosen = Some(chosen);
    finding
}
