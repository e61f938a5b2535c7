//! The matcher against its oracles, and each way of searching against the plainest.

mod approximate;
mod long_texts;
mod sets;
mod work;

use std::ops::ControlFlow;
use std::sync::Arc;

use fastrand::Rng;

use super::prefilter::choose::Tuner;
use super::prefilter::hits::Prefilter;
use super::strategy::Purpose;
use super::{Bounds, Config, LineQuery, MatchCursor, Program};
use crate::automaton::GroupSpans;
use crate::reduce::Chunking;
use crate::scan::simd::fenced::Fenced;
use crate::scan::{Frequencies, Isa};
use crate::span::Span;
use crate::syntax::{Newline, keep_within_line};
use crate::testing::oracle::defined_spans;
use crate::testing::{Extras, compile, for_seeds, parse, pattern, spans, text, thresholds};
use crate::utf8;

/// Any instruction set, sometimes with hardly any memory, and filters chosen early or never.
fn config(rng: &mut Rng) -> Config {
    Config {
        isa: rng.choice(Isa::available().collect::<Vec<_>>()).unwrap(),
        state_budget: [0, 2000, 1 << 20, 1 << 20][rng.usize(..4)],
        tune_after: [64, 512, usize::MAX][rng.usize(..3)],
        thresholds: thresholds(rng),
        ..Config::default()
    }
}

/// With no filter.
fn plain_spans(program: &Program, text: &[u8]) -> Vec<Span> {
    spans_with(program, text, None)
}

fn spans_with(program: &Program, text: &[u8], prefilter: Option<Prefilter>) -> Vec<Span> {
    let (mut cache, in_batches) =
        (super::Cache::default(), prefilter.is_some() && !text.len().is_multiple_of(4));
    cache.skipper(program, Purpose::Spans).insist_on(prefilter);
    let (mut matches, mut spans) = (MatchCursor::new(0, Bounds::until(text.len())), Vec::new());
    while in_batches && spans.len() % 3 == 0 {
        let known = spans.len();
        matches.fill(program, &mut cache, text, &mut spans, known + 3);
        if spans.len() == known {
            break;
        }
    }
    spans.extend(std::iter::from_fn(|| matches.next(program, &mut cache, text)));
    spans
}

fn every_prefilter(program: &Program, purpose: Purpose) -> Vec<Prefilter> {
    let for_filter = |filter| Prefilter::for_filter(program, filter, Frequencies::typical(), purpose);
    let lanes = [false, true].into_iter().filter(|_| !program.has_conditions());
    let lanes = lanes.map(|minimize| Tuner::new(purpose).interleaved(program, minimize));
    program
        .filters()
        .flat_map(for_filter)
        .chain(lanes)
        .chain(Prefilter::for_greedy_chain(program).filter(|_| purpose == Purpose::Spans))
        .chain(Tuner::new(purpose).bit_parallel(program))
        .collect()
}

fn groups_of(program: &Program, text: &[u8], found: Span, count: usize) -> Vec<Option<Span>> {
    let mut groups = GroupSpans::new(count);
    program.captures(&mut program.lease(), text, found, &mut groups);
    groups.iter(0..count).collect()
}

#[test]
fn spans_and_captures_are_the_regex_crates() {
    for_seeds(2500, |rng| {
        let extras = Extras { bytes: rng.u32(..8) == 0, beyond: false };
        let (before, after) = [("", ""), ("", ""), ("^", ""), ("", "$"), ("^", "$")][rng.usize(..5)];
        let source = format!("{before}{}{after}", pattern(rng, 3, extras));
        let oracle = regex::bytes::Regex::new(&source).unwrap();
        let (program, count) = (compile(&source, config(rng)), parse(&source).1);
        for len in [0, 3, 10, 30, 400] {
            let invalid = rng.bool();
            let text = text(rng, len, invalid);
            let counts = |whole: regex::bytes::Match| {
                !whole.is_empty() || utf8::floor(&text, whole.start()) == whole.start()
            };
            let expected: Vec<Vec<Option<Span>>> = (oracle.captures_iter(&text))
                .filter(|found| counts(found.get_match()))
                .map(|found| {
                    found
                        .iter()
                        .map(|group| group.map(|group| Span::new(group.start(), group.end())))
                        .collect()
                })
                .collect();
            let replay = |found| groups_of(&program, &text, found, count)[..oracle.captures_len()].to_vec();
            let got: Vec<_> = spans(&program, &text).into_iter().map(replay).collect();
            assert_eq!(got, expected, "{source} in {}", text.escape_ascii());
            let mut groups = GroupSpans::new(count);
            let first = program.find_with_captures(&mut program.lease(), &text, 0, &mut groups);
            let first = first.map(|_| groups.iter(0..oracle.captures_len()).collect());
            assert_eq!(first.as_ref(), got.first(), "{source} in {}", text.escape_ascii());
            assert_eq!(
                program.is_match(&mut program.lease(), &text, Span::of(&text)),
                !got.is_empty(),
                "{source}"
            );
        }
    });
}

