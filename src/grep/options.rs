//! How inputs are read and which of their lines are reported.

use super::matcher::query::LineEnding;
use crate::reduce::{CancelFlag, ThreadPool};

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
    /// The threads that help with an input that is large enough to pay for them.
    pub pool: ThreadPool,
    /// Once it is raised, a search fails within about a chunk for each thread, or after a read
    /// that it is waiting for.
    pub cancel: CancelFlag,
    pub thresholds: InputSizes,
    pub hints: HintOptions,
}

/// The sizes in bytes at which one way of searching starts to cost less than another. None changes a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InputSizes {
    /// A chunk should stay in the L2 cache while it is matched, checked for NUL, counted and
    /// printed. Smaller ones spend more time on being handed around.
    pub chunk: usize,
    /// The first chunk where a search may stop early. Smaller answers an early match sooner, at the
    /// cost of a few more calls.
    pub first_chunk: usize,
    /// A longer line is itself cut into chunks. A shorter one costs less to leave to one thread.
    pub long_line: usize,
    /// The least text that pays for starting threads.
    pub parallel: usize,
    /// The same for a walked file, where other files keep the cores busy.
    pub walked_parallel: usize,
    /// Below this, reading into a warm buffer costs less than setting up and tearing down a mapping.
    pub mapped: u64,
}

impl Default for InputSizes {
    fn default() -> InputSizes {
        InputSizes {
            chunk: 256 << 10,
            first_chunk: 4 << 10,
            long_line: 2 << 20,
            parallel: 1 << 20,
            walked_parallel: 16 << 20,
            mapped: 2 << 20,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The user named it, or it is standard input.
    Named,
    /// It was found in a directory.
    Walked,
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

/// What is known of the patterns, to tell what may have hidden lines from them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct HintOptions {
    pub enabled: bool,
    /// Whether a pattern spells text outside ASCII.
    pub non_ascii: bool,
    /// Whether a pattern is tied to the start or the end of a line.
    pub anchored: bool,
}
