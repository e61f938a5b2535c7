//! The things that the command can be asked to do.

use std::io;
use std::path::Path;
use std::time::{Duration, Instant};

use ignore::types::FileTypeDef;
use nerode::grep::files::{FileRun, RunTotals};
use nerode::grep::index::IndexUse;
use nerode::grep::matcher::Matcher;
use nerode::grep::print::{Mode, PathPrinter, Printer, json_summary};
use nerode::grep::rewrite::{PatchBase, Rewrite, RewriteOptions, RewriteTotals};
use nerode::grep::walk::Root;
use nerode::grep::{Stats, os};

use crate::args::About;
use crate::error::CommandError;
use crate::messages::Messages;
use crate::prepared::{Destination, PreparedSearch};
use crate::settings::{FileSettings, SearchSettings};
use crate::status::{self, Status, print};
use crate::{engine, grep_habits, indexing, manual};

pub fn describe(about: About) -> Result<Status, CommandError> {
    let version = concat!("nrg ", env!("CARGO_PKG_VERSION"));
    let has_pcre2 = cfg!(feature = "pcre2");
    let pcre2 =
        || engine::pcre2_version().unwrap_or_else(|| "PCRE2 is not available in this build of nrg".into());
    print(&match about {
        About::ShortHelp => manual::short_help(),
        About::LongHelp => manual::long_help(),
        About::ShortVersion => format!("{version}\n"),
        About::LongVersion => {
            let (sign, isa) = (if has_pcre2 { '+' } else { '-' }, nerode::grep::Isa::best().name());
            format!("{version}\n\nfeatures:{sign}pcre2\ninstruction set: {isa}\n\n{}\n", pcre2())
        }
        About::Pcre2Version => pcre2() + "\n",
    })?;
    Ok(if about == About::Pcre2Version && !has_pcre2 { Status::NothingFound } else { Status::Success })
}

pub fn list_types(types: &[FileTypeDef]) -> Result<Status, CommandError> {
    let lines = types.iter().map(|kind| format!("{}: {}\n", kind.name(), kind.globs().join(", ")));
    print(&lines.collect::<String>())?;
    Ok(if types.is_empty() { Status::NothingFound } else { Status::Success })
}

pub fn list_files(files: &FileSettings, messages: &Messages) -> Result<Status, CommandError> {
    let printer = PathPrinter::new(&files.print);
    let print_path = |path: &Path, line: &mut Vec<u8>| {
        if !files.print.quiet {
            printer.print(path, line);
        }
    };
    let output = &mut os::unbuffered_stdout();
    let conclude = |totals: io::Result<RunTotals>| {
        status::exit(totals.map(|totals| status_of(&totals, files, messages)).map_err(CommandError::Write))
    };
    let run = FileRun { source: &files.tree(), options: files.run, observer: messages, output };
    match files.unpacker.as_ref().filter(|unpacker| unpacker.opens_archives()) {
        Some(unpacker) => run.list_members(unpacker, print_path, conclude),
        None => run.list(print_path, conclude),
    }
}

pub fn search(
    files: &FileSettings,
    search: &SearchSettings,
    messages: &Messages,
) -> Result<Status, CommandError> {
    let started = Instant::now();
    let SearchSettings { query, options, .. } = search;
    let no_patterns = query.patterns.is_empty() && !options.invert;
    if no_patterns || options.max_count == Some(0) || files.run.max_total == Some(0) {
        return Ok(Status::NothingFound);
    }

    let prepared = PreparedSearch::new(files, search, messages)?;
    let matcher = prepared.matcher();
    let printer = Printer::new(&files.print, options, matcher);
    let rewrite = rewrite(files, search, matcher, messages)?;
    let delivery = Destination {
        format: &printer,
        separator: printer.file_separator().filter(|_| rewrite.is_none()).unwrap_or_default(),
        action: rewrite.as_ref().map(|rewrite| rewrite as _),
        replay: None,
        output: &mut os::unbuffered_stdout(),
    };
    // Exiting at once spares the wait for threads whose work no longer matters.
    prepared.run(delivery, |totals| {
        let written = rewrite.as_ref().filter(|_| search.rewrite.write).map(Rewrite::changed);
        if !files.print.quiet && totals.as_ref().is_ok_and(|totals| !totals.matched) {
            grep_habits::for_no_match(query).inspect(|note| messages.warn(note));
        }
        let uses = prepared.index_uses();
        if search.uses_index && uses.is_empty() {
            messages.debug("no index holds a directory that was searched");
        }
        let within_limit = matcher.check_limit().map_err(engine::gave_up);
        status::exit(within_limit.and_then(|()| conclude(totals, written, uses, started, files, messages)))
    })
}

