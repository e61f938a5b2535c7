//! How inputs are read and which of their lines are reported.

use super::matcher::query::LineEnding;

/// The settings of a search that no pattern or output format depends on.
#[derive(Clone, Debug, Default)]
pub struct SearchOptions {
    pub invert: bool,
    pub before_context: usize,
    pub after_context: usize,
    /// Whether every line that is not selected is context.
    pub passthru: bool,
    /// The most lines to select in one input.
    pub max_count: Option<u64>,
    pub stop_on_nonmatch: bool,
    pub line_ending: LineEnding,
    pub encoding: Encoding,
    pub binary: BinaryMode,
    pub nul_check: NulCheck,
    /// Whether large files are read rather than mapped. It changes no result.
    pub no_mmap: bool,
    /// Cuts every input into chunks of this size, however small it is. It changes no result.
    pub chunk_size: Option<usize>,
    /// The most threads that one input may use; 0 and 1 both mean the calling thread alone.
    /// They start when an input is large enough to pay for them.
    pub threads: usize,
    pub hints: HintOptions,
}

/// How an input's bytes become the text that is searched.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    /// As a byte-order mark says, and otherwise unchanged.
    #[default]
    Auto,
    /// Unchanged, with any byte-order mark.
    Raw,
    /// Decoded from this encoding, unless a byte-order mark says UTF-16.
    Named(&'static encoding_rs::Encoding),
}

impl Encoding {
    /// Reads `auto`, `none` or a label of the WHATWG Encoding Standard.
    pub fn from_label(label: &str) -> Option<Encoding> {
        match label {
            "auto" => Some(Encoding::Auto),
            "none" => Some(Encoding::Raw),
            _ => encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()).map(Encoding::Named),
        }
    }
}

/// What a NUL byte means. It means nothing where NUL is the line terminator.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum BinaryMode {
    /// It ends the search of a walked file. A named input is treated as under `Report`.
    #[default]
    Skip,
    /// The search goes on, but a notice stands in for the matching lines.
    Report,
    /// Nothing.
    Text,
}

/// Where a regular file is checked for NUL bytes. ripgrep ties this to whether it maps the
/// file; here it is a rule of its own. Streams, standard input and files that need decoding
/// are always checked `Everywhere`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum NulCheck {
    /// In all that is searched, 64 KiB at a time.
    #[default]
    Everywhere,
    /// In the first 64 KiB and in reported lines. ripgrep does this under `--mmap`, and
    /// without `--no-mmap` when it is given at most ten paths and all are files.
    StartAndReportedLines,
}

/// What is known of the patterns, to explain why a named input had no match.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct HintOptions {
    pub enabled: bool,
    /// Whether a pattern spells text outside ASCII.
    pub non_ascii: bool,
    /// Whether a pattern is tied to the start or the end of a line.
    pub anchored: bool,
}
