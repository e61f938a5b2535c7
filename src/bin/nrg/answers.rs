//! Answers about patterns: `--explain`, `--dot`, `--compare` and `--to-regex`.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use nerode::grep::matcher::native::explain::{self, Refutability};
use nerode::grep::matcher::query::Query;
use nerode::{ErrorKind, Language};

use crate::args::Question;
use crate::engine;
use crate::error::CommandError;
use crate::settings::Inquiry;
use crate::status::Status;
use crate::status::print;

/// How much of a sample file is read. The planner looks at less than this.
const SAMPLE: u64 = 64 << 10;
/// The monoid's elements are counted up to this many, since there can be exponentially many.
const MAX_MONOID: usize = 10_000;

pub fn answer(inquiry: &Inquiry) -> Result<Status, CommandError> {
    let Inquiry { question, query, sample } = inquiry;
    match question {
        Question::Explain => explain(query, sample.as_deref()),
        Question::Dot => print(&language(query)?.to_dot()),
        Question::ToRegex => print(&(language(query)?.to_regex().map_err(refused)? + "\n")),
        Question::Compare => compare(query),
    }
}

fn refused(cause: nerode::Error) -> CommandError {
    match cause.kind() {
        // PCRE2 cannot help with these questions.
        ErrorKind::NeedsBacktracking => CommandError::Pattern { cause: cause.into(), advice: None },
        _ => engine::refused(cause),
    }
}

fn language(query: &Query) -> Result<Language, CommandError> {
    explain::language(query).map_err(refused)
}

/// In double quotes, with escapes for what would not show or is not UTF-8.
fn quoted(string: &[u8]) -> String {
    let escaped = string.utf8_chunks().map(|chunk| {
        let valid = format!("{:?}", chunk.valid());
        format!("{}{}", &valid[1..valid.len() - 1], chunk.invalid().escape_ascii())
    });
    format!("\"{}\"", escaped.collect::<String>())
}

fn explain(query: &Query, sample: Option<&Path>) -> Result<Status, CommandError> {
    let read = |path: &Path| {
        let mut text = Vec::new();
        let read = File::open(path).and_then(|file| file.take(SAMPLE).read_to_end(&mut text));
        read.map(|_| text).map_err(|cause| CommandError::Read { path: path.into(), cause })
    };
    // The plan is worth having even if the DFA turns out too large.
    print(&explain::plan(query, sample.map(read).transpose()?.as_deref()).map_err(refused)?)?;
    let refutable = match explain::refutability(query).map_err(refused)? {
        Refutability::Unanchored => "no, since a match can start anywhere".into(),
        Refutability::Never => "no, since any valid text can go on to a match".into(),
        Refutability::By { start, has_lookaround } => {
            let delay = if has_lookaround { ", once its lookarounds are decided" } else { "" };
            format!("yes, as by {}{delay}", quoted(&start))
        }
    };
    print(&format!("refutable before the input ends: {refutable}\n"))?;
    let language = language(query)?;
    let size = match () {
        _ if language.is_empty() => "empty",
        _ if language.is_finite() => "finite",
        _ => "infinite",
    };
    print(&format!(
        "states: {} before minimizing, {} after\nmonoid: {}\nlanguage: {size}\nshortest match: {}\n",
        language.state_count_before_minimizing(),
        language.state_count(),
        language
            .monoid_size(MAX_MONOID)
            .map_or("too large to list".into(), |size| format!("{size} elements")),
        language.shortest().map_or("none".into(), |string| quoted(&string)),
    ))
}

fn compare(query: &Query) -> Result<Status, CommandError> {
    let [first, second] = &query.patterns[..] else {
        return Err(CommandError::Usage("--compare takes exactly two patterns"));
    };
    let language_of =
        |pattern: &String| language(&Query { patterns: vec![pattern.clone()], ..query.clone() });
    let found = language_of(first)?.compare(&language_of(second)?).map_err(refused)?;
    let strings = [
        ("only first", found.only_in_first()),
        ("only second", found.only_in_second()),
        ("both", found.in_both()),
    ];
    let lines =
        strings.into_iter().filter_map(|(name, string)| Some(format!("{name}: {}\n", quoted(string?))));
    print(&format!("{}\n{}", found.relation(), lines.collect::<String>()))
}
