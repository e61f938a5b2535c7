//! Feeds the check of the same name in tests/fuzzed.
#![no_main]

#[path = "../../tests/fuzzed/case.rs"]
mod case;
#[path = "../../tests/fuzzed/stored_index.rs"]
mod stored_index;

libfuzzer_sys::fuzz_target!(|input: &[u8]| stored_index::check(input));
