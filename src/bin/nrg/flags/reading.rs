//! Flags that decide how a file's bytes become lines of text.

use nerode::grep::matcher::query::LineEnding;
use nerode::grep::{BinaryMode, Encoding};

use super::{Flag, ValueError, ValueKind};
use crate::args::{Args, Conversion};

/// Each level takes some stack and some buffers, and an archive can be made to hold itself.
const MAX_ARCHIVE_DEPTH: usize = 32;

/// The labels that shells offer. Any WHATWG label is accepted.
const COMMON_ENCODINGS: &[&str] = &[
    "auto",
    "none",
    "utf-8",
    "utf-16le",
    "utf-16be",
    "latin1",
    "windows-1250",
    "windows-1251",
    "windows-1252",
    "iso-8859-2",
    "iso-8859-15",
    "koi8-r",
    "macintosh",
    "shift_jis",
    "euc-jp",
    "euc-kr",
    "gbk",
    "gb18030",
    "big5",
];

pub(super) const FLAGS: &[Flag] = &[
    Flag::switch("text", |args, on| {
        args.search.binary = if on { BinaryMode::Text } else { BinaryMode::Skip }
    })
    .short('a')
    .negation("no-text")
    .summary("Search and print binary files as text")
    .details("Of `-a` and `--binary`, the last wins."),
    Flag::switch("binary", |args, on| {
        args.search.binary = if on { BinaryMode::Report } else { BinaryMode::Skip }
    })
    .negation("no-binary")
    .summary("Also say which binary files match")
    .details(
        "A file is binary if it has a NUL byte. Normally the search of a file found in a directory \
         ends there. With this flag it goes on, as it always does for an operand, and a one-line \
         notice takes the place of the matching lines.",
    ),
    Flag::value("encoding", "ENCODING", |args, value| {
        let label = value.text()?;
        args.search.encoding =
            Encoding::from_label(&label).ok_or_else(|| ValueError(format!("unknown encoding: {label}")))?;
        Ok(())
    })
    .short('E')
    .unset_by("no-encoding", |args| args.search.encoding = Encoding::Auto)
    .completes(ValueKind::OneOf(COMMON_ENCODINGS))
    .summary("Decode files from ENCODING, such as utf-16le")
    .details(
        "Any label of the WHATWG Encoding Standard will do. A byte-order mark for UTF-8 or UTF-16 \
         outranks it. The default, `auto`, obeys such a mark, or one for UTF-32 or GB18030, and otherwise \
         takes the bytes as they are; `none` takes even the mark as it is. Output is UTF-8.",
    ),
    Flag::switch("crlf", set_crlf).negation("no-crlf").summary("Treat CRLF as the line end").details(
        "With no flag, lines end at LF and `$` also matches before a CRLF. With `--crlf`, `^` and `$` \
             also match at a lone CR, `.` never matches CR, and lines that nrg ends itself get CRLF. With \
             `--no-crlf`, CR is an ordinary character. Of `--crlf` and `--null-data`, the last wins.",
    ),
    Flag::switch("null-data", |args, _| args.query.line_ending = LineEnding::Nul)
        .summary("Treat NUL as the line end")
        .details("For the output of `find -print0` and the like. No file then counts as binary."),
    Flag::switch("search-zip", set_search_zip)
        .short('z')
        .negation("no-search-zip")
        .summary("Decompress files before searching them")
        .details(
            "gzip, zstd, xz, lzma, bzip2, lz4 and compress are known by their first bytes, on standard input \
             too, and brotli by the name's end, .br. The program `uncompress` is run for compress. A file that \
             is cut short or damaged, or is not what its name says, is searched as far as it can be and is \
             then an error. Archives need `--archives`. Of `-z` and `--pre`, the last wins.",
        ),
    Flag::switch("archives", set_archives)
        .negation("no-archives")
        .summary("Also search inside tar and zip archives")
        .details(
            "It implies `-z`, and reaches all that is a zip, such as a jar, a wheel or a docx. A member is \
             named as in `a.tgz{dir/f.c}`, or `a.zip{in.tgz:dir/f.c}` if it is nested, and is searched as a \
             file in a directory would be. Globs and types choose among members, and an archive is opened \
             unless one leaves it out. With `--files`, members are listed. Nothing is extracted.\n\n\
             \x20   nrg --archives -t java -w getInstance ~/.m2",
        ),
    Flag::value("archive-depth", "NUM", |args, value| {
        match value.number()? {
            depth @ ..=MAX_ARCHIVE_DEPTH => args.archive_depth = Some(depth),
            _ => return Err(ValueError(format!("it can be at most {MAX_ARCHIVE_DEPTH}"))),
        }
        Ok(())
    })
    .summary("Open archives up to NUM inside one another")
    .details("The default is 3. An archive that lies deeper is an error that names it."),
    Flag::value("max-expansion", "RATIO", |args, value| {
        args.max_expansion = Some(value.number()?);
        Ok(())
    })
    .summary("Unpack a file to at most RATIO times its size")
    .details(
        "For `-z` and `--archives`. The default is 20000, and 0 sets no limit. A file under 128 KiB counts as \
         that large. Past the limit, the rest of the file is left unsearched, which is an error.",
    ),
    Flag::value("pre", "COMMAND", |args, value| {
        if value.0.is_empty() {
            cancel_preprocessor(args);
        } else {
            args.conversion = Conversion::Preprocess(value.0);
        };
        Ok(())
    })
    .unset_by("no-pre", cancel_preprocessor)
    .completes(ValueKind::Command)
    .summary("Search what COMMAND prints for each file")
    .details(
        "COMMAND is one program, run without a shell. It gets the path as its only argument and the \
         file as its standard input; if it fails, that is an error. Standard input itself is never \
         preprocessed. A process for each file is slow, so narrow it with `--pre-glob`.\n\n\
         \x20   nrg --pre ./pdf-to-text --pre-glob '*.pdf' PATTERN",
    ),
    Flag::value("pre-glob", "GLOB", |args, value| {
        args.pre_globs.push(value.text()?);
        Ok(())
    })
    .summary("Use --pre only for paths that match GLOB")
    .details("Other files are searched as they are. The globs work as those of `-g` do."),
    Flag::switch("mmap", |args, on| args.mmap = Some(on))
        .negation("no-mmap")
        .summary("Allow large files to be mapped into memory")
        .details(
            "They are by default, where that is faster; `--no-mmap` always reads them. As in ripgrep, \
             `--mmap` also limits the check for NUL bytes to a file's first 64 KiB and the lines that are \
             printed, which is otherwise done only for up to ten operands that are all files.",
        ),
];

fn set_search_zip(args: &mut Args, on: bool) {
    args.conversion = match (&args.conversion, on) {
        (Conversion::Archives { .. }, true) => Conversion::Archives { with_search_zip: true },
        (_, true) => Conversion::Decompress,
        (Conversion::Preprocess(_), false) => return,
        (_, false) => Conversion::None,
    };
}

fn set_archives(args: &mut Args, on: bool) {
    args.conversion = match (&args.conversion, on) {
        (Conversion::Archives { .. }, true) => return,
        (other, true) => Conversion::Archives { with_search_zip: *other == Conversion::Decompress },
        (Conversion::Archives { with_search_zip: true }, false) => Conversion::Decompress,
        (Conversion::Archives { .. }, false) => Conversion::None,
        (_, false) => return,
    };
}

fn set_crlf(args: &mut Args, on: bool) {
    if on {
        args.query.line_ending = LineEnding::Crlf;
    } else if args.query.line_ending != LineEnding::Nul {
        args.query.line_ending = LineEnding::Lf;
    }
}

fn cancel_preprocessor(args: &mut Args) {
    if matches!(args.conversion, Conversion::Preprocess(_)) {
        args.conversion = Conversion::None;
    }
}
