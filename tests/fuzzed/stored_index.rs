//! No stored index makes its reader panic, and one that fails a checksum changes no result.

use std::fs;
use std::path::Path;
use std::sync::LazyLock;

use nerode::grep::SearchOptions;
use nerode::grep::event::Unheard;
use nerode::grep::files::{FileRun, FileSearch, RunOptions};
use nerode::grep::index::{self, BuildRequest, Checksummed, IndexGuide, IndexHome, SearchDemands};
use nerode::grep::matcher::native::NativeMatcher;
use nerode::grep::matcher::query::Query;
use nerode::grep::print::{PrintOptions, Printer};
use nerode::grep::walk::{FilterOptions, Order, PathFilter, Root, WalkOptions, WalkRequest};
use tempfile::TempDir;

use crate::case::Case;

static FILTER: LazyLock<PathFilter> =
    LazyLock::new(|| PathFilter::new(&FilterOptions::default(), &Unheard).unwrap());

fn build(home: &IndexHome, directory: &Path) {
    let walk = &WalkOptions::default();
    let request = BuildRequest {
        home,
        directory,
        filter: &FILTER,
        walk,
        threads: 1,
        observer: &Unheard,
        progress: None,
    };
    index::build(&request).unwrap();
}

fn search(home: Option<&IndexHome>, tree: &Path, pattern: &str) -> Vec<u8> {
    let (query, options) = (
        &Query { patterns: vec![pattern.into()], multiline: true, ..Query::default() },
        &SearchOptions::default(),
    );
    let matcher = &NativeMatcher::new(query).unwrap();
    let format =
        &Printer::new(&PrintOptions { line_number: true, ..PrintOptions::default() }, options, matcher);
    let guide =
        home.map(|home| IndexGuide::new(SearchDemands::plain(query, matcher, options), Some(home.clone())));
    let source = &WalkRequest {
        roots: &[Root::new(tree.into())],
        filter: &FILTER,
        options: &WalkOptions { order: Order::Listed, ..WalkOptions::default() },
        guide: guide.as_ref().map(|guide| guide as _),
    };
    let each_file = FileSearch {
        matcher,
        format,
        options,
        separator: b"",
        unpacker: None,
        scope: None,
        action: None,
        replay: None,
    };
    let mut output = Vec::new();
    FileRun { source, options: RunOptions::default(), observer: &Unheard, output: &mut output }
        .search(&each_file, Result::unwrap);
    output
}

thread_local! {
    /// A tree and its sound index, made once since a build waits for new files to settle.
    static SOUND: TempDir = {
        let top = tempfile::tempdir().unwrap();
        let long = format!("{0}needle\n{0}", format!("{}\n", "0".repeat(999)).repeat(70));
        fs::create_dir_all(top.path().join("tree/inner")).unwrap();
        for (name, text) in [("long", &*long), ("inner/short", "a needle\nhay\n"), ("binary", "\0"), (".ignore", "x"), ("x", "")] {
            fs::write(top.path().join("tree").join(name), text).unwrap();
        }
        build(&IndexHome(top.path().join("sound")), &top.path().join("tree"));
        top
    };
}

/// The case's pattern and text are read as edits: two bytes for the place, and one to put there.
pub fn check(input: &[u8]) {
    let Some(mut case) = Case::read(input) else { return };
    let (top, scratch) = (SOUND.with(|top| top.path().to_owned()), tempfile::tempdir().unwrap());
    let (tree, home) = (&top.join("tree"), &IndexHome(scratch.path().into()));
    let sound = fs::read_dir(top.join("sound")).unwrap().next().unwrap().unwrap();
    let folder = home.0.join(sound.file_name());
    fs::create_dir(&folder).unwrap();
    let mut files = Vec::new();
    for file in fs::read_dir(sound.path()).unwrap().flatten() {
        let copy = folder.join(file.file_name());
        files.extend((fs::copy(file.path(), &copy).unwrap() > 0).then_some(copy));
    }
    files.sort();

    let (count, is_cut) = (1 + case.below(8), case.one_in(8));
    let edit = |bytes: &mut Vec<u8>| {
        for &[high, low, byte] in input[8..].as_chunks().0.iter().take(count) {
            let at = usize::from(u16::from_be_bytes([high, low])) % bytes.len();
            match byte {
                0xF0..=0xFE => drop(bytes.splice(at..at, vec![0xFF; usize::from(byte & 15)])),
                _ => bytes[at] = byte,
            }
        }
        bytes.truncate(bytes.len() - if is_cut { input.len() % bytes.len() } else { 0 });
    };
    let sealed = case.pick(&[
        None,
        Some(Checksummed::CatalogHeader),
        Some(Checksummed::TopRecord),
        Some(Checksummed::TopRecord),
    ]);
    if let Some(part) = sealed {
        index::forge(home, tree, part, edit).unwrap();
    } else {
        let file = &files[case.below(files.len())];
        let mut bytes = fs::read(file).unwrap();
        edit(&mut bytes);
        fs::write(file, bytes).unwrap();
    }

    let pattern = case.pick(&["needle", r"needle\s+hay"]);
    let (found, expected) = (search(Some(home), tree, pattern), search(None, tree, pattern));
    _ = index::status(home, tree, &FILTER, &WalkOptions::default());
    build(home, tree);
    let after_build = search(Some(home), tree, pattern);
    assert!(sealed.is_some() || found == expected && after_build == expected);
}
