//! Hunts for searches in which the `regex` crate is faster, over patterns of many shapes.
//!
//! `cargo bench --bench hunt [-- PART_OF_A_NAME]`. `NERODE_SEED` gives other patterns, and
//! `NERODE_CASES` more of them. It prints the worst ratios, and fails if any is below [`LEAST`].

mod peers;

use std::process::ExitCode;
use std::time::Duration;

use fastrand::Rng;
use peers::{LATIN, code, is_chosen, prose, summarize, timed_for, vocabulary};

const TEXT_LEN: usize = 1 << 20;
const PATTERNS: usize = 60;
/// The least share of the `regex` crate's speed that is not a loss.
const LEAST: f64 = 1.0 / 1.5;
/// A search this quick did not read the text, and the clock is too coarse for it.
const INSTANT: f64 = 1e-6;
const SHOWN: usize = 25;

/// A text, with the words and classes that make sense in it.
struct Subject {
    name: &'static str,
    text: String,
    words: Vec<String>,
    classes: &'static [&'static str],
}

fn subjects() -> Vec<Subject> {
    const ASCII: &[&str] =
        &[r"\w", r"\d", r"\s", r"\S", ".", "[a-z]", "[A-Z]", "[A-Za-z]", "[aeiou]", "[^ ]", "[ -~]", "[^,.]"];
    let (latin, han) = (vocabulary(LATIN, 13), vocabulary(&('\u{4E00}'..'\u{5600}').collect::<String>(), 3));
    let mut rng = Rng::with_seed(5);
    let mut bases =
        |len: usize| (0..len).filter_map(|_| rng.choice(['A', 'C', 'G', 'T'])).collect::<String>();
    let motifs = (0..20_000).map(|rank: usize| bases(2 + (rank + 1).ilog2() as usize)).collect();
    let lines = prose(&latin, TEXT_LEN);
    vec![
        Subject { name: "one-line", text: lines.replace('\n', " "), words: latin.clone(), classes: ASCII },
        Subject { name: "prose", text: lines, words: latin.clone(), classes: ASCII },
        Subject { name: "code", text: code(&latin, TEXT_LEN), words: latin, classes: ASCII },
        Subject {
            name: "dna",
            text: bases(TEXT_LEN),
            words: motifs,
            classes: &["[AG]", "[CT]", "[^T]", "."],
        },
        Subject {
            name: "cjk",
            text: prose(&han, TEXT_LEN),
            words: han,
            classes: &[r"\w", r"\p{Han}", r"\s", r"\S", ".", r"\d", "[一-僀]", r"[^\x00-\x7f]"],
        },
    ]
}

impl Subject {
    /// Common and rare words are equally likely.
    fn word(&self, rng: &mut Rng) -> &str {
        &self.words[(self.words.len() as f64).powf(rng.f64()) as usize - 1]
    }

    fn run(&self, rng: &mut Rng) -> String {
        let (class, count) = (self.classes[rng.usize(..self.classes.len())], rng.u32(2..12));
        match rng.u32(..9) {
            0 => class.into(),
            1 | 2 => format!("{class}+"),
            3 => format!("{class}*"),
            4 => format!("{class}+?"),
            5 => format!("{class}{{{count}}}"),
            6 => format!("{class}{{{count},}}"),
            7 => format!("{class}{{0,{}}}", count * 4),
            _ => format!("{class}{{{count},{}}}", count * 2),
        }
    }

    fn piece(&self, rng: &mut Rng, depth: u32) -> String {
        match rng.u32(..if depth == 0 { 9 } else { 12 }) {
            0..=2 => self.word(rng).into(),
            3..=6 => self.run(rng),
            7 => {
                let count = [2, 3, 8, 40][rng.usize(..4)];
                format!("({})", (0..count).map(|_| self.word(rng)).collect::<Vec<_>>().join("|"))
            }
            8 => [" ", r"\s+", r"\b", " ", r"\W"][rng.usize(..5)].into(),
            9 => format!("(?:{}|{})", self.sequence(rng, depth - 1), self.sequence(rng, depth - 1)),
            10 => format!("({})", self.sequence(rng, depth - 1)),
            _ => {
                format!("(?:{}){}", self.sequence(rng, depth - 1), ["?", "+", "{2}", "{1,4}"][rng.usize(..4)])
            }
        }
    }

    fn sequence(&self, rng: &mut Rng, depth: u32) -> String {
        (0..rng.usize(1..3 + 2 * depth as usize)).map(|_| self.piece(rng, depth)).collect()
    }

    fn pattern(&self, rng: &mut Rng) -> String {
        let frames = [("(?i)", ""), ("(?m)^", ""), ("(?m)", "$"), ("^", ""), ("", "$"), (r"\b", r"\b")];
        let (before, after) = frames.get(rng.usize(..3 * frames.len())).unwrap_or(&("", ""));
        format!("{before}{}{after}", self.sequence(rng, 1))
    }
}

/// The same code for either crate's regex.
macro_rules! perform {
    ($task:expr, $regex:expr, $text:expr, $lines:expr) => {
        match $task {
            "find" => $regex.find_iter($text).map(|found| found.end()).sum(),
            "groups" => $regex.captures_iter($text).map(|groups| groups.iter().flatten().count()).sum(),
            _ => $lines.iter().filter(|line| $regex.is_match(line)).count(),
        }
    };
}

/// How many times as fast as the `regex` crate nerode is, with both times.
fn race(task: &str, pattern: &str, text: &str) -> Option<(f64, f64, f64)> {
    let (ours, theirs) = (nerode::Regex::new(pattern).ok()?, regex::Regex::new(pattern).ok()?);
    let lines: Vec<&str> = text.lines().collect();
    let mut result = None;
    // A loss is timed again for longer, so that noise is not reported as one.
    for patience in [2, 60].map(Duration::from_millis) {
        let (answer, ours) = timed_for(patience, || perform!(task, ours, text, lines));
        let (expected, theirs) = timed_for(patience, || perform!(task, theirs, text, lines));
        assert_eq!(answer, expected, "{task} {pattern}");
        result = Some((theirs.max(INSTANT) / ours.max(INSTANT), ours, theirs));
        if ours < theirs {
            break;
        }
    }
    result
}

fn main() -> ExitCode {
    let setting = |name, default| std::env::var(name).map_or(default, |value| value.parse().expect(name));
    let mut results = Vec::new();
    for subject in subjects() {
        let mut rng = Rng::with_seed(setting("NERODE_SEED", 1) as u64);
        for index in 0..PATTERNS * setting("NERODE_CASES", 1) {
            let (pattern, task) = (subject.pattern(&mut rng), ["find", "find", "lines", "groups"][index % 4]);
            let name = format!("{}/{index}/{task}", subject.name);
            if is_chosen(&name) {
                results.extend(race(task, &pattern, &subject.text).map(|times| (times, name, pattern)));
            }
        }
    }
    results.sort_by(|a, b| a.0.0.total_cmp(&b.0.0));
    println!("{:<20} {:>10} {:>10} {:>7}", "", "nerode µs", "regex µs", "ratio");
    for ((ratio, ours, theirs), name, pattern) in results.iter().take(SHOWN) {
        println!("{name:<20} {:>10.1} {:>10.1} {ratio:>6.2}x  {pattern}", ours * 1e6, theirs * 1e6);
    }
    let ratios: Vec<f64> = results.iter().map(|result| result.0.0).collect();
    summarize(&format!("{} searches", ratios.len()), &ratios);
    if ratios.iter().all(|&ratio| ratio >= LEAST) { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
