//! A requirement never rules out a text that its pattern matches, and does rule out others.

use std::convert::Infallible;
use std::ops::ControlFlow;

use fastrand::Rng;

use super::requirement::{Grain, requirement};
use crate::grep::index::grams::{Probe, Signature, Signing};
use crate::grep::matcher::native::NativeMatcher;
use crate::grep::matcher::query::{Case, Query};
use crate::grep::matcher::{Matcher, Patterns};
use crate::span::Span;
use crate::syntax::EditCosts;

fn query(pattern: &str) -> Query {
    Query { patterns: vec![pattern.into()], multiline: true, boolean: true, ..Query::default() }
}

fn admits(matcher: &NativeMatcher, text: &str) -> bool {
    [Grain::Coarse, Grain::Fine].into_iter().all(|grain| admits_at(grain, matcher, text))
}

/// Whether `text` is admitted when each of its lines is a column of its own.
fn admits_at(grain: Grain, matcher: &NativeMatcher, text: &str) -> bool {
    let mut signing = Signing::new();
    let sign = |line: &str| {
        signing.add(line.as_bytes());
        signing.take()
    };
    let columns: Vec<Signature> = text.split_inclusive('\n').map(sign).collect();
    assert!((1..=8).contains(&columns.len()));
    let narrow = |bits: &mut [u8], Probe(bit): Probe| {
        let has_bit = |column: &Signature| (column[usize::from(bit / 64)] >> (bit % 64) & 1) as u8;
        bits[0] &= columns.iter().rev().fold(0, |row, column| row << 1 | has_bit(column));
        Ok::<_, Infallible>(())
    };
    let Ok(outputs) = requirement(&matcher.required_trees().unwrap(), grain).evaluate(1, narrow);
    outputs.iter().all(|bits| !bits.is_empty())
}

fn has_match(matcher: &NativeMatcher, text: &str) -> bool {
    let mut found = false;
    let mut sink = |spans: &[Span]| {
        found |= !spans.is_empty();
        ControlFlow::Continue(())
    };
    matcher.scanner().spans(text.as_bytes(), Span::of(text.as_bytes()), Patterns::Main, &mut sink).unwrap();
    found
}

/// A pattern, and a text that it is likely to match.
fn sample(rng: &mut Rng, depth: usize) -> (String, String) {
    const LEAVES: [(&str, &[&str]); 18] = [
        ("abc", &["abc", "ABC"]),
        ("Kes", &["Kes", "\u{212A}e\u{17F}"]),
        ("x", &["x", "X"]),
        ("de", &["de", "De"]),
        ("Жук", &["Жук", "жУК"]),
        ("é", &["é", "e\u{301}"]),
        ("한", &["한", "\u{1112}\u{1161}\u{11AB}"]),
        ("[xYy_]", &["x", "Y", "y", "_"]),
        ("[aа-я]", &["a", "ю"]),
        (r"\w", &["q", "ß"]),
        (r"\s", &[" ", "\n"]),
        (r"f\ngh", &["f\ngh", "f\r\ngh"]),
        (r"(?-u:\xC3\xA9)", &["é"]),
        (".", &["-", "Q", "q", "\t", "\0", "é"]),
        (r"\d", &["7", "٣"]),
        (".*", &["", "mnop"]),
        (r"\b", &[""]),
        ("~(z)", &["", "uv", "u\nv"]),
    ];
    if depth == 0 {
        let (pattern, texts) = LEAVES[rng.usize(..LEAVES.len())];
        return (pattern.into(), texts[rng.usize(..texts.len())].into());
    }
    let ((first, text), (second, other)) = (sample(rng, depth - 1), sample(rng, depth - 1));
    match rng.usize(..14) {
        0 | 1 => (format!("(?:{first}|{second})"), if rng.bool() { text } else { other }),
        2 => (format!("(?:{first})?{second}"), text.repeat(rng.usize(..2)) + &other),
        3 => (format!("{first}({second})*{first}"), text.clone() + &other.repeat(rng.usize(..4)) + &text),
        4 => {
            let (min, more) = (rng.usize(..7), rng.usize(..3));
            let repeated = other.repeat(rng.usize(min..=min + more));
            (format!("{first}(?:{second}){{{min},{}}}{first}", min + more), format!("{text}{repeated}{text}"))
        }
        5 => (format!("{first}(?={second})"), text + &other),
        6 => (format!("(?<={first}){second}"), text + &other),
        7 => (format!("{first}(?!{second})"), text),
        8 => (format!("(?:{first}.*&.*{second})"), text + &other),
        _ => (first + &second, text + &other),
    }
}

