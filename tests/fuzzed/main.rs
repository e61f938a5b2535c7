//! The checks that the targets in fuzz/ run, on their seeds and on the inputs that once failed.
#![cfg(feature = "cli")]

#[cfg(feature = "c-decoders")]
mod archives;
mod case;
mod chunks;
mod engine;
mod index;
mod parser;
mod stored_index;

use std::fs;
use std::path::Path;

use fastrand::Rng;

/// Every check of patterns reads the same form of input, so each is given them all.
fn replay(check: fn(&[u8])) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fuzzed");
    for entry in fs::read_dir(folder.join("inputs")).unwrap() {
        let path = entry.unwrap().path();
        println!("{}", path.display());
        check(&fs::read(path).unwrap());
    }
    let (mut rng, text) = (Rng::with_seed(1), include_bytes!("seed-text"));
    for pattern in include_str!("seed-patterns").lines() {
        for _ in 0..4 {
            check(&[&rng.u64(..).to_le_bytes(), pattern.as_bytes(), b"\xff", text].concat());
        }
    }
}

#[test]
fn the_parser_agrees_with_regex_syntax() {
    replay(parser::check);
}

#[test]
fn the_engine_agrees_with_the_regex_crate() {
    replay(engine::check);
}

#[test]
fn chunks_agree_with_one_thread() {
    replay(chunks::check);
}

#[test]
fn a_stored_index_survives_any_damage() {
    replay(stored_index::check);
}

#[test]
fn an_index_agrees_with_a_fresh_search() {
    replay(index::check);
}

/// The files in `packed` are sound, and were made by tar, zip, Python and the compressors.
#[test]
#[cfg(feature = "c-decoders")]
fn packed_files_are_read_whatever_is_done_to_them() {
    let mut rng = Rng::with_seed(1);
    let rounds = std::env::var("NERODE_MUTATIONS").map_or(40, |count| count.parse().unwrap());
    let folder = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fuzzed/packed")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    for path in paths {
        let whole = fs::read(&path).unwrap();
        let (counts, failures) = archives::check(&whole);
        assert!(!counts.is_empty() && failures.is_empty(), "{}: {failures:?}", path.display());
        let used: Vec<_> = (0..whole.len()).filter(|&at| whole[at] != 0 || rng.u8(..16) == 0).collect();
        for _ in 0..rounds {
            let mut bytes = whole.clone();
            for _ in 0..rng.usize(1..4) {
                bytes[used[rng.usize(..used.len())]] = [0, 0xFF, 0x80, b'7', rng.u8(..)][rng.usize(..5)];
            }
            bytes.truncate(rng.usize(..4 * whole.len()));
            archives::check(&bytes);
        }
    }
}
