//! Flags that decide which files are searched.

use nerode::grep::walk::TypeChange;

use super::{Flag, ValueKind};
use crate::args::Args;
use nerode::grep::BinaryMode;

pub(super) const FLAGS: &[Flag] = &[
    Flag::value("glob", "GLOB", |args, value| {
        args.filter.globs.push(value.text()?);
        Ok(())
    })
    .short('g')
    .summary("Search only what matches GLOB; !GLOB excludes")
    .details(
        "Globs are written as in .gitignore, with `{a,b}` for alternatives, and are relative to the \
         current directory. One may start with `./` or `../`, or be an absolute path. \
         The last one that matches a path decides, and outranks ignore files, \
         types and hiding. A directory's name does not stand for its contents: write `src/**`.\n\n\
         \x20   nrg -g '*.{c,h}' -g '!vendor' PATTERN",
    ),
    Flag::value("iglob", "GLOB", |args, value| {
        args.filter.caseless_globs.push(value.text()?);
        Ok(())
    })
    .summary("As --glob, in either case")
    .details("These count as coming after every `-g`."),
    Flag::switch("glob-case-insensitive", |args, on| args.filter.all_globs_caseless = on)
        .negation("no-glob-case-insensitive")
        .summary("Treat every --glob as --iglob"),
    Flag::value("type", "TYPE", |args, value| {
        args.filter.types.push(TypeChange::Select(value.text()?));
        Ok(())
    })
    .short('t')
    .completes(ValueKind::FileType)
    .summary("Search only files of TYPE, such as rust or py")
    .details(
        "Repeat it for several types. `all` stands for every type that `--type-list` shows. Globs and \
         ignore files outrank it.",
    ),
    Flag::value("type-not", "TYPE", |args, value| {
        args.filter.types.push(TypeChange::Reject(value.text()?));
        Ok(())
    })
    .short('T')
    .completes(ValueKind::FileType)
    .summary("Skip files of TYPE")
    .details("`-T all` leaves the files of no known type."),
    Flag::value("type-add", "SPEC", |args, value| {
        args.filter.types.push(TypeChange::Add(value.text()?));
        Ok(())
    })
    .summary("Define or extend a type, as NAME:GLOB")
    .details(
        "`NAME:include:A,B` takes in the globs of the types A and B. A name is letters and digits. \
         The definition lasts for this run; keep it in the configuration file to have it always.\n\n\
         \x20   nrg --type-add 'web:*.{html,css}' -t web PATTERN",
    ),
    Flag::value("type-clear", "TYPE", |args, value| {
        args.filter.types.push(TypeChange::Clear(value.text()?));
        Ok(())
    })
    .completes(ValueKind::FileType)
    .summary("Forget the globs of TYPE")
    .details("A later `--type-add` can define it afresh."),
    Flag::value("files-from", "FILE", |args, value| {
        args.path_lists.push(value.path());
        Ok(())
    })
    .completes(ValueKind::Path)
    .summary("Search the paths that FILE lists")
    .details(
        "They are treated as operands. The list is split at NUL bytes if it has any, and otherwise at \
         LF or CRLF. `-` reads standard input. An empty list searches nothing.\n\n\
         \x20   git diff -z --name-only | nrg --files-from - TODO",
    ),
    Flag::switch("hidden", |args, on| args.walk.hidden = on)
        .short('.')
        .negation("no-hidden")
        .summary("Also search names that start with a dot")
        .details("That takes in `.git`; add `-g '!.git'` to keep it out. On Windows it also takes in what has the hidden attribute."),
    Flag::switch("follow", |args, on| args.walk.follow_links = on)
        .short('L')
        .negation("no-follow")
        .summary("Follow symbolic links found in directories")
        .details(
            "A link that is broken or leads back to a directory above it is reported as an error. A link \
             given as an operand is always followed.",
        ),
    Flag::value("max-depth", "NUM", |args, value| {
        args.walk.max_depth = Some(value.number()?);
        Ok(())
    })
    .short('d')
    .alias("maxdepth")
    .summary("Go at most NUM levels below each operand")
    .details(
        "At 1, a directory's own files are searched and its subdirectories are not. At 0, only \
         operands that are files.",
    ),
    Flag::value("max-filesize", "SIZE", |args, value| {
        args.walk.max_file_size = Some(value.size()?);
        Ok(())
    })
    .summary("Skip files larger than SIZE")
    .details("A file given as an operand is searched whatever its size."),
    Flag::switch("one-file-system", |args, on| args.walk.one_file_system = on)
        .negation("no-one-file-system")
        .summary("Stay on the file system of each operand"),
    Flag::switch("unrestricted", |args, _| lift_restriction(args))
        .short('u')
        .summary("Filter less; give it up to three times")
        .details("`-u` is `--no-ignore`, `-uu` adds `--hidden`, and `-uuu` adds `--binary`."),
    Flag::value("ignore-file", "FILE", |args, value| {
        args.filter.ignore_files.push(value.path());
        Ok(())
    })
    .completes(ValueKind::Path)
    .summary("Also obey the ignore rules in FILE")
    .details(
        "The rules are relative to the current directory and rank below all other ignore files. Of \
         several, the later outranks the earlier.",
    ),
    Flag::switch("ignore-file-case-insensitive", |args, on| args.walk.ignore.caseless = on)
        .negation("no-ignore-file-case-insensitive")
        .summary("Match ignore rules in either case"),
    Flag::switch("no-ignore", |args, on| obey_ignore_files(args, !on))
        .negation("ignore")
        .summary("Obey no ignore file but those of --ignore-file")
        .details(
            "It sets `--no-ignore-dot`, `--no-ignore-exclude`, `--no-ignore-global`, `--no-ignore-parent` \
             and `--no-ignore-vcs` at once.",
        ),
    Flag::switch("no-ignore-dot", |args, on| args.walk.ignore.dot = !on)
        .negation("ignore-dot")
        .summary("Disregard .ignore and .rgignore"),
    Flag::switch("no-ignore-exclude", |args, on| args.walk.ignore.exclude = !on)
        .negation("ignore-exclude")
        .summary("Disregard .git/info/exclude"),
    Flag::switch("no-ignore-files", |args, on| args.filter.skip_ignore_files = on)
        .negation("ignore-files")
        .summary("Disregard every --ignore-file, earlier or later"),
    Flag::switch("no-ignore-global", |args, on| args.walk.ignore.global = !on)
        .negation("ignore-global")
        .summary("Disregard the global ignore file of git")
        .details("That is the file named by `core.excludesFile`, or else ~/.config/git/ignore."),
    Flag::switch("no-ignore-parent", |args, on| args.walk.ignore.parents = !on)
        .negation("ignore-parent")
        .summary("Disregard ignore files above the operands"),
    Flag::switch("no-ignore-vcs", |args, on| args.walk.ignore.git = !on)
        .negation("ignore-vcs")
        .summary("Disregard all ignore rules of git")
        .details("Those are .gitignore, .git/info/exclude and the global file."),
    Flag::switch("no-require-git", |args, on| args.walk.ignore.require_repository = !on)
        .negation("require-git")
        .summary("Obey .gitignore outside a repository too")
        .details("Otherwise git's rules apply only at or below a directory that holds `.git` or `.jj`."),
];

fn obey_ignore_files(args: &mut Args, obey: bool) {
    let ignore = &mut args.walk.ignore;
    (ignore.dot, ignore.exclude, ignore.global, ignore.parents, ignore.git) = (obey, obey, obey, obey, obey);
}

fn lift_restriction(args: &mut Args) {
    args.unrestricted = args.unrestricted.saturating_add(1);
    match args.unrestricted {
        1 => obey_ignore_files(args, false),
        2 => args.walk.hidden = true,
        _ => args.search.binary = BinaryMode::Report,
    }
}