#[test]
fn a_text_that_matches_is_admitted() {
    let (mut rng, mut matched) = (Rng::with_seed(1), 0);
    for round in 0..1500 {
        let (pattern, text) = sample(&mut rng, 1 + round % 3);
        let case = if rng.bool() { Case::Insensitive } else { Case::Sensitive };
        let Ok(matcher) = NativeMatcher::new(&Query { case, ..query(&pattern) }) else { continue };
        let text = format!("{}{text}{}", ["", "wx"][rng.usize(..2)], ["\n", "yz"][rng.usize(..2)]);
        if text.lines().count() <= 8 && has_match(&matcher, &text) {
            matched += 1;
            assert!(admits(&matcher, &text), "{pattern:?} {case:?} on {text:?}");
        }
    }
    assert!(matched > 600, "{matched}");
}

#[test]
fn a_text_within_the_edits_is_admitted_and_one_far_off_is_not() {
    let (mut rng, mut matched) = (Rng::with_seed(1), 0);
    let approximate =
        |pattern: &str, cost| Query { fuzzy: Some(cost), boolean: false, multiline: false, ..query(pattern) };
    for _ in 0..1500 {
        let ((first, start), (second, end)) = (sample(&mut rng, 1), sample(&mut rng, 1));
        let (pattern, cost) = (format!("{first}mnop{second}"), rng.u32(..3));
        let Ok(matcher) = NativeMatcher::new(&Query {
            case: if rng.bool() { Case::Insensitive } else { Case::Sensitive },
            edit_costs: EditCosts { swap: rng.bool().then_some(1), ..EditCosts::default() },
            ignore_accents: rng.usize(..4) == 0,
            ..approximate(&pattern, cost)
        }) else {
            continue;
        };
        let mut text: Vec<_> = format!("{start}mnop{end}").chars().filter(|&c| c != '\n').collect();
        for _ in 0..cost.max(1) {
            let (at, other) = (rng.usize(1..text.len()), ['q', 'ñ', '\u{301}'][rng.usize(..3)]);
            match rng.usize(..4) {
                0 => text.insert(at, other),
                1 => _ = text.remove(at),
                2 => text[at] = other,
                _ => text.swap(at - 1, at),
            }
        }
        let text = String::from_iter(text);
        if has_match(&matcher, &text) {
            matched += 1;
            assert!(admits(&matcher, &text), "{pattern:?} within {cost} on {text:?}");
        }
    }
    assert!(matched > 150, "{matched}");
    assert!(!admits(&NativeMatcher::new(&approximate("receive_packet", 1)).unwrap(), "deceive_jacket"));
    assert!(!admits(
        &NativeMatcher::new(&Query { ignore_accents: true, ..query("resume") }).unwrap(),
        "result"
    ));
}

#[test]
fn a_text_that_lacks_a_part_is_ruled_out() {
    for (pattern, text) in [
        ("needle", "need edle"),
        ("NEEDLE", "needle"),
        ("(?i)needle", "NEEDS"),
        ("abc", "ab\nc"),
        (r"ext4_\w+_inode", "ext4_get_block"),
        ("alpha|gamma", "beta"),
        ("ab(c|d)ef", "abc def abd"),
        ("colou?r", "colo our"),
        ("(?:ab){3}", "ab ba"),
        ("x[12]y", "x3y"),
        ("(?=.*foo)(?=.*bar)", "foo"),
        (".*foo.*&.*bar.*", "bar"),
        (r"first\s+second", "first\nthird"),
        (r"one\ntwo|three\s+four", "five"),
        ("(?i)верх", "вера"),
        ("café", "cafe"),
        (r"\p{Greek}", "latin"),
    ] {
        let matcher = NativeMatcher::new(&query(pattern)).unwrap();
        assert!(!admits_at(Grain::Coarse, &matcher, text), "{pattern:?} on {text:?}");
    }
}

#[test]
fn a_fine_requirement_wants_the_grams_across_a_class() {
    for pattern in ["use.after", "(?i)USE.AFTER", "use.?after", r"use\Wafter", r"use[\d ]+after"] {
        let matcher = NativeMatcher::new(&Query { multiline: false, ..query(pattern) }).unwrap();
        let apart = "after, reuse";
        assert!(admits_at(Grain::Coarse, &matcher, apart), "{pattern}");
        assert!(!admits_at(Grain::Fine, &matcher, apart) && admits(&matcher, "use after"), "{pattern}");
    }
}

#[test]
fn a_pattern_without_grams_or_with_too_many_requires_nothing() {
    let mut rng = Rng::with_seed(1);
    let mut word = |_| (0..8).map(|_| rng.lowercase()).collect::<String>();
    let list = (0..2000).map(&mut word).collect::<Vec<_>>().join("|");
    for pattern in [r"\w{5}\s+\w{5}", "ab", "(?:needle)?", "needle|.", "~(needle)", "(?!needle)", &list] {
        let matcher = NativeMatcher::new(&query(pattern)).unwrap();
        assert_eq!(
            requirement(&matcher.required_trees().unwrap(), Grain::Coarse).outputs(),
            0,
            "{pattern:.40}"
        );
    }
}
