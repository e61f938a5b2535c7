//! The reasons for leaving a file as it is.

use std::{error, fmt, io};

use encoding_rs::Encoding;

use crate::grep::SearchError;

#[derive(Debug)]
pub(super) enum Refusal {
    NotRegular,
    Binary,
    ReadOnly,
    OtherLinks,
    Changed,
    /// Encoding the file's text again does not give its bytes.
    Malformed(&'static Encoding),
    Unencodable(&'static Encoding),
    Ownership(io::Error),
    Failed(io::Error),
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("not rewritten: ")?;
        match self {
            Refusal::NotRegular => f.write_str("it is not a regular file"),
            Refusal::Binary => f.write_str("it is a binary file (--text treats it as text)"),
            Refusal::ReadOnly => f.write_str("it is read-only"),
            Refusal::OtherLinks => f.write_str("it has other hard links, which would keep the old text"),
            Refusal::Changed => f.write_str("it changed after it was read"),
            Refusal::Malformed(encoding) => {
                write!(f, "some of its bytes would not survive being read and written as {}", encoding.name())
            }
            Refusal::Unencodable(encoding) => {
                write!(f, "its encoding, {}, cannot hold the new text", encoding.name())
            }
            Refusal::Ownership(cause) => write!(f, "its owner and permissions cannot be kept: {cause}"),
            Refusal::Failed(cause) => cause.fmt(f),
        }
    }
}

impl error::Error for Refusal {}

impl From<Refusal> for SearchError {
    fn from(refusal: Refusal) -> SearchError {
        SearchError::Read(io::Error::other(refusal))
    }
}
