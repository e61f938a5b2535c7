//! Raw flags and the surroundings to one checked description of the work.

#[cfg(feature = "screen")]
mod for_screen;
mod unpacking;

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::{env, mem, thread};

use ignore::types::FileTypeDef;
use nerode::grep::files::{RunOptions, Unpacker};
use nerode::grep::matcher::query::{LineEnding, Query};
use nerode::grep::print::{Hyperlinks, Mode, PrintOptions, Replacement};
use nerode::grep::rewrite::RewriteOptions;
use nerode::grep::walk::{Order, PathFilter, Root, Sort, SortKey, WalkOptions, WalkRequest};
use nerode::grep::{BinaryMode, HintOptions, NulCheck, SearchOptions, ThreadPool, os};

use crate::args::{
    About, Args, Buffering, ColorChoice, Conversion, Document, Engine, IndexTask, Operation, Question,
    TermScope,
};
use crate::error::CommandError;
use crate::messages::Messages;
use crate::operands::Operands;
#[cfg(feature = "screen")]
pub use for_screen::{ScreenSettings, search_at};

/// Up to this many operands are examined before the search, to see whether all are files.
/// Beyond it, the wait would outweigh the gain of printing them in order.
const OPERANDS_KEPT_IN_ORDER: usize = 1000;

/// ripgrep maps files, and so checks less of them for NUL, when given at most this many.
const OPERANDS_RIPGREP_MAPS: usize = 10;

/// A lone file below this size is never worth threads, so the cores are not even counted.
const SMALL_FILE: u64 = 128 << 10;

/// More threads than this only use up memory and file descriptors.
const MAX_THREADS: usize = 512;

pub enum Settings {
    About(About),
    Ask(Box<Inquiry>),
    Generate(Document),
    Index(Box<IndexSettings>),
    ListTypes(Vec<FileTypeDef>),
    ListFiles(Box<FileSettings>),
    Search(Box<FileSettings>, Box<SearchSettings>),
    #[cfg(feature = "screen")]
    Screen(Box<ScreenSettings>),
}

/// Which files to visit and how to print: all that `--files` needs.
pub struct FileSettings {
    pub roots: Vec<Root>,
    /// Whether the user named no path, so that the current directory is walked.
    pub implicit_root: bool,
    pub filter: PathFilter,
    pub walk: WalkOptions,
    pub unpacker: Option<Unpacker>,
    pub run: RunOptions,
    pub print: PrintOptions,
}

impl FileSettings {
    pub fn tree(&self) -> WalkRequest<'_> {
        WalkRequest { roots: &self.roots, filter: &self.filter, options: &self.walk, guide: None }
    }
}

pub struct IndexSettings {
    pub task: IndexTask,
    pub directory: PathBuf,
    pub filter: PathFilter,
    pub walk: WalkOptions,
    pub threads: usize,
    pub quiet: bool,
}

pub struct Inquiry {
    pub question: Question,
    pub query: Query,
    /// A file like those that would be searched.
    pub sample: Option<PathBuf>,
}

pub struct SearchSettings {
    pub query: Query,
    pub engine: Engine,
    pub scope: TermScope,
    pub options: SearchOptions,
    pub rewrite: RewriteOptions,
    pub uses_index: bool,
}

impl Settings {
    pub fn new(mut args: Args, messages: &Messages) -> Result<Settings, CommandError> {
        if let Some(about) = args.about {
            return Ok(Settings::About(about));
        }
        if args.unrestricted > 3 {
            return Err(CommandError::Usage("error parsing flag -u: it can be given at most 3 times"));
        }
        args.query.case = args.case_in_force();
        let mut operands = Operands::default();
        Ok(match args.operation {
            #[cfg(feature = "screen")]
            _ if args.interactive => Settings::Screen(ScreenSettings::new(args, operands)?.into()),
            #[cfg(not(feature = "screen"))]
            _ if args.interactive => {
                return Err(CommandError::Usage("-Q is not available in this build of nrg"));
            }
            Operation::Generate(document) => Settings::Generate(document),
            Operation::Ask(question) => Settings::Ask(inquiry(question, args, operands)?.into()),
            Operation::Index(task) => Settings::Index(indexing(task, args, messages)?.into()),
            Operation::ListTypes => Settings::ListTypes(PathFilter::known_types(&args.filter.types)?),
            Operation::ListFiles => Settings::ListFiles(files(&mut args, operands, messages)?.into()),
            Operation::Search(_) => {
                args.query.patterns = operands.patterns(&mut args)?;
                let files = files(&mut args, operands, messages)?;
                let search = search(args, &files, messages)?;
                Settings::Search(files.into(), search.into())
            }
        })
    }
}

