//! Results are the same at every chunk size and thread count, and those of a naive search.

use std::fmt::Write;

use fastrand::Rng;
use nerode::grep::print::{Colors, Mode, Replacement};
use nerode::grep::{BinaryMode, InputSizes, NulCheck, Origin};

use crate::harness::{Search, Via, pool};

const PATTERNS: [&str; 7] = ["a", "ab|c", "^$", "b+$", "x*", "^a", "q"];

fn random_text(rng: &mut Rng, alphabet: &[u8]) -> Vec<u8> {
    (0..rng.usize(..120)).map(|_| alphabet[rng.usize(..alphabet.len())]).collect()
}

pub fn random_search(rng: &mut Rng, patterns: &[&str]) -> Search {
    let mut search = Search::new(patterns[rng.usize(..patterns.len())]);
    let mut rarely = || rng.u8(..4) == 0;
    let options = &mut search.options;
    (options.invert, options.stop_on_nonmatch) = (rarely(), rarely() && rarely());
    options.passthru = rarely() && rarely();
    if !options.passthru && rng.bool() {
        (options.before_context, options.after_context) = (rng.usize(..4), rng.usize(..4));
    }
    options.max_count = (rng.u8(..4) == 0).then(|| rng.u64(1..6));
    search
}

fn in_chunks(rng: &mut Rng, search: &Search) -> Search {
    let mut search = search.clone();
    search.options.pool = pool(rng.usize(1..5));
    if rng.bool() {
        search.options.chunk_size = Some(rng.usize(1..30));
        return search;
    }
    let mut size = || rng.usize(1..30);
    search.options.thresholds = InputSizes {
        chunk: size(),
        first_chunk: size(),
        long_line: size(),
        parallel: size(),
        walked_parallel: size(),
        mapped: 4 * size() as u64,
    };
    search
}

/// The standard format with line numbers and offsets, one line at a time.
fn naive(search: &Search, text: &str) -> String {
    let (options, regex) = (&search.options, regex::Regex::new(&search.query.patterns[0]).unwrap());
    let mut rows: Vec<(Option<char>, usize, &str)> = Vec::new();
    let (mut offset, mut count, mut owed) = (0, 0, 0);
    for line in text.split_inclusive('\n') {
        let is_selected = regex.is_match(line.trim_end_matches('\n')) != options.invert;
        let is_over = options.max_count.is_some_and(|limit| count >= limit);
        let mut mark = (options.passthru || owed > 0).then_some('-');
        if is_selected && (!is_over || owed > 0 && !options.stop_on_nonmatch) {
            mark = Some(':');
        }
        owed = usize::saturating_sub(owed, 1);
        if is_selected && !is_over {
            for (mark, ..) in rows.iter_mut().rev().take(options.before_context) {
                mark.get_or_insert('-');
            }
            (count, owed) = (count + 1, options.after_context);
        }
        rows.push((mark, offset, line.trim_end_matches('\n')));
        offset += line.len();
        if options.stop_on_nonmatch && (is_over || !is_selected) && count > 0 {
            break;
        }
    }
    let mut output = String::new();
    for (index, &(mark, offset, line)) in rows.iter().enumerate() {
        let Some(mark) = mark else { continue };
        if options.before_context + options.after_context > 0
            && !output.is_empty()
            && rows[index - 1].0.is_none()
        {
            output.push_str("--\n");
        }
        writeln!(output, "{}{mark}{offset}{mark}{line}", index + 1).unwrap();
    }
    output
}

#[test]
fn lines_and_context_are_those_of_a_naive_search() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..2500 {
        let text = random_text(&mut rng, b"abc xx\n\n\n");
        let mut search = random_search(&mut rng, &PATTERNS);
        (search.print.line_number, search.print.byte_offset) = (true, true);
        let text_shown = str::from_utf8(&text).unwrap();
        let expected = naive(&search, text_shown);
        for search in [in_chunks(&mut rng, &search), search] {
            let via = [Via::File, Via::DiskFile, Via::Stream(rng.usize(1..50))][rng.usize(..3)];
            assert_eq!(search.run(&text, via).0, expected, "{text_shown:?} {via:?} {search:?}");
        }
    }
}

pub fn randomize_format(rng: &mut Rng, search: &mut Search) {
    let modes =
        [Mode::Json, Mode::Count, Mode::CountMatches, Mode::FilesWithMatches, Mode::FilesWithoutMatch];
    let print = &mut search.print;
    print.mode = modes.get(rng.usize(..10)).copied().unwrap_or(Mode::Lines);
    let mut rarely = || rng.u8(..5) == 0;
    (print.with_path, print.heading, print.line_number, print.column) =
        (rarely(), rarely(), rarely(), rarely());
    (print.only_matching, print.per_match, print.trim, print.stats) =
        (rarely(), rarely(), rarely(), rarely());
    print.colors = rarely().then(Colors::default);
    print.replacement = rarely().then(|| Replacement { text: b"<$0>".to_vec(), ..Replacement::default() });
    print.window = (rarely() && rarely()).then_some(1);
    (print.max_columns, print.max_columns_preview) = (rarely().then_some(4), rarely());
    search.origin = if rarely() { Origin::Walked } else { Origin::Named };
    search.options.binary = if rarely() { BinaryMode::Text } else { BinaryMode::Skip };
    search.options.nul_check =
        if rng.bool() { NulCheck::Everywhere } else { NulCheck::StartAndReportedLines };
}

