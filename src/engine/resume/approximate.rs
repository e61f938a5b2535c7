//! Takes the matches of an approximate pattern through one window.
//!
//! The window shows all the text that decides the matches which start in its part. So no search is
//! left pending, and all that is carried is how far the last match runs past the part.

use super::pending::{PendingSearches, Resolution, WindowMatches};
use crate::engine::bounds::Bounds;
use crate::engine::pattern::Pattern;
use crate::engine::run::cache::Cache;
use crate::engine::run::matches::MatchCursor;
use crate::engine::window::Window;
use crate::span::{SearchPosition, Span};

/// As [`search_window`](super::matches::search_window), into an `out` that is empty.
pub(super) fn search_approximately(
    pattern: &Pattern,
    cache: &mut Cache,
    window: Window<'_>,
    entry: &PendingSearches,
    out: &mut WindowMatches,
) {
    let Window { text, origin, part, last, end } = window;
    let running_in = entry.overrun.map(|len| Span::new(part.start, part.start + len));
    let position = running_in.map_or(SearchPosition::new(part.start), SearchPosition::after);
    let bounds = if last { Bounds::until(part.end) } else { Bounds { stop: part.end, ..Bounds::until(end) } };
    out.spans.extend(running_in);
    MatchCursor::resume(position, bounds).fill(pattern, cache, text, &mut out.spans, usize::MAX);

    let running_out = out.spans.pop_if(|found| !last && found.end >= part.end);
    let runs_through = running_in.is_some() && out.spans.is_empty();
    if running_in.is_some() && !runs_through {
        (out.accepted, out.began_earlier) = (Some(0), Some(true));
    }
    out.spans.iter_mut().for_each(|found| *found = Span::new(origin + found.start, origin + found.end));
    let start = (!runs_through).then(|| origin + running_out.map_or(part.end, |found| found.start));
    out.resolutions.push(Resolution { count: out.spans.len(), entry: 0, start });
    out.exit = PendingSearches {
        overrun: running_out.map(|found| found.end - part.end),
        ..PendingSearches::default()
    };
}
