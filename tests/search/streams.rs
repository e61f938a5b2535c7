//! A multiline search of a stream gives what that of a file does, and gives it early.

use std::io::{self, Read};

use fastrand::Rng;
use nerode::grep::matcher::query::Query;
use nerode::grep::print::Mode;
use nerode::grep::{GrepError, InputSource};

use crate::chunks::{random_search, randomize_format, result};
use crate::harness::{Search, Via};

const PATTERNS: [&str; 26] = [
    r"a\n",
    r"\s+",
    r"b\n*",
    r"a[^x]*c|$",
    r"a\nb",
    r".*\n.*c",
    r"(?s)a.*?c",
    r"(?s)a.*x|b",
    r"^",
    r"^a*\n?",
    r"\n|^",
    r"c\n\z|\n",
    r"\Aa*\n?",
    r"(?s)\A~(.*xx.*)cc",
    r"(?s)\A(.*ab.*&.*\n)",
    r"\s*b\nc",
    r"\bé\n?\b",
    r"(?<=a\n)b+",
    r"b(?=\n\n?a)",
    r"(?<=a[^x]*)\nb",
    r"c\n(?![^x]*a)",
    r"(a)\n(b)?",
    r"\n.",
    r"[^a]{5}",
    r"x$",
    r"\z",
];

#[test]
fn results_do_not_depend_on_how_the_text_arrives() {
    let mut rng = Rng::with_seed(6);
    for _ in 0..3000 {
        let units =
            ["a", "a", "b", "b", "c", "x", " ", "é", "\n", "\n", "\n", ["\n", "\r\n"][rng.usize(..2)]];
        let text: String = (0..rng.usize(..150)).map(|_| units[rng.usize(..units.len())]).collect();
        let mut search = random_search(&mut rng, &PATTERNS);
        randomize_format(&mut rng, &mut search);
        (search.query.multiline, search.query.boolean, search.options.stop_on_nonmatch) = (true, true, false);
        search.query.and.extend((rng.u8(..6) == 0).then(|| ["b", r"\bc", r"\n$"][rng.usize(..3)].to_owned()));
        search.query.not.extend((rng.u8(..8) == 0).then(|| "x".to_owned()));
        if rng.u8(..12) == 0 {
            let pattern = [r"ab\nc", r"a+\nbb?"][rng.usize(..2)].to_owned();
            search.query = Query { patterns: vec![pattern], boolean: false, fuzzy: Some(1), ..search.query };
        }
        // A stream is not read on just to count its bytes.
        if search.print.stats || search.print.mode == Mode::Json {
            search.options.max_count = None;
        }
        let via = Via::Stream([1, 2, 7, 40, 1000][rng.usize(..5)]);
        let bytes = text.as_bytes();
        assert_eq!(
            result(&search, bytes, via),
            result(&search, bytes, Via::File),
            "{text:?} {via:?} {search:?}"
        );
    }
}

#[test]
fn very_many_undecided_matches_are_found_at_the_end() {
    let mut search = Search::new(r"(?s)a.*z|b");
    (search.query.multiline, search.print.mode) = (true, Mode::Count);
    let text = "b\na\n".to_owned() + &"bbbbbbb\n".repeat(30_000);
    assert_eq!(search.run(text.as_bytes(), Via::Stream(50_000)).0, "210001\n");
    assert_eq!(search.run((text + "zb").as_bytes(), Via::Stream(50_000)).0, "3\n");
}

/// Stands for a writer that has no more to say yet.
struct Waiting;

impl Read for Waiting {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::ErrorKind::TimedOut.into())
    }
}

#[test]
fn a_verdict_comes_as_soon_as_it_is_certain() {
    let ready = r"(?s)\A~(.*FATAL.*)ready";
    for (pattern, text, expected) in [
        (ready, "boot\nready", Some(true)),
        (ready, "boot\nFATAL", Some(false)),
        (ready, "ready\nFATAL\n", Some(true)),
        (ready, "boot\nFATA", None),
        (r"(?s)up\n.*", "up\n", Some(true)),
        (r"a\nb+", "a\nb", Some(true)),
        (r"a\nb$", "a\nb", None),
        (r"a\n\z", "a\n", None),
        (r"\Aok\n", "no", Some(false)),
        (r"\A(?:(?!FATAL)(?s:.))*ready", "boot\nFATAL\n", Some(false)),
        // What is left after the `a` is empty, and only a search of its states shows that.
        (r"\A(?:a(?:(?:bb)*&b(?:bb)*)|c)", "ab", Some(false)),
    ] {
        let mut search = Search::new(pattern);
        (search.query.multiline, search.query.boolean, search.print.quiet) = (true, true, true);
        let outcome = search.write(InputSource::Stream(&mut text.as_bytes().chain(Waiting)), &mut io::sink());
        assert!(matches!(outcome, Ok(_) | Err(GrepError::Read(_))));
        assert_eq!(outcome.ok().map(|outcome| outcome.matched), expected, "{pattern} on {text:?}");
    }
}
