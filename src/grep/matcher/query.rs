//! What the user asked to find, before an engine compiles it.

use crate::error::Error;
use crate::syntax::{EditCosts, SizeLimit, Tolerance};

/// The patterns of one search and the flags that change their meaning.
#[derive(Clone, Debug, Default)]
pub struct Query {
    /// A line must match one of these. With none, nothing matches.
    pub patterns: Vec<String>,
    /// A line must also match each of these.
    pub and: Vec<String>,
    /// A line must match none of these.
    pub not: Vec<String>,
    pub fixed_strings: bool,
    /// Whether `&` and `~(...)` are operators.
    pub boolean: bool,
    pub case: Case,
    pub boundary: Option<Boundary>,
    pub no_unicode: bool,
    /// Whether a typed character matches only in the Unicode form in which it was typed.
    pub no_normalize: bool,
    /// Whether a letter matches with any accents or none.
    pub ignore_accents: bool,
    /// The most that the edits in a match of `patterns` may cost. Such a match need contain none of
    /// the pattern's strings. `and` and `not` stay exact.
    pub fuzzy: Option<u32>,
    pub edit_costs: EditCosts,
    /// Whether a match may contain a line's terminator.
    pub multiline: bool,
    pub dot_matches_newline: bool,
    pub line_ending: LineEnding,
    /// Whether a NUL in a pattern is an error, because binary detection would hide its matches.
    pub refuse_nul: bool,
    /// Whether a replacement names a capture group. Only then is one inside a lookaround an error.
    pub reports_groups: bool,
    /// The most memory that the compiled pattern may take.
    pub pattern_size_limit: Option<usize>,
    /// The most memory that each automaton's states may take.
    pub state_memory_limit: Option<usize>,
    /// The most steps that a pattern with `&` or `~` may take for each character, on average.
    pub work_limit: Option<u64>,
}

impl Query {
    /// The edits that a match of `patterns` may have, if it may have any.
    pub(crate) fn tolerance(&self) -> Option<Tolerance> {
        let tolerance = Tolerance { max_cost: self.fuzzy?, costs: self.edit_costs };
        (!tolerance.is_exact()).then_some(tolerance)
    }

    pub(crate) fn size_limit(&self) -> SizeLimit {
        self.pattern_size_limit.map_or_else(SizeLimit::default, SizeLimit::new)
    }

    /// Fails if a list of patterns with so many bytes and lines is past the size limit, whatever it says.
    pub fn check_list_size(&self, bytes: usize, lines: usize) -> Result<(), Error> {
        self.size_limit().check(bytes.saturating_mul(4).saturating_add(lines.saturating_mul(64)))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Case {
    #[default]
    Sensitive,
    Insensitive,
    /// Insensitive if the patterns have literals and none is upper case.
    Smart,
}

/// What must stand on both sides of a match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Boundary {
    Word,
    Line,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum LineEnding {
    /// Lines end at `\n`, but `$` also matches before `\r\n`, and a newline in a multiline pattern
    /// also matches `\r\n`. All else is as with `Lf`.
    #[default]
    LfOrCrlf,
    Lf,
    Crlf,
    Nul,
}

impl LineEnding {
    /// The last byte of every complete line.
    pub fn terminator(self) -> u8 {
        if self == LineEnding::Nul { 0 } else { b'\n' }
    }

    /// What ends a line of output.
    pub fn bytes(self) -> &'static [u8] {
        match self {
            LineEnding::LfOrCrlf | LineEnding::Lf => b"\n",
            LineEnding::Crlf => b"\r\n",
            LineEnding::Nul => b"\0",
        }
    }

    /// `line` without its terminator, if it has one.
    #[inline]
    pub fn strip(self, line: &[u8]) -> &[u8] {
        match line {
            [rest @ .., b'\r', b'\n'] if self == LineEnding::Crlf => rest,
            [rest @ .., last] if *last == self.terminator() => rest,
            _ => line,
        }
    }
}
