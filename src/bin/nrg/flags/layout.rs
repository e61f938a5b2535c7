//! Flags that decide how results look.

use super::{Flag, ValueError, ValueKind};
use crate::args::{Buffering, ColorChoice};

const COLOR_CHOICES: &[&str; 4] = &["never", "auto", "always", "ansi"];
const HYPERLINK_ALIASES: &[&str] = &[
    "default",
    "none",
    "cursor",
    "file",
    "grep+",
    "kitty",
    "macvim",
    "textmate",
    "vscode",
    "vscode-insiders",
    "vscodium",
];

pub(super) const FLAGS: &[Flag] = &[
    Flag::switch("line-number", |args, _| args.line_number = Some(true))
        .short('n')
        .summary("Print line numbers")
        .details(
            "They count from 1. They are on by default on a terminal, unless only standard input is \
             searched.",
        ),
    Flag::switch("no-line-number", |args, _| args.line_number = Some(false))
        .short('N')
        .summary("Print no line numbers"),
    Flag::switch("column", |args, on| args.column = Some(on))
        .negation("no-column")
        .summary("Print the column of the first match on each line")
        .details("Columns count bytes, from 1. It turns line numbers on unless `-N` is given."),
    Flag::switch("byte-offset", |args, on| args.print.byte_offset = on)
        .short('b')
        .negation("no-byte-offset")
        .summary("Print each line's offset; under -o, each match's")
        .details("Offsets count from 0, in the text as it is after decoding or decompressing."),
    Flag::switch("show-cost", |args, on| args.print.cost = on)
        .negation("no-show-cost")
        .summary("Print each line's least cost under -Z")
        .details(
            "It is the last field before the text. Under `-o` and `--vimgrep` it is the cost of each \
             match. An exact match costs 0, and a line without a match has no such field.",
        ),
    Flag::switch("with-filename", |args, _| args.with_path = Some(true))
        .short('H')
        .summary("Print paths, even for a single file"),
    Flag::switch("no-filename", |args, _| args.with_path = Some(false))
        .short('I')
        .summary("Print no paths, even for many files"),
    Flag::switch("heading", |args, on| args.heading = Some(on))
        .negation("no-heading")
        .summary("Print each path once, above its lines")
        .details("This is the default on a terminal. Elsewhere the path starts every line."),
    Flag::switch("pretty", |args, _| {
        args.color = ColorChoice::Always;
        args.heading = Some(true);
        args.line_number = Some(true);
    })
    .short('p')
    .summary("Look as on a terminal, even in a pipe")
    .details("Short for `--color=always --heading -n`. It suits `less -R`."),
    Flag::switch("vimgrep", |args, _| args.print.per_match = true)
        .summary("Print path:line:column:text for every match")
        .details(
            "A line is repeated for each of its matches, so long lines can make a great deal of output; \
             `-M` bounds it.",
        ),
    Flag::switch("null", |args, _| args.print.null_after_path = true)
        .short('0')
        .summary("End each path with NUL, as xargs -0 expects"),
    Flag::value("max-columns", "NUM", |args, value| {
        args.print.max_columns = Some(value.number()?).filter(|&limit| limit > 0);
        Ok(())
    })
    .short('M')
    .summary("Print a notice in place of a line over NUM bytes")
    .details("0 lifts the limit."),
    Flag::switch("max-columns-preview", |args, on| args.print.max_columns_preview = on)
        .negation("no-max-columns-preview")
        .summary("Under -M, print the start of a long line"),
    Flag::value("window", "NUM", |args, value| {
        args.print.window = Some(value.number()?);
        Ok(())
    })
    .summary("Print only NUM characters either side of a match")
    .details(
        "`…` marks where text was cut. It suits minified files and other very long lines. A line \
         without a match, such as context, keeps twice NUM characters from its start. Under `-o` or \
         `--vimgrep` each match gets a line of its own. Columns and offsets are those in the file, \
         and `--json` still gives whole lines.\n\n\
         \x20   nrg --window 30 apiKey bundle.min.js",
    ),
    Flag::switch("trim", |args, on| args.print.trim = on)
        .negation("no-trim")
        .summary("Drop ASCII white space from the start of lines"),
    Flag::value("color", "WHEN", |args, value| {
        use ColorChoice::{Always, Auto, Never};
        args.color = value.choice(COLOR_CHOICES, [Never, Auto, Always, Always])?;
        Ok(())
    })
    .completes(ValueKind::OneOf(COLOR_CHOICES))
    .summary("Use colour never, always, or on a terminal")
    .details(
        "`auto` is the default. It holds back if `NO_COLOR` is set, or if `TERM` is unset or `dumb`. \
         `ansi` means `always`. Without colour there are no hyperlinks either.",
    ),
    Flag::value("colors", "SPEC", |args, value| {
        args.colors.apply(value.parse()?);
        Ok(())
    })
    .summary("Restyle part of the output, as in match:fg:blue")
    .details(
        "SPEC is `PART:fg:COLOR`, `PART:bg:COLOR`, `PART:style:STYLE`, or `PART:none` to clear the \
         part. Repeat the flag to build up a look.\n\n\
         \x20   PART   path, line, column, match, or highlight for the\n\
         \x20          rest of a matching line\n\
         \x20   COLOR  black, red, green, yellow, blue, magenta, cyan,\n\
         \x20          white; 0 to 255 from the palette; or R,G,B.\n\
         \x20          Numbers may be hexadecimal, as in 0x80\n\
         \x20   STYLE  bold, intense, underline or italic; nobold and\n\
         \x20          so on to undo one",
    ),
    Flag::value("hyperlink-format", "FORMAT", |args, value| {
        args.hyperlink_format = value.parse()?;
        Ok(())
    })
    .completes(ValueKind::OneOf(HYPERLINK_ALIASES))
    .summary("Make paths clickable, with URLs of this form")
    .details(
        "Links are OSC 8 sequences, printed where there is both a path and colour. FORMAT is one of \
         `none` (as at first), `default`, `file`, `cursor`, `grep+`, `kitty`, `macvim`, `textmate`, \
         `vscode`, `vscode-insiders` and `vscodium`, or a URL with these variables:\n\n\
         \x20   {path}       the absolute path, encoded; required\n\
         \x20   {line}       the line number, or 1\n\
         \x20   {column}     the column, or 1; needs {line}\n\
         \x20   {host}       the name of this machine\n\
         \x20   {wslprefix}  wsl$/DISTRO under WSL, or nothing",
    ),
    Flag::value("hostname-bin", "COMMAND", |args, value| {
        args.hostname_command = Some(value.0).filter(|command| !command.is_empty());
        Ok(())
    })
    .completes(ValueKind::Command)
    .summary("Take {host} in hyperlinks from COMMAND's output"),
    Flag::value("context-separator", "TEXT", |args, value| {
        args.print.context_separator = Some(value.unescaped()?);
        Ok(())
    })
    .unset_by("no-context-separator", |args| args.print.context_separator = None)
    .summary("Print TEXT between groups of context, not --")
    .details(
        "This and the other separators understand `\\t`, `\\n`, `\\r`, `\\0`, `\\\\` and `\\xFF`. An \
         empty TEXT leaves a blank line, and the negation leaves nothing.",
    ),
    Flag::value("field-match-separator", "TEXT", |args, value| {
        args.print.field_match_separator = value.unescaped()?;
        Ok(())
    })
    .summary("Use TEXT for the : in selected lines"),
    Flag::value("field-context-separator", "TEXT", |args, value| {
        args.print.field_context_separator = value.unescaped()?;
        Ok(())
    })
    .summary("Use TEXT for the - in context lines"),
    Flag::value("path-separator", "BYTE", |args, value| {
        args.print.path_separator = match value.unescaped()?[..] {
            [] => None,
            [byte] => Some(byte),
            ref bytes => return Err(ValueError(format!("it must be one byte, not {}", bytes.len()))),
        };
        Ok(())
    })
    .summary("Print BYTE between the parts of a path")
    .details("An empty value brings back the system's own."),
    Flag::switch("line-buffered", |args, on| args.buffering = on.then_some(Buffering::Line))
        .negation("no-line-buffered")
        .summary("Write results as soon as they are found")
        .details(
            "This is the default on a terminal. Results from a live pipe, as of `tail -f`, are written at \
             once in any case.",
        ),
    Flag::switch("block-buffered", |args, on| args.buffering = on.then_some(Buffering::Block))
        .negation("no-block-buffered")
        .summary("Gather results into large writes")
        .details("This is the default when the output is a pipe or a file."),
];

#[cfg(test)]
mod tests {
    #[test]
    fn shells_are_offered_every_hyperlink_alias() {
        let mut known: Vec<_> = nerode::grep::print::HyperlinkFormat::aliases().collect();
        let mut offered = super::HYPERLINK_ALIASES.to_vec();
        known.sort_unstable();
        offered.sort_unstable();
        assert_eq!(offered, known);
    }
}
