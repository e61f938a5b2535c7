//! What the flags said, before defaults are filled in and combinations checked.

use std::ffi::OsString;
use std::path::PathBuf;

use nerode::grep::SearchOptions;
use nerode::grep::matcher::query::{Case, Query};
use nerode::grep::print::{Colors, HyperlinkFormat, Mode, PrintOptions};
use nerode::grep::rewrite::RewriteOptions;
use nerode::grep::walk::{FilterOptions, Sort, WalkOptions};

use crate::grep_habits::ShortReplace;

/// A flag that means one thing writes straight to the library's options. The other fields are
/// for flags whose effect depends on one another or on the surroundings.
#[derive(Clone, Default)]
pub struct Args {
    pub query: Query,
    pub search: SearchOptions,
    pub print: PrintOptions,
    pub rewrite: RewriteOptions,
    pub walk: WalkOptions,
    pub filter: FilterOptions,

    pub about: Option<About>,
    pub operation: Operation,
    pub interactive: bool,
    pub operands: Vec<OsString>,
    pub patterns: Vec<PatternSource>,
    pub path_lists: Vec<PathBuf>,
    pub case: Option<Case>,
    pub replacement: Option<String>,
    pub replace_escapes: Option<bool>,
    pub preserve_case: bool,
    /// Each `-r` on the command line, for a note if it was meant as grep's.
    pub short_replaces: Vec<ShortReplace>,
    pub engine: Engine,
    pub scope: TermScope,
    pub conversion: Conversion,
    pub pre_globs: Vec<String>,
    pub archive_depth: Option<usize>,
    pub max_expansion: Option<u64>,
    pub sort: Option<Sort>,
    pub max_total: Option<u64>,
    pub threads: usize,
    pub mmap: Option<bool>,
    pub unrestricted: u8,

    pub context: Context,
    pub buffering: Option<Buffering>,
    pub color: ColorChoice,
    pub colors: Colors,
    pub hyperlink_format: HyperlinkFormat,
    pub hostname_command: Option<OsString>,
    pub column: Option<bool>,
    pub heading: Option<bool>,
    pub line_number: Option<bool>,
    pub with_path: Option<bool>,

    pub no_index: bool,
    pub no_config: bool,
    pub no_messages: bool,
    pub no_ignore_messages: bool,
    pub verbosity: Verbosity,
}

impl Args {
    pub fn case_in_force(&self) -> Case {
        self.case.unwrap_or(if self.preserve_case { Case::Insensitive } else { Case::Sensitive })
    }
}

/// A question about the program itself. It wins over any [`Operation`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum About {
    ShortHelp,
    LongHelp,
    ShortVersion,
    LongVersion,
    Pcre2Version,
}

/// What to do. The last flag that names an operation wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Search(Mode),
    ListFiles,
    ListTypes,
    Generate(Document),
    Ask(Question),
    Index(IndexTask),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IndexTask {
    Build,
    Watch,
    Status,
    Drop,
}

/// A question about a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Question {
    Explain,
    Dot,
    Compare,
    ToRegex,
}

impl Default for Operation {
    fn default() -> Operation {
        Operation::Search(Mode::Lines)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Document {
    Man,
    Bash,
    Zsh,
    Fish,
    PowerShell,
}

#[derive(Clone)]
pub enum PatternSource {
    Text(String),
    File(PathBuf),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    #[default]
    Native,
    Pcre2,
    Auto,
}

/// Whether the terms of `--and` and `--not` must hold for each line or for the whole file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TermScope {
    #[default]
    Line,
    File,
}

#[derive(Clone, Default, PartialEq, Eq)]
pub enum Conversion {
    #[default]
    None,
    Decompress,
    Archives {
        /// Whether `-z` was given too, and so outlasts `--no-archives`.
        with_search_zip: bool,
    },
    Preprocess(OsString),
}

/// `-A` and `-B` outrank `-C` in any order, and `--passthru` and they cancel each other.
#[derive(Clone, Default)]
pub struct Context {
    pub before: Option<usize>,
    pub after: Option<usize>,
    pub both: usize,
    pub passthru: bool,
}

impl Context {
    /// Cancels `--passthru`, as each of `-A`, `-B` and `-C` does.
    pub fn limited(&mut self) -> &mut Context {
        self.passthru = false;
        self
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Buffering {
    Line,
    Block,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum ColorChoice {
    Never,
    #[default]
    Auto,
    Always,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verbosity {
    #[default]
    Normal,
    Debug,
    Trace,
}
