//! Any bytes, taken for a packed file, are unpacked without a panic, and alike on one thread and on three.

use std::sync::Mutex;

use nerode::grep::event::{Event, Observer};
use nerode::grep::files::{ArchiveOptions, FileRun, FileSearch, RunOptions, Unpacker};
use nerode::grep::matcher::native::NativeMatcher;
use nerode::grep::matcher::query::Query;
use nerode::grep::print::{Mode, PrintOptions, Printer};
use nerode::grep::walk::{FilterOptions, PathFilter, Root, WalkOptions, WalkRequest};
use nerode::grep::{BinaryMode, SearchOptions, ThreadPool};

#[derive(Default)]
struct Failures(Mutex<Vec<String>>);

impl Observer for Failures {
    fn notice(&self, event: Event<'_>) {
        if let Event::Failed { .. } = event {
            self.0.lock().unwrap().push(event.to_string());
        }
    }
}

/// Gives the count of lines in each text, and the errors.
pub fn check(input: &[u8]) -> (Vec<u8>, Vec<String>) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, with_tar_checksums(input)).unwrap();
    let matcher = NativeMatcher::new(&Query { patterns: vec![".".into()], ..Query::default() }).unwrap();
    let [alone, shared] = [1, 3].map(|threads| search(Root::new(file.path().into()), &matcher, threads));
    // Which members come before a limit is passed depends on the threads.
    if !alone.1.iter().any(|failure| failure.contains("--max-expansion")) {
        assert_eq!(alone, shared);
    }
    alone
}

/// A mutation would hardly ever get past the checksum of a header that it has changed.
fn with_tar_checksums(input: &[u8]) -> Vec<u8> {
    let mut bytes = input.to_vec();
    for block in bytes.as_chunks_mut::<512>().0.iter_mut().filter(|block| block[257..].starts_with(b"ustar"))
    {
        block[148..156].fill(b' ');
        let sum: u32 = block.iter().map(|&byte| u32::from(byte)).sum();
        block[148..155].copy_from_slice(format!("{sum:06o}\0").as_bytes());
    }
    bytes
}

fn search(root: Root, matcher: &NativeMatcher, threads: usize) -> (Vec<u8>, Vec<String>) {
    let (failures, mut output) = (Failures::default(), Vec::new());
    let filter = PathFilter::new(&FilterOptions::default(), &failures).unwrap();
    let archives = ArchiveOptions { depth: 3, filter: filter.clone(), max_member_size: None };
    let options = SearchOptions {
        binary: BinaryMode::Text,
        pool: ThreadPool::new(threads),
        ..SearchOptions::default()
    };
    let print = PrintOptions { mode: Mode::Count, ..PrintOptions::default() };
    let each_file = FileSearch {
        matcher,
        format: &Printer::new(&print, &options, matcher),
        options: &options,
        separator: b"",
        unpacker: Some(&Unpacker::Decompress { max_expansion: 8, archives: Some(archives.into()) }),
        scope: None,
        action: None,
        replay: None,
    };
    let source =
        WalkRequest { roots: &[root], filter: &filter, options: &WalkOptions::default(), guide: None };
    let options = RunOptions { threads, ..RunOptions::default() };
    FileRun { source: &source, options, observer: &failures, output: &mut output }
        .search(&each_file, Result::unwrap);
    let mut failures = failures.0.into_inner().unwrap();
    failures.sort();
    (output, failures)
}
