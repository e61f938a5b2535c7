//! Cuts a line down to the characters around its matches.

use std::io;

use bstr::ByteSlice;

use crate::grep::print::replace::EditedLine;
use crate::span::Span;

const CUT: &[u8] = "…".as_bytes();

impl EditedLine {
    /// Becomes `line` with only `width` characters on each side of its `matches`. A line without
    /// any keeps twice that from its start. `line` has no terminator.
    pub fn window(
        &mut self,
        line: &[u8],
        matches: impl Iterator<Item = Span>,
        width: usize,
    ) -> io::Result<()> {
        self.clear();
        let mut copied = 0;
        let mut copy = |edited: &mut EditedLine, span: Span| {
            if span.start > copied {
                edited.bytes.append(CUT)?;
            }
            copied = span.end;
            edited.bytes.append(&line[span.range()])
        };
        let mut at = 0;
        let mut matches = matches.peekable();
        while let Some(found) = matches.next() {
            let start = at + all_but_last(&line[at..found.start], width);
            copy(self, Span::new(start, found.end))?;
            self.matches.push(Span::new(self.bytes.len() - found.len(), self.bytes.len()))?;
            let next = matches.peek().map_or(line.len(), |next| next.start);
            at = found.end + first(&line[found.end..next], width);
            copy(self, Span::new(found.end, at))?;
        }
        if self.matches.is_empty() {
            copy(self, Span::new(0, first(line, width.saturating_mul(2))))?;
        }
        copy(self, Span::new(line.len(), line.len()))
    }
}

/// The length of the first `count` characters.
fn first(text: &[u8], count: usize) -> usize {
    text.grapheme_indices().nth(count).map_or(text.len(), |(start, ..)| start)
}

/// The length of what precedes the last `count` characters.
fn all_but_last(text: &[u8], count: usize) -> usize {
    text.grapheme_indices().nth_back(count).map_or(0, |(_, end, _)| end)
}
