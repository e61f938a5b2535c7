//! The errors that end a run, and their wording.

use std::path::PathBuf;
use std::{fmt, io};

use nerode::grep::index::IndexError;
use nerode::grep::print::UnknownGroup;

use crate::flags::ValueError;

#[derive(Debug)]
pub enum CommandError {
    UnknownFlag {
        spelling: String,
        similar: Vec<&'static str>,
    },
    /// A missing or bad value of a flag that means something else to grep.
    GrepHabit {
        cause: Box<CommandError>,
        advice: &'static str,
    },
    /// A flag of grep's that `nrg` lacks, and what to type.
    GrepFlag {
        spelling: String,
        advice: String,
    },
    MissingValue {
        spelling: String,
        name: &'static str,
    },
    BadValue {
        spelling: String,
        cause: ValueError,
    },
    Words(lexopt::Error),
    InConfig {
        path: PathBuf,
        cause: Box<CommandError>,
    },
    /// Flags or operands that make no sense together.
    Usage(&'static str),
    /// A pattern that is not UTF-8, and where it was given.
    PatternEncoding {
        place: String,
    },
    /// A pattern that an engine refused, and a flag that would help.
    Pattern {
        cause: Box<dyn std::error::Error>,
        advice: Option<&'static str>,
    },
    NeitherEngine {
        native: Box<CommandError>,
        pcre2: Box<CommandError>,
    },
    UnknownGroup(UnknownGroup),
    Index(IndexError),
    /// A bad glob or file type.
    Filter(ignore::Error),
    Read {
        path: PathBuf,
        cause: io::Error,
    },
    Write(io::Error),
    /// The output failed under `--write`. Even a closed pipe is a fault then, since work is left undone.
    RewriteStopped(io::Error),
    #[cfg(feature = "screen")]
    Terminal(io::Error),
}

impl fmt::Display for CommandError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            CommandError::UnknownFlag { spelling, similar } if similar.is_empty() => {
                write!(
                    f,
                    "unrecognized flag {spelling}\nSee nrg -h for the flags. Put -e before a pattern that starts with a dash."
                )
            }
            CommandError::UnknownFlag { spelling, similar } => {
                write!(f, "unrecognized flag {spelling}\nDid you mean --{}?", similar.join(" or --"))
            }
            CommandError::GrepHabit { cause, advice } => write!(f, "{cause} ({advice})"),
            CommandError::GrepFlag { spelling, advice } => {
                write!(f, "unrecognized flag {spelling}: {advice}")
            }
            CommandError::UnknownGroup(cause) => cause.fmt(f),
            CommandError::MissingValue { spelling, name } => {
                write!(f, "missing value for flag {spelling}: it takes {name}")
            }
            CommandError::BadValue { spelling, cause } => {
                write!(f, "error parsing flag {spelling}: {}", cause.0)
            }
            CommandError::Index(cause) => cause.fmt(f),
            CommandError::Words(cause) => cause.fmt(f),
            CommandError::InConfig { path, cause } => write!(f, "{}: {cause}", path.display()),
            CommandError::Usage(problem) => f.write_str(problem),
            CommandError::PatternEncoding { place } => {
                write!(f, r"{place}: the pattern is not valid UTF-8; write a raw byte as in (?-u:\xFF)")
            }
            CommandError::Pattern { cause, advice: None } => cause.fmt(f),
            CommandError::Pattern { cause, advice: Some(advice) } => write!(f, "{cause}\n\n{advice}"),
            CommandError::NeitherEngine { native, pcre2 } => {
                write!(f, "{native}\n\nPCRE2 refused the pattern too:\n{pcre2}")
            }
            CommandError::Filter(cause @ ignore::Error::UnrecognizedFileType(_)) => {
                write!(f, "{cause}\nSee nrg --type-list for the types.")
            }
            CommandError::Filter(cause @ ignore::Error::InvalidDefinition) => {
                write!(f, "error parsing flag --type-add: {cause}")
            }
            CommandError::Filter(cause) => cause.fmt(f),
            CommandError::Read { path, cause } => write!(f, "{}: {cause}", path.display()),
            CommandError::RewriteStopped(cause) => {
                write!(f, "cannot write the output, so some files may not have been rewritten: {cause}")
            }
            CommandError::Write(cause) => write!(f, "cannot write the output: {cause}"),
            #[cfg(feature = "screen")]
            CommandError::Terminal(cause) => write!(f, "-Q needs a working terminal: {cause}"),
        }
    }
}

impl From<lexopt::Error> for CommandError {
    fn from(cause: lexopt::Error) -> CommandError {
        CommandError::Words(cause)
    }
}

impl From<IndexError> for CommandError {
    fn from(cause: IndexError) -> CommandError {
        CommandError::Index(cause)
    }
}

impl From<ignore::Error> for CommandError {
    fn from(cause: ignore::Error) -> CommandError {
        CommandError::Filter(cause)
    }
}
