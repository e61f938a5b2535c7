//! Holds every search here equal to a search of the joined text.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use fastrand::Rng;

use super::{Backward, Budget, Forward, Groups, Index, Pieces, SearchError, Stream, Text};
use crate::api::bytes;
use crate::automaton::GroupSpans;
use crate::engine::{Bounds, MatchCursor, least_cost};
use crate::span::Span;
use crate::syntax::Tolerance;
use crate::testing;
use crate::testing::{Extras, for_seeds};
use crate::{Regex, RegexBuilder, api, utf8};

/// Patterns whose matches are long, or decided far away.
const FAR_REACHING: &[&str] = &[
    "(?s)a.*k",
    "(?s)c.*?s",
    "c[^c]*c",
    "(?s)c.*K|b",
    "(?s)a.*0|b.*_|a|b",
    ".*[^a]|a",
    "(?s)(?:a.*日)?",
    "|a+",
    "(?s)(?:..)*k|a",
    "(?s)(?<=c.*)a",
    "a(?=.*c)",
    "(?s)a(?!.*k)",
    r"\s+$|(?m)^\w+",
];

/// A random regex. The editor's calls are the same for `str` and bytes, so one type serves.
fn regex(rng: &mut Rng) -> api::Regex<[u8]> {
    loop {
        let extras = Extras { bytes: rng.u32(..6) == 0, beyond: rng.bool() };
        let pattern = match rng.u32(..4) {
            0 => FAR_REACHING[rng.usize(..FAR_REACHING.len())].into(),
            _ => testing::pattern(rng, 3, extras),
        };
        let budget = if rng.u32(..5) == 0 { 0 } else { 1 << 20 };
        // One in four allows edits, unless the pattern cannot have them.
        let Tolerance { max_cost, costs } =
            if rng.u32(..4) == 0 { testing::tolerance(rng) } else { Tolerance::default() };
        let built = if extras.bytes || rng.u32(..4) == 0 {
            bytes::RegexBuilder::new(&pattern)
                .fuzzy(max_cost)
                .edit_costs(costs)
                .unicode(max_cost == 0 || !extras.bytes)
                .boolean(true)
                .dfa_size_limit(budget)
                .low_thresholds(rng.u32(..4) > 0)
                .build()
        } else {
            RegexBuilder::new(&pattern)
                .fuzzy(max_cost)
                .edit_costs(costs)
                .boolean(true)
                .dfa_size_limit(budget)
                .low_thresholds(rng.u32(..4) > 0)
                .build()
                .map(Regex::retyped)
        };
        if let Ok(regex) = built {
            return regex;
        }
    }
}

fn random_text(rng: &mut Rng) -> Vec<u8> {
    let len = if rng.u32(..12) == 0 { rng.usize(..1500) } else { rng.usize(..80) };
    testing::text(rng, len, true)
}

fn cut<'t>(rng: &mut Rng, mut text: &'t [u8]) -> Vec<&'t [u8]> {
    let most = 1 << rng.u32(..10);
    std::iter::from_fn(|| (!text.is_empty()).then(|| text.split_off(..rng.usize(..=most).min(text.len())))?)
        .collect()
}

/// A range between characters.
fn random_span(rng: &mut Rng, text: &[u8]) -> Span {
    let [a, b] = [(); 2].map(|()| utf8::floor(text, rng.usize(..=text.len())));
    if rng.bool() { Span::of(text) } else { Span::new(a.min(b), a.max(b)) }
}

fn expected(regex: &bytes::Regex, text: &[u8], within: Span) -> Vec<Range<usize>> {
    let program = &regex.shared.program;
    let (mut cache, mut matches) =
        (program.lease(), MatchCursor::new(within.start, Bounds::until(within.end)));
    std::iter::from_fn(|| matches.next(program, &mut cache, text)).map(Span::range).collect()
}

