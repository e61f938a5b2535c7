//! The checks that the targets in fuzz/ run, on their seeds and on the inputs that once failed.
#![cfg(feature = "cli")]

mod case;
mod chunks;
mod engine;
mod index;
mod parser;
mod stored_index;

use std::fs;
use std::path::Path;

use fastrand::Rng;

/// Every check reads the same form of input, so each is given them all.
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
