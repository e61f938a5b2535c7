//! Runs one search on bytes that are offered in one of several ways.

#[path = "../common/trickle.rs"]
mod trickle;

use std::io::{Seek, Write};
use std::path::Path;
use std::sync::LazyLock;

use nerode::grep::matcher::native::NativeMatcher;
use nerode::grep::matcher::query::Query;
use nerode::grep::print::{PrintOptions, Printer};
use nerode::grep::{
    GrepError, Input, InputOutcome, InputSource, Origin, SearchOptions, Searcher, ThreadPool,
};
use trickle::Trickle;

#[derive(Clone, Copy, Debug)]
pub enum Via {
    File,
    DiskFile,
    /// A stream that yields at most this many bytes at once.
    Stream(usize),
}

#[derive(Clone, Debug)]
pub struct Search {
    pub query: Query,
    pub options: SearchOptions,
    pub print: PrintOptions,
    pub origin: Origin,
}

impl Search {
    pub fn new(pattern: &str) -> Search {
        let query = Query { patterns: vec![pattern.to_owned()], ..Query::default() };
        Search {
            query,
            options: SearchOptions::default(),
            print: PrintOptions::default(),
            origin: Origin::Named,
        }
    }

    pub fn write(
        &self,
        source: InputSource<'_>,
        output: &mut (dyn Write + Send),
    ) -> Result<InputOutcome, GrepError> {
        let matcher = NativeMatcher::new(&self.query).unwrap();
        let printer = Printer::new(&self.print, &self.options, &matcher);
        let input = Input { path: Path::new("f"), origin: self.origin, source, max_count: None };
        Searcher::new(&matcher, &printer, &self.options).search(input, output)
    }

    pub fn run(&self, text: &[u8], via: Via) -> (String, InputOutcome) {
        let mut output = Vec::new();
        let outcome = match via {
            Via::File => self.write(InputSource::File(&file_with(text)), &mut output),
            Via::DiskFile => self.write(InputSource::DiskFile(&file_with(text)), &mut output),
            Via::Stream(most) => self.write(InputSource::Stream(&mut Trickle(text, most)), &mut output),
        };
        (String::from_utf8_lossy(&output).into_owned(), outcome.unwrap())
    }
}

pub fn file_with(text: &[u8]) -> std::fs::File {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(text).unwrap();
    file.rewind().unwrap();
    file
}

/// A pool of up to 5 threads. Tests share them, as the inputs of one run do.
pub fn pool(threads: usize) -> ThreadPool {
    static POOLS: LazyLock<[ThreadPool; 6]> = LazyLock::new(|| std::array::from_fn(ThreadPool::new));
    POOLS[threads].clone()
}
