//! The reasons for leaving a file as it is.

use std::{error, fmt, io};

use encoding_rs::Encoding;

use crate::grep::GrepError;

#[derive(Debug)]
pub(super) enum RewriteRefusal {
    NotRegular,
    Binary,
    ReadOnly,
    OtherLinks,
    /// A link led to it from the directory in which the patch applies.
    OutsidePatch,
    Changed,
    NotAsShown,
    Utf32,
    /// Encoding the file's text again does not give its bytes.
    Malformed(&'static Encoding),
    Unencodable(&'static Encoding),
    Failed(io::Error),
}

impl fmt::Display for RewriteRefusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("not rewritten: ")?;
        match self {
            RewriteRefusal::NotRegular => f.write_str("it is not a regular file"),
            RewriteRefusal::Binary => f.write_str("it is a binary file (--text treats it as text)"),
            RewriteRefusal::ReadOnly => f.write_str("it is read-only"),
            RewriteRefusal::OtherLinks => {
                f.write_str("it has other hard links, which would keep the old text")
            }
            RewriteRefusal::OutsidePatch => {
                f.write_str("it lies outside the current directory, where the patch applies")
            }
            RewriteRefusal::Changed => f.write_str("it changed after it was read"),
            RewriteRefusal::NotAsShown => f.write_str("it changed after it was shown"),
            RewriteRefusal::Utf32 => f.write_str("it is in UTF-32, which can only be searched"),
            RewriteRefusal::Malformed(encoding) => {
                write!(f, "some of its bytes would not survive being read and written as {}", encoding.name())
            }
            RewriteRefusal::Unencodable(encoding) => {
                write!(f, "its encoding, {}, cannot hold the new text", encoding.name())
            }
            RewriteRefusal::Failed(cause) => cause.fmt(f),
        }
    }
}

impl error::Error for RewriteRefusal {}

impl From<RewriteRefusal> for GrepError {
    fn from(refusal: RewriteRefusal) -> GrepError {
        GrepError::Read(io::Error::other(refusal))
    }
}
