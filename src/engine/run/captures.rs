//! What each group of a match matched.

use super::cache::Cache;
use super::matches;
use crate::automaton::{CaptureDfa, GroupSpans};
use crate::engine::pattern::Pattern;
use crate::engine::strategy::Strategy;
use crate::engine::window::Window;
use crate::span::Span;
use crate::syntax::Kind;

#[inline]
fn dfa_in<'c>(known: &'c mut Option<Box<CaptureDfa>>, pattern: &Pattern) -> &'c mut CaptureDfa {
    known.get_or_insert_with(|| {
        let (budget, max_trail) = (pattern.config.state_budget, pattern.config.thresholds.capture_trail);
        Box::new(CaptureDfa::new(pattern.expression_with_groups(), budget, max_trail))
    })
}

/// Finds a match and its groups. Where the match's start is known, one pass does both.
#[inline]
pub fn find(
    pattern: &Pattern,
    cache: &mut Cache,
    text: &[u8],
    at: usize,
    groups: &mut GroupSpans,
) -> Option<Span> {
    let is_one_pass =
        pattern.strategy == Strategy::FromStart && !pattern.has_conditions() && groups.len() > 1;
    if !is_one_pass {
        let found = matches::find(pattern, cache, text, Span::new(at, text.len()))?;
        of_match(pattern, cache, text, found, groups);
        return Some(found);
    }
    if at > 0 {
        return None;
    }
    let (dfa, alphabet) = (dfa_in(&mut cache.captures, pattern), &*pattern.alphabet);
    dfa.begin(Kind::Edge);
    let reading = dfa.read(alphabet, text, 0, Span::of(text), groups);
    if dfa.finish(alphabet.after(text, reading.at).0, reading.at, groups) {
        groups.set_whole(Span::new(0, reading.at));
        return Some(Span::new(0, reading.at));
    }
    // The DFA read past the match, and may have set groups there.
    groups.reset(groups.len());
    let found = Span::new(0, reading.last_end?);
    of_match(pattern, cache, text, found, groups);
    Some(found)
}

#[inline]
pub fn of_match(pattern: &Pattern, cache: &mut Cache, text: &[u8], found: Span, groups: &mut GroupSpans) {
    replay(
        pattern,
        cache,
        Window { text, origin: 0, part: found, last: true, end: found.end },
        found,
        groups,
    );
}

/// Reads the part of `found` that is in `window`. After the last window `groups` is complete.
#[inline]
pub fn replay(
    pattern: &Pattern,
    cache: &mut Cache,
    window: Window<'_>,
    found: Span,
    groups: &mut GroupSpans,
) {
    let Window { text, origin, part, last, .. } = window;
    if groups.len() > 1 {
        let (dfa, alphabet) = (dfa_in(&mut cache.captures, pattern), &*pattern.alphabet);
        if origin + part.start == found.start {
            dfa.begin(alphabet.kind(alphabet.before(text, part.start).0));
        }
        let mut at = part.start;
        while pattern.has_conditions() && (at < part.end || last) {
            for index in 0..dfa.expression().conditions.len() {
                if cache.marks.holds(pattern, dfa.expression().conditions[index], text, at) {
                    dfa.mark(index);
                }
            }
            if at >= part.end {
                break;
            }
            dfa.read(alphabet, text, origin, Span::new(at, at + 1), groups);
            at += alphabet.after(text, at).1;
        }
        dfa.read(alphabet, text, origin, Span::new(at, part.end), groups);
        if last {
            dfa.finish(alphabet.after(text, part.end).0, origin + part.end, groups);
        }
    }
    groups.set_whole(found);
}
