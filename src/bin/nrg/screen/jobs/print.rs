//! Prints the chosen match as `--vimgrep` would, by searching its file again with that flag.

use std::io;

use nerode::grep::print::Printer;
use nerode::grep::{CancelFlag, os};

use super::basis::{Basis, Reach};
use crate::error::CommandError;
use crate::messages::Messages;
use crate::screen::hit::Place;
use crate::screen::request::Request;
use crate::status::Status;

pub fn print_match(basis: &Basis, request: &Request, place: &Place) -> Result<Status, CommandError> {
    let mut args = basis.args_to_print(request);
    args.print.per_match = true;
    args.print.sole_match = Some(place.hit.offset);
    // The match is on one of the first so many selected lines, and the rest need not be read.
    (args.search.max_count, args.max_total) = (Some(place.rank + 1), None);

    let messages = &Messages::new(&args);
    let setup = basis.setup(args, Reach::Holder(&place.path), &CancelFlag::default(), messages)?;
    let prepared = setup.prepare(messages)?;
    let printer = Printer::new(&setup.files.print, &setup.search.options, prepared.matcher());
    let output = &mut os::unbuffered_stdout();
    let totals = setup.search(&prepared, Some(&place.path), &printer, output, |totals| totals);
    if totals.map_err(CommandError::Write)?.stats.bytes_printed > 0 {
        return Ok(Status::Success);
    }
    let cause = io::Error::other("the chosen match is no longer there");
    Err(CommandError::Read { path: place.path.clone(), cause })
}
