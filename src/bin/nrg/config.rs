//! The command line, with the configuration file's arguments in front of it.

use std::ffi::OsString;
use std::path::PathBuf;
use std::{env, fs};

use nerode::grep::os;

use nerode::EditCosts;

use crate::args::Args;
use crate::error::CommandError;
use crate::messages::Messages;
use crate::parse;

/// The first of these that is set and not empty names the file.
const VARIABLES: [&str; 2] = ["NRG_CONFIG_PATH", "RIPGREP_CONFIG_PATH"];

pub fn read_args(command_line: &[OsString]) -> Result<Args, CommandError> {
    let mut typed = Args::default();
    parse::apply(&mut typed, command_line)?;
    // Costs in the file wait for a search that allows edits. Typed ones are meant for this search.
    let has_typed_costs = typed.query.edit_costs != EditCosts::default();
    let args = with_file(typed, command_line)?;
    if has_typed_costs && args.query.fuzzy.is_none() && args.about.is_none() && !args.interactive {
        return Err(CommandError::Usage("--edit-costs needs a bound: give one with -Z"));
    }
    Ok(args)
}

/// `args`, which are those of the command line alone, say whether the file is wanted.
fn with_file(args: Args, command_line: &[OsString]) -> Result<Args, CommandError> {
    if args.no_config || args.about.is_some() {
        return Ok(args);
    }
    let named =
        |variable| Some((variable, PathBuf::from(env::var_os(variable).filter(|path| !path.is_empty())?)));
    let Some((variable, path)) = VARIABLES.into_iter().find_map(named) else { return Ok(args) };

    let messages = Messages::new(&args);
    let text = match fs::read(&path) {
        Ok(text) => text,
        Err(cause) => {
            messages.warn(format_args!("cannot read {}, which {variable} names: {cause}", path.display()));
            return Ok(args);
        }
    };
    let words = words_of(&text);
    messages.debug(format_args!("arguments from {}: {words:?}", path.display()));

    let mut args = Args::default();
    parse::apply(&mut args, words).map_err(|cause| CommandError::InConfig { path, cause: cause.into() })?;
    // What is in the file was not typed out of habit.
    args.short_replaces.clear();
    parse::apply(&mut args, command_line)?;
    Ok(args)
}

/// One argument for each line that is neither blank nor a comment.
fn words_of(text: &[u8]) -> Vec<OsString> {
    let text = text.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(text);
    text.split(|&byte| byte == b'\n')
        .map(<[u8]>::trim_ascii)
        .filter(|line| !line.is_empty() && !line.starts_with(b"#"))
        .map(|line| os::path_from_bytes(line).into_owned().into())
        .collect()
}
