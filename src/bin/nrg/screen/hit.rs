//! A match as the screen keeps it: its place, and a bounded piece of the text around it.

use std::path::PathBuf;

use memchr::{memchr, memchr_iter, memrchr};
use nerode::grep::Span;
use nerode::grep::rewrite::Digest;

/// The most bytes kept of the text before a match, and of each other piece. More would fill a
/// wider terminal, and less saves memory for each match.
const BEFORE: usize = 240;
const PIECE: usize = 480;

/// Stands for text that was cut off.
pub const ELLIPSIS: &str = "…";

/// The pieces are the file's own bytes, with an [`ELLIPSIS`] where they were cut.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ListedMatch {
    pub line: u64,
    /// Bytes from the start of the line.
    pub column: u64,
    /// Bytes from the start of the file's text.
    pub offset: u64,
    /// The line on which the match ends.
    pub last_line: u64,
    pub before: Vec<u8>,
    pub matched: Vec<u8>,
    pub after: Vec<u8>,
    pub new: Option<Vec<u8>>,
}

/// One step of a search's results.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ResultStep {
    /// What follows is in this file. It has a digest if it can be rewritten.
    File(PathBuf, Option<Digest>),
    ListedMatch(ListedMatch),
    /// So many matches that are only counted.
    Unlisted(u64),
}

impl ResultStep {
    pub fn matches(&self) -> u64 {
        match *self {
            ResultStep::File(..) => 0,
            ResultStep::ListedMatch(_) => 1,
            ResultStep::Unlisted(count) => count,
        }
    }
}

/// A match, with what it takes to find it again.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub path: PathBuf,
    /// How many matches come before it in its file.
    pub rank: u64,
    pub hit: ListedMatch,
}

/// Some neighbouring lines of a file, without their terminators.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Passage {
    pub path: PathBuf,
    pub first_line: u64,
    pub lines: Vec<Vec<u8>>,
}

impl Passage {
    pub fn line(&self, number: u64) -> Option<&[u8]> {
        self.lines.get(usize::try_from(number.checked_sub(self.first_line)?).ok()?).map(Vec::as_slice)
    }

    /// The number after that of its last line.
    pub fn end(&self) -> u64 {
        self.first_line + self.lines.len() as u64
    }
}

impl ListedMatch {
    /// Characters from the start of the line, or bytes where that is too far away.
    pub fn character(&self) -> u64 {
        if self.before.len() as u64 == self.column {
            String::from_utf8_lossy(&self.before).chars().count() as u64
        } else {
            self.column
        }
    }
}

/// Makes hits of the matches in one text, which must come in order. It never looks at a byte
/// twice to count lines, so a long line with many matches takes linear time.
pub struct HitCutter {
    terminator: u8,
    /// Where the text starts in the file's.
    offset: u64,
    line: u64,
    line_start: usize,
    counted_to: usize,
}

impl HitCutter {
    pub fn new(terminator: u8, first_line: u64, offset: u64) -> HitCutter {
        HitCutter { terminator, offset, line: first_line, line_start: 0, counted_to: 0 }
    }

    /// Fills `hit`, whose memory is used again.
    pub fn cut(&mut self, text: &[u8], found: Span, new: Option<&[u8]>, hit: &mut ListedMatch) {
        let count_lines = |text| memchr_iter(self.terminator, text).count() as u64;
        let passed = &text[self.counted_to..found.start];
        if let Some(last) = memrchr(self.terminator, passed) {
            self.line += count_lines(passed);
            self.line_start = self.counted_to + last + 1;
        }
        self.counted_to = found.start;
        hit.line = self.line;
        hit.column = (found.start - self.line_start) as u64;
        hit.offset = self.offset + found.start as u64;
        let matched = &text[found.range()];
        let inner = matched.strip_suffix(&[self.terminator]);
        hit.last_line = self.line + count_lines(inner.unwrap_or(matched));

        keep_end(&text[self.line_start..found.start], &mut hit.before);
        keep_start(matched, &mut hit.matched);
        let rest = if inner.is_some() { &[] } else { &text[found.end..] };
        keep_line(rest, self.terminator, &mut hit.after);
        match new {
            Some(new) => keep_start(new, hit.new.get_or_insert_default()),
            None => hit.new = None,
        }
    }
}

fn is_inside_character(byte: &u8) -> bool {
    byte & 0xC0 == 0x80
}

fn keep_end(text: &[u8], kept: &mut Vec<u8>) {
    kept.clear();
    let mut start = text.len().saturating_sub(BEFORE);
    if start > 0 {
        start += text[start..].iter().take(3).take_while(|byte| is_inside_character(byte)).count();
        kept.extend_from_slice(ELLIPSIS.as_bytes());
    }
    kept.extend_from_slice(&text[start..]);
}

/// Replaces the contents of `kept` with as much of `text` as is ever shown.
fn keep_start(text: &[u8], kept: &mut Vec<u8>) {
    kept.clear();
    if text.len() <= PIECE {
        return kept.extend_from_slice(text);
    }
    let end =
        PIECE - text[..=PIECE].iter().rev().take(3).take_while(|byte| is_inside_character(byte)).count();
    kept.extend_from_slice(&text[..end]);
    kept.extend_from_slice(ELLIPSIS.as_bytes());
}

/// The same for the first line of `text`.
pub fn keep_line(text: &[u8], terminator: u8, kept: &mut Vec<u8>) {
    let near = &text[..text.len().min(PIECE + 1)];
    let line = memchr(terminator, near).map(|end| &near[..end]);
    keep_start(line.map_or(near, |line| line.strip_suffix(b"\r").unwrap_or(line)), kept);
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cut(cutter: &mut HitCutter, text: &str, start: usize, end: usize) -> ListedMatch {
        let mut hit = ListedMatch::default();
        cutter.cut(text.as_bytes(), Span::new(start, end), None, &mut hit);
        hit
    }

    #[test]
    fn a_hit_knows_its_lines_and_column() {
        let (text, cutter) = ("a\r\né b c\r\nd\ne", &mut HitCutter::new(b'\n', 10, 100));
        let hit = cut(cutter, text, 6, 7);
        assert_eq!((hit.line, hit.column, hit.character(), hit.offset), (11, 3, 2, 106));
        assert_eq!([hit.before, hit.matched, hit.after], ["é ", "b", " c"].map(Vec::from));
        let hit = cut(cutter, text, 8, 13);
        assert_eq!((hit.line, hit.column, hit.last_line, &hit.after[..]), (11, 5, 12, &b""[..]));
    }

    #[test]
    fn long_pieces_are_cut_between_characters() {
        for shift in 0..4 {
            let (piece, pad) = ("😀".repeat(1000), "x".repeat(shift));
            let text = format!("{piece}{pad}{pad}{piece}{pad}{piece}");
            let hit = cut(&mut HitCutter::new(b'\n', 1, 0), &text, 4000 + shift, 8000 + 2 * shift);
            let [before, matched, after] =
                [hit.before, hit.matched, hit.after].map(|piece| String::from_utf8(piece).unwrap());
            assert!(before.starts_with("…😀") && matched.ends_with("😀…") && after.ends_with("😀…"));
            assert!(before.len() + matched.len() + after.len() < 1300);
        }
    }
}
