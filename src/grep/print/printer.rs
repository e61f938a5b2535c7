//! Chooses the format that the options ask for.

use super::color::RESET;
use super::counts::CountFormatter;
use super::json::JsonFormatter;
use super::options::{Mode, PrintOptions};
use super::standard::StandardFormatter;
use super::standard::style::OutputStyle;
use crate::grep::SearchOptions;
use crate::grep::format::{Format, Formatter, Needs};
use crate::grep::matcher::Matcher;

/// The [`Format`] for a set of options. One serves all threads.
pub struct Printer {
    style: OutputStyle,
    file_separator: Option<Vec<u8>>,
    for_members: Option<Box<Printer>>,
}

impl Printer {
    pub fn new(options: &PrintOptions, search: &SearchOptions, matcher: &dyn Matcher) -> Printer {
        let with_path =
            || Printer::new(&PrintOptions { with_path: true, ..options.clone() }, search, matcher);
        Printer {
            for_members: (options.with_member_path && !options.with_path).then(|| with_path().into()),
            style: OutputStyle::new(options, search, matcher),
            file_separator: file_separator(options, search),
        }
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

/// A column counts from a block's first match, a replacement can move its later lines, and an
/// omitted line tells how many matches the block has.
fn splits_blocks(options: &PrintOptions) -> bool {
    let is_bare = options.only_matching && !(options.line_number || options.byte_offset || options.trim);
    options.max_columns.is_none()
        && (!options.column || options.per_match && !options.only_matching)
        && (options.replacement.is_none() || is_bare && options.window.is_none())
}

impl Format for Printer {
    fn needs(&self) -> Needs {
        let options = &self.style.options;
        let stats = options.stats || options.mode == Mode::Json;
        let prints = Needs {
            lines: true,
            line_numbers: options.line_number,
            replaces: options.replacement.is_some(),
            stats,
            ..Needs::default()
        };
        let counts = Needs { matches: stats, every_match: stats, stats, ..Needs::default() };
        match options.mode {
            _ if options.quiet => Needs { first_line_only: !stats, ..counts },
            Mode::Lines => Needs {
                matches: self.style.uses_matches,
                every_match: self.style.uses_every_match,
                hides_binary: true,
                splits_blocks: splits_blocks(options),
                ..prints
            },
            Mode::Json => Needs { matches: true, every_match: true, ..prints },
            Mode::Count | Mode::CountMatches => {
                let matches = stats || self.style.counts_matches;
                Needs { matches, every_match: matches, ..counts }
            }
            Mode::FilesWithMatches | Mode::FilesWithoutMatch => Needs { first_line_only: !stats, ..counts },
        }
    }

    fn for_members(&self) -> Option<&dyn Format> {
        self.for_members.as_deref().map(|printer| printer as _)
    }

    fn broken_line_end(&self) -> Vec<u8> {
        let OutputStyle { options, line_ending, .. } = &self.style;
        if options.mode == Mode::Json {
            return b"\n".to_vec();
        }
        let reset = if options.colors.is_some() || options.escape_controls { RESET } else { b"" };
        [reset, line_ending.bytes()].concat()
    }

    fn formatter(&self) -> Box<dyn Formatter + '_> {
        match self.style.options.mode {
            Mode::Lines if !self.style.options.quiet => Box::new(StandardFormatter::new(&self.style)),
            Mode::Json if !self.style.options.quiet => Box::new(JsonFormatter::new(&self.style)),
            _ => Box::new(CountFormatter(&self.style)),
        }
    }
}
