//! Ordinary searches of large inputs, with the shipped thresholds, minimize, reduce and run KMP.

use nerode::grep::print::Mode;
use nerode::grep::{NulCheck, Reduction, Trace};

use crate::harness::{Search, Via, pool};

/// Six mebibytes of words, which end with the line "the rare Nineveh".
fn prose() -> Vec<u8> {
    let (mut rng, mut text) = (fastrand::Rng::with_seed(1), Vec::new());
    while text.len() < 6 << 20 {
        text.extend((0..rng.usize(1..9)).map(|_| rng.u8(b'a'..=b'z')));
        text.push(if rng.u8(..10) == 0 { b'\n' } else { b' ' });
    }
    [&text[..], b"\nthe rare Nineveh\n"].concat()
}

fn traced(pattern: &str, mode: Mode, threads: usize, text: &[u8]) -> (String, Trace) {
    let mut search = Search::new(pattern);
    (search.print.mode, search.options.pool) = (mode, pool(threads));
    search.query.multiline = pattern.contains(r"\n");
    let (output, outcome) = search.run(text, Via::File);
    (output, *outcome.trace.unwrap())
}

#[track_caller]
fn reduction<'t>(trace: &'t Trace, summary: &str) -> &'t Reduction {
    trace.reductions.iter().find(|ran| ran.summary.contains(summary)).unwrap_or_else(|| panic!("{trace}"))
}

#[test]
fn each_kind_of_search_joins_its_chunks_in_a_tree() {
    let text = prose();
    for (pattern, mode, summary, expected) in [
        ("Nineveh", Mode::Count, "line counts", "1\n"),
        ("Nineveh", Mode::Lines, "line numbers", "the rare Nineveh\n"),
        (r"\nthe rare", Mode::CountMatches, "guessed matches", "1\n"),
        (r"Nineveh\n", Mode::FilesWithMatches, "state maps", "f\n"),
        (r"Tyre\n", Mode::FilesWithoutMatch, "state maps", "f\n"),
    ] {
        let (output, trace) = traced(pattern, mode, 2, &text);
        let ran = reduction(&trace, summary);
        assert!(output == expected && ran.chunks >= 8 && ran.joins >= ran.chunks / 2, "{output} {trace}");
    }
    let (_, alone) = traced("Nineveh", Mode::Count, 1, &text);
    assert!(alone.reductions.is_empty() && alone.serial_chunks >= 24, "{alone}");
}

#[test]
fn one_long_line_is_decided_by_the_monoid() {
    let line: Vec<u8> = prose().into_iter().filter(|&byte| byte != b'\n').collect();
    let (output, trace) = traced("^(?:[^N]*N[^N]*N)*[^N]*N[^N]*$", Mode::Count, 2, &line);
    assert!(output == "1\n" && reduction(&trace, "state maps").joins >= 12, "{output} {trace}");
}

#[test]
fn the_matches_of_a_long_line_and_of_all_after_it_are_counted_in_one_pass() {
    let line: Vec<u8> = prose().into_iter().filter(|&byte| byte != b'\n').collect();
    let mut search = Search::new("rare N");
    (search.print.mode, search.options.pool) = (Mode::CountMatches, pool(2));
    search.options.nul_check = NulCheck::StartAndReportedLines;
    let (output, outcome) = search.run(&[&line[..], b"\n", &prose()].concat(), Via::File);
    let trace = outcome.trace.unwrap();
    assert!(output == "2\n" && reduction(&trace, "guessed matches").chunks >= 40, "{output} {trace}");
}

#[test]
fn chunks_stay_small_enough_to_find_their_matches_first() {
    let (_, trace) = traced("a", Mode::CountMatches, 1, &prose());
    assert!(trace.serial_chunks >= 24, "{trace}");
}

#[test]
fn a_literal_runs_kmp() {
    let (_, trace) = traced("Nineveh", Mode::Count, 2, &prose());
    assert!(trace.automata.iter().any(|automaton| automaton.kmp_runs > 0), "{trace}");
}

#[test]
fn a_search_without_a_literal_minimizes() {
    let (_, trace) = traced("(?:[a-m ][n-z ]|[n-z ][a-m ]){8}(?:[a-f]|[a-c][a-z])", Mode::Count, 2, &prose());
    let minimized = trace.automata.iter().find_map(|automaton| automaton.minimized);
    assert!(minimized.is_some_and(|(before, after)| after < before), "{trace}");
}

#[test]
fn a_large_file_in_utf16_is_decoded_and_searched_in_chunks() {
    let wide: Vec<u8> =
        [0xFF, 0xFE].into_iter().chain(prose().into_iter().flat_map(|byte| [byte, 0])).collect();
    let (output, trace) = traced("Nineveh", Mode::Count, 2, &wide);
    assert_eq!(output, "1\n");
    assert!(reduction(&trace, "decoded").joins > 8 && reduction(&trace, "line counts").joins > 0, "{trace}");
}
