//! One field's text, which is edited as a shell's line is.

use std::mem;
use std::ops::Range;

use unicode_segmentation::UnicodeSegmentation;

/// How many edits can be undone.
const HISTORY: usize = 100;

/// Where the caret goes, or how far text is removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stride {
    Start,
    End,
    CharacterLeft,
    CharacterRight,
    WordLeft,
    WordRight,
    /// To the white space before the caret's word, past any punctuation.
    SpaceLeft,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LineChange {
    Insert(String),
    Go(Stride),
    Delete(Stride),
    /// Deletes text that [`LineChange::Yank`] brings back.
    Kill(Stride),
    Yank,
    Undo,
}

#[derive(Debug, Default)]
pub struct LineEditor {
    text: String,
    /// In bytes.
    caret: usize,
    history: Vec<(String, usize)>,
    was_typing: bool,
}

impl LineEditor {
    pub fn new(text: String) -> LineEditor {
        LineEditor { caret: text.len(), text, ..LineEditor::default() }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn caret(&self) -> usize {
        self.caret
    }

    pub fn clear(&mut self) {
        self.splice(0..self.text.len(), "", true);
    }

    /// `killed` is shared between fields, so that text can be moved from one to another.
    pub fn change(&mut self, change: LineChange, killed: &mut String) {
        // A run of typed characters is undone as one.
        let goes_on = mem::replace(&mut self.was_typing, matches!(change, LineChange::Insert(_)));
        match change {
            LineChange::Insert(text) => self.splice(self.caret..self.caret, &text, !goes_on),
            LineChange::Go(stride) => self.caret = self.after(stride),
            LineChange::Delete(stride) => self.splice(self.covered_by(stride), "", true),
            LineChange::Kill(stride) => {
                let range = self.covered_by(stride);
                if !range.is_empty() {
                    self.text[range.clone()].clone_into(killed);
                }
                self.splice(range, "", true);
            }
            LineChange::Yank => self.splice(self.caret..self.caret, killed, true),
            LineChange::Undo => {
                if let Some(earlier) = self.history.pop() {
                    (self.text, self.caret) = earlier;
                }
            }
        }
    }

    fn splice(&mut self, range: Range<usize>, text: &str, is_new_step: bool) {
        if is_new_step && !(range.is_empty() && text.is_empty()) {
            self.history.drain(..self.history.len().saturating_sub(HISTORY - 1));
            self.history.push((self.text.clone(), self.caret));
        }
        self.caret = range.start + text.len();
        self.text.replace_range(range, text);
    }

    fn covered_by(&self, stride: Stride) -> Range<usize> {
        let other = self.after(stride);
        self.caret.min(other)..self.caret.max(other)
    }

    fn after(&self, stride: Stride) -> usize {
        let (left, right) = self.text.split_at(self.caret);
        let (mut left, mut right) = (left.graphemes(true).rev(), right.graphemes(true));
        let is_word = |character: &str| character.starts_with(char::is_alphanumeric);
        match stride {
            Stride::Start => 0,
            Stride::End => self.text.len(),
            Stride::CharacterLeft => self.caret - left.next().map_or(0, str::len),
            Stride::CharacterRight => self.caret + right.next().map_or(0, str::len),
            Stride::WordLeft => self.caret - through_word(left, is_word),
            Stride::WordRight => self.caret + through_word(right, is_word),
            Stride::SpaceLeft => self.caret - through_word(left, |it| !it.starts_with(char::is_whitespace)),
        }
    }
}

/// The bytes up to the far end of the first word.
fn through_word<'t>(characters: impl Iterator<Item = &'t str>, is_word: impl Fn(&str) -> bool) -> usize {
    let mut has_begun = false;
    let is_passed = |character: &&str| {
        has_begun |= is_word(character);
        !has_begun || is_word(character)
    };
    characters.take_while(is_passed).map(str::len).sum()
}
