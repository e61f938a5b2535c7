//! What is printed, and how it looks.

use super::color::Colors;
use super::hyperlink::Hyperlinks;
use super::replace::Replacement;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    #[default]
    Lines,
    Json,
    Count,
    CountMatches,
    FilesWithMatches,
    FilesWithoutMatch,
}

/// No field implies another. Where one flag does, as `--vimgrep` implies `--column`, the caller sets both.
#[derive(Clone, Debug)]
pub struct PrintOptions {
    pub mode: Mode,
    /// Whether to print nothing. `mode` still decides what counts as success.
    pub quiet: bool,
    /// Whether to gather statistics. JSON always does.
    pub stats: bool,
    pub with_path: bool,
    /// Whether the members of archives have their paths printed even without `with_path`.
    pub with_member_path: bool,
    pub heading: bool,
    pub line_number: bool,
    pub column: bool,
    pub byte_offset: bool,
    /// Whether to print what the edits cost in a line's cheapest match.
    pub cost: bool,
    pub only_matching: bool,
    /// Whether a line is printed once for each of its matches, as under `--vimgrep`.
    pub per_match: bool,
    /// With `per_match`, the offset in the input of the only match to print.
    pub sole_match: Option<u64>,
    pub trim: bool,
    pub max_columns: Option<usize>,
    pub max_columns_preview: bool,
    /// How many characters to show on each side of a match.
    pub window: Option<usize>,
    pub include_zero: bool,
    pub replacement: Option<Replacement>,
    pub null_after_path: bool,
    pub path_separator: Option<u8>,
    pub context_separator: Option<Vec<u8>>,
    pub field_match_separator: Vec<u8>,
    pub field_context_separator: Vec<u8>,
    /// With `None`, no escape sequence is printed, not even a hyperlink.
    pub colors: Option<Colors>,
    pub hyperlinks: Option<Hyperlinks>,
    /// Whether control characters in names and text are made visible, for a terminal.
    pub escape_controls: bool,
}

impl Default for PrintOptions {
    fn default() -> PrintOptions {
        PrintOptions {
            mode: Mode::Lines,
            quiet: false,
            stats: false,
            with_path: false,
            with_member_path: false,
            heading: false,
            line_number: false,
            column: false,
            byte_offset: false,
            cost: false,
            only_matching: false,
            per_match: false,
            sole_match: None,
            trim: false,
            max_columns: None,
            max_columns_preview: false,
            window: None,
            include_zero: false,
            replacement: None,
            null_after_path: false,
            path_separator: None,
            context_separator: Some(b"--".to_vec()),
            field_match_separator: b":".to_vec(),
            field_context_separator: b"-".to_vec(),
            colors: None,
            hyperlinks: None,
            escape_controls: false,
        }
    }
}
