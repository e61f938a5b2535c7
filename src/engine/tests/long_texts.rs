//! Texts long enough for a search to change its ways in the middle of a match.

use super::{config, every_prefilter, plain_spans};
use crate::engine::strategy::Purpose;
use crate::engine::{Bounds, Cache, Config, MatchCursor};
use crate::span::Span;
use crate::testing::{Extras, compile, for_seeds, pattern, spans, text};

#[test]
fn skipping_loops_changes_no_match() {
    const PATTERNS: [&str; 7] = [
        r"(?s)/\*.*?\*/",
        r#""(?:[^"\\]|\\.)*""#,
        r"(?s)<.*?(?:-->|\n\n)",
        r"/[^*]*(?:\*[^/][^*]*)*",
        r"(?m)<[ -~]*?$",
        r"(?s)-.*?\b\*",
        r"(?:<[^>]*>)+\*?",
    ];
    for_seeds(150, |rng| {
        let (source, mut text) = (PATTERNS[rng.usize(..PATTERNS.len())], String::new());
        // Stretches with long and short skips, so that loops rest and wake.
        for _ in 0..rng.usize(1..6) {
            let (rarity, len) = ([1, 2, 10, 60][rng.usize(..4)], [300, 5000, 70_000][rng.usize(..3)]);
            let marks = ["*", "* ", "/", "/*", "*/", "\"", "\\", "<", ">", "-", "-->", "\n", "é"];
            text.extend(
                (0..len).map(|_| if rng.u32(..rarity) == 0 { marks[rng.usize(..marks.len())] } else { "a" }),
            );
        }
        let oracle = regex::Regex::new(source).unwrap();
        let expected: Vec<_> =
            oracle.find_iter(&text).map(|found| Span::new(found.start(), found.end())).collect();
        let program = compile(source, Config { state_budget: 1 << 20, ..config(rng) });
        let found = spans(&program, text.as_bytes());
        assert_eq!(
            found.iter().zip(&expected).find(|(a, b)| a != b),
            None,
            "{source}: {}",
            program.activity()
        );
        assert_eq!(found.len(), expected.len(), "{source}: {}", program.activity());
    });
}

#[test]
fn a_long_match_is_kept_where_its_filter_is_reviewed() {
    for (len, comments) in [(3000, 3000), (300_000, 30), (2_000_000, 5)] {
        let comment = format!("<{}-->", "a".repeat(len));
        let found = spans(&compile("(?s)<.*?-->", Config::default()), comment.repeat(comments).as_bytes());
        assert_eq!(found.into_iter().map(Span::len).collect::<Vec<_>>(), vec![comment.len(); comments]);
    }
}

/// Only in long and quiet text are filters cheap, kept, and reviewed in the middle of a match.
#[test]
fn sparse_text_has_the_regex_crates_matches() {
    for_seeds(400, |rng| {
        let extras = Extras { bytes: false, beyond: false };
        let gap = rng.choice(["(?s:.*?)", "[^b]*", "=*", "={0,900}", ".+?", "(?:==)*=?", ""]).unwrap();
        let source = format!("[abc]{}{gap}{}[abc]", pattern(rng, 1, extras), pattern(rng, 1, extras));
        let (mut sparse, longest) = (Vec::new(), [500, 5000, 50_000][rng.usize(..3)]);
        for _ in 0..rng.usize(2..20) {
            let len = rng.usize(..12);
            sparse.extend(text(rng, len, false));
            sparse.resize(sparse.len() + rng.usize(..longest), b'=');
        }
        let oracle = regex::bytes::Regex::new(&source).unwrap();
        let expected: Vec<_> =
            oracle.find_iter(&sparse).map(|found| Span::new(found.start(), found.end())).collect();
        let program = compile(&source, Config { state_budget: 1 << 20, ..config(rng) });
        assert_eq!(spans(&program, &sparse), expected, "{source}: {}", program.activity());
    });
}

#[test]
fn a_new_filter_takes_over_wherever_the_old_left_off() {
    for_seeds(600, |rng| {
        let before = rng.choice(["", "", r"\b", "(?m:^)", r"\d*"]).unwrap();
        let after = rng.choice(["", "(?m:$)", "(?m:$)", r"\b"]).unwrap();
        let source =
            format!("{before}{}[abc]{after}", pattern(rng, 2, Extras { bytes: false, beyond: false }));
        let program = compile(&source, config(rng));
        for prefilter in every_prefilter(&program, Purpose::Spans) {
            let mut cache = Cache::default();
            let skipper = cache.skipper(&program, Purpose::Spans);
            skipper.insist_on(Some(prefilter));
            let (seam, len) = (skipper.choose_after_first_window(), rng.usize(1..12));
            // The text ends soon after the seam, and often with a match that lies across it.
            let end = [text(rng, len, false), vec![*rng.choice(b"abc").unwrap()]].concat();
            let text = [vec![b'='; seam + rng.usize(1..4) - end.len()], end].concat();
            let mut matches = MatchCursor::new(0, Bounds::until(text.len()));
            let found: Vec<_> = std::iter::from_fn(|| matches.next(&program, &mut cache, &text)).collect();
            assert_eq!(
                found,
                plain_spans(&program, &text),
                "{source} in {}",
                text[seam - 50..].escape_ascii()
            );
        }
    });
}
