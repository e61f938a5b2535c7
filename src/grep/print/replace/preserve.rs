//! `--preserve-case`: gives the text of a replacement the case of the text that it replaces.
//!
//! Both are read as words, which spaces and punctuation separate. With the replacement `new_fooBar`:
//!
//! | Match      | Its words    | Result       |
//! |------------|--------------|--------------|
//! | `old_name` | lower, lower | `new_fooBar` |
//! | `Old_Name` | title, title | `New_FooBar` |
//! | `old_NAME` | lower, upper | `new_FOOBAR` |
//! | `OldName`  | title        | `New_fooBar` |

use std::io;

use bstr::ByteSlice;

use super::case::{CaseWriter, LetterCase};

/// Only so many bytes of a match are examined, which bounds the memory for its words.
pub(super) const EXAMINED_LEN: usize = 1 << 10;

/// The case of each word of a match, and how far the replacement has been written.
pub(super) struct CaseImitator {
    /// Never empty.
    cases: Vec<LetterCase>,
    typed: TypedWords,
    words_written: usize,
}

/// What is known beforehand of all the literal text in a replacement.
#[derive(Clone, Copy, Debug)]
pub(super) struct TypedWords {
    count: usize,
    /// Whether it was typed in capitals alone. They then mark no humps, as the `B` in `fooBar` does.
    is_upper: bool,
}

impl TypedWords {
    pub fn new<'t>(texts: impl Iterator<Item = &'t [u8]>) -> TypedWords {
        let texts: Vec<_> = texts.collect();
        TypedWords {
            count: texts.iter().flat_map(|text| words(text)).filter_map(case_of).count(),
            is_upper: case_of(&texts.concat()) == Some(LetterCase::Upper),
        }
    }
}

impl CaseImitator {
    /// `None` if `model` has no letter with a case.
    pub fn new(model: &[u8], typed: TypedWords) -> Option<CaseImitator> {
        let cases = match case_of(model)? {
            // Taken alone, the `X` of `MAX_X` would pass for a capitalized word.
            LetterCase::Upper => vec![LetterCase::Upper],
            _ => words(model).filter_map(case_of).collect(),
        };
        Some(CaseImitator { cases, typed, words_written: 0 })
    }

    pub fn is_upper(&self) -> bool {
        self.cases == [LetterCase::Upper]
    }

    /// Writes the next literal text of the replacement.
    pub fn write(&mut self, text: &[u8], out: &mut CaseWriter<'_>) -> io::Result<()> {
        for word in words(text) {
            let case = self.next_case();
            self.words_written += usize::from(case_of(word).is_some());
            let (rest, capitals) = (self.typed.is_upper.then_some(LetterCase::Lower), leading_capitals(word));
            out.write_with(word, |at| match case {
                Some(LetterCase::Upper) => case,
                Some(LetterCase::Title) if at == 0 => case,
                Some(LetterCase::Lower) if at < capitals => case,
                _ => rest,
            })?;
        }
        Ok(())
    }

    /// `None` leaves the word as it was typed.
    fn next_case(&self) -> Option<LetterCase> {
        let first = self.cases[0];
        if self.cases.len() == self.typed.count {
            return self.cases.get(self.words_written).copied();
        }
        // One capitalized word may just start a sentence, so it does not speak for the others.
        let is_uniform = self.cases.iter().all(|&case| case == first) && self.cases != [LetterCase::Title];
        match first {
            _ if is_uniform => Some(first),
            _ if self.words_written > 0 => None,
            LetterCase::Lower => Some(LetterCase::Lower),
            LetterCase::Title | LetterCase::Upper => Some(LetterCase::Title),
        }
    }
}

/// Cuts `text` after each separator.
fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split_inclusive(|&byte| byte.is_ascii() && !byte.is_ascii_alphanumeric() && byte != b'\'')
}

/// Upper if it has several letters and all are capitals, and otherwise as its first letter is.
fn case_of(word: &[u8]) -> Option<LetterCase> {
    let mut letters = word.chars().filter(|letter| letter.is_uppercase() || letter.is_lowercase()).peekable();
    Some(match letters.next()? {
        first if first.is_lowercase() => LetterCase::Lower,
        // `ß` is left as it is in many words that are otherwise in capitals.
        _ if letters.peek().is_some() && letters.all(|letter| letter.is_uppercase() || letter == 'ß') => {
            LetterCase::Upper
        }
        _ => LetterCase::Title,
    })
}

/// The length of the capitals that open the first hump: `Foo` has `F`, and `HTTPServer` has `HTTP`.
fn leading_capitals(word: &[u8]) -> usize {
    let mut last_capital = 0;
    for (start, _, character) in word.char_indices() {
        if !character.is_uppercase() {
            return if character.is_lowercase() && last_capital > 0 { last_capital } else { start };
        }
        last_capital = start;
    }
    word.len()
}
