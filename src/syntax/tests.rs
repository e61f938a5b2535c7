//! The parser against `regex-syntax`, and its errors.

use super::{Options, Parser};
use crate::engine::{Config, Program};
use crate::error::{Error, ErrorKind};
use crate::testing::{for_seeds, spans};

fn error(pattern: &str) -> Error {
    Parser::new(Options { boolean: true, ..Options::default() }).parse(pattern).unwrap_err()
}

#[test]
fn takes_and_means_what_the_regex_crate_does() {
    let tokens = [
        "a",
        "b",
        "é",
        " ",
        "#",
        "\n",
        "(",
        "(",
        ")",
        ")",
        "(?:",
        "(?x)",
        "(?x:",
        "(?i)",
        "(?U)",
        "(?-u)",
        "(?P<n>",
        "(?<m>",
        "[",
        "[",
        "]",
        "]",
        "^",
        "$",
        "-",
        "&&",
        "--",
        "~~",
        "[:alpha:]",
        "|",
        "*",
        "+",
        "?",
        "{",
        "}",
        "{2}",
        "1",
        ",",
        "\\",
        r"\b",
        "start",
        r"\x",
        "61",
        r"\p",
        "L",
        r"\d",
        ".",
        ":",
    ];
    for_seeds(60_000, |rng| {
        let pattern: String = (0..rng.usize(1..9)).map(|_| tokens[rng.usize(..tokens.len())]).collect();
        let ours = Parser::new(Options::default()).parse(&pattern);
        let valid = regex_syntax::ParserBuilder::new().utf8(false).build().parse(&pattern).is_ok();
        assert_eq!(ours.is_ok(), valid, "{pattern:?}: {ours:?}");
        if let (Ok(node), 0, Ok(oracle)) = (ours, rng.u32(..8), regex::Regex::new(&pattern)) {
            let text = "aab é-]a1,\n#[ b}:A^ab";
            let found = spans(&Program::new(node, Config::default()).unwrap(), text.as_bytes());
            assert!(
                found.iter().map(|span| span.range()).eq(oracle.find_iter(text).map(|found| found.range())),
                "{pattern:?}"
            );
        }
    });
}

#[test]
fn an_error_points_at_its_place() {
    assert_eq!(error("éa(b").to_string(), "regex parse error:\n    éa(b\n      ^\nerror: unclosed group");
    for (pattern, span) in [
        ("a)", 1..2),
        ("ab[z-a]", 3..6),
        (r"a\p{Nope}", 1..9),
        ("a|*", 2..3),
        ("a{3,1}", 1..6),
        ("x~y", 1..2),
    ] {
        assert_eq!(
            (error(pattern).kind(), error(pattern).span()),
            (ErrorKind::Syntax, Some(span)),
            "{pattern}"
        );
    }
}

#[test]
fn features_of_backtracking_engines_are_named() {
    for pattern in [r"(a)\1", r"(?<n>a)\k<n>", "(?P<n>a)(?P=n)", "(?=(a))", "(?>a)"] {
        assert_eq!(error(pattern).kind(), ErrorKind::NeedsBacktracking, "{pattern}");
    }
}

#[test]
fn deep_nesting_is_refused_briefly() {
    for pattern in [
        "(".repeat(100_000),
        "~(".repeat(100_000),
        format!("a{}", "*".repeat(100_000)),
        "[".repeat(300) + "a" + &"]".repeat(300),
    ] {
        let error = error(&pattern);
        assert_eq!(error.kind(), ErrorKind::TooLarge);
        assert!(error.to_string().len() < 600);
    }
}
