//! What the watches report when the kernel's limits are reached.

use std::fs;
use std::path::Path;

use tempfile::TempDir;

use super::changes::{Change, Changes};
use super::watches::Watches;
use crate::grep::event::Unheard;
use crate::grep::index::format::catalog::Catalog;
use crate::grep::index::{BuildRequest, IndexHome, build};
use crate::grep::os::notify::view_of;
use crate::grep::walk::{FilterOptions, PathFilter, WalkOptions};

const PLENTY: usize = 1000;

/// Too few for a watch on each of the files, and enough for the directories.
const SCARCE: usize = 8;

/// A tree `t` with the directories `a` and `b`, and a file `linked` beside it that is also `b/2`.
fn indexed() -> (TempDir, Catalog) {
    let top = tempfile::tempdir().unwrap();
    let (home, directory) =
        (&IndexHome(top.path().join("cache")), &top.path().canonicalize().unwrap().join("t"));
    for name in ["a/1", "a/2", "b/1", "b/2"] {
        fs::create_dir_all(directory.join(name).parent().unwrap()).unwrap();
        fs::write(directory.join(name), name).unwrap();
    }
    fs::hard_link(directory.join("b/2"), top.path().join("linked")).unwrap();
    let (filter, walk) =
        (&PathFilter::new(&FilterOptions::default(), &Unheard).unwrap(), &WalkOptions::default());
    build(&BuildRequest { home, directory, filter, walk, threads: 1, observer: &Unheard, progress: None })
        .unwrap();
    (top, Catalog::open(&home.folder(directory.clone())).unwrap())
}

/// For the top, `a` and `b`.
fn reported(watches: &mut Watches, catalog: &Catalog) -> [Option<Change>; 3] {
    let root = &catalog.folder.root;
    let changes = Changes::decode(&watches.answer(), catalog.id, view_of(root).unwrap()).unwrap();
    let mut all = [None; 3];
    let each = catalog.for_each_record(|path, place, _, _| {
        all[["", "a", "b"].iter().position(|name| root.join(name) == path).unwrap()] = changes.at(place);
    });
    each.map(|()| all).unwrap()
}

fn after(limit: usize, change: impl Fn(&Path)) -> [Option<Change>; 3] {
    let (top, catalog) = indexed();
    let mut watches = Watches::new(&catalog, limit).unwrap();
    assert_eq!(reported(&mut watches, &catalog), [None; 3]);
    change(top.path());
    reported(&mut watches, &catalog)
}

#[test]
fn a_write_is_reported_under_any_name() {
    for limit in [PLENTY, SCARCE] {
        let write = |name| move |top: &Path| fs::write(top.join(name), "new").unwrap();
        assert_eq!(after(limit, write("t/a/1")), [Some(Change::Deeper), Some(Change::Entries), None]);
        assert_eq!(after(limit, write("linked")), [Some(Change::Deeper), None, Some(Change::Entries)]);
    }
    let link = |name| move |top: &Path| fs::hard_link(top.join("t/a/1"), top.join(name)).unwrap();
    assert_eq!(after(PLENTY, link("outside"))[1], Some(Change::Entries));
    assert_eq!(after(SCARCE, link("t/b/new"))[0], Some(Change::Anything));
}

#[test]
fn a_change_before_the_watches_are_set_is_reported() {
    let (top, catalog) = indexed();
    fs::write(top.path().join("t/a/1"), "new").unwrap();
    fs::write(top.path().join("t/b/3"), "new").unwrap();
    let changes = reported(&mut Watches::new(&catalog, PLENTY).unwrap(), &catalog);
    assert_eq!(changes, [Some(Change::Deeper), Some(Change::Entries), Some(Change::Entries)]);
}

#[test]
fn a_directory_without_a_watch_is_left_to_the_search() {
    let (_top, catalog) = indexed();
    let mut watches = Watches::new(&catalog, 1).unwrap();
    assert_eq!(watches.blind_spots().out_of_watches, 2);
    let changes = reported(&mut watches, &catalog);
    assert_eq!(changes, [Some(Change::Deeper), Some(Change::Anything), Some(Change::Anything)]);
}

#[test]
fn after_an_overflow_nothing_is_answered_for() {
    let queue = fs::read_to_string("/proc/sys/fs/inotify/max_queued_events").unwrap();
    let flood = |top: &Path| {
        let files = ["t/a/1", "t/a/2"].map(|name| fs::File::create(top.join(name)).unwrap());
        // Two files in turn, since equal notices in a row are merged.
        (0..queue.trim().parse().unwrap()).for_each(|round: usize| files[round % 2].set_len(0).unwrap());
    };
    assert_eq!(after(PLENTY, flood)[0], Some(Change::Anything));
}

#[test]
fn an_answer_holds_only_whole_and_for_its_own_catalog_and_view() {
    let changes = Changes([(40, Change::Entries), (900, Change::Deeper)].into_iter().collect());
    let answer = changes.encode(7, [1, 2, 3]);
    assert_eq!(Changes::decode(&answer, 7, [1, 2, 3]), Some(changes));
    assert_eq!(Changes::decode(&answer, 8, [1, 2, 3]), None);
    assert_eq!(Changes::decode(&answer, 7, [1, 2, 4]), None);
    assert!((0..answer.len()).all(|end| Changes::decode(&answer[..end], 7, [1, 2, 3]).is_none()));
}
