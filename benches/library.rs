//! Races the `regex` crate on one thread. A ratio above 1 means that nerode is faster.
//!
//! `cargo bench --bench library [-- PART_OF_A_NAME]`

mod peers;

use fastrand::Rng;
use peers::{LATIN, code, is_chosen, lines_of, prose, summarize, timed, vocabulary};

const TEXT_LEN: usize = 4 << 20;
const CYRILLIC: &str = "ооооооеееееааааииииннннтттсссрррвввллккммддппуяыьгзбчйхжшюцщэф";
const LEXER: &str = r#"(//[^\n]*)|("(?:[^"\\]|\\.)*")|\b(fn|let|if|else|return|while)\b|([A-Za-z_]\w*)|(\d+(?:\.\d+)?)|([-+*/=<>!]=?|[(){};,])"#;
const LOG_LINE: &str = r#"^(\S+) \[([^\]]+)\] "(GET|POST) (\S+)" (\d{3}) (\d+)$"#;

#[derive(Clone, Copy)]
enum Task {
    Count,
    Groups,
    Replace,
    /// These search each line on its own.
    LineMatches,
    LineFinds,
    LineGroups,
}

/// The same code for either crate's regex.
macro_rules! perform {
    ($task:expr, $regex:expr, $text:expr, $lines:expr) => {
        match $task {
            Task::Count => $regex.find_iter($text).map(|found| found.len()).sum(),
            Task::Groups => $regex.captures_iter($text).map(|groups| groups.iter().flatten().count()).sum(),
            Task::Replace => $regex.replace_all($text, "<$1>").len(),
            Task::LineMatches => $lines.iter().filter(|line| $regex.is_match(line)).count(),
            Task::LineFinds => {
                $lines.iter().filter_map(|line| $regex.find(line)).map(|found| found.end()).sum()
            }
            Task::LineGroups => {
                $lines.iter().filter_map(|line| $regex.captures(line)).map(|groups| groups[1].len()).sum()
            }
        }
    };
}

fn race(name: &str, ours: impl FnMut() -> usize, theirs: impl FnMut() -> usize) -> f64 {
    let ((answer, ours), (expected, theirs)) = (timed(ours), timed(theirs));
    assert_eq!(answer, expected, "{name}");
    println!("{name:<34} {:>10.1} {:>10.1} {:>7.2}x", ours * 1e6, theirs * 1e6, theirs / ours);
    theirs / ours
}

