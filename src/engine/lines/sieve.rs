//! Puts the lines that have passed a query's first test to another.
//!
//! To start a search costs more than to copy a short line. So the lines are copied next to each other,
//! and searched in one go by the loops that suit long texts.

use super::find_matching_lines;
use crate::engine::program::Lease;
use crate::span::Span;

/// Lines that are fewer, or longer on average, are searched one by one where they lie.
const MIN_GATHERED: usize = 4;
const MAX_MEAN_LENGTH: usize = 1 << 10;

pub(super) struct LineSieve {
    terminator: u8,
    gathered: Vec<u8>,
    /// The lines of `gathered` that have a match.
    matching: Vec<Span>,
}

impl LineSieve {
    pub fn new(terminator: u8) -> LineSieve {
        LineSieve { terminator, gathered: Vec::new(), matching: Vec::new() }
    }

    /// Moves to the front of `lines`, which are of `block`, those that have a match if one is `wanted`,
    /// or else those that have none. Says how many they are.
    pub fn sift(&mut self, test: &mut Lease<'_>, wanted: bool, block: &[u8], lines: &mut [Span]) -> usize {
        let bytes: usize = lines.iter().map(|line| line.len()).sum();
        if lines.len() < MIN_GATHERED || bytes / lines.len() > MAX_MEAN_LENGTH {
            return keep(lines, |line| {
                let content =
                    Span::new(line.start, line.end - usize::from(block[line.end - 1] == self.terminator));
                test.program.is_match(test, block, content) == wanted
            });
        }
        self.gathered.clear();
        self.gathered.reserve(bytes);
        lines.iter().for_each(|line| self.gathered.extend_from_slice(&block[line.range()]));
        self.matching.clear();
        find_matching_lines(test, &self.gathered, self.terminator, &mut self.matching);
        // No line starts there, so this one is never passed.
        self.matching.push(Span::new(bytes, bytes));
        let (mut at, mut passed) = (0, 0);
        keep(lines, |line| {
            let has_match = self.matching[passed].start == at;
            (at, passed) = (at + line.len(), passed + usize::from(has_match));
            has_match == wanted
        })
    }
}

/// Takes no branch on whether a line `stays`.
#[inline(always)]
fn keep(lines: &mut [Span], mut stays: impl FnMut(Span) -> bool) -> usize {
    let mut kept = 0;
    for index in 0..lines.len() {
        lines[kept] = lines[index];
        kept += usize::from(stays(lines[index]));
    }
    kept
}
