//! The settings of `-Q`, which stay flags until each search adds what has been typed.

use nerode::grep::print::Mode;
use nerode::grep::walk::Root;

use super::{FileSettings, SearchSettings, files_at, search};
use crate::args::{Args, Operation, PatternSource};
use crate::error::CommandError;
use crate::messages::Messages;
use crate::operands::Operands;

pub struct ScreenSettings {
    /// Its query has the patterns other than `pattern`.
    pub args: Args,
    /// What the field starts with: the first operand, or the last `-e`.
    pub pattern: String,
    /// `None` for the current directory.
    pub roots: Option<Vec<Root>>,
}

impl ScreenSettings {
    pub(super) fn new(mut args: Args, mut operands: Operands) -> Result<ScreenSettings, CommandError> {
        if args.operation != Operation::Search(Mode::Lines)
            || args.print.quiet
            || args.print.stats
            || args.rewrite.diff
        {
            return Err(CommandError::Usage(
                "-Q shows matches, so it cannot be used with a count, a list, a question, --json, --stats, --quiet or --diff",
            ));
        }
        let pattern = match args.patterns.pop() {
            Some(PatternSource::Text(pattern)) => pattern,
            None if !args.operands.is_empty() => operands.all_patterns(&mut args)?.concat(),
            file => {
                args.patterns.extend(file);
                String::new()
            }
        };
        if !args.patterns.is_empty() {
            args.query.patterns = operands.patterns(&mut args)?;
        }
        let roots =
            operands.roots(&mut args)?.or_else(|| operands.stdin_has_text().then(|| vec![Root::stdin()]));
        Ok(ScreenSettings { args, pattern, roots })
    }
}

/// The settings that the command line would have, given flags whose patterns and paths have been read.
pub fn search_at(
    roots: Option<Vec<Root>>,
    mut args: Args,
    messages: &Messages,
) -> Result<(FileSettings, SearchSettings), CommandError> {
    let implicit_root = roots.is_none();
    let roots = roots.unwrap_or_else(|| vec![Root::current_directory()]);
    let files = files_at(roots, implicit_root, &mut args, messages)?;
    let search = search(args, &files, messages)?;
    Ok((files, search))
}