fn rewrite<'a>(
    files: &'a FileSettings,
    search: &'a SearchSettings,
    matcher: &'a dyn Matcher,
    messages: &Messages,
) -> Result<Option<Rewrite<'a>>, CommandError> {
    let RewriteOptions { diff, write } = search.rewrite;
    let Some(replacement) = files.print.replacement.as_ref().filter(|_| diff || write) else {
        return Ok(None);
    };
    let base = diff.then(|| PatchBase::holding(files.roots.iter().map(Root::path)));
    if matches!(base, Some(PatchBase::FileSystemRoot)) && !files.print.quiet {
        messages.warn("a path lies outside the current directory, so the patch applies in /");
    }
    let rewrite =
        Rewrite::new(write, base, replacement, &search.query, matcher, &search.options, &files.print);
    rewrite.map(Some).map_err(CommandError::UnknownGroup)
}

fn conclude(
    totals: io::Result<RunTotals>,
    written: Option<RewriteTotals>,
    index_uses: &[IndexUse],
    started: Instant,
    files: &FileSettings,
    messages: &Messages,
) -> Result<Status, CommandError> {
    let totals =
        totals.map_err(if written.is_some() { CommandError::RewriteStopped } else { CommandError::Write })?;
    if files.implicit_root && totals.files == 0 {
        messages.fail("No files were searched: the directory is empty or the filters left nothing. --debug says why each path is skipped.");
    }
    if let Some(written) = written.filter(|_| files.print.mode == Mode::Lines && !files.print.quiet) {
        print(&(replaced(written) + "\n"))?;
    }
    let account = || indexing::account(index_uses, totals.spared);
    account().for_each(|line| messages.debug(line));
    if files.print.mode == Mode::Json {
        print(&json_summary(&totals.stats, started.elapsed()))?;
    } else if files.print.stats {
        print(&account().fold(summary(&totals.stats, started.elapsed()), |text, line| text + &line + "\n"))?;
    }
    // Under `-q` a match outweighs a failure, but a script must learn that a file was left as it was.
    Ok(if written.is_some() && messages.any_failure() {
        Status::Failure
    } else {
        status_of(&totals, files, messages)
    })
}

pub fn replaced(RewriteTotals { matches, files }: RewriteTotals) -> String {
    let (es, s) = (if matches == 1 { "" } else { "es" }, if files == 1 { "" } else { "s" });
    format!("{matches} match{es} replaced in {files} file{s}")
}

fn summary(stats: &Stats, elapsed: Duration) -> String {
    let Stats {
        matches, matched_lines, searches_with_match, searches, bytes_printed, bytes_searched, ..
    } = stats;
    format!(
        "\n{matches} matches\n\
         {matched_lines} matched lines\n\
         {searches_with_match} files contained matches\n\
         {searches} files searched\n\
         {bytes_printed} bytes printed\n\
         {bytes_searched} bytes searched\n\
         {:.6} seconds spent searching\n\
         {:.6} seconds total\n",
        stats.elapsed.as_secs_f64(),
        elapsed.as_secs_f64(),
    )
}

fn status_of(totals: &RunTotals, files: &FileSettings, messages: &Messages) -> Status {
    match (totals.matched, messages.any_failure()) {
        (true, false) => Status::Success,
        (true, true) if files.print.quiet => Status::Success,
        (_, true) => Status::Failure,
        (false, false) => Status::NothingFound,
    }
}
