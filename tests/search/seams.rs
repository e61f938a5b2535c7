//! What a caller can put in: its own source of files, its own archives, and a cancel flag.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Cursor, Lines, Read, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use nerode::grep::event::{Event, Observer};
use nerode::grep::files::{
    FileQueue, FileRun, FileSearch, FileSource, FileVisitor, MemberName, MemberReader, RunOptions, Unpacker,
};
use nerode::grep::matcher::native::NativeMatcher;
use nerode::grep::print::{Mode, Printer};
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

/// A file named `*.pack` has a member on each line, as `name=text`, with `;` for a line's end.
struct Packs;

impl Unpacker for Packs {
    fn unpack<'f>(
        &'f self,
        path: &Path,
        file: &'f File,
        _: &dyn Observer,
    ) -> io::Result<Option<Box<dyn MemberReader + 'f>>> {
        let is_pack = path.extension().is_some_and(|end| end == "pack");
        Ok(is_pack.then(|| Box::new(Pack(BufReader::new(file).lines(), Cursor::default())) as _))
    }
}

struct Pack<'f>(Lines<BufReader<&'f File>>, Cursor<String>);

impl MemberReader for Pack<'_> {
    fn advance(&mut self) -> io::Result<Option<MemberName>> {
        let Some(line) = self.0.next().transpose()? else { return Ok(None) };
        let (name, text) = line.split_once('=').ok_or(io::Error::other("a member has no name"))?;
        self.1 = Cursor::new(text.replace(';', "\n"));
        Ok(Some(MemberName::Named(name.into())))
    }
}

impl Read for Pack<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.1.read(into)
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
        matcher: &matcher,
        format: &Printer::new(&search.print, &search.options, &matcher),
        options: &search.options,
        separator: b"",
        unpacker: Some(&Packs),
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
fn each_member_is_searched_as_a_file() {
    let files = [("a.pack", "one=x;y;x\ntwo=y\nd/three=y;x\nbroken\nfour=x\n"), ("b", "x\n")];
    let mut counting = Search::new("x");
    counting.print.mode = Mode::Count;
    assert_eq!(
        run(counting, None, &files),
        "a.pack{one}:2\na.pack{d/three}:1\nb:1\na.pack: a member has no name\n"
    );
    let mut numbered = Search::new("x");
    numbered.print.line_number = true;
    assert_eq!(run(numbered, Some(3), &files), "a.pack{one}:1:x\na.pack{one}:3:x\na.pack{d/three}:2:x\n");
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
