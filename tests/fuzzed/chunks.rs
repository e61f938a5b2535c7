//! A search in small chunks on two threads, or of a trickling pipe, prints what one on one thread does.

#[path = "../common/trickle.rs"]
mod trickle;

use std::io::{Seek, Write};
use std::path::Path;
use std::sync::LazyLock;

use nerode::grep::matcher::native::NativeMatcher;
use nerode::grep::matcher::query::{LineEnding, Query};
use nerode::grep::print::{Mode, PrintOptions, Printer};
use nerode::grep::{BinaryMode, Input, InputSource, Origin, SearchOptions, Searcher, ThreadPool};

use crate::case::{AMPLE_STATES, Case, SIZE_LIMIT};
use trickle::Trickle;

/// Filters start after 256 bytes, and are tuned after 128 KiB.
const LENGTHS: [usize; 8] = [0, 0, 0, 0, 0, 300, 1000, 5000];
const TUNED: usize = 300 << 10;
/// Each chunk costs a hand-over between threads.
const MAX_CHUNKS: usize = 64;

static POOL: LazyLock<ThreadPool> = LazyLock::new(|| ThreadPool::new(2));

/// The lines of the pattern are the main one, `--and` and `--not`.
fn query(case: &mut Case<'_>) -> Query {
    let mut patterns = case.pattern.splitn(3, '\n').map(String::from);
    let mut next = || patterns.next().into_iter().collect();
    Query {
        patterns: next(),
        and: next(),
        not: next(),
        multiline: case.one_in(2),
        boolean: case.one_in(2),
        no_unicode: case.one_in(8),
        line_ending: case.pick(&[LineEnding::LfOrCrlf, LineEnding::Lf, LineEnding::Crlf, LineEnding::Nul]),
        pattern_size_limit: Some(SIZE_LIMIT),
        state_memory_limit: Some(case.state_budget()),
        work_limit: Some(u64::MAX),
        ..Query::default()
    }
}

pub fn check(input: &[u8]) {
    let Some(mut case) = Case::read(input) else { return };
    let query = query(&mut case);
    let Ok(matcher) = NativeMatcher::new(&query) else { return };
    let is_long = case.one_in(128) && query.state_memory_limit == Some(AMPLE_STATES);
    let len = if is_long { TUNED } else { case.pick(&LENGTHS) };
    let text = case.text_of(len);
    let print = PrintOptions {
        mode: case.pick(&[Mode::Lines, Mode::Lines, Mode::Count, Mode::CountMatches, Mode::FilesWithMatches]),
        only_matching: case.one_in(2),
        line_number: true,
        byte_offset: true,
        ..PrintOptions::default()
    };
    let whole = SearchOptions {
        invert: case.one_in(4),
        before_context: case.pick(&[0, 0, 1, 3]),
        after_context: case.pick(&[0, 0, 1, 3]),
        max_count: case.pick(&[None, None, None, Some(2)]),
        line_ending: query.line_ending,
        binary: BinaryMode::Text,
        ..SearchOptions::default()
    };
    let size = 1 + case.below(16) + text.len() / MAX_CHUNKS;
    let is_piped = case.one_in(3);
    let chunked = SearchOptions { chunk_size: Some(size), pool: POOL.clone(), ..whole.clone() };

    let mut file = tempfile::tempfile().unwrap();
    file.write_all(&text).unwrap();
    let [expected, got] = [(&whole, false), (&chunked, is_piped)].map(|(options, is_piped)| {
        file.rewind().unwrap();
        let (mut pipe, mut output) = (Trickle(&text, size), Vec::new());
        let source = if is_piped { InputSource::Stream(&mut pipe) } else { InputSource::File(&file) };
        let input = Input { path: Path::new("f"), origin: Origin::Named, source, max_count: None };
        let printer = Printer::new(&print, options, &matcher);
        let outcome = Searcher::new(&matcher, &printer, options).search(input, &mut output).unwrap();
        (outcome.matched, bytes_shown(output))
    });
    assert_eq!(
        got, expected,
        "{query:?} {chunked:?} {:?}, only matching: {}, piped: {is_piped}",
        print.mode, print.only_matching
    );
}

/// Readable in a failure, and quick for the usual output.
fn bytes_shown(bytes: Vec<u8>) -> Result<String, Vec<u8>> {
    String::from_utf8(bytes).map_err(|error| error.into_bytes())
}
