//! The spellings against the normalization tables, and the trees that are made of them.

use std::iter;

use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

use super::accents::{ACCENTED, bare_letter};
use super::equivalents::{DEPRECATED_MARKS, NEVER_COMPOSED, clusters, spellings};
use crate::syntax::{Node, Options, Parser};
use crate::{Regex, RegexBuilder};

fn regex(pattern: &str) -> Regex {
    RegexBuilder::new(pattern).normalize(true).build().unwrap()
}

fn nfd(text: &str) -> String {
    text.nfd().collect()
}

#[test]
fn every_character_is_a_spelling_of_its_decomposition() {
    let mut checked = 0;
    for c in '\0'..=char::MAX {
        let (text, parts) = (c.to_string(), nfd(&c.to_string()));
        if is_nfc_quick(iter::once(c)) == IsNormalized::No {
            assert!(NEVER_COMPOSED.iter().any(|range| range.contains(&c)), "{c:?}");
        }
        if parts != text && !parts.is_ascii() && !DEPRECATED_MARKS.contains(&c) {
            assert_eq!(clusters(&parts).count(), 1, "{c:?}");
            let all = spellings(&parts);
            assert!(all.contains(&text) && all.iter().all(|other| nfd(other) == parts), "{c:?}: {all:?}");
            checked += 1;
        }
    }
    assert!(checked > 13_000);
}

#[test]
fn a_literal_matches_just_the_texts_that_are_equivalent_to_it() {
    const LETTERS: [char; 12] =
        ['e', 'ê', 'ệ', 'é', '\u{302}', '\u{323}', '\u{301}', '한', '하', '\u{1112}', '\u{1161}', '\u{11AB}'];
    let mut texts = vec![String::new()];
    for _ in 0..3 {
        texts = texts
            .iter()
            .flat_map(|text| LETTERS.map(|c| format!("{text}{c}")))
            .chain([String::new()])
            .collect();
    }
    let decomposed: Vec<_> = texts.iter().map(|text| nfd(text)).collect();
    for (pattern, wanted) in texts.iter().zip(&decomposed).step_by(5) {
        let regex = regex(&format!("^{pattern}$"));
        for (text, parts) in texts.iter().zip(&decomposed) {
            assert_eq!(regex.is_match(text), parts == wanted, "{pattern:?} on {text:?}");
        }
    }
}

#[test]
fn a_pattern_in_either_form_finds_the_same_in_text_of_either_form() {
    for (pattern, text, expected) in [
        ("é+", "xééx", "éé"),
        ("(?x) c é {2}", "cééé", "céé"),
        ("한{2}", "한한한", "한한"),
        ("(?i)ÉCOLE", "école", "école"),
        ("(?i)ᾳ", "αι ᾼ", "ᾼ"),
        ("(?i)J\u{30C}", "j ǰ", "ǰ"),
        ("하", "한 하", "하"),
        ("tê", "tế tê", "tê"),
        ("a|b|c|d|f|g|하|tê", "한 tế 하 tê", "하 tê"),
        ("[éè]+", "eéèe", "éè"),
        ("(?i)[é]", "E É", "É"),
        ("[а-яё]+", "мой ёж", "мой ёж"),
        ("[가-힣]", "한하", "한 하"),
        ("[가나]", "간 나", "나"),
        ("[âê]", "ế â", "â"),
        ("[à-ÿ]", "a é", "é"),
        ("[^é ]+", "aéb è", "a b è"),
        (r"[\w&&[^é]]+", "aéb", "a b"),
        ("(?<=é)x|y(?=é)", "éx ex yé ye", "x y"),
        ("éééééééééx", "ééééééééééx", "éééééééééx"),
    ] {
        for (pattern, text) in
            [pattern.into(), nfd(pattern)].iter().flat_map(|it| [(it, text.into()), (it, nfd(text))])
        {
            let found: Vec<_> =
                regex(pattern).find_iter(&text).map(|found| found.as_str().to_owned()).collect();
            assert_eq!(nfd(&found.join(" ")), nfd(expected), "{pattern:?} on {text:?}");
        }
    }
}

#[test]
fn escapes_and_the_default_stay_exact() {
    for pattern in [r"\x{e9}", r"[\x{e9}ü]", r"[\x{e0}-\x{ff}]", "(?-u:é)"] {
        assert!(regex(pattern).is_match("é") && !regex(pattern).is_match("e\u{301}"), "{pattern}");
    }
    assert!(!regex(r"e\x{301}").is_match("é"));
    assert!(!Regex::new("é").unwrap().is_match("e\u{301}"));
}

