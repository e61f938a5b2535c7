//! Finds and counts line ends.

use crate::scan::line_ends;

/// The end of the line that holds position `at`, after its terminator.
#[inline]
pub(crate) fn end(text: &[u8], at: usize, terminator: u8) -> usize {
    line_ends::next(text, at, terminator).map_or(text.len(), |found| found + 1)
}

/// The start of the line that holds position `at`, or `floor` if that is later.
#[inline]
pub(crate) fn start(text: &[u8], floor: usize, at: usize, terminator: u8) -> usize {
    line_ends::previous(text, floor, at, terminator).map_or(floor, |found| found + 1)
}

/// The number of lines in `text`, of which the last may lack its terminator.
#[inline]
pub(crate) fn count(text: &[u8], terminator: u8) -> u64 {
    if text.is_empty() { 0 } else { line_ends::count(&text[..text.len() - 1], terminator) as u64 + 1 }
}

/// Steps over at most `most` lines from `at`. Returns the position and how many there were.
pub(crate) fn forward(text: &[u8], mut at: usize, most: usize, terminator: u8) -> (usize, usize) {
    let mut stepped = 0;
    while stepped < most && at < text.len() {
        at = end(text, at, terminator);
        stepped += 1;
    }
    (at, stepped)
}

/// As [`forward`], but back from the line start `at` and no further than `floor`.
pub(crate) fn back(text: &[u8], floor: usize, mut at: usize, most: usize, terminator: u8) -> (usize, usize) {
    let mut stepped = 0;
    while stepped < most && at > floor {
        at = start(text, floor, at - 1, terminator);
        stepped += 1;
    }
    (at, stepped)
}
