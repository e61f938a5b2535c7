//! Changes the case of text as it is appended to a replacement.

use std::io;

use bstr::ByteSlice;

use crate::grep::SpillVec;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum LetterCase {
    Lower,
    /// The form of a letter that starts a capitalized word. For `ß` it is `Ss`, not `SS`.
    Title,
    Upper,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum CaseEscape {
    /// `\U` or `\L`: all that follows.
    Start(LetterCase),
    /// `\E`.
    End,
    /// `\u` or `\l`: the next character, whatever `\U` or `\L` says.
    Next(LetterCase),
}

/// Writes one replacement, in the case that the escapes so far ask for.
pub(super) struct CaseWriter<'o> {
    out: &'o mut SpillVec<u8>,
    all: Option<LetterCase>,
    next: Option<LetterCase>,
}

impl<'o> CaseWriter<'o> {
    pub fn new(out: &'o mut SpillVec<u8>) -> Self {
        CaseWriter { out, all: None, next: None }
    }

    pub fn obey(&mut self, escape: CaseEscape) {
        match escape {
            CaseEscape::Start(case) => self.all = Some(case),
            CaseEscape::End => self.all = None,
            CaseEscape::Next(case) => self.next = Some(case),
        }
    }

    #[inline]
    pub fn write(&mut self, text: &[u8]) -> io::Result<()> {
        match (self.all, self.next) {
            (None, None) => self.out.append(text),
            _ => self.write_with(text, |_| None),
        }
    }

    /// Where no escape is in force, the character at an offset gets the case that `case_at` gives.
    /// Bytes that are not UTF-8 are kept.
    pub fn write_with(
        &mut self,
        text: &[u8],
        case_at: impl Fn(usize) -> Option<LetterCase>,
    ) -> io::Result<()> {
        for (start, end, character) in text.char_indices() {
            let case = self.next.take().or(self.all).or_else(|| case_at(start));
            match case.filter(|_| character != char::REPLACEMENT_CHARACTER) {
                None => self.out.append(&text[start..end])?,
                Some(LetterCase::Upper) => self.put(character.to_uppercase())?,
                Some(LetterCase::Title) => self.put_title(character)?,
                Some(LetterCase::Lower) if character == 'Σ' && ends_word(text, start, end) => {
                    self.put(['ς'])?
                }
                Some(LetterCase::Lower) => self.put(character.to_lowercase())?,
            }
        }
        Ok(())
    }

    fn put_title(&mut self, character: char) -> io::Result<()> {
        match character {
            // These stand for two letters, of which only the first becomes a capital.
            'Ǆ'..='ǆ' => self.put(['ǅ']),
            'Ǉ'..='ǉ' => self.put(['ǈ']),
            'Ǌ'..='ǌ' => self.put(['ǋ']),
            'Ǳ'..='ǳ' => self.put(['ǲ']),
            _ => {
                let mut upper = character.to_uppercase();
                self.put(upper.next().into_iter().chain(upper.flat_map(char::to_lowercase)))
            }
        }
    }

    fn put(&mut self, characters: impl IntoIterator<Item = char>) -> io::Result<()> {
        characters.into_iter().try_for_each(|one| self.out.append(one.encode_utf8(&mut [0; 4]).as_bytes()))
    }
}

/// Whether the letter from `start` to `end` is the last of several in a word.
fn ends_word(text: &[u8], start: usize, end: usize) -> bool {
    let is_letter = |character: Option<char>| character.is_some_and(char::is_alphabetic);
    is_letter(text[..start].chars().next_back()) && !is_letter(text[end..].chars().next())
}