#[test]
fn joined_counts_follow_the_regex_crate() {
    fn part(rng: &mut Rng, depth: u32) -> String {
        let body = match rng.u32(..if depth == 0 { 3 } else { 6 }) {
            0..=2 => rng.choice(["a", "b", "[ab]", ".", "ab", "[ab]a.", "a|ab", "a?"]).unwrap().into(),
            3 => part(rng, depth - 1),
            4 => part(rng, depth - 1) + &part(rng, depth - 1),
            _ => format!("{}|{}", part(rng, depth - 1), part(rng, depth - 1)),
        };
        let (min, more) = (rng.u32(..8), rng.u32(1..6));
        let counts = [format!("{{{min}}}"), format!("{{{min},}}"), format!("{{{min},{}}}", min + more)];
        let count = counts.get(rng.usize(..5)).map_or(["", "*"][rng.usize(..2)], |count| count);
        format!("(?:{body}){count}{}", if !count.is_empty() && rng.bool() { "?" } else { "" })
    }
    for_seeds(3000, |rng| {
        let source: String = (0..rng.usize(1..4)).map(|_| part(rng, 1)).collect();
        let (oracle, program) = (regex::bytes::Regex::new(&source).unwrap(), compile(&source, config(rng)));
        for letters in [&b"aaaaaaaab"[..], b"aabbc", b"ab"] {
            let text: Vec<u8> = (0..rng.usize(..60)).map(|_| *rng.choice(letters).unwrap()).collect();
            let expected: Vec<_> =
                oracle.find_iter(&text).map(|found| Span::new(found.start(), found.end())).collect();
            assert_eq!(spans(&program, &text), expected, "{source} in {}", text.escape_ascii());
            let any = program.is_match(&mut program.lease(), &text, Span::of(&text));
            assert_eq!(any, !expected.is_empty(), "{source} in {}", text.escape_ascii());
        }
    });
}

#[test]
fn loops_with_empty_bodies_follow_the_regex_crate() {
    fn nested(rng: &mut Rng, depth: u32) -> String {
        let inner = |rng: &mut Rng| nested(rng, depth - 1);
        match rng.u32(..if depth == 0 { 3 } else { 10 }) {
            0 => "a".into(),
            1 => "b".into(),
            2 => String::new(),
            3 => inner(rng) + &inner(rng),
            4 | 5 => format!("(?:{}|{})", inner(rng), inner(rng)),
            6 => format!("({})", inner(rng)),
            _ => format!(
                "(?:{}){}",
                inner(rng),
                rng.choice(["*", "*?", "+", "+?", "?", "??", "{2,}", "{0,2}"]).unwrap()
            ),
        }
    }
    for_seeds(3000, |rng| {
        let source = nested(rng, 5);
        let (oracle, program) =
            (regex::bytes::Regex::new(&source).unwrap(), compile(&source, Config::default()));
        let text: Vec<u8> = (0..8).map(|_| rng.choice(*b"aabbc").unwrap()).collect();
        assert_eq!(spans(&program, &text).len(), oracle.find_iter(&text).count(), "{source}");
        for (found, expected) in spans(&program, &text).into_iter().zip(oracle.captures_iter(&text)) {
            let groups = groups_of(&program, &text, found, parse(&source).1);
            let expected: Vec<_> = expected
                .iter()
                .map(|group| group.map(|group| Span::new(group.start(), group.end())))
                .collect();
            assert_eq!(groups[..expected.len()], expected, "{source} in {}", text.escape_ascii());
        }
    });
}

