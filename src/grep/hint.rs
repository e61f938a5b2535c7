//! Likely causes of a search that found nothing, read from the start of its input.

use std::fmt;

use super::matcher::query::{Boundary, LineEnding, Query};
use super::options::{Encoding, HintOptions, SearchOptions};

/// How much of an input is looked at. More finds rarer causes and delays every miss.
pub(super) const SAMPLE_SIZE: usize = 8 * 1024;

/// Prints as a sentence without the input's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hint {
    Utf16Le,
    Utf16Be,
    NotUtf8,
    LoneCarriageReturns,
}

impl fmt::Display for Hint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Hint::Utf16Le => {
                "no match, but this looks like UTF-16 without a byte-order mark; try --encoding utf-16le"
            }
            Hint::Utf16Be => {
                "no match, but this looks like UTF-16 without a byte-order mark; try --encoding utf-16be"
            }
            Hint::NotUtf8 => {
                "no match, but this is not UTF-8; name its encoding, as in --encoding windows-1252"
            }
            Hint::LoneCarriageReturns => {
                "no match, but lines here end in a lone CR; try --crlf, so that ^ and $ match there"
            }
        })
    }
}

impl HintOptions {
    /// Enabled, for these patterns.
    pub fn for_query(query: &Query) -> HintOptions {
        let mut patterns = query.patterns.iter().chain(&query.and);
        HintOptions {
            enabled: true,
            non_ascii: patterns.clone().any(|pattern| !pattern.is_ascii()),
            anchored: query.boundary == Some(Boundary::Line)
                || !query.fixed_strings && patterns.any(|pattern| has_anchor(pattern)),
        }
    }
}

fn has_anchor(pattern: &str) -> bool {
    let mut bytes = pattern.bytes();
    let mut in_class = false;
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' => _ = bytes.next(),
            b'[' => in_class = true,
            b']' => in_class = false,
            b'^' | b'$' if !in_class => return true,
            _ => {}
        }
    }
    false
}

/// `sample` is the start of the text that was searched.
pub(super) fn diagnose(sample: &[u8], options: &SearchOptions) -> Option<Hint> {
    if options.encoding == Encoding::Auto && options.line_ending != LineEnding::Nul {
        if let Some(hint) = unmarked_utf16(sample) {
            return Some(hint);
        }
        let invalid = || str::from_utf8(sample).is_err_and(|error| error.error_len().is_some());
        if options.hints.non_ascii && !sample.contains(&0) && invalid() {
            return Some(Hint::NotUtf8);
        }
    }
    let lone_returns = || sample.contains(&b'\r') && !sample.contains(&b'\n') && !sample.contains(&0);
    let splits_at_newline = matches!(options.line_ending, LineEnding::Lf | LineEnding::LfOrCrlf);
    (options.hints.anchored && splits_at_newline && lone_returns()).then_some(Hint::LoneCarriageReturns)
}

/// Text in any script has some ASCII, whose high bytes are zero, and no control characters.
fn unmarked_utf16(sample: &[u8]) -> Option<Hint> {
    memchr::memchr(0, sample)?;
    let (pairs, _) = sample.as_chunks::<2>();
    let reads_as = |unit: fn([u8; 2]) -> u16| {
        let units = || pairs.iter().map(|&pair| unit(pair));
        let ascii = units().filter(|&unit| unit < 0x80).count();
        let swapped = units().filter(|&unit| unit & 0xFF == 0).count();
        ascii >= 2
            && ascii * 20 >= pairs.len()
            && ascii > swapped * 4
            && units().all(|unit| unit >= 0x20 || matches!(unit, 9..=13 | 0x1B))
    };
    if reads_as(u16::from_le_bytes) {
        Some(Hint::Utf16Le)
    } else {
        reads_as(u16::from_be_bytes).then_some(Hint::Utf16Be)
    }
}
