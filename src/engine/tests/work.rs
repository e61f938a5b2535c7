//! Bounds on how much the DFAs read, for the kinds of search where reading too much is the fault.

use std::ops::ControlFlow;

use super::config;
use crate::engine::stepping::bytes_read_by;
use crate::engine::{Config, Program};
use crate::reduce::{CancelFlag, Chunking, ThreadPool};
use crate::scan::Isa;
use crate::span::Span;
use crate::syntax::{Options, Parser};
use crate::testing::{compile, for_seeds, spans};

/// The number of matches, and the bytes that DFAs read to find them.
fn work(program: &Program, text: &str) -> (usize, usize) {
    bytes_read_by(|| spans(program, text.as_bytes()).len())
}

fn default_work(pattern: &str, text: &str) -> (usize, usize) {
    work(&compile(pattern, Config::default()), text)
}

#[test]
fn words_with_a_guard_need_the_dfa_only_before_a_mark() {
    let text = "menü hü menu\u{308}\u{301} menu\u{308} ".to_owned() + &"kuh menü, ".repeat(2000);
    for words in ["menü", "menü|kühl|tabü|bü|cü|dü|fü|gü"] {
        let node = Parser::new(Options { normalize: true, ..Options::default() }).parse(words).unwrap();
        let program = Program::new(node, Config::default()).unwrap();
        let (found, read) = work(&program, &text);
        assert!(
            program.has_conditions() && found == 2002 && read < 1000,
            "{words} found {found}, and read {read}"
        );
    }
}

#[test]
fn finding_all_matches_reads_the_text_a_few_times_at_most() {
    // Reading to the end for each match would be 10,000 times.
    let text = "A".repeat(20_000);
    for_seeds(4, |rng| {
        for (pattern, count) in
            [(".*[^A-Z]|[A-Z]", 20_000), ("(?:..)*x|AA?", 10_000), (".*x|", 20_001), (".*x|A(?=A)", 19_999)]
        {
            let (found, read) = work(&compile(pattern, config(rng)), &text);
            assert!(
                found == count && (text.len()..8 * text.len()).contains(&read),
                "{pattern}: {found} in {read}"
            );
        }
    });
}

#[test]
fn a_run_before_a_literal_is_read_back_from_the_literal() {
    let text = "abc\ndef ".repeat(50_000) + "near Nineveh";
    for pattern in [r"\w+\s+Nineveh", r"(?:\w+,)*\w+\s(?:Nineveh|Babylon)", r"[a-z]+\s+Nineveh|\d+\s+Babylon"]
    {
        let (found, read) = default_work(pattern, &text);
        assert!(found == 1 && read < 1000, "{pattern}: {read}");
    }
}

#[test]
fn chunks_do_not_follow_a_long_run_that_leads_to_nothing() {
    let run = "some words ".repeat(40_000);
    let (program, alone) = (compile("[ -~]*Nineveh", Config::default()), ThreadPool::default());
    for (text, count) in [(run.clone(), 0), (format!("{run}\nNineveh\n{run}\nof Nineveh\n{run}"), 2)] {
        let (text, mut found) = (text.as_bytes(), 0);
        let chunking = Chunking::on_pool(2000, &alone, &CancelFlag::default());
        let (_, read) = bytes_read_by(|| {
            program.spans_in_chunks(text, Span::of(text), &chunking, &mut |batch| {
                found += batch.len();
                ControlFlow::Continue(())
            })
        });
        assert!(found == count && read < text.len() / 4, "{found} in {read}");
        // After each jump the chunks take over again.
        let chunks: u64 = chunking.take_record().iter().map(|ran| ran.chunks).sum();
        assert!(chunks as usize >= text.len() / 2000 * 9 / 10, "{chunks}");
    }
}

/// The summaries that `search` reduced in chunks of `size`, and the bytes that DFAs read for it.
fn work_in_chunks(size: usize, search: impl FnOnce(&Chunking)) -> (String, usize) {
    let chunking = Chunking::on_pool(size, &ThreadPool::default(), &CancelFlag::default());
    let ((), read) = bytes_read_by(|| search(&chunking));
    (chunking.take_record().iter().map(|ran| ran.summary).collect(), read)
}

