//! The flags and options under which a pattern is read.

use super::limit::SizeLimit;
use super::look::Newline;
use super::node::{Fold, Node};

/// The flags that a pattern can set for itself, as with `(?i)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PatternFlags {
    pub case_insensitive: bool,
    pub multi_line: bool,
    pub dot_matches_newline: bool,
    pub swap_greed: bool,
    pub unicode: bool,
    pub crlf: bool,
    pub ignore_whitespace: bool,
    /// Whether `\141` is an octal escape. Only an option sets it.
    pub octal: bool,
}

impl Default for PatternFlags {
    fn default() -> PatternFlags {
        PatternFlags {
            case_insensitive: false,
            multi_line: false,
            dot_matches_newline: false,
            swap_greed: false,
            unicode: true,
            crlf: false,
            ignore_whitespace: false,
            octal: false,
        }
    }
}

impl PatternFlags {
    pub(super) fn fold(self) -> Fold {
        match (self.case_insensitive, self.unicode) {
            (false, _) => Fold::Exact,
            (true, false) => Fold::Ascii,
            (true, true) => Fold::Unicode,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub flags: PatternFlags,
    /// What ends a line for `.`, `^` and `$` where the flag `R` is off.
    pub line_terminator: u8,
    /// Whether `&` and `~(...)` are operators.
    pub boolean: bool,
    /// Whether `$` also holds before `\r\n` where the flag `R` is off.
    pub end_before_crlf: bool,
    /// Whether a newline in the pattern also matches `\r\n`.
    pub newline_matches_crlf: bool,
    /// Whether typed characters match in any Unicode normalization form, where the flag `u` is on.
    pub normalize: bool,
    /// Whether a letter matches with any accents or none, where the flag `u` is on.
    pub ignore_accents: bool,
    /// Whether the tree will be allowed edits. Those are counted on the composed form of a character.
    pub approximate: bool,
    /// Whether a pattern that can match part of a character is an error.
    pub whole_characters: bool,
    /// Whether anyone will ask what the groups matched. If not, one inside a lookaround, which
    /// cannot be reported, is no error.
    pub groups_wanted: bool,
    /// How deep groups and repeats may nest. Every pass over a tree recurses this deep.
    pub nest_limit: u32,
    pub size_limit: SizeLimit,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            flags: PatternFlags::default(),
            line_terminator: b'\n',
            boolean: false,
            end_before_crlf: false,
            newline_matches_crlf: false,
            normalize: false,
            ignore_accents: false,
            approximate: false,
            whole_characters: false,
            groups_wanted: true,
            nest_limit: 250,
            size_limit: SizeLimit::default(),
        }
    }
}

impl Options {
    /// `node`, which is only another way to save some text, and so must take no edits.
    pub(super) fn verbatim(&self, node: Node) -> Node {
        if self.approximate { Node::Verbatim(Box::new(node)) } else { node }
    }

    /// What `^` and `$` go by under `flags`.
    pub fn newline(&self, flags: PatternFlags) -> Newline {
        match (flags.crlf, self.end_before_crlf) {
            (true, _) => Newline::Crlf,
            (false, true) => Newline::LfOrCrlf,
            (false, false) => Newline::Lf,
        }
    }
}
