//! Building, describing and dropping an index.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use super::{filler, tree};
use crate::common::Dir;

#[track_caller]
fn build_says(dir: &Dir, flags: &str, part: &str) {
    let ran = dir.nrg(&format!("--build-index {flags}")).run();
    assert!(ran.is_silent().has_status(0).text().contains(part), "{}", ran.text());
}

#[test]
fn an_update_reads_only_what_has_changed() {
    let dir = tree();
    build_says(&dir, "", "indexed 3 files of 656.3 KiB, and read 3 of them");
    build_says(&dir, "", "read 0 of them");
    dir.disguise("b/small", "hay");
    let dir = dir.file("c/new", "needle\n");
    build_says(&dir, "", "indexed 4 files of 656.3 KiB, and read 2 of them");
    dir.nrg("-l needle").lists(&["a/hit", "c/new"]);
}

#[test]
fn many_updates_leave_few_segments_and_no_dead_text() {
    let mut dir = tree().indexed();
    for round in 0..9 {
        dir = dir.file(format!("c/{round}"), format!("word{round}\n"));
        build_says(&dir, "", "read 1 of them");
        assert!(dir.index_files(".grams").len() < 4);
    }
    (0..9).for_each(|round| dir.nrg(&format!("-l word{round}")).prints(format!("c/{round}\n")));
    dir.nrg("-n needle").prints("a/hit:12001:a needle\n");

    let size =
        |dir: &Dir| dir.index_files(".grams").iter().map(|file| file.metadata().unwrap().len()).sum::<u64>();
    let dir = dir.file("large", filler(150_000)).indexed();
    let before = size(&dir);
    fs::remove_file(dir.path("large")).unwrap();
    assert!(size(&dir.indexed()) * 2 < before);
}

#[test]
fn even_text_that_never_repeats_takes_under_a_sixth_of_its_size() {
    let mut rng = fastrand::Rng::with_seed(1);
    let text: Vec<u8> =
        (0..2_000_000).map(|at| if at % 80 == 0 { b'\n' } else { rng.u8(b'!'..=b'~') }).collect();
    let dir = Dir::new().file("noise", text).indexed();
    assert!(dir.index_files("").iter().map(|file| file.metadata().unwrap().len()).sum::<u64>() < 300_000);
}

#[test]
fn the_flags_of_a_build_choose_its_files() {
    let dir = Dir::with(&[(".ignore", "*.log"), ("a.log", ""), ("b.c", ""), (".hidden/c", ""), ("d", "")]);
    build_says(&dir, "", "indexed 3 files");
    build_says(&dir, "--hidden", "indexed 4 files");
    build_says(&dir, "-uu", "indexed 5 files");
    build_says(&dir, "-tc", "indexed 1 file ");
}

#[test]
fn the_status_counts_what_has_changed() {
    let dir = tree();
    dir.nrg("--index-status").run().has_status(1).has_output(". has no index\n");
    let dir = dir.indexed().file("c/new", "").file("c/newer", "");
    dir.disguise("b/small", "hay");
    fs::remove_file(dir.path("b/miss")).unwrap();
    let ran = dir.nrg("--index-status").within("a").run();
    let lines: Vec<_> = ran.has_status(0).text().lines().collect();
    assert_eq!(lines[0], format!("tree:    {}", dir.path("").canonicalize().unwrap().display()));
    assert_eq!(lines[1], "indexed: 3 files in 3 directories, 656.3 KiB");
    assert!(lines[2].contains(" KiB, in /"), "{}", lines[2]);
    assert_eq!(lines[3..], ["since:   1 changed, 1 removed, 2 new or not indexed", "watcher: not running"]);
}

#[test]
fn an_index_is_dropped_by_the_name_of_its_tree() {
    let dir = tree().indexed();
    let (folder, inner) = (dir.index_folder(), dir.nrg("--drop-index a").run());
    assert!(inner.has_status(1).text().starts_with("a has no index of its own, but lies in that of /"));
    dir.nrg("--drop-index").prints("");
    assert!(!folder.exists());
    dir.nrg("--drop-index").run().has_status(1);

    dir.nrg("--build-index -q b").prints("");
    let folder = dir.index_folder();
    fs::remove_dir_all(dir.path("b")).unwrap();
    dir.nrg("--drop-index b/").prints("");
    assert!(!folder.exists());
}

#[test]
fn an_index_is_private_and_outside_the_tree_and_a_search_leaves_it_alone() {
    let dir = tree();
    let listing =
        |top: &str| dir.shell(&format!("find {top} -type f -exec cksum {{}} + | sort")).run().stdout;
    let (before, cache) = (listing("."), dir.path("../elsewhere"));
    dir.shell("umask 0; nrg --build-index -q").env("XDG_CACHE_HOME", &cache).prints("");
    assert_eq!(listing("."), before);
    for path in dir.shell("find ../elsewhere").run().text().lines() {
        assert_eq!(dir.path(path).metadata().unwrap().permissions().mode() & 0o077, 0, "{path}");
    }
    let stored = listing("../elsewhere");
    dir.disguise("b/small", "hay");
    dir.nrg("-l hay").env("XDG_CACHE_HOME", &cache).prints("b/small\n");
    assert_eq!(listing("../elsewhere"), stored);
}

#[test]
fn a_cache_in_the_tree_is_not_indexed() {
    let dir = tree();
    for _ in 0..2 {
        let ran = dir.nrg("--build-index").env("XDG_CACHE_HOME", dir.path("cache")).run();
        assert!(ran.text().starts_with("indexed 3 files"), "{}", ran.text());
    }
}

#[test]
fn bad_operands_are_refused() {
    let dir = tree();
    dir.nrg("--build-index a b").fails("take one directory at most");
    dir.nrg("--build-index -e needle").fails("take one directory at most");
    dir.nrg("--build-index a/hit").fails("a/hit: not a directory");
    dir.nrg("--build-index nowhere").fails("nowhere: No such file");
    dir.nrg("--build-index").env("HOME", "").fails("set XDG_CACHE_HOME");
    if cfg!(all(target_os = "linux", not(nerode_portable))) {
        dir.nrg("--build-index /proc/self/fdinfo").fails("keeps no reliable time of change");
    } else {
        dir.nrg("--watch-index").fails("only Linux has a watcher");
    }
}
