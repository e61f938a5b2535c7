//! How the process ends.

use std::io::{self, Write};
use std::process;

use nerode::grep::os;

use crate::error::CommandError;
use crate::messages;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Success = 0,
    NothingFound = 1,
    Failure = 2,
}

/// Prints all that a task has to say.
pub fn print(text: &(impl AsRef<[u8]> + ?Sized)) -> Result<Status, CommandError> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(text.as_ref()).and_then(|()| stdout.flush()).map_err(CommandError::Write)?;
    Ok(Status::Success)
}

pub fn exit(result: Result<Status, CommandError>) -> ! {
    let status = match result {
        Ok(status) => status,
        // The reader has all that it wants, as `head` does.
        Err(CommandError::Write(cause)) if cause.kind() == io::ErrorKind::BrokenPipe => Status::Success,
        Err(error) => {
            messages::say(error);
            Status::Failure
        }
    };
    os::stop_children();
    process::exit(status as i32)
}
