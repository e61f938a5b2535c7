//! What a search of many files has to say besides its results.

use std::path::Path;
use std::{fmt, io};

use super::Hint;

/// Hears events, from any thread.
pub trait Observer: Sync {
    fn notice(&self, event: Event<'_>);
}

/// Prints as one message that names its path.
#[derive(Clone, Copy, Debug)]
pub enum Event<'a> {
    /// A file or a directory could not be read.
    Failed {
        path: &'a Path,
        cause: &'a io::Error,
    },
    /// A followed link leads to a directory that contains it.
    Loop {
        link: &'a Path,
        ancestor: &'a Path,
    },
    /// An ignore file has a rule that cannot be read. Its other rules hold.
    BadRules {
        cause: &'a ignore::Error,
        above_root: bool,
    },
    Skipped {
        path: &'a Path,
        reason: Skip<'a>,
    },
    /// A compressed file is searched as it is.
    NoDecompressor {
        path: &'a Path,
        program: &'a str,
    },
    Searching {
        path: &'a Path,
    },
    Hint {
        path: &'a Path,
        hint: Hint,
    },
}

/// Why a walk passed over a path.
#[derive(Clone, Copy, Debug)]
pub enum Skip<'a> {
    Glob,
    Rule(IgnoreRule<'a>),
    Type,
    Hidden,
    Link,
    Special,
    TooDeep,
    TooLarge,
    OtherFileSystem,
    Output,
    Git,
}

/// A line of an ignore file.
#[derive(Clone, Copy, Debug)]
pub struct IgnoreRule<'a> {
    pub text: &'a [u8],
    pub file: &'a Path,
}

impl fmt::Display for Event<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Event::Failed { path, cause } => write!(f, "{}: {cause}", path.display()),
            Event::Loop { link, ancestor } => {
                write!(f, "{}: file system loop: it leads back to {}", link.display(), ancestor.display())
            }
            Event::BadRules { cause, .. } => cause.fmt(f),
            Event::Skipped { path, reason } => write!(f, "{}: skipped: {reason}", path.display()),
            Event::NoDecompressor { path, program } => {
                write!(f, "{}: searched as it is, because {program} is not installed", path.display())
            }
            Event::Searching { path } => write!(f, "{}: searching", path.display()),
            Event::Hint { path, hint } => write!(f, "{}: {hint}", path.display()),
        }
    }
}

impl fmt::Display for Skip<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Skip::Rule(IgnoreRule { text, file }) => {
                let text = String::from_utf8_lossy(text);
                return write!(f, "ignored by the rule '{text}' in {}", file.display());
            }
            Skip::Glob => "the globs leave it out (--glob)",
            Skip::Type => "the file types leave it out (--type, --type-not)",
            Skip::Hidden => "hidden (--hidden)",
            Skip::Link => "a symbolic link (--follow)",
            Skip::Special => "neither a regular file nor a directory",
            Skip::TooDeep => "its contents lie too deep (--max-depth)",
            Skip::TooLarge => "too large (--max-filesize)",
            Skip::OtherFileSystem => "on another file system (--one-file-system)",
            Skip::Git => "git's own files are rewritten only if they are named",
            Skip::Output => "the results are being written to it",
        })
    }
}
