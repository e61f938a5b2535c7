//! Likely causes of lines that a search missed, read from its input.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::matcher::query::{Boundary, LineEnding, Query};
use super::options::{Encoding, HintOptions, Origin, SearchOptions};
use super::packing::Packing;

/// How much of an input's start is looked at. More finds rarer causes and delays every search.
const START_SIZE: usize = 8 << 10;

/// Fewer bytes with NULs among them look like UTF-16 by chance too often to doubt a match.
const SHORT_SIZE: usize = 16;

/// How much of the start is checked to be UTF-8 throughout.
const CHECKED_START: usize = 64 << 10;

/// After that, each chunk has this much checked from its first byte outside ASCII. More would slow
/// the search of text in other scripts.
const CHECKED_RUN: usize = 256;

/// Looking for that byte is a second pass over ASCII text. So past the first of these sizes, only
/// as much of each chunk as the second is looked through.
const THOROUGH_SIZE: usize = 16 << 20;
const GLANCE_SIZE: usize = 16 << 10;

/// The byte-order marks of encodings that cannot be decoded.
const UNREAD_MARKS: [(&[u8], &str); 8] = [
    (b"+/v8", "UTF-7"),
    (b"+/v9", "UTF-7"),
    (b"+/v+", "UTF-7"),
    (b"+/v/", "UTF-7"),
    (b"\xF7\x64\x4C", "UTF-1"),
    (b"\xDD\x73\x66\x73", "UTF-EBCDIC"),
    (b"\x0E\xFE\xFF", "SCSU"),
    (b"\xFB\xEE\x28", "BOCU-1"),
];

/// Prints as a sentence without the input's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hint {
    /// UTF-16 or UTF-32 without a byte-order mark.
    Unmarked {
        encoding: &'static str,
    },
    UnreadMark {
        encoding: &'static str,
    },
    Packed(Packing),
    NotUtf8,
    LoneCarriageReturns,
}

impl fmt::Display for Hint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("lines may be missed: ")?;
        match self {
            Hint::Unmarked { encoding } => {
                write!(f, "this looks like {encoding} without a byte-order mark; ")?;
                match encoding.starts_with("UTF-16") {
                    true => write!(f, "try --encoding {}", encoding.to_lowercase()),
                    false => write!(f, "convert it, as with iconv -f {encoding} -t UTF-8"),
                }
            }
            Hint::UnreadMark { encoding } => {
                write!(f, "its byte-order mark says {encoding}, which cannot be decoded; convert it to UTF-8")
            }
            Hint::Packed(format @ Packing::Compressed(_)) => {
                write!(f, "this is {format} data; -z (--search-zip) decompresses it")
            }
            Hint::Packed(format) => write!(f, "this is a {format} archive; --archives searches its members"),
            Hint::NotUtf8 => {
                f.write_str("this is not UTF-8; name its encoding, as in --encoding windows-1252")
            }
            Hint::LoneCarriageReturns => f.write_str(
                "lines here end in a lone CR, so they count as one; try --crlf, so that ^ and $ match there",
            ),
        }
    }
}

/// What speaks for a hint about one input, gathered before and during its search.
#[derive(Default)]
pub(crate) struct Suspicion {
    from_start: Option<Hint>,
    is_anchored: bool,
    is_short: bool,
    /// Whether bytes that are not UTF-8 could hide a match.
    needs_utf8: bool,
    saw_invalid: AtomicBool,
}