/// All of a search's result but its timings.
pub fn result(search: &Search, text: &[u8], via: Via) -> (String, bool, [u64; 3]) {
    let (mut output, outcome) = search.run(text, via);
    if let (Some(start), Some(end)) = (output.find(r#""elapsed""#), output.find(r#""searches""#)) {
        output.replace_range(start..end, "");
    }
    let stats = outcome.stats;
    let kept = [stats.matched_lines, stats.matches, stats.bytes_searched];
    (output, outcome.matched, if search.print.stats { kept } else { [0; 3] })
}

#[test]
fn no_format_depends_on_chunks() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..3000 {
        let alphabet: &[u8] = if rng.u8(..4) == 0 { b"aaabbbccc   \n\n\n\n\n\n\0" } else { b"abc x\n\n" };
        let text = random_text(&mut rng, alphabet);
        let multiline = rng.u8(..3) == 0;
        let mut search = random_search(
            &mut rng,
            if multiline { &[r"a\n", r"\s+", r"b\n*", r"a[^x]*c|$"] } else { &PATTERNS },
        );
        search.query.multiline = multiline;
        search.options.stop_on_nonmatch &= !multiline;
        randomize_format(&mut rng, &mut search);
        let chunked = in_chunks(&mut rng, &search);
        let shown = text.escape_ascii();
        assert_eq!(
            result(&chunked, &text, Via::File),
            result(&search, &text, Via::DiskFile),
            "{shown} {chunked:?}"
        );
    }
}

#[test]
fn a_line_that_passes_in_pieces_counts_as_it_does_whole() {
    let patterns = [
        "ab",
        "a+b",
        "^a.*c$",
        r"\bab?\b",
        "é.a",
        "(?<=ab)c(?!a)",
        "[^c]{20}",
        ".*cc|a",
        "b$",
        "x*",
        "^$",
        "q",
        "^(?=.*ccc)(?!.*bbb)",
        "(?<=a.*)bbc",
        r"(?-u:\xC3)",
        r"\Aa|c\z",
    ];
    let mut rng = Rng::with_seed(4);
    for _ in 0..4000 {
        let mut pick = |from: &[&'static str]| from[rng.usize(..from.len())];
        let mut search = Search::new(pick(&patterns));
        let (and, not, end) = (pick(&patterns), pick(&patterns), pick(&["\n", "\n", "\r\n"]));
        let unit =
            |rng: &mut Rng| if rng.u8(..80) == 0 { end } else { ["a", "b", "c", "é", " "][rng.usize(..5)] };
        let text: String = (0..rng.usize(..400)).map(|_| unit(&mut rng)).collect();
        search.query.and.extend((rng.u8(..6) == 0).then(|| and.to_owned()));
        search.query.not.extend((rng.u8(..6) == 0).then(|| not.to_owned()));
        search.print.mode = [Mode::Count, Mode::CountMatches, Mode::FilesWithMatches][rng.usize(..3)];
        search.options.binary = BinaryMode::Text;
        search.options.invert = rng.u8(..4) == 0;
        search.options.stop_on_nonmatch = rng.u8(..8) == 0;
        search.options.max_count = (rng.u8(..6) == 0).then(|| rng.u64(1..3));
        let (in_pieces, via) = (in_chunks(&mut rng, &search), Via::Stream(rng.usize(1..40)));
        let text = text.as_bytes();
        let (shown, expected) = (text.escape_ascii(), result(&search, text, Via::File));
        assert_eq!(result(&in_pieces, text, via), expected, "{shown} {via:?} {in_pieces:?}");
    }
}

/// Large enough to be mapped, with lines and NUL bytes around every size that matters.
#[test]
fn large_inputs_do_not_depend_on_how_they_are_read() {
    let mut rng = Rng::with_seed(3);
    let mut lines = Vec::new();
    while lines.len() < 3 << 20 {
        let length = if rng.u16(..3000) == 0 { rng.usize(..200_000) } else { rng.usize(..300) };
        lines.extend(std::iter::repeat_n(b'y', length));
        lines.extend_from_slice(if rng.u8(..40) == 0 { b"a a\n" } else { b"\n" });
    }
    for round in 0..60 {
        let mut text = lines.clone();
        if round % 6 == 0 {
            let at = rng.usize(..text.len());
            text.splice(at..at, std::iter::repeat_n(b'y', 5 << 19));
        }
        for _ in 0..rng.usize(..3) {
            let at = rng.usize(..text.len());
            text[at] = 0;
        }
        let mut search = random_search(&mut rng, &["a", "a", "q", r"a|\x00"]);
        randomize_format(&mut rng, &mut search);
        search.options.max_count = search.options.max_count.map(|limit| limit * 60);
        search.options.no_mmap = true;
        let expected = result(&search, &text, Via::File);
        search.options.no_mmap = rng.u8(..4) == 0;
        search.options.pool = pool(rng.usize(1..6));
        search.options.chunk_size = rng.bool().then(|| rng.usize(1000..100_000));
        let via = if rng.bool() { Via::File } else { Via::DiskFile };
        assert!(result(&search, &text, via) == expected, "round {round}: {via:?} {search:?}");
    }
}
