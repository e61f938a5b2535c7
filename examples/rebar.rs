//! A runner for rebar, the public regex benchmark.
//!
//! It reads one benchmark in rebar's KLV format from standard input, and prints a line of
//! nanoseconds and count for each sample. `--version` prints the library's version.

use std::error::Error;
use std::io::{Read, Write};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use nerode::bytes::{Regex, RegexBuilder, RegexSet, RegexSetBuilder};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Runs end at whichever limit comes first.
#[derive(Default)]
struct Limits {
    runs: u64,
    time: Duration,
}

#[derive(Default)]
struct Benchmark<'a> {
    model: &'a str,
    patterns: Vec<&'a str>,
    case_insensitive: bool,
    unicode: bool,
    haystack: &'a [u8],
    warmup: Limits,
    measured: Limits,
}

/// Takes one `key:length:value\n` from the front of `input`.
fn take_item<'a>(input: &mut &'a [u8]) -> Option<(&'a [u8], &'a [u8])> {
    let mut fields = input.splitn(3, |&byte| byte == b':');
    let (key, len) = (fields.next()?, str::from_utf8(fields.next()?).ok()?.parse().ok()?);
    let (value, rest) = fields.next()?.split_at_checked(len)?;
    *input = rest.strip_prefix(b"\n")?;
    Some((key, value))
}

fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut start = 0;
    let unterminated = text.last().is_some_and(|&last| last != b'\n').then_some(text.len());
    memchr::memchr_iter(b'\n', text).chain(unterminated).map(move |end| {
        let line = &text[std::mem::replace(&mut start, end + 1)..end];
        line.strip_suffix(b"\r").unwrap_or(line)
    })
}

/// What the models ask of one pattern, or of several.
trait Engine: Sized {
    fn compile(benchmark: &Benchmark) -> Result<Self>;
    fn is_match(&self, text: &[u8]) -> bool;
    /// The length of each match.
    fn lengths(&self, text: &[u8]) -> impl Iterator<Item = usize>;
    /// The groups that take part, in all matches.
    fn count_groups(&self, text: &[u8]) -> usize;
}

fn compile_one(benchmark: &Benchmark, pattern: &str) -> Result<Regex> {
    Ok(RegexBuilder::new(pattern)
        .case_insensitive(benchmark.case_insensitive)
        .unicode(benchmark.unicode)
        .build()?)
}

impl Engine for Regex {
    fn compile(benchmark: &Benchmark) -> Result<Regex> {
        compile_one(benchmark, benchmark.patterns[0])
    }

    fn is_match(&self, text: &[u8]) -> bool {
        self.is_match(text)
    }

    fn lengths(&self, text: &[u8]) -> impl Iterator<Item = usize> {
        self.find_iter(text).map(|found| found.len())
    }

    fn count_groups(&self, text: &[u8]) -> usize {
        self.captures_iter(text).map(|groups| groups.iter().flatten().count()).sum()
    }
}

/// A set has no groups, so for the models that count them each pattern is also compiled alone.
struct Several {
    set: RegexSet,
    alone: Vec<Regex>,
}

impl Engine for Several {
    fn compile(benchmark: &Benchmark) -> Result<Several> {
        let Benchmark { ref patterns, case_insensitive, unicode, model, .. } = *benchmark;
        let set =
            RegexSetBuilder::new(patterns).case_insensitive(case_insensitive).unicode(unicode).build()?;
        let with_groups = patterns.iter().filter(|_| model.ends_with("captures"));
        Ok(Several {
            set,
            alone: with_groups.map(|pattern| compile_one(benchmark, pattern)).collect::<Result<_>>()?,
        })
    }

    fn is_match(&self, text: &[u8]) -> bool {
        self.set.is_match(text)
    }

    fn lengths(&self, text: &[u8]) -> impl Iterator<Item = usize> {
        self.set.find_iter(text).map(|(_, found)| found.len())
    }

    fn count_groups(&self, text: &[u8]) -> usize {
        let groups = self
            .set
            .find_iter(text)
            .filter_map(|(number, found)| self.alone[number].captures_at(text, found.start()));
        groups.map(|groups| groups.iter().flatten().count()).sum()
    }
}

