//! What the fields and the switches ask for, and why it may be refused.

use std::ops::Range;

use nerode::grep::matcher::query::{Boundary, Case};

use crate::args::Args;
use crate::error::CommandError;

/// The switch goes no higher, since with more edits a word matches almost anywhere.
const MOST_FUZZY: u32 = 2;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Request {
    pub pattern: String,
    pub replacement: Option<String>,
    pub globs: Vec<String>,
    pub switches: Switches,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Switches {
    pub case: Case,
    pub words: bool,
    pub literal: bool,
    pub hidden: bool,
    /// The most that the edits in a match may cost.
    pub fuzzy: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Switch {
    Case,
    Words,
    Literal,
    Hidden,
    Fuzzy,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Field {
    #[default]
    Pattern,
    Replacement,
    Globs,
}

impl Field {
    pub const ALL: [Field; 3] = [Field::Pattern, Field::Replacement, Field::Globs];
}

impl Request {
    /// Whether a file has the same matches under both.
    pub fn matches_like(&self, other: &Request) -> bool {
        let matching = |switches| Switches { hidden: false, ..switches };
        self.pattern == other.pattern && matching(self.switches) == matching(other.switches)
    }

    pub fn has_files_of(&self, other: &Request) -> bool {
        self.globs == other.globs && self.switches.hidden == other.switches.hidden
    }

    /// Adds it to flags that have no part of it yet.
    pub fn apply(&self, args: &mut Args) {
        let Switches { case, words, literal, hidden, fuzzy } = self.switches;
        args.query.patterns.extend(Some(self.pattern.clone()).filter(|pattern| !pattern.is_empty()));
        args.query.case = case;
        args.query.boundary = if words {
            Some(Boundary::Word)
        } else {
            args.query.boundary.filter(|&boundary| boundary != Boundary::Word)
        };
        args.query.fixed_strings = literal;
        args.query.fuzzy = fuzzy;
        args.walk.hidden = hidden;
        args.filter.globs.extend_from_slice(&self.globs);
        args.replacement.clone_from(&self.replacement);
        args.preserve_case &= self.replacement.is_some();
    }
}

impl Switches {
    pub fn of(args: &Args) -> Switches {
        Switches {
            case: args.case_in_force(),
            words: args.query.boundary == Some(Boundary::Word),
            literal: args.query.fixed_strings,
            hidden: args.walk.hidden,
            fuzzy: args.query.fuzzy,
        }
    }

    pub fn turn(&mut self, switch: Switch) {
        match switch {
            Switch::Case => {
                self.case = match self.case {
                    Case::Sensitive => Case::Insensitive,
                    Case::Insensitive => Case::Smart,
                    Case::Smart => Case::Sensitive,
                }
            }
            Switch::Words => self.words ^= true,
            Switch::Literal => self.literal ^= true,
            Switch::Hidden => self.hidden ^= true,
            Switch::Fuzzy => {
                self.fuzzy = Some(self.fuzzy.map_or(1, |cost| cost.saturating_add(1)))
                    .filter(|&cost| cost <= MOST_FUZZY)
            }
        }
    }
}

/// A fault in what was typed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Problem {
    pub field: Field,
    /// One line.
    pub message: String,
    pub advice: Option<String>,
    /// The bytes of the field that are at fault.
    pub span: Option<Range<usize>>,
}

impl Problem {
    /// `is_sole_pattern` says that a place in a pattern can only be one in the field.
    pub fn new(error: &CommandError, is_sole_pattern: bool) -> Problem {
        let text = error.to_string();
        let mut lines = text.lines().filter(|line| !line.is_empty()).map(String::from);
        let general = Problem {
            message: lines.next().unwrap_or_default(),
            advice: lines.next_back(),
            ..Problem::default()
        };
        match error {
            CommandError::NeitherEngine { native, .. } => Problem::new(native, is_sole_pattern),
            CommandError::Pattern { cause, advice }
                if let Some(cause) = cause.downcast_ref::<nerode::Error>() =>
            {
                Problem {
                    field: Field::Pattern,
                    message: cause.message().to_owned(),
                    advice: advice.map(String::from),
                    span: cause.span().filter(|_| is_sole_pattern),
                }
            }
            CommandError::UnknownGroup(unknown) => Problem {
                field: Field::Replacement,
                message: format!("the pattern has no group {}", unknown.spelling()),
                ..general
            },
            CommandError::Filter(_) => Problem { field: Field::Globs, ..general },
            _ => general,
        }
    }
}
