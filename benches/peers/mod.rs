//! Seeded texts and a timer, for the benchmarks that race another library.

// Each benchmark uses only some of these.
#![allow(dead_code)]

use std::hint::black_box;
use std::time::{Duration, Instant};

use fastrand::Rng;

/// Letters by rough frequency, so that filters meet both common and rare bytes.
pub const LATIN: &str =
    "eeeeeeeeeetttttttaaaaaaooooooiiiiiinnnnnnssssshhhhhrrrrrddddlllcccuuummwwffggyyppbvkjxqz";
const VOCABULARY: usize = 20_000;

/// Made-up words, the short ones first.
pub fn vocabulary(letters: &str, longest: usize) -> Vec<String> {
    let (mut rng, letters) = (Rng::with_seed(1), letters.chars().collect::<Vec<_>>());
    let word = |rank: usize| {
        let len = rng.usize(1 + rank.min(299) / 100..=longest.min(3 + rank / 30));
        (0..len).map(|_| letters[rng.usize(..letters.len())]).collect()
    };
    (0..VOCABULARY).map(word).collect()
}

/// Lines of words in Zipf's distribution, with names, numbers, addresses and quotations.
pub fn prose(words: &[String], len: usize) -> String {
    let (mut rng, mut text, mut line_start) = (Rng::with_seed(2), String::with_capacity(len + 99), 0);
    while text.len() < len {
        let word = &words[(words.len() as f64).powf(rng.f64()) as usize - 1];
        match rng.u32(..4000) {
            0 => text += ["Marie Curie", "Niels Bohr", "Paul Dirac", "Emmy Noether"][rng.usize(..4)],
            1 => text += &format!("{word}@example.org"),
            2 => text += &format!("{}-{:02}-{:02}", rng.u32(1900..2030), rng.u32(1..13), rng.u32(1..29)),
            3..=12 => text += &format!("\"{word} {word}\""),
            13..=50 => text += &rng.u32(..5000).to_string(),
            51..=300 => {
                text.extend(word.chars().take(1).flat_map(char::to_uppercase).chain(word.chars().skip(1)))
            }
            _ => text += word,
        }
        text += [", ", ". ", " "][rng.usize(..20).min(2)];
        if text.len() - line_start > 70 {
            text.pop();
            text.push('\n');
            line_start = text.len();
        }
    }
    text
}

/// Lines of a made-up programming language.
pub fn code(words: &[String], len: usize) -> String {
    let word = |rng: &mut Rng| &words[rng.usize(..3000)];
    lines_of(len, |rng| match rng.u32(..4) {
        0 => format!("    let {} = {}({}, 3.{});", word(rng), word(rng), word(rng), rng.u8(..)),
        1 => format!("    if {} <= {} {{ return \"{}\\n\"; }}", word(rng), rng.u16(..), word(rng)),
        2 => format!("// {} {} {}", word(rng), word(rng), word(rng)),
        _ => format!("fn {}_{}({}) {{", word(rng), word(rng), word(rng)),
    })
}

pub fn lines_of(len: usize, mut line: impl FnMut(&mut Rng) -> String) -> String {
    let (mut rng, mut text) = (Rng::with_seed(3), String::new());
    while text.len() < len {
        text += &(line(&mut rng) + "\n");
    }
    text
}

/// The answer of `work`, and its least time in seconds over several runs.
pub fn timed(work: impl FnMut() -> usize) -> (usize, f64) {
    timed_for(Duration::from_millis(250), work)
}

pub fn timed_for(patience: Duration, mut work: impl FnMut() -> usize) -> (usize, f64) {
    let (began, answer, mut least, mut runs) = (Instant::now(), work(), f64::MAX, 0);
    while runs < 2 || began.elapsed() < patience {
        let start = Instant::now();
        black_box(work());
        (least, runs) = (least.min(start.elapsed().as_secs_f64()), runs + 1);
    }
    (answer, least)
}

/// Whether the command line names this case, or names none.
pub fn is_chosen(name: &str) -> bool {
    std::env::args()
        .skip(1)
        .find(|argument| !argument.starts_with('-'))
        .is_none_or(|part| name.contains(&part))
}

pub fn summarize(what: &str, ratios: &[f64]) {
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    let least = ratios.iter().copied().fold(f64::NAN, f64::min);
    println!("{what}: geometric mean {mean:.2}x, least {least:.2}x");
}
