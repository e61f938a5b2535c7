//! Random patterns and texts for the property tests.

pub mod edit_oracle;
pub mod oracle;

use fastrand::Rng;

use crate::engine::{Bounds, Config, MatchCursor, Program};
use crate::span::Span;
use crate::syntax::{EditCosts, Node, Options, Parser, Tolerance};
use crate::thresholds::Thresholds;

const LITERALS: &[&str] = &[
    "a", "a", "b", "b", "ab", "ba", "c", "k", "s", "A", "0", " ", "_", "-", "é", "ж", "Ж", "日", "abc", "aab",
];
const CLASSES: &[&str] = &[
    ".",
    r"\w",
    r"\W",
    r"\d",
    r"\s",
    r"\S",
    "[ab]",
    "[^a]",
    "[a-cé]",
    r"\p{Cyrillic}",
    "[a-z]",
    "(?s:.)",
    r"(?-u:\w)",
];
const BYTES: &[&str] = &[r"(?-u:\xff)", r"(?-u:[\x80-\xbf])", "(?-u:.)", r"(?-u:\xd0)"];
const LOOKS: &[&str] = &[
    "^",
    "$",
    "(?m:^)",
    "(?m:$)",
    "(?Rm:^)",
    "(?Rm:$)",
    r"\b",
    r"\b",
    r"\B",
    r"\<",
    r"\>",
    r"\b{start-half}",
    r"\b{end-half}",
    r"(?-u:\b)",
];
const COUNTS: &[&str] =
    &["*", "+", "?", "*?", "+?", "??", "{2}", "{0,2}", "{1,3}?", "{2,}", "{3,5}", "{4}", "{3,}?"];
const TEXT: &[&str] = &[
    "a", "a", "a", "a", "b", "b", "b", "c", "k", "s", "A", "K", "0", " ", " ", "_", "-", "é", "ж", "Ж", "日",
    "\n", "\n", "\r", "\r\n", "\u{212a}", "ſ", "😀",
];

/// What a random pattern may have beyond the everyday syntax.
#[derive(Clone, Copy, Default)]
pub struct Extras {
    pub bytes: bool,
    /// Lookaround, `&` and `~`. The body of a loop is then never empty.
    pub beyond: bool,
}

fn pick(rng: &mut Rng, choices: &[&'static str]) -> &'static str {
    choices[rng.usize(..choices.len())]
}

pub fn pattern(rng: &mut Rng, depth: u32, extras: Extras) -> String {
    let some = |rng: &mut Rng, count| (0..count).map(|_| pattern(rng, depth - 1, extras)).collect::<Vec<_>>();
    let count = rng.usize(2..4);
    match rng.u32(
        ..if depth == 0 {
            8
        } else if extras.beyond {
            32
        } else {
            25
        },
    ) {
        0..=3 => pick(rng, LITERALS).into(),
        4 if extras.bytes => pick(rng, BYTES).into(),
        4..=6 => pick(rng, CLASSES).into(),
        7 => pick(rng, LOOKS).into(),
        8..=13 => some(rng, count).concat(),
        14..=16 => format!("(?:{})", some(rng, count).join("|")),
        17..=20 => {
            let reads = if extras.beyond { pick(rng, CLASSES) } else { "" };
            format!("(?:{reads}{}){}", some(rng, 1)[0], pick(rng, COUNTS))
        }
        21 => format!("({})", some(rng, 1)[0]),
        22 => format!("({}|)", some(rng, 1)[0]),
        23 => format!("(?i:{})", some(rng, 1)[0]),
        24 => {
            let word =
                |rng: &mut Rng| (0..rng.usize(count - 1..5)).map(|_| pick(rng, LITERALS)).collect::<String>();
            let tails = if rng.bool() { some(rng, 3) } else { Vec::new() };
            let branch = |rng: &mut Rng| match (word(rng), tails.get(rng.usize(..8))) {
                (word, Some(tail)) if rng.bool() => word + tail,
                (word, Some(head)) if rng.u32(..4) == 0 => format!("{head}{word}"),
                (word, _) => word,
            };
            format!("(?:{})", (0..rng.usize(8..70)).map(|_| branch(rng)).collect::<Vec<_>>().join("|"))
        }
        25..=28 => format!("{}{})", pick(rng, &["(?=", "(?!", "(?<=", "(?<!"]), some(rng, 1)[0]),
        29 | 30 => format!("(?:{}.*&.*{})", some(rng, 1)[0], some(rng, 1)[0]),
        _ => format!("~({})", some(rng, 1)[0]),
    }
}

/// About `len` characters, and with `invalid` some bytes that are not part of one.
pub fn text(rng: &mut Rng, len: usize, invalid: bool) -> Vec<u8> {
    // Some texts are mostly ASCII, or have few line ends, so that long matches occur.
    let choices = &TEXT[..if rng.bool() { TEXT.len() } else { rng.usize(5..TEXT.len()) }];
    let (mut text, rarity) = (Vec::new(), if rng.u32(..4) == 0 { 5000 } else { 60 });
    for _ in 0..len {
        match rng.u32(..rarity) {
            0 if invalid => text.extend_from_slice([&b"\xff"[..], b"\xd0", b"\xe6\x97"][rng.usize(..3)]),
            1 => text.extend_from_slice(pick(rng, TEXT).as_bytes()),
            _ => text.extend_from_slice(pick(rng, choices).as_bytes()),
        }
    }
    text
}

/// The tree of a pattern, and its number of groups.
pub fn parse(pattern: &str) -> (Node, usize) {
    let mut parser = Parser::new(Options { boolean: true, groups_wanted: false, ..Options::default() });
    (parser.parse(pattern).unwrap(), parser.into_groups().len())
}

/// Mostly the low ones, which small patterns reach; but the shipped ones must hold too.
pub fn thresholds(rng: &mut Rng) -> Thresholds {
    if rng.u32(..4) == 0 { Thresholds::SHIPPED } else { Thresholds::LOW }
}

/// Mostly a few edits that cost 1 each.
pub fn tolerance(rng: &mut Rng) -> Tolerance {
    let is_even = rng.bool();
    let [insert, delete, replace, swap] =
        [(); 4].map(|()| if is_even { 1 } else { [0, 1, 1, 1, 2, 2, 2, 3, 3][rng.usize(..9)] });
    let costs = EditCosts { insert, delete, replace, swap: (rng.u32(..3) == 0).then_some(swap) };
    Tolerance { max_cost: rng.u32(1..=if is_even { 3 } else { 5 }), costs }
}

pub fn compile(pattern: &str, config: Config) -> Program {
    Program::new(parse(pattern).0, config).unwrap()
}

pub fn spans(program: &Program, text: &[u8]) -> Vec<Span> {
    let (mut cache, mut matches) = (program.lease(), MatchCursor::new(0, Bounds::until(text.len())));
    std::iter::from_fn(|| matches.next(program, &mut cache, text)).collect()
}

/// Runs `check` on seeded generators. `NERODE_CASES` multiplies their number, for a longer hunt or, as
/// a fraction, for an emulator.
pub fn for_seeds(count: u64, mut check: impl FnMut(&mut Rng)) {
    let factor = std::env::var("NERODE_CASES").ok().and_then(|factor| factor.parse().ok()).unwrap_or(1.0_f64);
    (0..(count as f64 * factor).ceil() as u64).for_each(|seed| check(&mut Rng::with_seed(seed)));
}