#[test]
fn lookaround_and_boolean_operators_meet_their_definition() {
    for_seeds(2500, |rng| {
        let extras = Extras { bytes: rng.u32(..8) == 0, beyond: true };
        let source = pattern(rng, 3, extras);
        let program = compile(&source, config(rng));
        for len in [0, 2, 5, 9] {
            let text = text(rng, len, true);
            let expected = defined_spans(&program.node, &text);
            assert_eq!(spans(&program, &text), expected, "{source} in {}", text.escape_ascii());
            assert_eq!(
                program.is_match(&mut program.lease(), &text, Span::of(&text)),
                !expected.is_empty(),
                "{source}"
            );
        }
    });
}

#[test]
fn every_filter_keeps_every_match() {
    for_seeds(700, |rng| {
        let extras = Extras { bytes: rng.u32(..8) == 0, beyond: rng.u32(..4) == 0 };
        let mut source = pattern(rng, 3, extras);
        if rng.u32(..3) == 0 {
            source = (0..rng.usize(2..5)).map(|_| pattern(rng, 2, extras)).collect();
        } else if rng.u32(..3) == 0 {
            let [behind, middle, ahead] = [0; 3].map(|_| pattern(rng, 1, Extras::default()));
            source = format!("(?<={behind}){middle}(?={ahead})");
        } else if rng.u32(..8) == 0 {
            let words = rng.choice(["ab", "a|ab|ba", "abc|ab|é", "(?i:ks|k)"]).unwrap();
            let guard = rng.choice(["(?![bжk])", "(?:(?![ab])|(?<!b))"]).unwrap();
            source = format!("(?:{words}){guard}");
        }
        let config = Config { state_budget: 1 << 20, ..config(rng) };
        let (program, len) = (compile(&source, config), rng.usize(..if extras.beyond { 600 } else { 6000 }));
        let text = Fenced::new(&text(rng, len, true));
        // A text that is just one match has it at both edges.
        let first = plain_spans(&program, &text).first().map_or(0..0, |found| found.range());
        for text in [&text, &text[first]] {
            let expected = plain_spans(&program, text);
            for (index, prefilter) in every_prefilter(&program, Purpose::Spans).into_iter().enumerate() {
                assert!(
                    spans_with(&program, text, Some(prefilter)) == expected,
                    "{source}, prefilter {index}"
                );
            }
            for (index, prefilter) in every_prefilter(&program, Purpose::Any).into_iter().enumerate() {
                let mut cache = super::Cache::default();
                cache.skipper(&program, Purpose::Any).insist_on(Some(prefilter));
                let any = program.is_match(&mut cache, text, Span::of(text));
                assert_eq!(any, !expected.is_empty(), "{source}, prefilter {index}");
            }
        }
    });
}

#[test]
fn masks_give_the_matches_of_a_greedy_chain() {
    for_seeds(400, |rng| {
        let class =
            |rng: &mut Rng| rng.choice(["a", "b", "[ab]", "[a1]", r"\w", r"\S", "[bж]", "(?i:k)"]).unwrap();
        let mut source = String::new();
        for _ in 0..rng.usize(..4) {
            source += &format!("{}{}", class(rng), rng.choice(["", "", "{2}"]).unwrap());
        }
        let count = rng.choice(["+", "{2,}", "{70,}", if source.is_empty() { "+" } else { "*" }]).unwrap();
        source += &format!("({}{count})", class(rng));
        let program = compile(&source, Config { state_budget: 1 << 20, ..config(rng) });
        let Some(prefilter) = Prefilter::for_greedy_chain(&program) else {
            return assert!(count == "{70,}", "{source}");
        };
        let pieces = ["a", "a", "b", "1", "k", " ", " ", "ж", "\u{212A}", &"a".repeat(90), &"b".repeat(5000)];
        let (common, len) = (rng.usize(3..=9), rng.usize(..9000));
        let piece = |_| {
            let kinds = if rng.u32(..400) == 0 { pieces.len() } else { common };
            pieces[rng.usize(..kinds)]
        };
        let text: String = (0..len).map(piece).collect();
        let text = Fenced::new(text.as_bytes());
        assert!(spans_with(&program, &text, Some(prefilter)) == plain_spans(&program, &text), "{source}");
    });
    for source in ["ab+?", "a+b+", r"\bab+", "(?:ab)+", "a?b+"] {
        assert!(Prefilter::for_greedy_chain(&compile(source, Config::default())).is_none(), "{source}");
    }
}

