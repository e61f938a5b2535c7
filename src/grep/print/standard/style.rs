//! The options in the form that printing uses: escape bytes built and the template parsed.

use crate::grep::SearchOptions;
use crate::grep::format::Role;
use crate::grep::matcher::Matcher;
use crate::grep::matcher::query::LineEnding;
use crate::grep::print::color::{ColorCodes, ColorTarget};
use crate::grep::print::options::{Mode, PrintOptions};
use crate::grep::print::path::PathPrinter;
use crate::grep::print::replace::Template;

/// How a numeric field is printed.
pub(crate) struct FieldStyle {
    pub color: ColorCodes,
    /// What follows the number: the code that ends its colour, then the separator for each [`Role`].
    pub ends: [Vec<u8>; 2],
}

pub(crate) struct OutputStyle {
    pub options: PrintOptions,
    pub line_ending: LineEnding,
    pub paths: PathPrinter,
    pub line_number: FieldStyle,
    /// Byte offsets and costs look like columns.
    pub column: FieldStyle,
    pub matched: ColorCodes,
    pub highlight: ColorCodes,
    pub template: Option<Template>,
    /// Whether a count is of matches, not of lines.
    pub counts_matches: bool,
    /// Whether JSON gives the cost of each match.
    pub has_costs: bool,
    /// Whether the standard format must know where the matches are.
    pub uses_matches: bool,
    /// Whether it needs all the matches of a line. `--column` needs only the first.
    pub uses_every_match: bool,
    /// Whether a line's text is unchanged but for colour, so that it can be printed as its matches are found.
    pub keeps_text: bool,
    /// Whether lines are printed exactly as they are, with nothing before them.
    pub is_verbatim: bool,
}

impl OutputStyle {
    pub fn new(options: &PrintOptions, search: &SearchOptions, matcher: &dyn Matcher) -> OutputStyle {
        let mut options = options.clone();
        options.max_columns = options.max_columns.filter(|&limit| limit > 0);
        let color = |part| ColorCodes::new(options.colors.as_ref(), part);
        let field = |part| {
            let color = color(part);
            let ends = [&options.field_match_separator, &options.field_context_separator]
                .map(|separator| [color.off, separator].concat());
            FieldStyle { color, ends }
        };
        let matched = color(ColorTarget::Match);
        let changes_matches = options.replacement.is_some() || options.window.is_some();
        let uses_every_match = changes_matches
            || matched.has_style()
            || options.only_matching
            || options.per_match
            || options.cost
            || options.stats;
        let uses_matches = uses_every_match || options.column;
        let keeps_text = !changes_matches && !options.trim && !options.cost && options.max_columns.is_none();
        let has_fields = options.with_path && !options.heading || options.line_number || options.byte_offset;
        OutputStyle {
            line_ending: search.line_ending,
            paths: PathPrinter::new(&options),
            line_number: field(ColorTarget::Line),
            column: field(ColorTarget::Column),
            highlight: color(ColorTarget::Highlight),
            matched,
            template: options.replacement.as_ref().map(|replacement| Template::new(replacement, matcher)),
            counts_matches: !search.invert && (options.mode == Mode::CountMatches || matcher.is_multiline()),
            has_costs: matcher.has_costs() || options.cost,
            uses_matches,
            uses_every_match,
            keeps_text,
            is_verbatim: keeps_text && !uses_matches && !has_fields,
            options,
        }
    }

    pub fn separator(&self, role: Role) -> &[u8] {
        match role {
            Role::Selected => &self.options.field_match_separator,
            Role::Context => &self.options.field_context_separator,
        }
    }

    /// What follows a path: NUL if that was asked for, and otherwise `usual`.
    pub fn after_path<'a>(&self, usual: &'a [u8]) -> &'a [u8] {
        if self.options.null_after_path { b"\0" } else { usual }
    }
}
