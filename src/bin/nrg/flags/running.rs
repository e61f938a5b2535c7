//! Flags for tasks other than a search, and for how the program itself runs.

use super::{Flag, FlagAction, ValueError, ValueKind};
use crate::args::{About, Document, Operation, Verbosity};

const DOCUMENTS: &[&str; 5] =
    &["man", "complete-bash", "complete-zsh", "complete-fish", "complete-powershell"];

pub(super) const FLAGS: &[Flag] = &[
    Flag::switch("interactive", |args, _| args.interactive = true)
        .short('Q')
        .summary("Search as you type, and review a replacement")
        .details(
            "It opens a full screen, on which F1 lists the keys. PATTERN may be left out, and other flags \
             hold for every search. Enter opens the chosen match in `$VISUAL` or `$EDITOR`. If standard \
             output is not a terminal, Enter prints the match as `--vimgrep` would, and the exit status is \
             0. Esc leaves with status 1. With a replacement, Ctrl-T leaves a match out, and Ctrl-S asks \
             and then writes the rest as `--write` does.\n\n\
             \x20   nrg -Q -w old_name -r new_name src",
        ),
    Flag::switch("files", |args, _| args.operation = Operation::ListFiles)
        .summary("List the files that a search would read")
        .details("No pattern is taken: every operand is a path."),
    Flag::switch("type-list", |args, _| args.operation = Operation::ListTypes)
        .summary("List the file types and their globs")
        .details("It shows the effect of `--type-add` and `--type-clear`."),
    Flag::value("threads", "NUM", |args, value| {
        args.threads = value.number()?;
        Ok(())
    })
    .short('j')
    .summary("Use NUM threads")
    .details(
        "0, the default, means one for each core. Threads share out the files of a tree, and the \
         chunks of a large file.",
    ),
    Flag::value("chunk-size", "SIZE", |args, value| {
        match value.size()? {
            0 => return Err(ValueError("a chunk needs at least one byte".into())),
            size => args.search.chunk_size = Some(size),
        };
        Ok(())
    })
    .summary("Cut every input into chunks of SIZE")
    .details(
        "Normally only large inputs are cut, at a size chosen for speed. The results are the same at \
         any size; the flag is for testing that.",
    ),
    Flag::switch("no-config", |args, _| args.no_config = true).summary("Read no configuration file"),
    Flag::switch("no-messages", |args, on| args.no_messages = on)
        .negation("messages")
        .summary("Keep quiet about files that cannot be read")
        .details(
            "It also silences hints about encodings. The exit status is unchanged, and a bad flag or \
             pattern is still reported.",
        ),
    Flag::switch("no-ignore-messages", |args, on| args.no_ignore_messages = on)
        .negation("ignore-messages")
        .summary("Keep quiet about bad rules in ignore files"),
    Flag::switch("debug", |args, _| args.verbosity = Verbosity::Debug)
        .summary("Say on standard error why each path is skipped")
        .details(
            "It also names the configuration file, the engine and the number of threads. Where a mebibyte of \
             an input is searched, it says what ran: the chunks and how they were joined, the filter, the \
             loop, and the states before and after minimizing.",
        ),
    Flag::switch("trace", |args, _| args.verbosity = Verbosity::Trace)
        .summary("As --debug, and name each file that is searched"),
    Flag::value("generate", "KIND", |args, value| {
        use Document::{Bash, Fish, Man, PowerShell, Zsh};
        args.operation = Operation::Generate(value.choice(DOCUMENTS, [Man, Bash, Zsh, Fish, PowerShell])?);
        Ok(())
    })
    .completes(ValueKind::OneOf(DOCUMENTS))
    .summary("Print the man page or a shell's completions")
    .details("KIND is `man`, `complete-bash`, `complete-zsh`, `complete-fish` or `complete-powershell`."),
    Flag::new(
        "help",
        FlagAction::ShortOrLong {
            short: |args| args.about = Some(About::ShortHelp),
            long: |args| args.about = Some(About::LongHelp),
        },
    )
    .short('h')
    .summary("Print help: brief for -h, in full for --help"),
    Flag::new(
        "version",
        FlagAction::ShortOrLong {
            short: |args| args.about = Some(About::ShortVersion),
            long: |args| args.about = Some(About::LongVersion),
        },
    )
    .short('V')
    .summary("Print the version; --version adds the features"),
    Flag::switch("pcre2-version", |args, _| args.about = Some(About::Pcre2Version))
        .summary("Print the version of PCRE2")
        .details("The exit status is 1 if nrg was built without it."),
];