#[test]
fn chunks_do_not_share_a_search_that_cannot_gain_by_it() {
    let text = b"some words ".repeat(500);
    for (pattern, for_any, for_spans) in [
        ("[st]x", "state maps", "guessed"),
        ("s(?=x)", "guessed", "guessed"),
        ("s(?=.*x)", "", ""),
        ("x$", "", ""),
    ] {
        let (program, all) = (compile(pattern, Config::default()), Span::of(&text));
        let any = work_in_chunks(500, |chunking| _ = program.is_match_in_chunks(&text, all, chunking)).0;
        let sink = &mut |_: &[Span]| ControlFlow::Continue(());
        let spans = work_in_chunks(500, |chunking| _ = program.spans_in_chunks(&text, all, chunking, sink)).0;
        for (ran, expected) in [(any, for_any), (spans, for_spans)] {
            assert!(ran.contains(expected) && ran.is_empty() == expected.is_empty(), "{pattern}: {ran}");
        }
    }
}

#[test]
fn chunks_do_not_each_follow_one_match_to_its_end() {
    let text = b"ab".repeat(200_000);
    for (pattern, size, count, times) in
        [("(?:ab)+", 2000, 1, 7), ("(?:ab)+", 20_000, 1, 4), (".*x|a", 2000, 200_000, 12)]
    {
        let (program, mut found) = (compile(pattern, Config::default()), 0);
        let (_, read) = work_in_chunks(size, |chunking| {
            _ = program.spans_in_chunks(&text, Span::of(&text), chunking, &mut |batch| {
                found += batch.len();
                ControlFlow::Continue(())
            });
        });
        assert!(found == count && read < times * text.len(), "{pattern} by {size}: {found} in {read}");
    }
}

#[test]
fn reading_back_from_each_hit_stays_linear() {
    let text = "a Nineveh".repeat(20_000);
    for pattern in [r"(?s)x.*y\w*\sNineveh", r"(?s)Nineveh.*!", r"(?:\w+ )+Nineveh\d"] {
        let (found, read) = default_work(pattern, &text);
        assert!(found == 0 && read < 4 * text.len(), "{pattern}: {read}");
    }
}

#[test]
fn of_two_strings_the_one_with_no_lead_is_sought() {
    let text = format!("{0}open\n{0}shut\n", "a line of code\n".repeat(10_000)).repeat(3);
    let (found, read) = default_work(r"open(?:\s*.+){0,9}shut|shut(?:\s*.+){0,9}open", &text);
    assert!(found == 0 && read < 4000, "{read}");
}

#[test]
fn a_dfa_that_is_never_idle_still_skips() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut bases = || (0..200_000).filter_map(|_| rng.choice(['A', 'C', 'G', 'T'])).collect::<String>();
    let text = format!("{}ATCCCCGGACGGAC{}GTTCCCCGGACGGAC{}", bases(), bases(), bases());
    for (pattern, count) in [("(?:AT|CA|GTT|TG)CCCCGGACGGAC", 2), ("(?m)CCCCGGACGGAC[^T]*$", 0)] {
        let (found, read) = default_work(pattern, &text);
        assert!(found == count && read < text.len() / 20, "{pattern}: {found} in {read}");
    }
}

#[test]
fn an_anchored_pattern_reads_only_its_end_of_the_text() {
    let text = "notes.txt ".repeat(10_000) + "notes.zip";
    for (pattern, count, most) in
        [(r"[a-z]+\.(?:gz|zip)$", 1, 20), (r"(a$|p$)", 1, 20), (r"^\w+", 1, 20), ("^.{300}$", 0, 0)]
    {
        let program = compile(pattern, Config::default());
        let (found, read) = work(&program, &text);
        assert!(found == count && read <= most, "{pattern}: {read}");
        let (any, read) = bytes_read_by(|| {
            program.is_match(&mut program.lease(), text.as_bytes(), Span::of(text.as_bytes()))
        });
        assert!(any == (count > 0) && read <= most, "{pattern}: {read}");
    }
}