impl Suspicion {
    /// `text` is as much of the input's start as is in memory.
    pub fn new(text: &[u8], is_decoded: bool, origin: Origin, options: &SearchOptions) -> Suspicion {
        if !options.hints.enabled {
            return Suspicion::default();
        }
        let is_guessed = options.encoding == Encoding::Auto && !is_decoded;
        let marked = UNREAD_MARKS.iter().find(|(mark, _)| is_guessed && text.starts_with(mark));
        // A tree is full of files that are not text, so only one that says it is text is named.
        if marked.is_some() || origin == Origin::Walked {
            let from_start = marked.map(|&(_, encoding)| Hint::UnreadMark { encoding });
            return Suspicion { from_start, ..Suspicion::default() };
        }
        let start = &text[..text.len().min(START_SIZE)];
        let (has_nul, nul_ends_lines) = (start.contains(&0), options.line_ending == LineEnding::Nul);
        let from_start = match options.line_ending {
            _ if is_guessed && let Some(format) = Packing::by_content(start) => Some(Hint::Packed(format)),
            _ if has_nul => unmarked_wide_text(start).filter(|_| is_guessed && !nul_ends_lines),
            LineEnding::Lf | LineEnding::LfOrCrlf if has_lone_returns(text) => {
                Some(Hint::LoneCarriageReturns)
            }
            _ => None,
        };
        let needs_utf8 = is_guessed && options.hints.non_ascii && (!has_nul || nul_ends_lines);
        let saw_invalid = needs_utf8 && is_invalid(&text[..text.len().min(CHECKED_START)]);
        Suspicion {
            from_start,
            is_anchored: options.hints.anchored,
            is_short: text.len() < SHORT_SIZE,
            needs_utf8,
            saw_invalid: saw_invalid.into(),
        }
    }

    /// Looks at whole lines that begin at `offset` in the input, on any thread.
    #[inline]
    pub fn sample(&self, lines: &[u8], offset: u64) {
        /// Bytes tested for ASCII at once.
        const BLOCK: usize = 256;

        if !self.needs_utf8 || self.saw_invalid.load(Relaxed) {
            return;
        }
        let reach = if offset < THOROUGH_SIZE as u64 { THOROUGH_SIZE } else { GLANCE_SIZE };
        if let Some(block) = lines[..lines.len().min(reach)].chunks(BLOCK).position(|block| !block.is_ascii())
            && is_invalid(&lines[block * BLOCK..lines.len().min((block + 1) * BLOCK + CHECKED_RUN)])
        {
            self.saw_invalid.store(true, Relaxed);
        }
    }

    pub fn conclude(self, has_lines: bool, is_binary: bool) -> Option<Hint> {
        let not_utf8 = (self.saw_invalid.into_inner() && !is_binary).then_some(Hint::NotUtf8);
        match self.from_start {
            // What is nowhere in the joined lines is in none of them.
            Some(Hint::LoneCarriageReturns) => {
                not_utf8.or(self.from_start.filter(|_| has_lines || self.is_anchored))
            }
            Some(Hint::Unmarked { .. }) if has_lines && self.is_short => None,
            from_start => from_start.or(not_utf8),
        }
    }
}

/// Whether even a walked file that starts so gets a hint.
pub(crate) fn has_unread_mark(start: &[u8]) -> bool {
    UNREAD_MARKS.iter().any(|(mark, _)| start.starts_with(mark))
}

/// A character that is cut off by the end of `bytes` does not count.
fn is_invalid(bytes: &[u8]) -> bool {
    str::from_utf8(bytes).is_err_and(|error| error.error_len().is_some())
}

/// Whether the first line has a CR in it and no end in sight.
fn has_lone_returns(text: &[u8]) -> bool {
    let start = &text[..text.len().min(CHECKED_START)];
    // A CR at the very end may be half of a CRLF.
    memchr::memchr(b'\n', start).is_none()
        && start.split_last().is_some_and(|(_, rest)| rest.contains(&b'\r'))
}

fn unmarked_wide_text(start: &[u8]) -> Option<Hint> {
    let encoding = if reads_as_text(start, |unit| u16::from_le_bytes(unit).into()) {
        "UTF-16LE"
    } else if reads_as_text(start, |unit| u16::from_be_bytes(unit).into()) {
        "UTF-16BE"
    } else if reads_as_text(start, u32::from_le_bytes) {
        "UTF-32LE"
    } else {
        reads_as_text(start, u32::from_be_bytes).then_some("UTF-32BE")?
    };
    Some(Hint::Unmarked { encoding })
}

/// Text in any script has some ASCII, whose high bytes are zero, and no control characters.
fn reads_as_text<const N: usize>(start: &[u8], value: fn([u8; N]) -> u32) -> bool {
    let units = || start.as_chunks::<N>().0.iter().map(|&unit| value(unit));
    let ascii = units().filter(|&unit| unit < 0x80).count();
    let swapped = units().filter(|&unit| unit & 0xFF == 0).count();
    ascii >= 2
        && ascii * 20 >= start.len() / N
        && ascii > swapped * 4
        && units().all(|unit| matches!(unit, 9..=13 | 0x1B | 0x20..=0x10_FFFF))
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
