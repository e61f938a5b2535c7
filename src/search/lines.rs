//! Finds and counts line ends.

use memchr::{memchr, memchr_iter, memrchr};

/// The end of the line that holds position `at`, after its terminator.
#[inline]
pub(super) fn end(text: &[u8], at: usize, terminator: u8) -> usize {
    memchr(terminator, &text[at..]).map_or(text.len(), |found| at + found + 1)
}

/// The start of the line that holds position `at`, or `floor` if that is later.
#[inline]
pub(super) fn start(text: &[u8], floor: usize, at: usize, terminator: u8) -> usize {
    memrchr(terminator, &text[floor..at]).map_or(floor, |found| floor + found + 1)
}

/// The number of lines in `text`, of which the last may lack its terminator.
#[inline]
pub(super) fn count(text: &[u8], terminator: u8) -> u64 {
    match text {
        [] => 0,
        [most @ .., _] => memchr_iter(terminator, most).count() as u64 + 1,
    }
}

/// Steps over at most `most` lines from `at`. Returns the position and how many there were.
pub(super) fn forward(text: &[u8], mut at: usize, most: usize, terminator: u8) -> (usize, usize) {
    let mut stepped = 0;
    while stepped < most && at < text.len() {
        at = end(text, at, terminator);
        stepped += 1;
    }
    (at, stepped)
}

/// As [`forward`], but back from the line start `at` and no further than `floor`.
pub(super) fn back(text: &[u8], floor: usize, mut at: usize, most: usize, terminator: u8) -> (usize, usize) {
    let mut stepped = 0;
    while stepped < most && at > floor {
        at = start(text, floor, at - 1, terminator);
        stepped += 1;
    }
    (at, stepped)
}