#[test]
fn many_branches_are_read_only_where_their_own_strings_are() {
    let branches: Vec<_> =
        (0..100).map(|number| format!(r"\b[a-z]{{0,9}}key{number}_.{{0,20}}[0-9]{{8}}")).collect();
    let text = "some words, and mykey7_ but no number in this line\n".repeat(4000) + "key42_ = 12345678";
    let (found, read) = default_work(&branches.join("|"), &text);
    assert!(found == 1 && read < text.len() * 2 / 3, "{read}");
}

#[test]
fn a_word_list_with_short_words_still_has_a_filter() {
    let mut words: Vec<_> =
        (0..2000).map(|number| format!("{}_{number:05}", ["alpha", "omega"][number % 2])).collect();
    words.extend(["q".into(), "zx".into()]);
    let text = "plain words that are not listed\n".repeat(40_000) + "omega_00007 q";
    let (found, read) = default_work(&words.join("|"), &text);
    assert!(found == 2 && read < text.len() / 4, "{read}");
}

#[test]
fn exponentially_many_states_fall_back_on_the_nfa() {
    let mut rng = fastrand::Rng::with_seed(1);
    let text: Vec<u8> = (0..300_000).map(|_| rng.choice(*b"ab").unwrap()).chain(*b"c").collect();
    // No string or run of classes is common to the branches, or rare in the text.
    let source = r"a(?:a|ba|bb){18}\B(?:c|$)|b(?:b|aa|ab){19}(?:d|$)|aa(?:ab|ba|b|a){20}(?:e|$)|bb(?:ab|b|a){21}(?:f|$)";
    let program = compile(source, Config { tune_after: 4 << 10, state_budget: 1 << 20, ..Config::default() });
    let expected = regex::bytes::Regex::new(source).unwrap().is_match(&text);
    let (any, read) = bytes_read_by(|| program.is_match(&mut program.lease(), &text, Span::of(&text)));
    assert_eq!(any, expected);
    assert!(
        read < text.len() / 2 && program.activity().to_string().contains("bit-parallel"),
        "{read}: {}",
        program.activity()
    );
}

#[test]
fn a_tail_that_drops_no_hit_does_not_read_the_text_again() {
    let text = format!("\"a\"{}", "code with no quotes\n".repeat(100)).repeat(2000);
    let (found, read) = default_work(r#""[^"]*""#, &text);
    assert!(found == 2000 && read < text.len() / 10, "{found} in {read}");
}

#[test]
fn the_dfa_reads_few_of_many_words() {
    let text =
        "Some plain Words, and 1 Café among Others\n".to_owned() + &"The rest is in ASCII\n".repeat(50);
    let text = text.repeat(3000);
    for (pattern, count) in [(r"\w+", 258), ("[A-Z][a-z]+", 54)] {
        let (found, read) = default_work(pattern, &text);
        assert!(found == count * 3000 && read < text.len() / 8, "{pattern}: {found} in {read}");
    }
}

#[test]
fn a_filter_that_keeps_up_with_memory_is_not_chosen_again() {
    let program = compile("Nineveh", Config::default());
    assert_eq!(work(&program, &"a line with no hits\n".repeat(600_000)).0, 0);
    // A portable loop does not keep up.
    assert!(program.activity().kmp_runs <= 2 || Isa::best() == Isa::PORTABLE);
}

#[test]
fn a_cheap_filter_comes_back_after_a_burst_of_hits() {
    let quiet = "a line with no hits\n".repeat(60_000);
    let text = format!("{quiet}{}{}", "key-".repeat(200_000), quiet.repeat(4));
    let program = compile(r"key\W(?:[a-m][n-z]|[n-z][a-m])+!?\d?x?", Config::default());
    assert_eq!(work(&program, &text).0, 0);
    assert!(!program.activity().to_string().contains("interleaved"), "{}", program.activity());
}

#[test]
fn long_words_are_hashed_only_where_a_run_of_letters_starts() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut word = |len| (0..len).map(|_| rng.lowercase()).collect::<String>();
    let words: Vec<String> = (0..5000).map(|_| word(9)).collect();
    let text = (0..200_000).map(|index| word(1 + index % 9) + " ").collect::<String>() + &words[7];
    let program = compile(&words.join("|"), Config::default());
    assert_eq!(work(&program, &text).0, 1);
    let activity = program.activity().to_string();
    assert!(activity.contains("within runs") || Isa::best() == Isa::PORTABLE, "{activity}");
}

