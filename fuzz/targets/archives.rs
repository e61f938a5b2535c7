//! Feeds the check of the same name in tests/fuzzed.
#![no_main]

#[path = "../../tests/fuzzed/archives.rs"]
mod archives;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    _ = archives::check(input);
});
