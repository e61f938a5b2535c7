//! Feeds the check of the same name in tests/fuzzed.
#![no_main]

#[path = "../../tests/fuzzed/case.rs"]
mod case;
#[path = "../../tests/fuzzed/engine.rs"]
mod engine;

libfuzzer_sys::fuzz_target!(|input: &[u8]| engine::check(input));
