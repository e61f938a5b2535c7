//! Searches beside a watcher.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};

use super::tree;
use crate::common::Dir;

#[track_caller]
fn eventually(mut holds: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(120);
    while !holds() {
        assert!(Instant::now() < deadline);
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// On a busy machine a search may give up on the watcher now and then.
#[track_caller]
fn await_answers(dir: &Dir) {
    eventually(|| dir.nrg("--debug absent").run().stderr.contains("its watcher said what had changed"));
}

#[test]
fn every_kind_of_change_is_in_the_next_answer() {
    let dir = tree().file("c/d/e/leaf", "straw\n").file("f/empty/", "").file("g/linked", "straw\n");
    let _watcher = dir.watcher();
    await_answers(&dir);
    for (script, found) in [
        ("echo thorn > c/d/e/leaf", "c/d/e/leaf"),
        ("mkdir -p b/x/y && echo thorn > b/x/y/new", "b/x/y/new"),
        ("ln g/linked ../outside && echo thorn > ../outside", "g/linked"),
        (
            "exec 3< f/empty; rmdir f/empty; mkdir f/empty; echo thorn > f/empty/new; nrg -q thorn f",
            "f/empty/new",
        ),
        ("mv a ../old && mkdir a && echo thorn > a/hit", "a/hit"),
    ] {
        dir.shell(script).prints("");
        assert!(dir.agrees("-l thorn").text().lines().any(|line| line == found), "{script}");
    }
}

#[test]
fn a_write_through_a_mapping_is_seen_once_that_is_closed() {
    let dir = tree();
    let _watcher = dir.watcher();
    let file = fs::File::options().read(true).write(true).open(dir.path("b/small")).unwrap();
    // SAFETY: nothing else changes the file.
    unsafe { memmap2::MmapMut::map_mut(&file) }.unwrap()[..5].copy_from_slice(b"thorn");
    drop(file);
    // A process that another test is starting may hold the file for a moment longer.
    eventually(|| dir.nrg("thorn").run().text() == "b/small:thorn\n");
}

#[test]
fn rules_outside_the_tree_and_ignored_rules_are_obeyed() {
    let files = [("a/b/x.log", "thorn\n"), ("c/d/.gitignore", "*\n"), ("c/d/e", "thorn\n"), (".git/", "")];
    let dir = Dir::with(&files).file("../.config/git/ignore", "*.log\n").file("z", "");
    let _watcher = dir.watcher();
    await_answers(&dir);
    dir.agrees("thorn").has_status(1);
    dir.nrg("-l -u thorn").lists(&["a/b/x.log", "c/d/e"]);
    fs::remove_file(dir.path("../.config/git/ignore")).unwrap();
    dir.nrg("-l thorn").prints("a/b/x.log\n");
    dir.disguise("c/d/.gitignore", "");
    dir.nrg("-l thorn").lists(&["a/b/x.log", "c/d/e"]);
}

#[test]
fn another_tree_in_the_same_place_is_not_answered_for() {
    let dir = Dir::with(&[("up/tree/a/file", "straw\n")]);
    let mut command = dir.nrg("--watch-index up/tree").command;
    let mut watcher = super::Running(command.stdout(std::process::Stdio::piped()).spawn().unwrap());
    std::io::Read::read_exact(watcher.0.stdout.as_mut().unwrap(), &mut [0]).unwrap();
    dir.shell("mv up old; mkdir -p up/tree/a; echo thorn > up/tree/a/file").prints("");
    dir.nrg("-l thorn up/tree").prints("up/tree/a/file\n");
}

#[test]
fn a_stopped_or_dead_watcher_leaves_the_search_to_check() {
    let dir = tree();
    let watcher = dir.watcher();
    kill_process(Pid::from_child(&watcher.0), Signal::STOP).unwrap();
    dir.disguise("b/small", "thorn");
    dir.nrg("thorn").prints("b/small:thorn\n");
    eventually(|| dir.nrg("--debug thorn").run().stderr.contains("slow to answer"));
    drop(watcher);
    dir.nrg("thorn").prints("b/small:thorn\n");
    assert!(dir.nrg("--index-status").run().text().ends_with("watcher: not running\n"));
    let _next = dir.watcher();
    await_answers(&dir);
}

#[test]
fn the_watcher_keeps_the_index_current_and_ends_with_it() {
    let dir = tree();
    let mut watcher = dir.watcher();
    dir.nrg("--watch-index").fails("already running");
    let socket = dir.index_files("socket").remove(0);
    assert_eq!(socket.metadata().unwrap().permissions().mode() & 0o777, 0o600);

    let dir = dir.file("c/new", "thorn\n");
    let is_current =
        || dir.nrg("--index-status").run().text().ends_with("0 new or not indexed\nwatcher: running\n");
    eventually(is_current);
    let dir = dir.file("c/newer", "thorn\n").indexed();
    await_answers(&dir);
    dir.nrg("-l thorn").lists(&["c/new", "c/newer"]);

    dir.nrg("--drop-index").prints("");
    assert!(watcher.0.wait().unwrap().success());
    assert!(!socket.parent().unwrap().exists());
}

#[test]
fn a_mount_in_the_tree_is_noticed() {
    let dir = tree();
    if dir.shell("unshare -rm mount -t tmpfs none b").run().status != Some(0) {
        return eprintln!("not tested, since mounts cannot be made here");
    }
    let script =
        "coproc { exec nrg --watch-index; }; read <&$COPROC; mount -t tmpfs none b; echo thorn > b/small
                  nrg thorn; kill $COPROC_PID";
    dir.program("unshare").args(["-rm", "bash", "-c", script]).prints("b/small:thorn\n");
}
