//! Known answers, and each answer against the matcher.

use super::{Language, LanguageBuilder, Relation};
use crate::engine::Config;
use crate::error::ErrorKind;
use crate::span::Span;
use crate::syntax::Kind;
use crate::testing::{Extras, compile, for_seeds, pattern, text};

fn language(pattern: &str) -> Language {
    LanguageBuilder::new(pattern).boolean(true).build().unwrap()
}

fn small_language(pattern: &str) -> Option<Language> {
    LanguageBuilder::new(pattern).boolean(true).work_limit(1 << 18).build().ok()
}

fn matches_whole(pattern: &str, text: &[u8]) -> bool {
    let program = compile(&format!("^(?:{pattern})$"), Config::default());
    program.is_match(&mut program.lease(), text, Span::of(text))
}

#[test]
fn textbook_sizes() {
    assert_eq!(language("[ab]*a[ab][ab]").state_count(), 8);
    assert_eq!(language("a*|(aa)*").state_count(), 1);
    assert!(language("a*|(aa)*").state_count_before_minimizing() > 1);
    // The identity, a, b, ab, ba and zero.
    assert_eq!(language("(ab)*").monoid_size(100), Some(6));
    assert_eq!(language("(?s)(...)*").monoid_size(100), Some(3));
    assert_eq!(language("[ab]*a[ab]{8}").monoid_size(100), None);
}

#[test]
fn emptiness_finiteness_and_shortest_strings() {
    for (pattern, finite, shortest) in [
        ("a&b", true, None),
        (r"a\bb", true, None),
        ("", true, Some("")),
        ("colou?r|grey", true, Some("grey")),
        (r"\d+é", false, Some("0é")),
        ("a*&a{2,9}", true, Some("aa")),
        (r"(?=.*\d)(?=.*[A-Z]).{3,}", false, Some("a0A")),
    ] {
        let language = language(pattern);
        let expected = (shortest.is_none(), finite, shortest.map(Vec::from));
        assert_eq!((language.is_empty(), language.is_finite(), language.shortest()), expected, "{pattern}");
    }
}

#[test]
fn known_relations() {
    for (first, second, relation) in [
        ("(a|b)*", "(a*b*)*", Relation::Equivalent),
        ("(?:(?!ab).)*", ".*&~(.*ab.*)", Relation::Equivalent),
        (r"\w+(?<!_)", r"\w*[^\W_]", Relation::Equivalent),
        ("[0-9]", r"\d", Relation::Subset),
        ("(?-u:.)+", ".+", Relation::Superset),
        ("a", "b", Relation::Disjoint),
        ("a.", ".b", Relation::Overlapping),
    ] {
        assert_eq!(
            language(first).compare(&language(second)).unwrap().relation(),
            relation,
            "{first} and {second}"
        );
    }
}

#[test]
fn the_dfa_accepts_what_the_matcher_matches_whole() {
    for_seeds(500, |rng| {
        let source = format!("{}.?", pattern(rng, 2, Extras { bytes: false, beyond: true }));
        let Some(language) = small_language(&source) else { return };
        let texts = (0..30).map(|len| text(rng, len % 5, false)).chain(language.shortest());
        for text in texts {
            let end = language.dfa.run(language.dfa.start(Kind::Edge), &text, Span::of(&text));
            assert_eq!(
                language.accepts(end),
                matches_whole(&source, &text),
                "{source} on {}",
                text.escape_ascii()
            );
        }
    });
}

#[test]
fn the_strings_of_a_comparison_show_it() {
    for_seeds(300, |rng| {
        let sources = [0, 1].map(|_| pattern(rng, 2, Extras { bytes: false, beyond: true }));
        let (Some(first), Some(second)) = (small_language(&sources[0]), small_language(&sources[1])) else {
            return;
        };
        let Ok(found) = first.compare(&second) else { return };
        for (string, expected) in [
            (found.only_in_first(), [true, false]),
            (found.only_in_second(), [false, true]),
            (found.in_both(), [true, true]),
        ] {
            assert!(
                string.is_none_or(
                    |string| sources.each_ref().map(|source| matches_whole(source, string)) == expected
                ),
                "{sources:?}"
            );
        }
    });
}

#[test]
fn a_written_pattern_has_the_same_strings() {
    for_seeds(300, |rng| {
        let extras = Extras { bytes: rng.u32(..8) == 0, beyond: true };
        let source = pattern(rng, 2, extras);
        let Some(language) = small_language(&source) else { return };
        let Ok(written) = language.to_regex() else { return };
        assert!(regex_syntax::ParserBuilder::new().utf8(false).build().parse(&written).is_ok(), "{written}");
        if let Some(Ok(found)) = small_language(&written).map(|rewritten| rewritten.compare(&language)) {
            assert_eq!(found.relation(), Relation::Equivalent, "{source} as {written}");
        }
    });
}

#[test]
fn written_patterns_are_plain_and_short() {
    for (source, written) in [
        (r"\w{100}", r"\w{100}"),
        ("a{0,300}", "a{0,300}"),
        ("a&b", r"[^\s\S]"),
        (r"\w&~(_)", r"[^\W_]"),
        (r"a\&\.", r"a\&\."),
    ] {
        assert_eq!(language(source).to_regex().unwrap(), written);
    }
}

#[test]
fn labels_are_data() {
    let dot = language(r#""\\&.+|"\\ "#).to_dot();
    assert!(dot.contains(r#"0 -> 1 [label="\""];"#) && dot.contains(r#"1 -> 2 [label="\\\\"];"#), "{dot}");
    assert!(dot.contains(r#"2 -> 3 [label="[ ]"];"#) && dot.contains("3 [shape=doublecircle];"), "{dot}");
}

#[test]
fn too_much_work_is_refused() {
    let limited = |pattern| LanguageBuilder::new(pattern).work_limit(1 << 20).build();
    assert_eq!(limited("[ab]*a[ab]{40}").unwrap_err().kind(), ErrorKind::WorkLimit);
    assert_eq!(limited("[ab]*a[ab]{8}").unwrap().to_regex().unwrap_err().kind(), ErrorKind::WorkLimit);
    let (first, second) = (limited("(a{997})+").unwrap(), limited("(a{991})+").unwrap());
    assert_eq!(first.compare(&second).unwrap_err().kind(), ErrorKind::WorkLimit);
}
