//! Searches and edits a rope of 100 MiB, beside `regex-cursor` and our own contiguous search.
//!
//! `cargo bench --features ropey --bench editor [-- PART_OF_A_NAME]`

mod peers;

use std::time::Instant;

use nerode::editor::{Budget, Index};
use peers::{LATIN, is_chosen, prose, summarize, timed, vocabulary};
use regex_cursor::Input;
use ropey::Rope;

const TEXT_LEN: usize = 100 << 20;
const KEYSTROKES: usize = 2000;
const CASES: &[(&str, &str)] = &[
    ("literal", "Marie Curie"),
    ("caseless", "(?i)noether"),
    ("names", "Curie|Bohr|Dirac|Noether"),
    ("date", r"\d{4}-\d{2}-\d{2}"),
    ("word", r"\b[A-Z][a-z]{9,}\b"),
    ("two-lines", r"\d+\s*\n\s*[A-Z]\w+"),
    ("quotation", r#""[^"]*""#),
];

/// The mean time to type a character at a random place and have the count, and the last count.
fn type_into(rope: &mut Rope, index: &mut Index) -> (f64, usize) {
    let (mut rng, mut count, start) = (fastrand::Rng::with_seed(4), 0, Instant::now());
    for _ in 0..KEYSTROKES {
        let place = rng.usize(..rope.len_chars());
        let offset = rope.char_to_byte(place);
        rope.insert_char(place, rng.alphanumeric());
        index.edit(offset..offset, 1).unwrap();
        count = index.refresh(rope, &mut Budget::unlimited()).unwrap().count();
    }
    (start.elapsed().as_secs_f64() / KEYSTROKES as f64, count)
}

/// No search of a rope can beat one that only reads each piece where it lies.
fn print_floor(text: &str) {
    let (rope, read) = (Rope::from_str(text), |text: &str| memchr::memchr(0, text.as_bytes()).unwrap_or(0));
    let ((_, joined), (_, pieces)) = (timed(|| read(text)), timed(|| rope.chunks().map(read).sum()));
    println!("memchr     {:>7.1} {:>7.1}         | {:>8.2}x", joined * 1e3, pieces * 1e3, joined / pieces);
}

fn main() {
    let text = prose(&vocabulary(LATIN, 13), TEXT_LEN);
    let mut ratios = [const { Vec::new() }; 3];
    println!("Times are in ms, but µs for a keystroke. A ratio above 1 favours nerode on the rope.");
    println!("case        joined    rope  cursor | vs joined vs cursor |  build keystroke vs cursor   index");
    for &(name, pattern) in CASES.iter().filter(|case| is_chosen(case.0)) {
        let (mut rope, ours) = (Rope::from_str(&text), nerode::Regex::new(pattern).unwrap());
        let theirs = regex_cursor::engines::meta::Regex::new(pattern).unwrap();
        let (expected, joined) = timed(|| ours.find_iter(&text).count());
        let (count, pieces) = timed(|| ours.matches_in(&rope, ..).count());
        let (peer_count, cursor) = timed(|| theirs.find_iter(Input::new(&rope)).count());
        assert_eq!((count, peer_count), (expected, expected), "{name}");

        let (mut index, start) = (Index::new(&ours, text.len()), Instant::now());
        assert_eq!(index.refresh(&rope, &mut Budget::unlimited()).unwrap().count(), expected, "{name}");
        let build = start.elapsed().as_secs_f64();
        let (keystroke, count) = type_into(&mut rope, &mut index);
        assert_eq!(count, ours.matches_in(&rope, ..).count(), "{name}");

        let row = [joined / pieces, cursor / pieces, cursor / keystroke];
        ratios.iter_mut().zip(row).for_each(|(all, ratio)| all.push(ratio));
        let [joined, pieces, cursor, build] = [joined, pieces, cursor, build].map(|seconds| seconds * 1e3);
        print!("{name:<10} {joined:>7.1} {pieces:>7.1} {cursor:>7.1} | {:>8.2}x {:>8.2}x |", row[0], row[1]);
        let share = 100.0 * index.memory_usage() as f64 / text.len() as f64;
        println!(" {build:>6.1} {:>9.1} {:>8.0}x {share:>6.2}%", keystroke * 1e6, row[2]);
    }
    print_floor(&text);
    summarize("a first search, against joined text", &ratios[0]);
    summarize("a first search, against regex-cursor", &ratios[1]);
    summarize("a keystroke, against regex-cursor", &ratios[2]);
}