fn indexing(task: IndexTask, mut args: Args, messages: &Messages) -> Result<IndexSettings, CommandError> {
    if args.operands.len() > 1 || !args.patterns.is_empty() || !args.path_lists.is_empty() {
        return Err(CommandError::Usage(
            "the flags that manage an index take one directory at most, and no pattern",
        ));
    }
    Ok(IndexSettings {
        task,
        directory: args.operands.pop().map_or(".".into(), PathBuf::from),
        filter: PathFilter::new(&args.filter, messages)?,
        threads: thread_count(&args, &[]),
        quiet: args.print.quiet,
        walk: args.walk,
    })
}

fn inquiry(question: Question, mut args: Args, mut operands: Operands) -> Result<Inquiry, CommandError> {
    if args.engine == Engine::Pcre2 {
        return Err(CommandError::Usage(
            "only the default engine answers questions about patterns, not PCRE2",
        ));
    }
    if question != Question::Explain && !(args.query.and.is_empty() && args.query.not.is_empty()) {
        return Err(CommandError::Usage(
            "--and and --not select lines; to ask about strings, write `&` and `~` under -X",
        ));
    }
    let mut patterns = operands.all_patterns(&mut args)?;
    if question == Question::Compare && patterns.len() == 1 && !args.operands.is_empty() {
        patterns.extend(operands.all_patterns(&mut args)?);
    }
    match (question, args.operands.len()) {
        (_, 0) | (Question::Explain, 1) => {}
        (Question::Explain, _) => {
            return Err(CommandError::Usage("--explain takes one file at most, as a sample"));
        }
        (Question::Compare, _) => return Err(CommandError::Usage("--compare takes exactly two patterns")),
        _ => return Err(CommandError::Usage("--dot and --to-regex take a pattern and no path")),
    }
    Ok(Inquiry {
        question,
        query: Query { patterns, ..args.query },
        sample: args.operands.pop().map(PathBuf::from),
    })
}

fn files(args: &mut Args, mut operands: Operands, messages: &Messages) -> Result<FileSettings, CommandError> {
    let searching = args.operation != Operation::ListFiles;
    let (roots, implicit_root) = match operands.roots(args)? {
        Some(roots) => (roots, false),
        None if searching && operands.stdin_has_text() => (vec![Root::stdin()], false),
        None => (vec![Root::current_directory()], true),
    };
    files_at(roots, implicit_root, args, messages)
}

fn files_at(
    roots: Vec<Root>,
    implicit_root: bool,
    args: &mut Args,
    messages: &Messages,
) -> Result<FileSettings, CommandError> {
    let searching = args.operation != Operation::ListFiles;
    let threads = thread_count(args, &roots);
    messages.debug(format_args!("using up to {threads} threads"));
    let only_files = || roots.len() <= OPERANDS_KEPT_IN_ORDER && !roots.iter().any(Root::is_directory);
    let order = match args.sort {
        Some(Sort { key: SortKey::Created, .. }) if !keeps_creation_times(&roots) => {
            return Err(CommandError::Usage(
                "cannot sort by creation time: this file system does not record it",
            ));
        }
        Some(sort) => Order::Sorted(sort),
        None if threads == 1 || only_files() => Order::Listed,
        None => Order::Any,
    };
    let terminal = io::stdout().is_terminal();
    let print = print_options(args, &roots, terminal, messages);
    let wants_totals = searching && (print.stats || print.mode == Mode::Json);
    let filter = PathFilter::new(&args.filter, messages)?;
    let unpacker = unpacking::unpacker(args, &filter)?;
    Ok(FileSettings {
        walk: WalkOptions {
            keep_unselected: unpacker.as_ref().is_some_and(Unpacker::opens_archives),
            order,
            skip_stdout: searching,
            skip_git: searching && args.rewrite != RewriteOptions::default(),
            ..mem::take(&mut args.walk)
        },
        run: RunOptions {
            threads,
            max_total: args.max_total,
            stop_at_first_match: print.quiet && !wants_totals && !args.rewrite.write,
            write_at_once: args.buffering.map_or(terminal, |buffering| buffering == Buffering::Line),
        },
        filter,
        unpacker,
        print,
        roots,
        implicit_root,
    })
}

