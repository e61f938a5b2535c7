//! Feeds the check of the same name in tests/fuzzed.
#![no_main]

#[path = "../../tests/fuzzed/case.rs"]
mod case;
#[path = "../../tests/fuzzed/index.rs"]
mod index;

libfuzzer_sys::fuzz_target!(|input: &[u8]| index::check(input));
