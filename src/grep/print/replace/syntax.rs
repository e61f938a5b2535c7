//! Reads the text of `-r`: the library's syntax, and on request the escapes that sed has.

use super::case::{CaseEscape, LetterCase};
use crate::api::template::{self, TemplateToken};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ReplacementToken<'t> {
    Text(&'t [u8]),
    /// A group's number or name, and the whole reference as it was written, such as `$1` or `\1`.
    Group {
        name: &'t str,
        spelling: &'t str,
    },
    Case(CaseEscape),
}

pub(super) fn parse(text: &[u8], reads_escapes: bool) -> Vec<ReplacementToken<'_>> {
    let is_word = |name: &[u8]| !name.is_empty() && name.iter().all(|&byte| regex_syntax::is_word_byte(byte));
    let mut tokens = Vec::new();
    for token in template::tokens(text, is_word) {
        match token {
            TemplateToken::Group { name, spelling } => {
                tokens.push(ReplacementToken::Group { name, spelling })
            }
            TemplateToken::Text(range) => {
                let mut rest = &text[range];
                while reads_escapes && let Some((at, token)) = find_escape(rest) {
                    tokens.extend([ReplacementToken::Text(&rest[..at]), token]);
                    rest = &rest[at + ESCAPE_LEN..];
                }
                tokens.push(ReplacementToken::Text(rest));
            }
        }
    }
    tokens.retain(|token| *token != ReplacementToken::Text(b""));
    tokens
}

/// Each escape is a backslash and one ASCII character.
pub(super) const ESCAPE_LEN: usize = 2;

/// The offset and the meaning of the first escape in `text`. A backslash that opens none is text.
pub(super) fn find_escape(text: &[u8]) -> Option<(usize, ReplacementToken<'_>)> {
    memchr::memchr_iter(b'\\', text).find_map(|at| {
        let spelling = str::from_utf8(text.get(at..at + ESCAPE_LEN)?).ok()?;
        let token = match text[at + 1] {
            b'n' => ReplacementToken::Text(b"\n"),
            b'r' => ReplacementToken::Text(b"\r"),
            b't' => ReplacementToken::Text(b"\t"),
            b'\\' => ReplacementToken::Text(b"\\"),
            b'0'..=b'9' => ReplacementToken::Group { name: &spelling[1..], spelling },
            b'U' => ReplacementToken::Case(CaseEscape::Start(LetterCase::Upper)),
            b'L' => ReplacementToken::Case(CaseEscape::Start(LetterCase::Lower)),
            b'E' => ReplacementToken::Case(CaseEscape::End),
            b'u' => ReplacementToken::Case(CaseEscape::Next(LetterCase::Title)),
            b'l' => ReplacementToken::Case(CaseEscape::Next(LetterCase::Lower)),
            _ => return None,
        };
        Some((at, token))
    })
}
