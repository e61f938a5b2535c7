//! What a search of many files has to say besides its results.

use std::path::Path;
use std::{fmt, io};

use super::hint::Hint;
use super::trace::Trace;

/// Hears events, from any thread.
pub trait Observer: Sync {
    fn notice(&self, event: Event<'_>);
}

/// For work whose events are of no interest, or are reported by other work.
pub struct Unheard;

impl Observer for Unheard {
    fn notice(&self, _: Event<'_>) {}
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
        reason: SkipReason<'a>,
    },
    /// A compressed file's blocks or frames are shared out.
    DecodingInPieces {
        path: &'a Path,
        threads: usize,
    },
    Searching {
        path: &'a Path,
    },
    /// A large input has been searched.
    Searched {
        path: &'a Path,
        trace: &'a Trace,
    },
    Hint {
        path: &'a Path,
        hint: Hint,
    },
}

/// Why a path or a member was passed over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SkipReason<'a> {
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
    /// It was opened only in case it was an archive.
    Unselected,
    LinkInArchive,
}

/// A line of an ignore file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
            Event::DecodingInPieces { path, threads } => {
                write!(f, "{}: decoding in pieces on {threads} threads", path.display())
            }
            Event::Searching { path } => write!(f, "{}: searching", path.display()),
            Event::Searched { path, trace } => write!(f, "{}: {trace}", path.display()),
            Event::Hint { path, hint } => write!(f, "{}: {hint}", path.display()),
        }
    }
}

impl fmt::Display for SkipReason<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            SkipReason::Rule(IgnoreRule { text, file }) => {
                let text = String::from_utf8_lossy(text);
                return write!(f, "ignored by the rule '{text}' in {}", file.display());
            }
            SkipReason::Glob => "the globs leave it out (--glob)",
            SkipReason::Type => "the file types leave it out (--type, --type-not)",
            SkipReason::Unselected => "no glob or file type selects it, and it is no archive",
            SkipReason::LinkInArchive => "a link, which has no text of its own in an archive",
            SkipReason::Hidden => "hidden (--hidden)",
            SkipReason::Link => "a symbolic link (--follow)",
            SkipReason::Special => "neither a regular file nor a directory",
            SkipReason::TooDeep => "its contents lie too deep (--max-depth)",
            SkipReason::TooLarge => "too large (--max-filesize)",
            SkipReason::OtherFileSystem => "on another file system (--one-file-system)",
            SkipReason::Git => "git's own files are rewritten only if they are named",
            SkipReason::Output => "the results are being written to it",
        })
    }
}