/// Calls `step` with small budgets until it has an answer.
fn resumed<A>(
    rng: &mut Rng,
    most: usize,
    mut step: impl FnMut(&mut Budget<'_>) -> Result<A, SearchError>,
) -> A {
    loop {
        match step(&mut Budget::bytes(rng.usize(..=most))) {
            Err(SearchError::OutOfBudget) => {}
            result => return result.unwrap(),
        }
    }
}

#[test]
fn pieces_give_the_matches_and_groups_of_the_joined_text() {
    for_seeds(2500, |rng| {
        let (regex, joined, most) = (regex(rng), random_text(rng), 1 << rng.u32(..12));
        let (pieces, within) = (cut(rng, &joined), random_span(rng, &joined));
        let text = Pieces::new(&pieces);
        let mut search = Forward::new(&regex, &text, within.range());
        let found: Vec<_> =
            std::iter::from_fn(|| resumed(rng, most, |budget| search.next(&text, budget))).collect();
        assert_eq!(
            found,
            expected(&regex, &joined, within),
            "{regex} in {within:?} of {}",
            joined.escape_ascii()
        );

        for found in found.into_iter().take(3) {
            let (program, mut groups) = (&regex.shared.program, GroupSpans::new(regex.captures_len()));
            program.captures(&mut program.lease(), &joined, Span::new(found.start, found.end), &mut groups);
            let span = Span::new(found.start, found.end);
            let cost = if program.is_approximate() {
                least_cost(program, &mut program.lease(), &joined, span)
            } else {
                Some(0)
            };
            assert_eq!(regex.cost_of(&text, found.clone()), cost, "{regex}");
            let mut search = Groups::new(&regex, &text, found);
            assert_eq!(resumed(rng, most, |budget| search.find(&text, budget)).unwrap().0, groups, "{regex}");
        }
    });
}

#[test]
fn a_stream_gives_the_matches_of_the_joined_text() {
    for_seeds(2500, |rng| {
        let (regex, joined, mut found) = (regex(rng), random_text(rng), Vec::new());
        let mut visit = |range: Range<u64>, text: &[u8]| {
            found.push(range.start as usize..range.end as usize);
            assert_eq!(text, &joined[range.start as usize..range.end as usize]);
        };
        let mut stream = Stream::new(&regex);
        cut(rng, &joined).into_iter().for_each(|piece| stream.feed(piece, &mut visit).unwrap());
        stream.finish(visit).unwrap();
        assert_eq!(
            found,
            expected(&regex, &joined, Span::of(&joined)),
            "{regex} in {}",
            joined.escape_ascii()
        );
    });
}

#[test]
fn a_backward_search_gives_a_match_with_none_after_it() {
    for_seeds(2500, |rng| {
        let (regex, joined, most) = (regex(rng), random_text(rng), 1 << rng.u32(..12));
        let (pieces, within) = (cut(rng, &joined), random_span(rng, &joined));
        let text = Pieces::new(&pieces);
        let mut search = Backward::new(&regex, &text, within.range());
        let found = resumed(rng, most, |budget| search.find(&text, budget));
        let case = format!("{regex} in {within:?} of {}", joined.escape_ascii());
        // Windows of one byte are too small to skip anything.
        let mut plain = Backward::new(&regex, &joined, within.range());
        assert_eq!(found, resumed(rng, 1, |budget| plain.find(&joined, budget)), "{case}");

        let all = expected(&regex, &joined, within);
        let Some(found) = found else {
            return assert!(all.is_empty() || regex.shared.program.node.width().min == 0, "{case}");
        };
        assert!(within.start <= found.start && found.start < within.end, "{case}");
        if regex.shared.program.node.width().min > 0 {
            assert_eq!(expected(&regex, &joined, Span::new(found.start, within.end))[0], found, "{case}");
            assert!(all.last().is_some_and(|last| last.end > found.start), "{case}");
        }
    });
}

#[test]
fn a_backward_search_mirrors_a_forward_one() {
    let previous = |pattern, text: &str, at| Regex::new(pattern).unwrap().previous_match(text, at);
    assert_eq!(previous(r"\w+", "one two ", 8), Some(4..7));
    assert_eq!(previous(r"\w+", "one two ", 6), Some(4..6));
    assert_eq!(previous(r"\w+\b", "one two ", 6), Some(0..3));
    assert_eq!(previous("<.*?>", "<a><b>", 6), Some(3..6));
    assert_eq!(previous("<.*>", "<a><b>", 6), Some(0..6));
    assert_eq!(previous("aa", "aaa", 99), Some(1..3));
    assert_eq!(previous("a|ab", "ab", 2), Some(0..1));
    assert_eq!(previous("(?m)^", "é\nж\n", 6), Some(3..3));
    assert_eq!(previous("", "é", 2), Some(0..0));
    assert_eq!(previous("", "é", 0), None);
}

#[test]
fn an_index_follows_random_edits() {
    for_seeds(700, |rng| {
        let (regex, mut text) = (regex(rng), random_text(rng));
        let leaf_len = 1 << rng.u32(..7);
        let mut index = Index::with_leaf_len(&regex, text.len(), leaf_len);
        for _ in 0..14 {
            let (start, most) = (rng.usize(..=text.len()), if rng.u32(..8) == 0 { 200 } else { 4 });
            let removed = start..text.len().min(start + rng.usize(..most));
            let len = rng.usize(..most);
            let inserted = testing::text(rng, len, true);
            index.edit(removed.clone(), inserted.len()).unwrap();
            text.splice(removed, inserted);
            if rng.u32(..3) == 0 {
                _ = index.refresh(&text, &mut Budget::bytes(rng.usize(..40)));
                continue;
            }
            let (all, case) =
                (expected(&regex, &text, Span::of(&text)), format!("{regex} in {}", text.escape_ascii()));
            let mut view = index.refresh(&text, &mut Budget::unlimited()).unwrap();
            assert_eq!(view.count(), all.len(), "{case}");
            let (number, offset) = (rng.usize(..=all.len()), rng.usize(..text.len() + 2));
            assert_eq!(view.nth(number).as_ref(), all.get(number), "{case}");
            assert_eq!(view.rank(offset), all.partition_point(|found| found.start < offset), "{case}");
            let shown = random_span(rng, &text);
            let visible = all.iter().filter(|found| match found.is_empty() {
                true => (shown.start..=shown.end).contains(&found.start),
                false => (found.start..found.end).any(|at| shown.range().contains(&at)),
            });
            assert!(view.overlapping(shown.range()).eq(visible.cloned()), "{case}");
            assert!(index.tree.checked_leaf_count() <= 4 * text.len() / leaf_len + 2, "{case}");
        }
    });
}

/// Counts the bytes that searches copy from it.
struct Metered<'a>(&'a [u8], std::cell::Cell<usize>);