fn line_program(source: &str, config: Config) -> Arc<Program> {
    let mut node = parse(source).0;
    keep_within_line(&mut node, b"\n", Some(Newline::LfOrCrlf));
    Arc::new(Program::new(node, config).unwrap())
}

/// Each line of `text` with its terminator, and without.
fn lines(text: &[u8]) -> impl Iterator<Item = (Span, Span)> {
    text.split_inclusive(|&byte| byte == b'\n').scan(0, |at, line| {
        let start = std::mem::replace(at, *at + line.len());
        Some((Span::new(start, *at), Span::new(start, *at - usize::from(line.ends_with(b"\n")))))
    })
}

#[test]
fn selected_lines_are_those_with_spans() {
    for_seeds(900, |rng| {
        let extras = Extras { bytes: rng.u32(..8) == 0, beyond: rng.bool() };
        let mut sources: Vec<String> =
            (0..[1, 1, 2, 3][rng.usize(..4)]).map(|_| pattern(rng, 3, extras)).collect();
        if rng.u32(..6) == 0 {
            sources[0] = format!(
                "^(?=.*{})(?!{}){}",
                pattern(rng, 1, extras),
                pattern(rng, 2, extras),
                pattern(rng, 1, extras)
            );
        }
        let config = config(rng);
        let patterns: Vec<_> = sources
            .iter()
            .enumerate()
            .map(|(index, source)| (line_program(source, config.clone()), index == 0 || rng.bool()))
            .collect();
        let query = LineQuery::new(&patterns, b'\n').unwrap();
        let mut caches = query.caches();
        for len in [0, 20, 300, if config.state_budget < 1 << 20 { 50 } else { 2500 }, 100] {
            let text = text(rng, len, true);
            let passes = |line: Span| {
                patterns.iter().all(|(program, wanted)| {
                    program.find(&mut program.lease(), &text, line).is_some() == *wanted
                })
            };
            let expected: Vec<Span> =
                lines(&text).filter(|&(_, line)| passes(line)).map(|(line, _)| line).collect();
            let mut got = Vec::new();
            caches.select(&text, &mut got);
            assert!(got == expected, "{sources:?} in {}", text.escape_ascii());
            for (_, line) in lines(&text).take(3) {
                assert_eq!(
                    query.selects_in_chunks(&text, line, &Chunking::new(rng.usize(1..20))),
                    passes(line),
                    "{sources:?} in {}",
                    text[line.range()].escape_ascii()
                );
            }
        }
    });
}

#[test]
fn every_filter_keeps_every_line() {
    for_seeds(500, |rng| {
        let source = pattern(rng, 3, Extras::default());
        let program = line_program(&source, Config { state_budget: 1 << 20, ..config(rng) });
        let len = if rng.u32(..10) == 0 { 50_000 } else { rng.usize(..5000) };
        let text = Fenced::new(&text(rng, len, true));
        let select = |prefilter| {
            let (mut cache, mut found) = (program.lease(), Vec::new());
            cache.skipper(&program, Purpose::Lines(b'\n')).insist_on(prefilter);
            super::lines::find_matching_lines(&mut cache, &text, b'\n', &mut found);
            found
        };
        let expected = select(None);
        for (index, prefilter) in every_prefilter(&program, Purpose::Lines(b'\n')).into_iter().enumerate() {
            assert!(select(Some(prefilter)) == expected, "{source}, prefilter {index}");
        }
    });
}

#[test]
fn chunks_change_nothing() {
    for_seeds(1200, |rng| {
        let extras = Extras { bytes: rng.u32(..8) == 0, beyond: rng.u32(..4) == 0 };
        let source = pattern(rng, 3, extras);
        let program = compile(&source, Config { state_budget: 1 << 20, ..config(rng) });
        let (len, chunk_size) = if rng.u32(..12) == 0 {
            (9000, rng.usize(2500..5000))
        } else {
            (rng.usize(..150), rng.usize(1..40))
        };
        let text = Fenced::new(&text(rng, len, true));
        let (expected, mut got) = (plain_spans(&program, &text), Vec::new());
        _ = program.spans_in_chunks(&text, Span::of(&text), &Chunking::new(chunk_size), &mut |batch| {
            got.extend_from_slice(batch);
            ControlFlow::Continue(())
        });
        assert_eq!(got, expected, "{source} in {} by {chunk_size}", text.escape_ascii());
        assert_eq!(
            program.is_match_in_chunks(&text, Span::of(&text), &Chunking::new(chunk_size)),
            !got.is_empty(),
            "{source}"
        );
    });
}