fn main() {
    let han: String = ('\u{4E00}'..'\u{5600}').collect();
    let (words, russian_words, chinese_words) =
        (vocabulary(LATIN, 13), vocabulary(CYRILLIC, 13), vocabulary(&han, 3));
    let [latin, russian, chinese] =
        [&words, &russian_words, &chinese_words].map(|words| prose(words, TEXT_LEN));
    let word = |rng: &mut Rng| &words[rng.usize(..3000)];
    let code = code(&words, TEXT_LEN / 2);
    let log = lines_of(TEXT_LEN / 2, |rng| {
        let (host, method) = (std::net::Ipv4Addr::from(rng.u32(..)), ["GET", "POST"][rng.usize(..2)]);
        let (minute, status) = (rng.u8(..60), [200, 200, 304, 404][rng.usize(..4)]);
        format!(
            "{host} [2024-05-01 12:{minute:02}] \"{method} /{}/{}\" {status} {}",
            word(rng),
            word(rng),
            rng.u16(..)
        )
    });
    let fields = lines_of(TEXT_LEN / 2, |rng| match rng.u32(..3) {
        0 => format!("{}@{}.org", word(rng), word(rng)),
        1 => format!("{}-{:02}-{:02}", rng.u32(1900..2030), rng.u32(1..13), rng.u32(1..29)),
        _ => word(rng).clone(),
    });
    let dictionary =
        |count| words.iter().filter(|word| word.len() > 5).take(count).cloned().collect::<Vec<_>>().join("|");
    let rare =
        |words: &[String]| words[900..].iter().find(|word| word.len() > 8).cloned().unwrap_or_default();

    use Task::*;
    let cases: &[(&str, Task, &str, &str)] = &[
        ("literal/name", Count, "Marie Curie", &latin),
        ("literal/common", Count, "te", &latin),
        ("literal/caseless", Count, "(?i)marie curie", &latin),
        ("literal/cyrillic", Count, &rare(&russian_words), &russian),
        ("literal/cyrillic-caseless", Count, &format!("(?i){}", rare(&russian_words)), &russian),
        ("literal/han", Count, &rare(&chinese_words), &chinese),
        ("literal/inner", Count, r"\w+@\w+\.org", &latin),
        ("literal/suffix", Count, r"\b[a-z]+ing\b", &latin),
        ("alternation/names", Count, "Curie|Bohr|Dirac|Noether", &latin),
        ("alternation/caseless", Count, "(?i)Curie|Bohr|Dirac|Noether", &latin),
        ("alternation/mixed", Count, r#""[^"]*"|\d+"#, &latin),
        ("words/latin", Count, r"\w+", &latin),
        ("words/cyrillic", Count, r"\w+", &russian),
        ("words/han", Count, r"\p{Han}+", &chinese),
        ("words/latin-long", Count, r"\b\w{12,}\b", &latin),
        ("words/cyrillic-long", Count, r"\b\w{12,}\b", &russian),
        ("words/capitalized", Count, r"\p{Lu}\p{Ll}+ \p{Lu}\p{Ll}+", &latin),
        ("counted/letters", Count, "[A-Za-z]{8,13}", &latin),
        ("counted/date", Count, r"\d{4}-\d{2}-\d{2}", &latin),
        ("counted/address", Count, r"(?:[0-9]{1,3}\.){3}[0-9]{1,3}", &log),
        ("counted/context", Count, ".{0,20}Curie.{0,20}", &latin),
        ("dictionary/100", Count, &dictionary(100), &latin),
        ("dictionary/5000", Count, &dictionary(5000), &latin),
        ("dictionary/1000-whole-words", Count, &format!(r"\b(?:{})\b", dictionary(1000)), &latin),
        ("captures/lexer", Groups, LEXER, &code),
        ("captures/log", Groups, &format!("(?m){LOG_LINE}"), &log),
        ("captures/replace", Replace, r"(\d+)", &latin),
        ("short/literal", LineMatches, "Curie", &latin),
        ("short/validate-date", LineMatches, r"^\d{4}-\d{2}-\d{2}$", &fields),
        ("short/validate-address", LineMatches, r"^[\w.]+@\w+\.[a-z]{2,}$", &fields),
        ("short/suffix", LineMatches, r"\.org$", &fields),
        ("short/number", LineFinds, "[0-9]+", &latin),
        ("short/two-words", LineFinds, r"[A-Z]\w+ \w+", &latin),
        ("short/log-groups", LineGroups, LOG_LINE, &log),
        ("short/address-groups", LineGroups, r"(\w+)@(\w+)", &fields),
    ];

    println!("{:<34} {:>10} {:>10} {:>8}", "", "nerode µs", "regex µs", "ratio");
    let (mut searches, mut compiles) = (Vec::new(), Vec::new());
    for &(name, task, pattern, text) in cases.iter().filter(|case| is_chosen(case.0)) {
        let (ours, theirs) = (nerode::Regex::new(pattern).unwrap(), regex::Regex::new(pattern).unwrap());
        let lines: Vec<&str> = text.lines().collect();
        searches.push(race(
            name,
            || perform!(task, ours, text, lines),
            || perform!(task, theirs, text, lines),
        ));
    }
    for &(name, task, pattern, text) in cases {
        let (name, line) = (format!("first/{name}"), text.lines().next().unwrap_or_default());
        if is_chosen(&name) {
            let ours = || nerode::Regex::new(pattern).map_or(0, |regex| perform!(task, regex, line, [line]));
            let theirs = || regex::Regex::new(pattern).map_or(0, |regex| perform!(task, regex, line, [line]));
            compiles.push(race(&name, ours, theirs));
        }
    }
    summarize("searching", &searches);
    summarize("compiling and searching one line", &compiles);
}