impl Text for Metered<'_> {
    fn byte_len(&self) -> usize {
        self.0.len()
    }

    fn piece_at(&self, offset: usize) -> (usize, &[u8]) {
        self.1.set(self.1.get() + 1);
        (offset, &self.0[offset..=offset])
    }
}

#[test]
fn an_edit_reads_little_even_when_it_changes_a_far_match() {
    let mut text = b"x a ".to_vec();
    text.extend(b"b cd\n".repeat(200_000));
    for (pattern, typed, before, after) in
        [("(?s)a.*z", b'z', 0, 1), ("(?s)a.*z|b", b'z', 200_000, 1), (r"\bcd(?=\s)", b'q', 200_000, 199_999)]
    {
        let mut index = Index::new(&Regex::new(pattern).unwrap(), text.len());
        assert_eq!(index.refresh(&text, &mut Budget::unlimited()).unwrap().count(), before);
        assert!(index.memory_usage() < text.len() / 10);
        let (mut edited, at) = (text.clone(), text.len() - 1);
        edited.insert(at, typed);
        index.edit(at..at, 1).unwrap();
        let metered = Metered(&edited, 0.into());
        let mut view = index.refresh(&metered, &mut Budget::unlimited()).unwrap();
        assert_eq!(view.count(), after);
        assert!(view.nth(after - 1).is_some());
        assert!(metered.1.get() < 40_000, "{pattern} read {}", metered.1.get());
    }
}

