//! Assertions that depend only on the characters on each side of a position.

use crate::utf8;

/// All that an assertion can know of a neighbouring character.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// There is none: the text starts or ends here.
    Edge,
    Lf,
    Cr,
    CrBeforeLf,
    AsciiWord,
    UnicodeWord,
    Other,
    Invalid,
}

impl Kind {
    pub const ALL: [Kind; 8] = {
        use Kind::*;
        [Edge, Lf, Cr, CrBeforeLf, AsciiWord, UnicodeWord, Other, Invalid]
    };

    pub fn of(c: char) -> Kind {
        match c {
            '\n' => Kind::Lf,
            '\r' => Kind::Cr,
            '0'..='9' | 'A'..='Z' | 'a'..='z' | '_' => Kind::AsciiWord,
            _ if !c.is_ascii() && regex_syntax::is_word_character(c) => Kind::UnicodeWord,
            _ => Kind::Other,
        }
    }

    fn is_cr(self) -> bool {
        matches!(self, Kind::Cr | Kind::CrBeforeLf)
    }
}

/// Which bytes `^` and `$` take for the end of a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Newline {
    Lf,
    /// As `Lf`, and `$` also holds before `\r\n`.
    LfOrCrlf,
    /// `\r`, `\n` and `\r\n`.
    Crlf,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WordEdge {
    Either,
    Neither,
    Start,
    End,
    StartHalf,
    EndHalf,
}

/// An assertion, as its truth table over the kinds before and after a position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Look(u64);

impl Look {
    pub fn from_fn(holds: impl Fn(Kind, Kind) -> bool) -> Look {
        let bit = |index: usize| u64::from(holds(Kind::ALL[index / 8], Kind::ALL[index % 8])) << index;
        Look((0..64).map(bit).sum())
    }

    pub fn text_start() -> Look {
        Look::from_fn(|before, _| before == Kind::Edge)
    }

    pub fn text_end() -> Look {
        Look::text_start().reversed()
    }

    pub fn line_start(newline: Newline) -> Look {
        Look::from_fn(|before, after| {
            matches!(before, Kind::Edge | Kind::Lf)
                || (newline == Newline::Crlf && before.is_cr() && after != Kind::Lf)
        })
    }

    pub fn line_end(newline: Newline) -> Look {
        Look::from_fn(|before, after| match after {
            Kind::Edge => true,
            Kind::Lf => newline != Newline::Crlf || !before.is_cr(),
            Kind::Cr => newline == Newline::Crlf,
            Kind::CrBeforeLf => newline != Newline::Lf,
            _ => false,
        })
    }

    /// As in the `regex` crate, a Unicode assertion that needs no word character on a side still
    /// needs a valid one there.
    pub fn word(edge: WordEdge, unicode: bool) -> Look {
        let word = |kind| kind == Kind::AsciiWord || (unicode && kind == Kind::UnicodeWord);
        let valid = |kind| !unicode || kind != Kind::Invalid;
        Look::from_fn(|before, after| match edge {
            WordEdge::Either => word(before) != word(after),
            WordEdge::Neither => word(before) == word(after) && valid(before) && valid(after),
            WordEdge::Start => !word(before) && word(after),
            WordEdge::End => word(before) && !word(after),
            WordEdge::StartHalf => !word(before) && valid(before),
            WordEdge::EndHalf => !word(after) && valid(after),
        })
    }

    #[inline]
    pub fn holds(self, before: Kind, after: Kind) -> bool {
        self.0 >> (before as usize * 8 + after as usize) & 1 != 0
    }

    /// Whether it holds at `at`, which may be inside a character.
    pub fn holds_at(self, text: &[u8], at: usize) -> bool {
        let kind = |side: &[u8], c: Option<char>| match c {
            Some(c) => Kind::of(c),
            None if side.is_empty() => Kind::Edge,
            None => Kind::Invalid,
        };
        let (before, after) = text.split_at(at);
        self.holds(kind(before, utf8::last_char(before)), kind(after, utf8::first_char(after)))
    }

    /// The same assertion for an automaton that reads backward.
    pub fn reversed(self) -> Look {
        Look::from_fn(|before, after| self.holds(after, before))
    }

    /// Whether putting `a` for `b` on either side can change the answer.
    pub fn tells_apart(self, a: Kind, b: Kind) -> bool {
        let row = |kind: Kind| self.0 >> (kind as usize * 8) & 0xFF;
        let column = |kind: Kind| self.0 >> kind as usize & 0x0101_0101_0101_0101;
        row(a) != row(b) || column(a) != column(b)
    }

    /// Whether one byte on each side is too little to decide it.
    pub fn needs_characters(self) -> bool {
        self.tells_apart(Kind::UnicodeWord, Kind::Other) || self.tells_apart(Kind::Invalid, Kind::Other)
    }

    /// Whether it is about the start or end of a line or of the text.
    pub fn is_anchor(self) -> bool {
        self.tells_apart(Kind::Edge, Kind::Other)
    }
}
