//! Why a pattern was refused.

use std::fmt;
use std::ops::Range;

/// Characters of a long pattern shown on each side of a fault.
const SHOWN_AROUND: usize = 60;

/// A pattern that cannot be compiled.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    is_size_limit: bool,
    message: String,
    place: Option<Excerpt>,
    pattern: Option<usize>,
}

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The pattern is malformed.
    Syntax,
    /// The pattern uses a feature that only a backtracking engine has, such as a backreference.
    NeedsBacktracking,
    /// The pattern is past a limit on its size or nesting.
    TooLarge,
    /// A question about the pattern would take more work than its limit allows.
    WorkLimit,
    /// The pattern cannot be searched for with edits, or not with so many.
    Approximation,
    /// In a search by lines, the pattern spells a line's terminator.
    #[doc(hidden)]
    LineTerminator,
    /// In a search that stops at binary data, the pattern spells a NUL.
    #[doc(hidden)]
    Nul,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Excerpt {
    span: Range<usize>,
    /// The pattern near the fault, and a line of carets under it.
    excerpt: String,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Error {
        Error { kind, is_size_limit: false, message: message.into(), place: None, pattern: None }
    }

    pub(crate) fn size_limit(bytes: usize) -> Error {
        let message = format!("the pattern exceeds the size limit of {bytes} bytes");
        Error { is_size_limit: true, ..Error::new(ErrorKind::TooLarge, message) }
    }

    /// Whether a higher size limit could admit the pattern. The other limits behind
    /// [`ErrorKind::TooLarge`] are fixed.
    #[doc(hidden)]
    #[cfg(feature = "cli")]
    pub fn is_size_limit(&self) -> bool {
        self.is_size_limit
    }

    pub(crate) fn at(mut self, pattern: &str, span: Range<usize>) -> Error {
        let shown = |c: char| if c.is_control() { ' ' } else { c };
        let line = |text: &str| text.chars().take_while(|&c| c != '\n').take(SHOWN_AROUND).count();
        let before: Vec<char> =
            pattern[..span.start].chars().rev().take_while(|&c| c != '\n').take(SHOWN_AROUND).collect();
        let width = line(&pattern[span.clone()]);
        let rest = pattern[span.start..].chars().take_while(|&c| c != '\n').take(width + SHOWN_AROUND);
        let text: String = before.iter().rev().copied().chain(rest).map(shown).collect();
        let excerpt = format!("    {text}\n    {}{}", " ".repeat(before.len()), "^".repeat(width.max(1)));
        self.place = Some(Excerpt { span, excerpt });
        self
    }

    pub(crate) fn in_pattern(self, number: usize) -> Error {
        Error { pattern: Some(number), ..self }
    }

    /// The number of the pattern that is at fault, if it is one of a set.
    pub fn pattern(&self) -> Option<usize> {
        self.pattern
    }

    /// What kind of fault this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The bytes of the pattern that are at fault, where the fault has a place.
    pub fn span(&self) -> Option<Range<usize>> {
        self.place.as_ref().map(|place| place.span.clone())
    }

    /// The fault in one line, without the excerpt of the pattern that `Display` adds.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.place {
            Some(place) => write!(f, "regex parse error:\n{}\nerror: {}", place.excerpt, self.message),
            None => f.write_str(&self.message),
        }
    }
}

impl std::error::Error for Error {}
