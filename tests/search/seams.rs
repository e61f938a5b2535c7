//! What a caller can put in: its own source of files, and a cancel flag.

use std::fs;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use nerode::grep::event::{Event, Observer};
use nerode::grep::files::{FileQueue, FileRun, FileSearch, FileSource, FileVisitor, RunOptions};
use nerode::grep::matcher::native::NativeMatcher;
use nerode::grep::print::Printer;
use nerode::grep::walk::{FileKind, FoundFile};
use nerode::grep::{CancelFlag, GrepError, InputSource};
use tempfile::TempDir;

use crate::harness::{Search, file_with, pool};

/// Files in a given order, as an index would supply them.
struct Listed(Vec<PathBuf>);

impl FileSource for Listed {
    fn is_one_file(&self) -> bool {
        self.0.len() == 1
    }

    fn start<'a>(&'a self, _: usize, _: usize, _: &'a dyn Observer) -> Box<dyn FileQueue + 'a> {
        Box::new(ListedQueue(&self.0, AtomicUsize::new(0)))
    }
}

struct ListedQueue<'a>(&'a [PathBuf], AtomicUsize);

impl FileQueue for ListedQueue<'_> {
    fn feed(&self, visitor: &mut dyn FileVisitor) -> ControlFlow<()> {
        while let position = self.1.fetch_add(1, SeqCst)
            && let Some(path) = self.0.get(position)
        {
            visitor.start_batch(Some(position as u64));
            visitor.visit(&FoundFile::at(path, FileKind::Walked))?;
            visitor.finish_batch()?;
        }
        ControlFlow::Continue(())
    }

    fn stop(&self) {
        self.1.store(self.0.len(), SeqCst);
    }
}

#[derive(Default)]
struct Failures(Mutex<String>);

impl Observer for Failures {
    fn notice(&self, event: Event<'_>) {
        if let Event::Failed { .. } = event {
            *self.0.lock().unwrap() += &format!("{event}\n");
        }
    }
}

/// The output and then the failures of a search of these files, without their directory's name.
fn run(mut search: Search, max_total: Option<u64>, files: &[(&str, &str)]) -> String {
    let (dir, failures, mut output) = (TempDir::new().unwrap(), Failures::default(), Vec::new());
    files.iter().for_each(|(name, text)| fs::write(dir.path().join(name), text).unwrap());
    search.print.with_path = true;
    let matcher = NativeMatcher::new(&search.query).unwrap();
    let each_file = FileSearch {
        replay: None,
        matcher: &matcher,
        format: &Printer::new(&search.print, &search.options, &matcher),
        options: &search.options,
        separator: b"",
        unpacker: None,
        scope: None,
        action: None,
    };
    let source = Listed(files.iter().map(|(name, _)| dir.path().join(name)).collect());
    let options = RunOptions { threads: 3, max_total, ..RunOptions::default() };
    FileRun { source: &source, options, observer: &failures, output: &mut output }
        .search(&each_file, Result::unwrap);
    let all = String::from_utf8(output).unwrap() + &failures.0.lock().unwrap();
    all.replace(&format!("{}{}", dir.path().display(), std::path::MAIN_SEPARATOR), "")
}

#[test]
fn files_come_in_their_sources_order() {
    assert_eq!(run(Search::new("x"), None, &[("c", "x1\n"), ("a", "y\n"), ("b", "x2\n")]), "c:x1\nb:x2\n");
}

#[test]
fn a_run_that_is_cancelled_reports_nothing_more_and_one_that_ends_early_cancels() {
    let (cancelled, limited, files) = (Search::new("x"), Search::new("x"), [("a", "x\n"), ("b", "x\n")]);
    cancelled.options.cancel.raise();
    assert_eq!(run(cancelled, None, &files), "");
    let flag = limited.options.cancel.clone();
    assert_eq!(run(limited, Some(1), &files), "a:x\n");
    assert!(flag.is_raised());
}

/// Raises the flag at the first write, and counts the bytes.
struct Cancelling(CancelFlag, usize);

impl Write for Cancelling {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.raise();
        self.1 += bytes.len();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_cancelled_search_stops_within_its_input() {
    let text = b"a\nb\nc\n".repeat(20_000);
    for (pattern, threads, is_piped) in [("a", 1, false), ("a", 3, false), ("a", 3, true), (r"a\n", 3, false)]
    {
        let mut search = Search::new(pattern);
        search.query.multiline = pattern != "a";
        (search.options.chunk_size, search.options.pool) = (Some(60), pool(threads));
        let (file, mut pipe, mut output) =
            (file_with(&text), &text[..], Cancelling(search.options.cancel.clone(), 0));
        let source = if is_piped { InputSource::Stream(&mut pipe) } else { InputSource::File(&file) };
        assert!(matches!(search.write(source, &mut output), Err(GrepError::Cancelled)));
        assert!(output.1 < 4000, "{pattern} {threads}: {}", output.1);
    }
}