#[test]
fn a_match_far_apart_is_found_across_chunks() {
    for (source, expected) in [
        ("start.*end", true),
        ("end.*start", false),
        ("^(?:..)*end", true),
        ("^(?:.{7})*$", false),
        (r"start.*and ж é and ж é and ж 1", true),
        ("end.*and ж é and ж é and ж 1", false),
        (r"\d end", true),
    ] {
        let text = format!("{0}start{0}1 end{0}", "é and ж ".repeat(3001)).replacen("start", "start!", 1);
        let program = compile(source, Config::default());
        for chunk_size in [1000, 5000, 20_000] {
            assert_eq!(
                program.is_match_in_chunks(
                    text.as_bytes(),
                    Span::of(text.as_bytes()),
                    &Chunking::new(chunk_size)
                ),
                expected,
                "{source}"
            );
        }
    }
}

#[test]
fn guarding_against_wasted_reading_changes_no_match() {
    for_seeds(600, |rng| {
        let source = format!("(?s:.*)\\x00|{}", pattern(rng, 3, Extras::default()));
        let oracle = regex::bytes::Regex::new(&source).unwrap();
        let text = text(rng, 500, false);
        let expected =
            oracle.find_iter(&text).filter(|found| utf8::floor(&text, found.start()) == found.start());
        let expected: Vec<Span> = expected.map(|found| Span::new(found.start(), found.end())).collect();
        assert!(
            spans(&compile(&source, config(rng)), &text) == expected,
            "{source} in {}",
            text.escape_ascii()
        );
    });
}

#[test]
fn a_screen_rules_out_only_texts_with_no_match() {
    let mut ruled_out = 0;
    for_seeds(1500, |rng| {
        let extras = Extras { bytes: rng.u32(..8) == 0, beyond: rng.u32(..5) == 0 };
        let source = format!("{}{}", pattern(rng, 2, extras), pattern(rng, 2, extras));
        let program = compile(&source, config(rng));
        for _ in 0..60 {
            let len = rng.usize(..100);
            let text = Fenced::new(&text(rng, len, true));
            let first = plain_spans(&program, &text).first().copied();
            // A text that is cut to its match has that at both edges.
            let cut = first.map_or(&text[..], |first| &text[first.range()]);
            for text in [&text, cut].into_iter().filter(|text| program.rules_out(text, 0)) {
                assert_eq!(plain_spans(&program, text), [], "{source} in {}", text.escape_ascii());
                ruled_out += usize::from(text.len() >= program.width.min);
            }
        }
    });
    assert!(ruled_out > 1000 || Isa::best() == Isa::PORTABLE, "{ruled_out}");
}

#[test]
fn a_lookaround_sees_further_than_it_is_probed() {
    let text = format!("x{0}1{0}y {0}2{0}y x{0}3{0}", "é".repeat(200));
    let digits = |pattern| {
        spans(&compile(pattern, Config::default()), text.as_bytes())
            .iter()
            .map(|found| &text[found.range()])
            .collect::<String>()
    };
    assert_eq!(digits(r"(?<=xé*)\d"), "13");
    assert_eq!(digits(r"\d(?!é*y)"), "3");
    assert_eq!(digits(r"(?<!xé*)\d(?=é*y)"), "2");
}

#[test]
fn captures_survive_a_long_match() {
    let text = format!("<{}>{}!", "ab".repeat(70_000), "c".repeat(70_000));
    let program = compile("(<)(?:(a)|b)*(>)(c*)", Config::default());
    let groups = groups_of(&program, text.as_bytes(), Span::new(0, 210_002), 5);
    let expected = [(0, 210_002), (0, 1), (139_999, 140_000), (140_001, 140_002), (140_002, 210_002)];
    assert_eq!(groups, expected.map(|(start, end)| Some(Span::new(start, end))));
}

#[test]
fn residuals_that_others_unfold_to_make_no_states() {
    let program = compile(r"open(?:\s*.+\s*){0,10}shut", Config::default());
    assert!(program.minimal().is_some());
    let (derived, minimal) = program.activity().minimized.unwrap();
    assert!(derived < 2 * minimal && derived < 165, "{derived} for {minimal}");
}
