//! Chooses the format that the options ask for.

use super::options::{Mode, PrintOptions};
use crate::search::matcher::Matcher;
use crate::search::{Format, SearchOptions};

/// The [`Format`] for a set of options. One serves all threads.
pub struct Printer {
    file_separator: Option<Vec<u8>>,
}

impl Printer {
    pub fn new(options: &PrintOptions, search: &SearchOptions, _matcher: &dyn Matcher) -> Printer {
        Printer { file_separator: file_separator(options, search) }
    }

    /// What the caller writes between the outputs of two inputs, with its line terminator.
    pub fn file_separator(&self) -> Option<&[u8]> {
        self.file_separator.as_deref()
    }
}

fn file_separator(options: &PrintOptions, search: &SearchOptions) -> Option<Vec<u8>> {
    let has_context = !search.passthru && (search.before_context > 0 || search.after_context > 0);
    let separator = match options.mode {
        Mode::Lines if options.heading => &[][..],
        Mode::Lines if has_context => options.context_separator.as_deref()?,
        _ => return None,
    };
    Some([separator, search.line_ending.bytes()].concat())
}

impl Format for Printer {}