fn keeps_creation_times(roots: &[Root]) -> bool {
    let first = roots.first().map(Root::path).filter(|path| !path.as_os_str().is_empty());
    // A path that cannot be examined gets its own message later.
    first.unwrap_or(".".as_ref()).metadata().map_or(true, |metadata| metadata.created().is_ok())
}

fn thread_count(args: &Args, roots: &[Root]) -> usize {
    let is_small = |root: &Root| root.file_size().is_some_and(|size| size < SMALL_FILE);
    let taken_as_it_is = args.search.chunk_size.is_none() && args.conversion == Conversion::None;
    match (args.threads, roots) {
        (0, [root]) if taken_as_it_is && is_small(root) => 1,
        (0, _) => thread::available_parallelism().map_or(1, usize::from),
        (threads, _) => threads.min(MAX_THREADS),
    }
}

fn print_options(args: &Args, roots: &[Root], terminal: bool, messages: &Messages) -> PrintOptions {
    let given = args.print.clone();
    let mode = match args.operation {
        Operation::Search(Mode::CountMatches) if args.search.invert => Mode::Count,
        Operation::Search(Mode::Count) if given.only_matching && !args.search.invert => Mode::CountMatches,
        Operation::Search(mode) => mode,
        _ => Mode::Lines,
    };
    let vimgrep = given.per_match;
    let column = args.column.unwrap_or(vimgrep);
    let one_input = matches!(roots, [root] if !root.is_directory()) && args.path_lists.is_empty();
    let only_stdin = matches!(roots, [root] if root.is_stdin());
    let numbered_by_default = match mode {
        Mode::Lines => column || vimgrep || terminal && !only_stdin,
        _ => mode == Mode::Json,
    };
    let shows_escapes = terminal && args.color != ColorChoice::Never && os::enable_escapes();
    let colored = match args.color {
        ColorChoice::Never => false,
        ColorChoice::Always => true,
        ColorChoice::Auto => shows_escapes && terminal_wants_color(),
    };
    PrintOptions {
        mode,
        column,
        with_path: args.with_path.unwrap_or(vimgrep || !one_input),
        with_member_path: args.with_path.is_none() && matches!(args.conversion, Conversion::Archives { .. }),
        heading: !vimgrep && args.heading.unwrap_or(terminal),
        line_number: args.line_number.unwrap_or(numbered_by_default),
        colors: colored.then(|| args.colors.clone()),
        hyperlinks: (colored && !args.hyperlink_format.is_empty()).then(|| hyperlinks(args, messages)),
        escape_controls: terminal,
        replacement: args.replacement.clone().map(|text| Replacement {
            text: text.into_bytes(),
            reads_escapes: args.replace_escapes == Some(true),
            preserves_case: args.preserve_case,
        }),
        ..given
    }
}

pub fn terminal_wants_color() -> bool {
    env::var_os("NO_COLOR").is_none()
        && env::var_os("TERM").map_or(os::COLORS_WITHOUT_TERM, |name| name != "dumb")
}

