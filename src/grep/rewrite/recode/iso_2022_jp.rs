//! Edits in ISO-2022-JP, where an escape sequence says which character set the bytes after it are in.
//!
//! New text must shift into its own set, and back into that of the text after it. Two shifts in a
//! row are malformed, so the shifts on both sides of a match are replaced along with it. With `J`
//! for a shift to JIS X 0208 and `A` for one to ASCII, replacing the `a` in `J日AaJ本A` by `語` gives
//! `J日語本A`, and not `J日AJ語AJ本A`.

use encoding_rs::ISO_2022_JP;

use super::Recoder;
use super::encode::encode_exactly;
use crate::grep::GrepError;
use crate::grep::rewrite::edits::EditSink;
use crate::grep::rewrite::refusal::RewriteRefusal;
use crate::span::Span;

/// The escape sequence that selects a character set.
type ShiftSequence = [u8; 3];

/// In force at the start of a file, and due at its end.
const ASCII: ShiftSequence = *b"\x1b(B";

/// A place between the characters of well-formed bytes.
#[derive(Clone, Copy)]
struct ShiftCursor<'a> {
    bytes: &'a [u8],
    at: usize,
    shift: ShiftSequence,
}

impl<'a> ShiftCursor<'a> {
    fn pass_shift(&mut self) {
        if let Some(&shift @ [0x1B, ..]) = self.bytes[self.at..].first_chunk::<3>() {
            (self.at, self.shift) = (self.at + shift.len(), shift);
        }
    }

    /// Passes the next character and any shift before it. Returns the bytes of the character.
    fn pass_character(&mut self) -> Option<&'a [u8]> {
        self.pass_shift();
        let width = if self.shift[1] == b'$' { 2 } else { 1 };
        let character = self.bytes.get(self.at..self.at + width)?;
        self.at += width;
        Some(character)
    }
}

pub(super) struct ShiftRecoder<'a> {
    text: &'a str,
    text_at: usize,
    /// In the old bytes, right after the character before `text_at`.
    cursor: ShiftCursor<'a>,
    /// Right after an edit, the shift that is in force in the new bytes.
    written_shift: Option<ShiftSequence>,
}

impl<'a> ShiftRecoder<'a> {
    pub fn new(text: &'a str, bytes: &'a [u8], start: usize) -> Self {
        ShiftRecoder {
            text,
            text_at: 0,
            cursor: ShiftCursor { bytes, at: start, shift: ASCII },
            written_shift: None,
        }
    }

    /// Moves to the offset `to` in the text, and returns the offset in the bytes.
    fn advance(&mut self, to: usize) -> Result<usize, RewriteRefusal> {
        let passed = self.text.get(self.text_at..to).ok_or(RewriteRefusal::Unencodable(ISO_2022_JP))?;
        // This encoding has no U+FFFD, so that stands for malformed bytes, whose length is unknown.
        if passed.chars().chain(self.text[to..].chars().next()).any(|c| c == char::REPLACEMENT_CHARACTER) {
            return Err(RewriteRefusal::Malformed(ISO_2022_JP));
        }
        passed.chars().for_each(|_| _ = self.cursor.pass_character());
        self.text_at = to;
        Ok(self.cursor.at)
    }

    /// After an edit, adds, keeps or removes a shift so that the old text that follows reads as it did.
    fn shift_back(&mut self, sink: EditSink<'_>) -> Result<(), GrepError> {
        let Some(written) = self.written_shift.take() else { return Ok(()) };
        let mut next = self.cursor;
        next.pass_shift();
        let needed = if self.text_at == self.text.len() { ASCII } else { next.shift };
        let old = Span::new(self.cursor.at, next.at);
        let new = if needed == written { &[][..] } else { &needed };
        if next.bytes[old.range()] == *new { Ok(()) } else { sink(old, new) }
    }
}

impl Recoder for ShiftRecoder<'_> {
    fn edit(&mut self, old: Span, new: &str, sink: EditSink<'_>) -> Result<(), GrepError> {
        if old.start > self.text_at {
            self.shift_back(sink)?;
        }
        let start = self.advance(old.start)?;
        let mut shift = self.written_shift.unwrap_or(self.cursor.shift);
        let old = Span::new(start, self.advance(old.end)?);

        // The encoder starts and ends in ASCII, so its shifts are made again for this place.
        let encoded = encode_exactly(ISO_2022_JP, new).ok_or(RewriteRefusal::Unencodable(ISO_2022_JP))?;
        let mut source = ShiftCursor { bytes: &encoded, at: 0, shift: ASCII };
        let mut new = Vec::with_capacity(encoded.len());
        while let Some(character) = source.pass_character() {
            if source.shift != shift {
                shift = source.shift;
                new.extend_from_slice(&shift);
            }
            new.extend_from_slice(character);
        }
        self.written_shift = Some(shift);
        sink(old, &new)
    }

    fn finish(&mut self, sink: EditSink<'_>) -> Result<(), GrepError> {
        self.shift_back(sink)
    }
}
