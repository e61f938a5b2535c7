//! Flags that decide which results are printed, and in what order.

use nerode::grep::matcher::query::Case;
use nerode::grep::print::Mode;
use nerode::grep::walk::{Sort, SortKey};

use super::{Flag, Value, ValueError, ValueKind};
use crate::args::{Context, Operation};

const SORT_KEYS: &[&str; 5] = &["none", "path", "modified", "accessed", "created"];

pub(super) const FLAGS: &[Flag] = &[
    Flag::value("after-context", "NUM", |args, value| {
        args.context.limited().after = Some(value.number()?);
        Ok(())
    })
    .short('A')
    .summary("Add NUM lines after each selected line"),
    Flag::value("before-context", "NUM", |args, value| {
        args.context.limited().before = Some(value.number()?);
        Ok(())
    })
    .short('B')
    .summary("Add NUM lines before each selected line"),
    Flag::value("context", "NUM", |args, value| {
        args.context.limited().both = value.number()?;
        Ok(())
    })
    .short('C')
    .summary("Add NUM lines on both sides")
    .details("`-A` and `-B` each outrank it on their own side, wherever they stand."),
    Flag::switch("passthru", |args, _| args.context = Context { passthru: true, ..Context::default() })
        .alias("passthrough")
        .summary("Print every line, matching or not")
        .details(
            "Use it to colour or replace matches in a whole text. It cancels earlier context flags, and \
             later ones cancel it.",
        ),
    Flag::switch("only-matching", |args, _| args.print.only_matching = true)
        .short('o')
        .summary("Print each match on its own, without its line"),
    Flag::value("replace", "TEXT", |args, value| {
        args.replacement = Some(value.text()?);
        Ok(())
    })
    .short('r')
    .summary("Print TEXT in place of each match")
    .details(
        "In TEXT, `$0` is the match, `$1` its first group, `$name` a named group and `$$` a dollar \
         sign. A name runs as far as letters, digits and underscores do, so write `${1}st` rather \
         than `$1st`. A group that the pattern lacks gives nothing, but is an error under `--diff` \
         and `--write`.\n\n\
         \x20   nrg '(\\w+)=(\\w+)' -r '$2=$1'",
    ),
    Flag::switch("replace-escapes", |args, on| args.replace_escapes = Some(on))
        .negation("no-replace-escapes")
        .summary("Read backslash escapes in the TEXT of -r")
        .details(
            "`\\n`, `\\r`, `\\t` and `\\\\` are characters, `\\0` is the match and `\\1` to `\\9` are groups. \
             `\\U` and `\\L` put what follows in upper or lower case, up to `\\E`. `\\u` and `\\l` do so for \
             one character. Any other backslash is text.\n\n\
             Without this flag every backslash is text, and `--diff` and `--write` give a note if TEXT \
             seems to have an escape. `--no-replace-escapes` turns the note off.\n\n\
             \x20   nrg '_(\\w)' -r '\\u\\1' --replace-escapes",
        ),
    Flag::switch("preserve-case", |args, on| {
        args.preserve_case = on;
        // Configuration files often have `-S`, under which `fooBar` would miss `FooBar`.
        args.case.take_if(|case| on && *case == Case::Smart);
    })
    .negation("no-preserve-case")
    .summary("Give the TEXT of -r the case of each match")
    .details(
        "With `foo -r bar`, `foo`, `Foo` and `FOO` become `bar`, `Bar` and `BAR`. Words between spaces \
         or punctuation are matched up one by one, inner capitals such as that of `fooBar` stay, and \
         groups are copied as they are. It implies `-i`, unless `-s` is given or `-S` follows it.",
    ),
    Flag::switch("diff", |args, on| args.rewrite.diff = on)
        .negation("no-diff")
        .summary("Print the changes of -r as a patch")
        .details(
            "It is a unified diff that `git apply -p1` or `patch -p1` takes in the current directory, or in \
             `/` if a path lies outside it. It has three lines of context on both sides, unless the \
             largest of `-A`, `-B` and `-C` asks for another number above 0. No file changes unless \
             `--write` is given too.",
        ),
    Flag::switch("write", |args, on| args.rewrite.write = on)
        .negation("no-write")
        .summary("Make the changes of -r in the files")
        .details(
            "Each file is replaced in one step and keeps its mode, owner, attributes, encoding, byte-order \
             mark, line ends and all unmatched bytes. A symbolic link is written through, and `.git` is \
             entered only if it is named. A file is refused, with a message and status 2, if any of that \
             cannot be kept, or if it is binary or read-only, has other hard links, changed since it \
             was read, or has an encoding that cannot hold the new text.\n\n\
             The numbers of changed matches and files are printed, unless `-q`, `-l`, `-c` or `--json` \
             asks for another report. Flags that shape the display do not affect what is written.\n\n\
             \x20   nrg -w colour -r color --write src",
        ),
    Flag::switch("count", |args, _| args.operation = Operation::Search(Mode::Count))
        .short('c')
        .summary("Print how many lines are selected in each file")
        .details(
            "With `-o`, or with `-U` and a pattern that can span lines, matches are counted instead. Of \
             `-c`, `--count-matches`, `-l`, `--files-without-match`, `--json` and `--files`, the last \
             wins.",
        ),
    Flag::switch("count-matches", |args, _| args.operation = Operation::Search(Mode::CountMatches))
        .summary("Print how many matches each file has"),
    Flag::switch("include-zero", |args, on| args.print.include_zero = on)
        .negation("no-include-zero")
        .summary("Print counts of zero too"),
    Flag::switch("files-with-matches", |args, _| args.operation = Operation::Search(Mode::FilesWithMatches))
        .short('l')
        .summary("Print only the paths of files that match")
        .details("A file is read no further than its first selected line."),
    Flag::switch("files-without-match", |args, _| {
        args.operation = Operation::Search(Mode::FilesWithoutMatch)
    })
    .summary("Print only the paths of files that do not match"),
    Flag::switch("json", |args, on| {
        if on {
            args.operation = Operation::Search(Mode::Json);
        } else if args.operation == Operation::Search(Mode::Json) {
            args.operation = Operation::default();
        };
    })
    .negation("no-json")
    .summary("Print results as JSON Lines")
    .details(
        "The format is ripgrep's. A file with results gets a `begin` message, its `match` and \
         `context` messages, and an `end`; one `summary` closes the run. Paths and text appear as \
         `{\"text\": ...}`, or in base64 as `{\"bytes\": ...}` where they are not UTF-8. Flags that \
         only shape lines for reading have no effect.",
    ),
    Flag::switch("quiet", |args, _| args.print.quiet = true)
        .short('q')
        .summary("Print nothing, and stop at the first match")
        .details(
            "The exit status gives the answer. With `--stats` or `--json` the search runs to its end and \
             prints the totals.",
        ),
    Flag::value("max-count", "NUM", |args, value| {
        args.search.max_count = Some(value.number()?);
        Ok(())
    })
    .short('m')
    .summary("Stop each file after NUM selected lines")
    .details("Context after the last of them is still printed, even where it matches."),
    Flag::value("max-total", "NUM", |args, value| {
        args.max_total = Some(value.number()?);
        Ok(())
    })
    .summary("Stop the whole search after NUM selected lines")
    .details(
        "With `--sort` they are the first NUM in that order; otherwise they can be any. With `-l`, \
         each file counts as one.",
    ),
    Flag::switch("stop-on-nonmatch", |args, _| {
        args.search.stop_on_nonmatch = true;
        args.query.multiline = false;
    })
    .summary("Stop each file after its first run of matches")
    .details("It saves reading the rest of a sorted file. It cancels `-U`."),
    Flag::value("sort", "KEY", |args, value| {
        args.sort = sort(value, false)?;
        Ok(())
    })
    .completes(ValueKind::OneOf(SORT_KEYS))
    .summary("Sort by path, modified, accessed or created")
    .details(
        "The default, `none`, prints files as their searches end. `path` takes the operands as given \
         and each directory by name; the times put the oldest first. Files are still searched in \
         parallel.",
    ),
    Flag::value("sortr", "KEY", |args, value| {
        args.sort = sort(value, true)?;
        Ok(())
    })
    .completes(ValueKind::OneOf(SORT_KEYS))
    .summary("As --sort, from last to first"),
    Flag::switch("sort-files", |args, on| {
        args.sort = on.then_some(Sort { key: SortKey::Path, reverse: false })
    })
    .negation("no-sort-files")
    .summary("An old name for --sort=path"),
    Flag::switch("stats", |args, on| args.print.stats = on)
        .negation("no-stats")
        .summary("End with totals of matches, files and time"),
];

fn sort(value: Value, reverse: bool) -> Result<Option<Sort>, ValueError> {
    use SortKey::{Accessed, Created, Modified, Path};
    let key = value.choice(SORT_KEYS, [None, Some(Path), Some(Modified), Some(Accessed), Some(Created)])?;
    Ok(key.map(|key| Sort { key, reverse }))
}