fn hyperlinks(args: &Args, messages: &Messages) -> Hyperlinks {
    let from_command = args.hostname_command.as_ref().and_then(|command| {
        let output =
            Command::new(command).stdin(Stdio::null()).output().ok().filter(|run| run.status.success());
        let name = output.map(|run| String::from_utf8_lossy(&run.stdout).trim().to_owned());
        let name = name.filter(|name| !name.is_empty() && !name.contains(char::is_control));
        if name.is_none() {
            messages.debug(format_args!("{command:?} gave no host name, so the system's is used"));
        }
        name
    });
    Hyperlinks {
        format: args.hyperlink_format.clone(),
        host: from_command.unwrap_or_else(os::host_name),
        wsl_prefix: env::var("WSL_DISTRO_NAME").map(|name| format!("wsl$/{name}")).unwrap_or_default(),
    }
}

fn check_rewrite(args: &Args, files: &FileSettings) -> Result<(), CommandError> {
    let problem = if args.preserve_case && args.replacement.is_none() {
        "--preserve-case needs a replacement: give one with -r"
    } else if args.rewrite == RewriteOptions::default() {
        return Ok(());
    } else if files.print.replacement.is_none() {
        "--diff and --write need a replacement: give one with -r, or -r '' to delete the matches"
    } else if args.search.invert || args.search.stop_on_nonmatch {
        "--diff and --write cannot be used with --invert-match or --stop-on-nonmatch"
    } else if args.conversion != Conversion::None {
        "--diff and --write cannot be used with --search-zip, --archives or --pre, which do not search a file's own text"
    } else if files.roots.iter().any(Root::is_stdin) {
        "--diff and --write need files, not standard input: name a path, or use --passthru to filter a stream"
    } else if args.rewrite.diff && files.print.mode != Mode::Lines {
        "--diff cannot be used with --json, a count or a list of files"
    } else {
        return Ok(());
    };
    Err(CommandError::Usage(problem))
}

fn note_unread_escape(args: &Args, files: &FileSettings, messages: &Messages) {
    if args.rewrite != RewriteOptions::default()
        && args.replace_escapes.is_none()
        && let Some(escape) = files.print.replacement.as_ref().and_then(Replacement::first_escape)
    {
        messages.warn(format_args!(
            "the {escape} in the replacement is taken as text; --replace-escapes makes it an escape"
        ));
    }
}

fn search(args: Args, files: &FileSettings, messages: &Messages) -> Result<SearchSettings, CommandError> {
    check_rewrite(&args, files)?;
    note_unread_escape(&args, files, messages);
    let Args { mut query, context, search: given, .. } = args;
    query.dot_matches_newline &= query.multiline;
    query.reports_groups = files.print.replacement.as_ref().is_some_and(Replacement::names_a_group);
    query.refuse_nul = given.binary != BinaryMode::Text && query.line_ending != LineEnding::Nul;

    let few_files = || {
        files.roots.len() <= OPERANDS_RIPGREP_MAPS
            && files.roots.iter().all(|root| root.file_size().is_some())
    };
    let ripgrep_would_map = args.mmap.unwrap_or_else(few_files);
    // What needs a whole file at once is better off with any mapping than with a copy.
    let mapping_pays = os::MAPS_QUICKLY || query.multiline || args.rewrite != RewriteOptions::default();
    let options = SearchOptions {
        before_context: context.before.unwrap_or(context.both),
        after_context: context.after.unwrap_or(context.both),
        passthru: context.passthru,
        line_ending: query.line_ending,
        nul_check: if ripgrep_would_map { NulCheck::StartAndReportedLines } else { NulCheck::Everywhere },
        no_mmap: !args.mmap.unwrap_or(mapping_pays),
        pool: ThreadPool::new(files.run.threads),
        hints: if args.no_messages || files.print.quiet {
            HintOptions::default()
        } else {
            HintOptions::for_query(&query)
        },
        ..given
    };
    Ok(SearchSettings {
        query,
        engine: args.engine,
        scope: args.scope,
        options,
        rewrite: args.rewrite,
        uses_index: !args.no_index,
    })
}