#[test]
fn a_far_hit_is_not_read_back_from_again_and_again() {
    let text = "some words ".repeat(400_000) + "\n";
    let (found, read) = default_work(r"(?m)(?:[ -~]+){2}$", &text);
    assert!(found == 1 && read < 5 * text.len(), "{read}");
}

#[test]
fn a_line_end_filters_text_that_has_none() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut bases = |len| (0..len).filter_map(|_| rng.choice(['A', 'C', 'G', 'T'])).collect::<String>();
    let words: Vec<_> = (0..40).map(|index| bases(2 + index % 12)).collect();
    let text = bases(2_000_000) + "TAGGGGGG" + &words[5];
    let program = compile(&format!("(?m)[^T]+?.{{6}}(?:{})$", words.join("|")), Config::default());
    let ((found, read), activity) = (work(&program, &text), program.activity().to_string());
    assert!(found == 1 && read < text.len() / 4 && !activity.contains("bit-parallel"), "{read}: {activity}");
}

#[test]
fn a_head_with_a_long_list_is_still_read_back() {
    let words: Vec<_> = (0..300).map(|number| format!("w{number}x{}", number * 7)).collect();
    let text = "w3x21 ".repeat(100_000) + "some w3x21 Nineveh";
    let (found, read) = default_work(&format!(r"[a-z]+ (?:{})\s+Nineveh", words.join("|")), &text);
    assert!(found == 1 && read < text.len() / 10, "{read}");
}

#[test]
fn whether_a_text_ends_with_a_match_is_known_from_the_shortest() {
    let (program, text) = (compile(r"\w+\d$", Config::default()), b"a1".repeat(10_000));
    let (any, read) = bytes_read_by(|| program.is_match(&mut program.lease(), &text, Span::of(&text)));
    assert!(any && read < 10, "{read}");
}

#[test]
fn short_texts_together_choose_the_filter() {
    // In typical text `qz` is the rarer string, but here every line has it.
    let (program, line) = (compile(r"qz\w*\s+the\d", Config::default()), b"qza qzb qzc qzd qze qzf qzg qzh");
    let ask = |times| {
        let matching = (0..times).filter(|_| program.is_match(&mut program.lease(), line, Span::of(line)));
        assert_eq!(matching.count(), 0);
    };
    ask(50_000);
    let ((), read) = bytes_read_by(|| ask(10_000));
    assert!(read < 1000 * line.len(), "{read}");
}

#[test]
fn common_words_are_sought_together_with_those_after_them() {
    let text = "to get at it or set in on ".repeat(20_000) + "an aton";
    let (found, read) = default_work(r"(?:at|to|it|or)(?:on|in|set|get)\b", &text);
    assert!(found == 1 && read < 1000, "{read}");
}

#[test]
fn the_dfa_starts_on_a_line_where_its_filter_first_allows() {
    let (program, line) = (compile("x[^,.]{3,6}", Config::default()), b"some words before a box of four");
    let ask = |times| (0..times).all(|_| program.is_match(&mut program.lease(), line, Span::of(line)));
    assert!(ask(5000));
    let (all_match, read) = bytes_read_by(|| ask(1000));
    assert!(all_match && read < 1000 * 8, "{read}");
}
