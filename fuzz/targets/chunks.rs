//! Feeds the check of the same name in tests/fuzzed.
#![no_main]

#[path = "../../tests/fuzzed/case.rs"]
mod case;
#[path = "../../tests/fuzzed/chunks.rs"]
mod chunks;

libfuzzer_sys::fuzz_target!(|input: &[u8]| chunks::check(input));