impl<'a> Benchmark<'a> {
    fn parse(mut input: &'a [u8]) -> Result<Benchmark<'a>> {
        let mut benchmark = Benchmark::default();
        while !input.is_empty() {
            let (key, value) = take_item(&mut input).ok_or("expected key:length:value and a newline")?;
            let text = || str::from_utf8(value);
            match key {
                b"model" => benchmark.model = text()?,
                b"pattern" => benchmark.patterns.push(text()?),
                b"case-insensitive" => benchmark.case_insensitive = text()?.parse()?,
                b"unicode" => benchmark.unicode = text()?.parse()?,
                b"haystack" => benchmark.haystack = value,
                b"max-iters" => benchmark.measured.runs = text()?.parse()?,
                b"max-time" => benchmark.measured.time = Duration::from_nanos(text()?.parse()?),
                b"max-warmup-iters" => benchmark.warmup.runs = text()?.parse()?,
                b"max-warmup-time" => benchmark.warmup.time = Duration::from_nanos(text()?.parse()?),
                _ => {}
            }
        }
        Ok(benchmark)
    }

    /// Times `work`, and then, off the clock, makes a count of its result.
    fn sample<T>(
        &self,
        work: impl Fn() -> T,
        count: impl Fn(T) -> Result<usize>,
    ) -> Result<Vec<(Duration, usize)>> {
        let run = |limits: &Limits| {
            let began = Instant::now();
            let sample = |_| {
                let (start, result) = (Instant::now(), std::hint::black_box(work()));
                Ok((start.elapsed(), count(result)?))
            };
            (0..limits.runs)
                .take_while(|&run| run == 0 || began.elapsed() < limits.time)
                .map(sample)
                .collect()
        };
        Result::<Vec<_>>::and_then(run(&self.warmup), |_| run(&self.measured))
    }

    fn run(&self) -> Result<Vec<(Duration, usize)>> {
        if self.patterns.len() == 1 { self.run_with::<Regex>() } else { self.run_with::<Several>() }
    }

    fn run_with<E: Engine>(&self) -> Result<Vec<(Duration, usize)>> {
        let (engine, text) = (E::compile(self)?, self.haystack);
        match self.model {
            "compile" => self.sample(|| E::compile(self), |engine| Ok(engine?.lengths(text).count())),
            "count" => self.sample(|| engine.lengths(text).count(), Ok),
            "count-spans" => self.sample(|| engine.lengths(text).sum(), Ok),
            "count-captures" => self.sample(|| engine.count_groups(text), Ok),
            "grep" => self.sample(|| lines(text).filter(|line| engine.is_match(line)).count(), Ok),
            "grep-captures" => self.sample(|| lines(text).map(|line| engine.count_groups(line)).sum(), Ok),
            model => Err(format!("the model {model:?} is not supported").into()),
        }
    }
}

fn serve() -> Result<()> {
    let mut out = std::io::stdout().lock();
    if std::env::args().any(|argument| argument == "--version") {
        return Ok(writeln!(out, "{}", env!("CARGO_PKG_VERSION"))?);
    }
    let mut input = Vec::new();
    std::io::stdin().read_to_end(&mut input)?;
    for (time, count) in Benchmark::parse(&input)?.run()? {
        writeln!(out, "{},{count}", time.as_nanos())?;
    }
    Ok(())
}

fn main() -> ExitCode {
    serve().inspect_err(|error| eprintln!("rebar: {error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

#[test]
fn each_model_counts_what_it_should() {
    let models = [
        ("compile", 3),
        ("count", 3),
        ("count-spans", 5),
        ("count-captures", 8),
        ("grep", 2),
        ("grep-captures", 8),
    ];
    for (model, expected) in models {
        for patterns in ["pattern:10:(a)(:)|(b)", "pattern:6:(a)(:)\npattern:3:(b)"] {
            let input = format!(
                "model:{}:{model}\n{patterns}\nhaystack:11:a: B\r\n-\nA:\n\ncase-insensitive:4:true\nmax-iters:1:1\n",
                model.len()
            );
            let samples = Benchmark::parse(input.as_bytes()).unwrap().run().unwrap();
            assert_eq!(samples.iter().map(|sample| sample.1).collect::<Vec<_>>(), [expected], "{model}");
        }
    }
    assert!(Benchmark::parse(b"model:9:count\n").is_err());
}
