//! Why a matcher gave no answer.

use std::io;

use crate::error::Error;

pub type MatchResult<T> = Result<T, MatchError>;

#[derive(Debug)]
pub enum MatchError {
    /// The query has passed its work limit, and fails on every text from now on.
    WorkLimit(Box<Error>),
    /// This text could not be matched, as when its matches fit nowhere. Others still may be.
    Failed(io::Error),
}

impl From<io::Error> for MatchError {
    fn from(cause: io::Error) -> MatchError {
        MatchError::Failed(cause)
    }
}
