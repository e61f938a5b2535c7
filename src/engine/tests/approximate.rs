//! Approximate search against its definition, by every route and with every filter.

use std::ops::ControlFlow;

use fastrand::Rng;

use super::{config, every_prefilter};
use crate::engine::lines::find_matching_lines;
use crate::engine::stepping::bytes_read_by;
use crate::engine::strategy::Purpose;
use crate::engine::{Bounds, Cache, Config, MatchCursor, Program, earliest_end, least_cost};
use crate::reduce::Chunking;
use crate::scan::simd::fenced::Fenced;
use crate::span::Span;
use crate::syntax::{Approximate, Newline, Options, Parser, Tolerance, keep_within_line};
use crate::testing::edit_oracle::{candidates, chosen};
use crate::testing::{self, Extras, for_seeds, spans};

fn compile(
    source: &str,
    tolerance: Tolerance,
    options: Options,
    line_ends: Option<Newline>,
    config: Config,
) -> Option<Program> {
    let mut body = Parser::new(Options { approximate: true, ..options }).parse(source).unwrap();
    if line_ends.is_some() {
        keep_within_line(&mut body, b"\n", line_ends);
    }
    let node = Approximate::of(body, tolerance, line_ends, true).ok()?;
    Some(Program::new(node, Config { ignores_accents: options.ignore_accents, ..config }).unwrap())
}

/// A random pattern of `parts` parts, with words for them.
fn random_program(rng: &mut Rng, parts: usize, by_lines: bool, config: &Config) -> (Program, String) {
    loop {
        let depth = rng.u32(..3);
        let source: String = (0..parts).map(|_| testing::pattern(rng, depth, Extras::default())).collect();
        let options =
            Options { normalize: rng.bool(), ignore_accents: rng.u32(..6) == 0, ..Options::default() };
        let (tolerance, line_ends) = (testing::tolerance(rng), by_lines.then_some(Newline::Lf));
        if let Some(program) = compile(&source, tolerance, options, line_ends, config.clone()) {
            return (program, format!("{source} {tolerance:?} {options:?} {line_ends:?}"));
        }
    }
}

/// In which some accents are decomposed.
fn random_text(rng: &mut Rng, len: usize) -> Vec<u8> {
    let mut text = Vec::new();
    for _ in 0..3 {
        text.extend(testing::text(rng, len / 3, true));
        text.extend(rng.choice(["", "", "e\u{301}", "\u{301}"]).unwrap().bytes());
    }
    text
}

#[test]
fn matches_and_costs_are_the_oracles() {
    for_seeds(400, |rng| {
        let (parts, by_lines, len, config) = (rng.usize(1..4), rng.bool(), rng.usize(..40), config(rng));
        let ((program, source), text) =
            (random_program(rng, parts, by_lines, &config), random_text(rng, len));
        let case = format!("{source} in {}", text.escape_ascii());
        let all = candidates(program.node.as_approximate().unwrap(), &text);
        let (expected, cache) = (chosen(&all), &mut program.lease());
        assert_eq!(spans(&program, &text), expected, "{case}");
        assert_eq!(program.is_match(cache, &text, Span::of(&text)), !all.is_empty(), "{case}");
        assert_eq!(earliest_end(&program, cache, &text, 0), all.keys().map(|it| it.end).min(), "{case}");
        for found in &expected {
            assert_eq!(least_cost(&program, cache, &text, *found), Some(all[found]), "{case}");
        }

        let (chunking, mut got) = (Chunking::new(rng.usize(1..20)), Vec::new());
        _ = program.spans_in_chunks(&text, Span::of(&text), &chunking, &mut |batch| {
            got.extend_from_slice(batch);
            ControlFlow::Continue(())
        });
        assert_eq!(got, expected, "{case}");
        if rng.u32(..8) == 0 {
            assert_eq!(
                program.is_match_in_chunks(&text, Span::of(&text), &chunking),
                !all.is_empty(),
                "{case}"
            );
        }
    });
}

#[test]
fn every_filter_keeps_every_approximate_match() {
    for_seeds(120, |rng| {
        let config = Config { state_budget: 1 << 22, ..config(rng) };
        let (parts, by_lines, len) = (rng.usize(2..9), rng.bool(), rng.usize(..1500));
        let (program, source) = random_program(rng, parts, by_lines, &config);
        let text = Fenced::new(&random_text(rng, len));
        let purpose = if by_lines { Purpose::Lines(b'\n') } else { Purpose::Any };
        let search = |prefilter| {
            let (mut cache, mut found) = (program.lease(), Vec::new());
            cache.skipper(&program, purpose).insist_on(prefilter);
            if by_lines {
                find_matching_lines(&mut cache, &text, b'\n', &mut found);
            } else {
                MatchCursor::new(0, Bounds::until(text.len())).fill(
                    &program,
                    &mut cache,
                    &text,
                    &mut found,
                    usize::MAX,
                );
            }
            found
        };
        let expected = search(None);
        for (index, prefilter) in every_prefilter(&program, purpose).into_iter().enumerate() {
            assert!(search(Some(prefilter)) == expected, "{source}, prefilter {index}");
        }
    });
}

#[test]
fn every_filter_keeps_every_match_that_ignores_accents() {
    for_seeds(150, |rng| {
        let source: String =
            (0..rng.usize(1..4)).map(|_| testing::pattern(rng, 1, Extras::default())).collect();
        let node =
            Parser::new(Options { ignore_accents: true, ..Options::default() }).parse(&source).unwrap();
        let program =
            Program::new(node, Config { ignores_accents: true, state_budget: 1 << 20, ..config(rng) })
                .unwrap();
        let text = Fenced::new(&[random_text(rng, 200), "áb a\u{301}b c\u{327}".into()].concat());
        let expected = super::plain_spans(&program, &text);
        for prefilter in every_prefilter(&program, Purpose::Spans) {
            assert!(super::spans_with(&program, &text, Some(prefilter)) == expected, "{source}");
        }
        for prefilter in every_prefilter(&program, Purpose::Any) {
            let mut cache = Cache::default();
            cache.skipper(&program, Purpose::Any).insist_on(Some(prefilter));
            assert_eq!(
                program.is_match(&mut cache, &text, Span::of(&text)),
                !expected.is_empty(),
                "{source}"
            );
        }
    });
}

#[test]
fn choosing_reads_the_text_a_few_times_at_most() {
    // Reading to the end for each match would be thousands of times.
    let (text, one_edit) = ("a".repeat(9000), Tolerance { max_cost: 1, ..Tolerance::default() });
    for (source, count) in [("aaa", 3000), ("a.*xyz|aaa", 3000), ("(?:aa)*xyz|aab", 3000), ("a+b.", 1)] {
        let program = compile(source, one_edit, Options::default(), None, Config::default()).unwrap();
        let (found, read) = bytes_read_by(|| spans(&program, text.as_bytes()).len());
        assert!(found == count && read < 8 * text.len(), "{source} found {found}, and read {read}");
    }
}

#[test]
fn a_word_with_edits_has_filters_and_a_small_minimal_dfa() {
    let one_edit = Tolerance { max_cost: 1, ..Tolerance::default() };
    let program = compile("necessary", one_edit, Options::default(), None, Config::default()).unwrap();
    let filters: Vec<String> = program.filters().map(ToString::to_string).collect();
    assert!(
        filters[0].contains("\" or \"") && filters[1..].iter().all(|it| it.ends_with("within 1")),
        "{filters:?}"
    );
    assert!(filters.len() > 2 && program.minimal().is_some_and(|dfa| dfa.len() < 100));
}
