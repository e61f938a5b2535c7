//! Advice for those who type what grep would take. It changes neither the output nor the status.

use std::ffi::OsStr;
use std::path::Path;

use nerode::grep::matcher::query::Query;
use nerode::grep::os;

const ALWAYS_RECURSIVE: &str = "directories are searched without a flag";

/// What to use in place of a flag of grep's that `nrg` lacks. `value` is what followed its `=`.
pub fn for_unknown_flag(spelling: &str, value: Option<&OsStr>) -> Option<String> {
    let value =
        |placeholder: &str| value.map_or(placeholder.into(), |value| value.to_string_lossy().into_owned());
    Some(match spelling {
        "--include" => format!("use --glob '{}'", value("GLOB")),
        "--exclude" => format!("use --glob '!{}'", value("GLOB")),
        "--exclude-dir" => format!("use --glob '!{}/'", value("GLOB").trim_end_matches('/')),
        "--exclude-from" => format!("use --ignore-file {}", value("FILE")),
        "--recursive" | "--directories" => ALWAYS_RECURSIVE.into(),
        "-R" | "--dereference-recursive" => format!("{ALWAYS_RECURSIVE}, and --follow follows links"),
        "-G" | "--basic-regexp" | "--extended-regexp" => "patterns are always extended, as in 'a|b'".into(),
        "-D" | "--devices" => "devices and pipes are read only if they are named".into(),
        "--perl-regexp" => "use --pcre2".into(),
        "--binary-files" => "use --text or --binary".into(),
        "--silent" => "use --quiet".into(),
        "--group-separator" => "use --context-separator".into(),
        "--no-group-separator" => "use --no-context-separator".into(),
        "-y" => "use --ignore-case".into(),
        _ if matches!(spelling.as_bytes(), [b'-', b'1'..=b'9']) => "use --context NUM".into(),
        _ => return None,
    })
}

/// For a flag whose value is missing or was refused, and which takes none or another in grep.
pub fn for_bad_value(spelling: &str) -> Option<&'static str> {
    match spelling {
        "-E" => Some("-E is --encoding; patterns are always extended, so leave out grep's -E"),
        "-d" => Some("-d is --max-depth; directories are searched without a flag"),
        "-Z" => Some("-Z is --fuzzy and needs a number, as in -Z1; grep's -Z is --null"),
        "--color" => Some("unlike grep's, --color needs a value, as in --color=auto"),
        _ => None,
    }
}

/// A `-r` on the command line, which to grep means a recursive search.
#[derive(Clone)]
pub struct ShortReplace {
    value: String,
    /// Whether the value was in the same word, as in `-rn`.
    is_attached: bool,
    operands_before: usize,
}

impl ShortReplace {
    /// `parser` has just read the `-r`.
    pub fn peek(mut parser: lexopt::Parser, operands_before: usize) -> Option<ShortReplace> {
        let value = parser.clone().value().ok()?.into_string().ok()?;
        // The parser refuses to go on after the `=` of `-r=n`, which nobody types for grep.
        let is_attached = parser.try_raw_args().is_none() && parser.next().is_ok();
        Some(ShortReplace { value, is_attached, operands_before })
    }

    /// `operands` are all those of the command line.
    pub fn note(&self, operands: &[impl AsRef<Path>], has_pattern_flag: bool) -> Option<String> {
        let ShortReplace { value, is_attached, operands_before } = self;
        let took_flags = match value.strip_prefix('-') {
            _ if *is_attached => is_flag_cluster(value),
            Some(flags) => {
                is_flag_cluster(flags) || flags.starts_with("-include") || flags.starts_with("-exclude")
            }
            None => false,
        };
        // In `-r foo src`, `foo` is the replacement and `src` the pattern.
        let took_pattern = || {
            let is_directory =
                |first: &Path| first.is_dir() && !(operands.len() == 1 && os::stdin_is_redirected());
            !is_attached
                && !has_pattern_flag
                && *operands_before == 0
                && match operands {
                    [] => true,
                    [first, rest @ ..] => {
                        is_directory(first.as_ref()) && rest.iter().all(|path| path.as_ref().is_dir())
                    }
                }
        };
        let space = if *is_attached { "" } else { " " };
        (took_flags || took_pattern())
            .then(|| format!("-r{space}{value} means --replace {value}; {ALWAYS_RECURSIVE}"))
    }
}

/// Whether grep would read `letters` as flags, as it does `ni`, `ne` and `nA3`, but not `new`.
fn is_flag_cluster(letters: &str) -> bool {
    const SWITCHES: &str = "EFGHILPRTUZabchilnoqsvwxz";

    let with_count =
        letters.trim_end_matches(|c: char| c.is_ascii_digit()).strip_suffix(['A', 'B', 'C', 'm']);
    let switches = with_count.or_else(|| letters.strip_suffix(['e', 'f'])).unwrap_or(letters);
    let is_new_switch = |(at, letter)| SWITCHES.contains(letter) && !switches[..at].contains(letter);
    !letters.is_empty() && switches.char_indices().all(is_new_switch)
}

/// For `-h` with operands, where the help is printed in place of a search.
pub const SHORT_HELP: &str = "-h is --help; grep's -h is --no-filename (-I)";

/// For a search that found nothing, if it has grep's basic syntax for alternatives, as in `cat\|dog`.
pub fn for_no_match(query: &Query) -> Option<&'static str> {
    let joins_words = |pattern: &String| {
        pattern.match_indices(r"\|").any(|(at, bar)| {
            pattern[..at].ends_with(char::is_alphanumeric)
                && pattern[at + bar.len()..].starts_with(char::is_alphanumeric)
        })
    };
    (!query.fixed_strings && query.patterns.iter().any(joins_words))
        .then_some(r"\| matches a bar; for alternatives write 'a|b', as with grep -E")
}
