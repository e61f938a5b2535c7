//! Compiling, and each scan loop, beside the `regex` crate. Run with `cargo bench --bench engine`.

use std::hint::black_box;
use std::time::Duration;

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use nerode::grep::matcher::Matcher;
use nerode::grep::matcher::native::NativeMatcher;
use nerode::grep::matcher::native::explain;
use nerode::grep::matcher::query::Query;
use nerode::grep::{Chunking, Span};

/// Lines of made-up words, the common ones far more common, as in prose.
fn prose(len: usize) -> Vec<u8> {
    const LETTERS: &[u8] = b"eeeeeetttttaaaaooooiiiinnnnsssshhhrrrddllcumwfgypbvk";
    let mut rng = fastrand::Rng::with_seed(1);
    let mut word = || (0..rng.usize(2..10)).map(|_| LETTERS[rng.usize(..LETTERS.len())]).collect::<Vec<u8>>();
    let words: Vec<Vec<u8>> = (0..20_000).map(|_| word()).collect();
    let mut text = Vec::with_capacity(len + 16);
    while text.len() < len {
        text.extend_from_slice(&words[(words.len() as f64).powf(rng.f64()) as usize - 1]);
        text.push(if rng.u32(..10) == 0 { b'\n' } else { b' ' });
    }
    text
}

fn word_list(count: usize, len: usize) -> String {
    let mut rng = fastrand::Rng::with_seed(2);
    (0..count).map(|_| (0..len).map(|_| rng.lowercase()).collect()).collect::<Vec<String>>().join("|")
}

fn query(pattern: &str) -> Query {
    Query { patterns: vec![pattern.into()], ..Query::default() }
}

fn peer(pattern: &str) -> regex::bytes::Regex {
    regex::bytes::RegexBuilder::new(pattern).multi_line(true).size_limit(1 << 30).build().unwrap()
}

fn our_lines(matcher: &NativeMatcher, text: &[u8]) -> usize {
    let mut lines = Vec::new();
    matcher.scanner().matching_lines(text, &mut lines).unwrap();
    lines.len()
}

fn peer_lines(regex: &regex::bytes::Regex, text: &[u8]) -> usize {
    let next_line = |at: usize| {
        let end = regex.shortest_match_at(text.get(..).filter(|_| at < text.len())?, at)?;
        Some(memchr::memchr(b'\n', &text[end..]).map_or(text.len(), |rest| end + rest + 1))
    };
    std::iter::successors(next_line(0), |&at| next_line(at)).count()
}

fn compiling(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("compile and search one line");
    let line = b"2026-03-01 the quick brown fox wrote to ann@example.org";
    let words = word_list(1000, 8);
    let patterns = [
        ("literal", "example"),
        ("caseless", "(?i)quick brown"),
        ("classes", r"[\w.]+@\w+\.\w+"),
        ("counted", r"\b\w{40}\b"),
        ("1000 words", &words),
    ];
    for (name, pattern) in patterns {
        group.bench_function(BenchmarkId::new(name, "nerode"), |bencher| {
            bencher.iter(|| our_lines(&NativeMatcher::new(&query(black_box(pattern))).unwrap(), line));
        });
        group.bench_function(BenchmarkId::new(name, "regex"), |bencher| {
            bencher.iter(|| peer_lines(&peer(black_box(pattern)), line));
        });
    }
}

fn scan_loops(criterion: &mut Criterion) {
    let text = prose(4 << 20);
    let mut group = criterion.benchmark_group("matching lines");
    group.throughput(Throughput::Bytes(text.len() as u64));
    let (short_words, long_words) = (word_list(60, 5), word_list(5000, 9));
    // Each is named by the loop that its plan must have.
    let patterns = [
        ("KMP", "weather"),
        ("class skipping", "(?i)weather"),
        ("nibble buckets", "(?i)weather|climate|tornado"),
        ("Aho-Corasick", &short_words),
        ("hashed filter", &long_words),
        ("class-run masks", "[a-z]{9} +[a-z]{9} +[a-z]{9} +[a-z]{9}"),
        ("interleaved DFA", "(?:[aeiou][^aeiou\n]|[st]h|e |[rl]e){9}"),
    ];
    for (name, pattern) in patterns {
        let (matcher, regex) = (NativeMatcher::new(&query(pattern)).unwrap(), peer(pattern));
        assert_eq!(our_lines(&matcher, &text), peer_lines(&regex, &text), "{name}");
        let plan = explain::plan(&query(pattern), Some(&text)).unwrap();
        if !plan.contains(name) {
            eprintln!("on this processor, \"{name}\" runs another loop:\n{plan}");
        }
        group.bench_function(BenchmarkId::new(name, "nerode"), |bencher| {
            bencher.iter(|| our_lines(&matcher, &text))
        });
        group.bench_function(BenchmarkId::new(name, "regex"), |bencher| {
            bencher.iter(|| peer_lines(&regex, &text))
        });
    }
}

/// The states of this pattern never meet, so every chunk of a long line takes the shuffle.
fn shuffle(criterion: &mut Criterion) {
    let text: Vec<u8> = prose(4 << 20).into_iter().filter(|&byte| byte != b'\n').collect();
    let pattern = "^(?:[^e]*e[^e]*e[^e]*e)*$";
    let (matcher, regex) = (NativeMatcher::new(&query(pattern)).unwrap(), peer(pattern));
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let mut group = criterion.benchmark_group("one long line");
    group.throughput(Throughput::Bytes(text.len() as u64));
    group.bench_function(BenchmarkId::new("shuffle", "nerode"), |bencher| {
        bencher.iter(|| {
            one_thread
                .install(|| matcher.line_matches_in_chunks(&text, Span::of(&text), &Chunking::new(256 << 10)))
        });
    });
    group.bench_function(BenchmarkId::new("shuffle", "regex"), |bencher| {
        bencher.iter(|| regex.is_match(&text))
    });
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(20).warm_up_time(Duration::from_millis(200)).measurement_time(Duration::from_secs(1));
    targets = compiling, scan_loops, shuffle
}
criterion_main!(benches);
