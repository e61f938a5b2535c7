//! The one table of flags, which yields the parser, the help, the man page and the completions.
//!
//! In a flag's text, a blank line starts a paragraph, a paragraph indented by four spaces is
//! printed as it stands, and backquotes mark what a user would type.

mod files;
mod index;
mod layout;
mod matching;
mod questions;
mod reading;
mod results;
mod running;
mod value;

use lexopt::Arg;

use crate::args::Args;
pub use value::{Value, ValueError};

pub struct Section {
    pub title: &'static str,
    pub flags: &'static [Flag],
}

pub static SECTIONS: [Section; 8] = [
    Section { title: "Patterns", flags: matching::FLAGS },
    Section { title: "Choosing files", flags: files::FLAGS },
    Section { title: "Reading files", flags: reading::FLAGS },
    Section { title: "What is printed", flags: results::FLAGS },
    Section { title: "How it is printed", flags: layout::FLAGS },
    Section { title: "Asking about patterns", flags: questions::FLAGS },
    Section { title: "The index", flags: index::FLAGS },
    Section { title: "Running nrg", flags: running::FLAGS },
];

pub fn all() -> impl Iterator<Item = &'static Flag> {
    SECTIONS.iter().flat_map(|section| section.flags)
}

pub fn named_by(word: &Arg<'_>) -> Option<&'static Flag> {
    all().find(|flag| match *word {
        Arg::Short(letter) => flag.short == Some(letter),
        Arg::Long(name) => flag.long_names().any(|known| known == name),
        Arg::Value(_) => false,
    })
}

/// A word as it was typed, with its dashes.
pub fn spelling(word: &Arg<'_>) -> String {
    match word {
        Arg::Short(letter) => format!("-{letter}"),
        Arg::Long(name) => format!("--{name}"),
        Arg::Value(operand) => operand.to_string_lossy().into_owned(),
    }
}

pub struct Flag {
    pub long: &'static str,
    pub short: Option<char>,
    pub alias: Option<&'static str>,
    pub negation: Option<&'static str>,
    pub action: FlagAction,
    /// One line, without a full stop.
    pub summary: &'static str,
    /// What the summary leaves unsaid.
    pub details: &'static str,
}

type Set = fn(&mut Args, Value) -> Result<(), ValueError>;

#[derive(Clone, Copy)]
pub enum FlagAction {
    /// Gets `false` for the negation.
    Switch(fn(&mut Args, bool)),
    /// Does one thing under its short name and another under its long one.
    ShortOrLong { short: fn(&mut Args), long: fn(&mut Args) },
    /// `unset` is what the negation does.
    Value { name: &'static str, kind: ValueKind, set: Set, unset: Option<fn(&mut Args)> },
}

/// What a shell should offer for a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ValueKind {
    Text,
    Path,
    Command,
    FileType,
    OneOf(&'static [&'static str]),
}

impl Flag {
    const fn new(long: &'static str, action: FlagAction) -> Flag {
        Flag { long, short: None, alias: None, negation: None, action, summary: "", details: "" }
    }

    const fn switch(long: &'static str, set: fn(&mut Args, bool)) -> Flag {
        Flag::new(long, FlagAction::Switch(set))
    }

    const fn value(long: &'static str, name: &'static str, set: Set) -> Flag {
        Flag::new(long, FlagAction::Value { name, kind: ValueKind::Text, set, unset: None })
    }

    const fn short(self, short: char) -> Flag {
        Flag { short: Some(short), ..self }
    }

    const fn alias(self, alias: &'static str) -> Flag {
        Flag { alias: Some(alias), ..self }
    }

    const fn negation(self, negation: &'static str) -> Flag {
        assert!(matches!(self.action, FlagAction::Switch(_)), "a flag with a value takes `unset_by`");
        Flag { negation: Some(negation), ..self }
    }

    const fn unset_by(mut self, negation: &'static str, action: fn(&mut Args)) -> Flag {
        let FlagAction::Value { unset, .. } = &mut self.action else { panic!("a switch takes `negation`") };
        *unset = Some(action);
        Flag { negation: Some(negation), ..self }
    }

    const fn completes(mut self, offer: ValueKind) -> Flag {
        let FlagAction::Value { kind, .. } = &mut self.action else { panic!("a switch has no value") };
        *kind = offer;
        self
    }

    const fn summary(self, summary: &'static str) -> Flag {
        Flag { summary, ..self }
    }

    const fn details(self, details: &'static str) -> Flag {
        Flag { details, ..self }
    }

    /// Every name that follows `--`.
    pub fn long_names(&self) -> impl Iterator<Item = &'static str> + use<> {
        [Some(self.long), self.alias, self.negation].into_iter().flatten()
    }

    pub fn is_negated_by(&self, spelling: &str) -> bool {
        self.negation.is_some() && spelling.strip_prefix("--") == self.negation
    }

    /// The placeholder and the kind of the flag's value, if it takes one.
    pub fn takes(&self) -> Option<(&'static str, ValueKind)> {
        match self.action {
            FlagAction::Value { name, kind, .. } => Some((name, kind)),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    #[test]
    fn no_name_is_declared_twice() {
        let mut seen = HashSet::new();
        for flag in super::all() {
            for name in flag.long_names().map(String::from).chain(flag.short.map(String::from)) {
                assert!(seen.insert(name.clone()), "{name}");
            }
        }
    }

    #[test]
    fn every_summary_fits_on_its_line() {
        for flag in super::all() {
            assert!((1..=48).contains(&flag.summary.len()), "--{}", flag.long);
            assert!(!flag.summary.ends_with('.'), "--{}", flag.long);
        }
    }
}
