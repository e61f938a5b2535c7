//! Pattern sets, and the less common calls and options, beside the `regex` crate's.

use nerode::editor::Pieces;

const PATTERNS: [&str; 7] = [r"(?<n>\d+)", r"\bfoo\b", "(?<n>foo)d?", "^b.r", "é$", "x*", "(?i)BAR"];
const TEXTS: [&str; 6] = ["", "foo", "food 12", "bar é", "a bar\nfoo é!", "xx"];

/// Runs the same code with either crate, and holds the results equal.
macro_rules! agree {
    (|$engine:ident| $code:expr) => {{
        let ours = {
            use nerode as $engine;
            $code
        };
        let theirs = {
            use regex as $engine;
            $code
        };
        assert_eq!(ours, theirs);
    }};
}

#[test]
fn a_set_has_the_calls_of_the_regex_crate() {
    for (text, count) in
        TEXTS.into_iter().flat_map(|text| (0..=PATTERNS.len()).map(move |count| (text, count)))
    {
        agree!(|engine| {
            let set = engine::RegexSet::new(&PATTERNS[..count]).unwrap();
            let (matches, start) = (set.matches(text), text.len().min(1));
            let numbers: (Vec<_>, Vec<_>) =
                (matches.iter().rev().collect(), set.matches_at(text, start).into_iter().collect());
            let answers = [
                set.is_match(text),
                set.is_match_at(text, start),
                matches.matched_any(),
                matches.matched_all(),
            ];
            (
                numbers,
                answers,
                (set.len(), set.is_empty(), matches.len()),
                set.patterns().to_vec(),
                format!("{set:?}"),
            )
        });
        agree!(|engine| {
            let set = engine::bytes::RegexSetBuilder::new(&PATTERNS[..count])
                .multi_line(true)
                .case_insensitive(true)
                .build();
            (&set.unwrap().matches(text.to_uppercase().as_bytes())).into_iter().collect::<Vec<_>>()
        });
    }
    agree!(|engine| (engine::RegexSet::empty().is_match(""), engine::RegexSet::default().len()));
}

#[test]
fn a_match_is_from_the_first_pattern_that_has_it_in_a_string_and_in_pieces() {
    let set = nerode::RegexSet::new(PATTERNS).unwrap();
    let (text, pieces) = ("bar foo food 7é", Pieces::new(&["b", "ar fo", "o foo", "d 7é"]));
    let found: Vec<_> = set.find_iter(text).map(|(number, found)| (number, found.range())).collect();
    assert_eq!(found, [(3, 0..3), (1, 4..7), (2, 8..12), (0, 13..14), (4, 14..16)]);
    assert_eq!(set.matches_in(&pieces, ..).collect::<Vec<_>>(), found);
    assert_eq!(set.find_at(text, 3).map(|(number, found)| (number, found.range())), Some((5, 3..3)));
    assert_eq!((set.pattern_of(&pieces, 8..12), set.pattern_of(&pieces, 7..12)), (Some(2), None));
    assert_eq!(set.as_regex().previous_match(&pieces, 12), Some(8..12));
}

#[test]
fn an_error_names_its_pattern() {
    let error = nerode::RegexSet::new(["a", "b)", "("]).unwrap_err();
    assert_eq!((error.pattern(), error.span()), (Some(1), Some(1..2)));
    assert_eq!(nerode::Regex::new("(").unwrap_err().pattern(), None);
    assert!(!nerode::RegexSet::new(["a"]).unwrap().matches("a").matched(1));
}

#[test]
fn the_less_common_calls_agree() {
    for pattern in ["a+", "(a)|(b)", "(a)(b)?", "(?:(a)b)+(c)*", "((a)|(b)){2}", r"\bb\w*"] {
        agree!(|engine| {
            use engine::Replacer;
            let (regex, mut count) = (engine::Regex::try_from(pattern).unwrap(), 0);
            let mut numbered = |_: &engine::Captures| {
                count += 1;
                count.to_string()
            };
            let replaced = ["ab", "aab b"].map(|text| regex.replace_all(text, numbered.by_ref()));
            let found = regex.find("cab bb").map(<&str>::from);
            (
                regex.static_captures_len(),
                regex.shortest_match("caab bb"),
                regex.shortest_match_at("aa bb", 1),
                replaced,
                found,
            )
        });
    }
}

#[test]
fn octal_escapes_and_other_line_terminators_agree() {
    for pattern in [r"\141\0", r"[\141-\143]+", r"\1418", r"(?m)^.+$", "(?m)$", "(?Rm)^.*$", "(?s)a.b"] {
        for (octal, terminator) in [(true, b'\n'), (false, 0), (true, b';')] {
            agree!(|engine| {
                let regex =
                    engine::RegexBuilder::new(pattern).octal(octal).line_terminator(terminator).build();
                regex.ok().map(|regex| {
                    regex.find_iter("a\0b;a8\r\nc;").map(|found| found.range()).collect::<Vec<_>>()
                })
            });
        }
    }
    agree!(|engine| engine::RegexBuilder::new(".").line_terminator(0x80).build().is_err());
    agree!(|engine| {
        let regex = engine::bytes::RegexBuilder::new("(?m)^.+$")
            .unicode(false)
            .line_terminator(0x80)
            .build()
            .unwrap();
        regex.find_iter(b"a\n\x80bc").map(|found| found.range()).collect::<Vec<_>>()
    });
}

#[test]
fn groups_outlive_the_next_match_and_another_pattern() {
    let (pair, word) =
        (nerode::Regex::new(r"(?<key>\w)=(\w)?").unwrap(), nerode::Regex::new("(?<word>x)").unwrap());
    let all: Vec<_> = pair.captures_iter("a=1 b=").collect();
    drop(word.captures("x"));
    let again = pair.captures("c=").unwrap();
    assert_eq!([&all[0]["key"], &all[0][2], &all[1][1], &again["key"]], ["a", "1", "b", "c"]);
    assert!(all[1].get(2).is_none() && again.get(2).is_none() && again.name("word").is_none());
}