#[test]
fn a_class_with_an_octal_escape_keeps_its_other_forms() {
    let regex = RegexBuilder::new(r"^[\141é]$").octal(true).normalize(true).build().unwrap();
    assert!(regex.is_match("a") && regex.is_match("e\u{301}"));
}

#[test]
fn a_pattern_with_one_form_has_the_tree_that_it_has_without_the_option() {
    for pattern in ["K;`+", "(?i)Шерлок|Холмс+", "[а-и]ß", "कि+", "x\u{301}+", "(?x) п р", "[^«»]", "[一-龥]"]
    {
        let tree =
            |normalize| Parser::new(Options { normalize, ..Options::default() }).parse(pattern).unwrap();
        assert_eq!(tree(true), tree(false), "{pattern}");
    }
}

#[test]
fn a_long_list_stays_an_alternation_of_literals() {
    let words: Vec<_> =
        (0..2000).map(|number| format!("{number}{}", ["мой", "대한민국", "하"][number % 3])).collect();
    let options = Options { normalize: true, ..Options::default() };
    let tree = |at_word_end| Parser::new(options).parse_list(&words, true, at_word_end).unwrap();
    assert_eq!(tree(false).parts()[0], tree(true));
    assert!(matches!(tree(true), Node::Or(branches) if branches.iter().all(|it| it.as_literal().is_some())));
    let regex = regex(&words.join("|"));
    assert!(regex.is_match(&nfd("1대한민국")) && regex.is_match(&nfd("2하")) && !regex.is_match(&nfd("2한")));
}

fn without_accents(pattern: &str, text: &str) -> Vec<String> {
    let regex = RegexBuilder::new(pattern).ignore_accents(true).build().unwrap();
    regex.find_iter(text).map(|found| found.as_str().into()).collect()
}

#[test]
fn every_accented_letter_is_in_the_family_of_its_bare_one() {
    let mut checked = 0;
    for c in '\0'..'\u{20000}' {
        if let Some(bare) = bare_letter(c).filter(|&bare| bare != c) {
            assert!(ACCENTED.iter().any(|range| range.contains(&c)), "{c:?}");
            assert_eq!(bare_letter(bare), Some(bare), "{c:?}");
            checked += 1;
        }
    }
    assert!(checked > 900);
    let bare = |text: &str| text.chars().filter_map(bare_letter).collect::<String>();
    assert_eq!(bare("łŁøØđĐħıǿǽæßёάɓƁ"), "lLoOdDhioææßеαbB");
}

#[test]
fn accents_are_ignored_in_both_forms_and_directions() {
    for (accented, plain) in
        [("résumé", "resume"), ("Łódź", "Lodz"), ("Việt", "Viet"), ("ёлка", "елка"), ("שָׁלוֹם", "שלום")]
    {
        let forms = [accented.nfc().collect(), nfd(accented), plain.to_owned()];
        for pattern in &forms {
            assert_eq!(without_accents(pattern, &forms.join(" ")), forms, "{pattern}");
            assert_eq!(
                without_accents(&format!(r"(?i)\b{}\b", pattern.to_uppercase()), &forms.join(" ")),
                forms
            );
        }
    }
    // Other marks and forms are as they were.
    assert_eq!(without_accents("한|कु", &nfd("하 한 कि कु")), [nfd("한"), "कु".into()]);
    assert_eq!(without_accents("=", "≠"), [""; 0]);
}

#[test]
fn a_class_has_whole_families() {
    for text in ["eéÉxø1".into(), nfd("eéÉxø1")] {
        for (class, expected) in [
            ("[a-f]", "e é"),
            ("[è]", "e é"),
            (r"\x{e9}", "e é"),
            ("(?i)[é]", "e é É"),
            ("[^e]", "É x ø 1"),
            ("[^éo]", "É x 1"),
            (r"[\w--[e\d]]", "É x ø"),
            (r"\p{Lu}", "É"),
            (r"\d", "1"),
            ("..", "eé Éx ø1"),
            (r"\w{3}", "eéÉ xø1"),
            ("x.*", "xø1"),
            (r"\W", ""),
        ] {
            assert_eq!(nfd(&without_accents(class, &text).join(" ")), nfd(expected), "{class}");
        }
    }
}

#[test]
fn a_very_long_run_of_marks_is_parsed_one_by_one() {
    let mut speller = super::literal::Speller::default();
    let unit_len = |marks: usize| speller.first_unit_len(&format!("e{}", "\u{301}".repeat(marks)));
    assert_eq!([2, 3000].map(unit_len), [5, 1]);
}
