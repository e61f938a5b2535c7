//! Spans and captures are those of the `regex` crate.

use crate::case::{AMPLE_STATES, Case};

/// Filters start after 256 bytes. The longest text is searched until they are tuned too.
const LENGTHS: [usize; 8] = [0, 0, 0, 0, 300, 300, 1000, LONG];
const LONG: usize = 9 << 10;
const TUNED_AFTER: usize = 160 << 10;
/// The oracle finds groups slowly, so only the first matches have theirs compared.
const CAPTURED: usize = 12;

/// The two crates have the same calls for `str` and for bytes, but no trait in common.
macro_rules! compare {
    ($ours:expr, $oracle:ty, $text:expr) => {{
        let (Ok(ours), text) = ($ours, $text) else { return };
        let Ok(oracle) = <$oracle>::new(ours.as_str()).size_limit(1 << 20).build() else { return };
        let expected: Vec<_> = oracle.find_iter(text).map(|found| found.range()).collect();
        for _ in 0..if text.len() >= LONG { TUNED_AFTER / LONG } else { 1 } {
            let got: Vec<_> = ours.find_iter(text).map(|found| found.range()).collect();
            assert_eq!(got, expected, "{ours:?}");
        }
        assert_eq!(ours.is_match(text), !expected.is_empty(), "{ours:?}");
        assert_eq!(ours.find(text).map(|found| found.range()).as_ref(), expected.first(), "{ours:?}");
        for (got, expected) in ours.captures_iter(text).zip(oracle.captures_iter(text)).take(CAPTURED) {
            // The oracle forgets a last group that cannot match, as in `(a){0}`.
            for number in 0..got.len().max(expected.len()) {
                let expected = expected.get(number).map(|group| group.range());
                assert_eq!(got.get(number).map(|group| group.range()), expected, "{ours:?}, group {number}");
            }
        }
    }};
}

pub fn check(input: &[u8]) {
    let Some(mut case) = Case::read(input) else { return };
    let (len, as_str) = (case.pick(&LENGTHS), case.one_in(2));
    let (text, budget) = (case.text_of(len), if len == LONG { AMPLE_STATES } else { case.state_budget() });
    if as_str {
        compare!(case.regex::<str>(false, budget), regex::RegexBuilder, &*String::from_utf8_lossy(&text));
    } else if !(has_stray_continuation(&text) && has_unicode_word_edge(case.pattern)) {
        compare!(case.regex::<[u8]>(false, budget), regex::bytes::RegexBuilder, &text[..]);
    }
}

/// Looking back for a word's edge, the oracle skips such a byte and sees the character before it.
fn has_stray_continuation(text: &[u8]) -> bool {
    text.utf8_chunks().any(|chunk| matches!(chunk.invalid(), [0x80..0xC0, ..]))
}

fn has_unicode_word_edge(pattern: &str) -> bool {
    let tree = regex_syntax::ParserBuilder::new().utf8(false).build().parse(pattern);
    tree.is_ok_and(|tree| tree.properties().look_set().contains_word_unicode())
}