#[test]
fn searches_read_in_proportion_to_the_distance() {
    let text = b"A".repeat(300_000);
    let read = |search: &dyn Fn(&Metered<'_>)| {
        let metered = Metered(&text, 0.into());
        search(&metered);
        metered.1.get()
    };
    let (letter, wasteful) = (Regex::new("A").unwrap(), Regex::new(".*[^A-Z]|[A-Z]").unwrap());
    assert!(read(&|text| assert_eq!(letter.previous_match(text, 200_000), Some(199_999..200_000))) < 2000);
    assert!(read(&|text| assert_eq!(letter.next_match(text, 200_000), Some(200_000..200_001))) < 2000);
    assert!(read(&|text| assert_eq!(wasteful.matches_in(text, ..).count(), 300_000)) < 3 * text.len());
}

#[test]
fn a_cancelled_search_can_go_on() {
    let (regex, text, flag) = (Regex::new("b").unwrap(), "a".repeat(9000) + "b", AtomicBool::new(true));
    let mut budget = Budget::unlimited().cancel_on(&flag);
    let (mut forward, mut index) = (Forward::new(&regex, &text, ..), Index::new(&regex, text.len()));
    assert_eq!(forward.next(&text, &mut budget), Err(SearchError::Cancelled));
    assert_eq!(Backward::new(&regex, &text, ..).find(&text, &mut budget), Err(SearchError::Cancelled));
    assert_eq!(index.refresh(&text, &mut budget).unwrap_err(), SearchError::Cancelled);
    flag.store(false, Ordering::Relaxed);
    assert_eq!(forward.next(&text, &mut budget), Ok(Some(9000..9001)));
    assert_eq!(index.refresh(&text, &mut budget).unwrap().count(), 1);
}

#[test]
fn misuse_is_an_error() {
    let regex = Regex::new("(é)+").unwrap();
    let mut index = Index::new(&regex, 2);
    assert_eq!(index.edit(1..3, 0), Err(SearchError::OutOfRange));
    assert_eq!(index.edit(0..0, usize::MAX), Err(SearchError::OutOfRange));
    assert_eq!(index.refresh("abc", &mut Budget::unlimited()).unwrap_err(), SearchError::TextChanged);
    assert_eq!(
        Forward::new(&regex, "ab", ..).next("a", &mut Budget::unlimited()),
        Err(SearchError::TextChanged)
    );
    assert_eq!((regex.next_match("éé", 1), regex.next_match("éé", 9)), (Some(2..4), None));
    assert!([0..1, 0..5, 0..99, 4..5].into_iter().all(|wrong| regex.groups_of("ééx", wrong).is_none()));
}

#[test]
fn a_stream_keeps_only_what_it_needs() {
    let feed = |pattern, limit| {
        let (mut stream, mut count) = (Stream::with_limit(&Regex::new(pattern).unwrap(), limit), 0);
        (0..5000).try_for_each(|_| stream.feed(b"aaaa bb", |_, _| count += 1)).map(|()| count)
    };
    assert_eq!(feed(r"a+(?= )", 64), Ok(5000));
    assert_eq!(feed(r".{9}z", 64), Ok(0));
    assert_eq!(feed("a.*z", 1000), Err(SearchError::StreamLimit));
    assert_eq!(feed("a(?=.*z)", 1000), Err(SearchError::StreamLimit));
}

#[cfg(feature = "ropey")]
#[test]
fn a_rope_and_its_slices_are_text() {
    let joined = "один two 三\n".repeat(20_000);
    let (rope, regex) = (ropey::Rope::from_str(&joined), Regex::new(r"\w+\s+三").unwrap());
    assert!(regex.matches_in(&rope, ..).eq(regex.find_iter(&joined).map(|found| found.range())));
    let (slice, part) = (rope.byte_slice(170..170_000), &joined[170..170_000]);
    assert!(regex.matches_in(&slice, ..).eq(regex.find_iter(part).map(|found| found.range())));
    assert_eq!(regex.previous_match(&rope, 170_000), Some(169_992..169_999));
}

#[test]
fn the_cost_of_a_match_takes_no_text_far_from_it() {
    let text = [&b"color "[..], &b"and more ".repeat(10_000)].concat();
    let (regex, metered) =
        (crate::RegexBuilder::new("colour.*?").fuzzy(1).build().unwrap(), Metered(&text, 0.into()));
    assert_eq!(regex.cost_of(&metered, 0..5), Some(1));
    assert!(metered.1.get() < 100, "{}", metered.1.get());
}
