//! A rewrite that fails or is stopped leaves each file wholly old or wholly new.

use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::time::Duration;

use fastrand::Rng;
use rustix::process::{Pid, Signal, kill_process};

use crate::common::Dir;

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let old = "old\n".repeat(10_000);
    let dir = Dir::new().file("f", &old);
    dir.shell("trap '' XFSZ; ulimit -f 8; nrg old -r new --write -q f").fails("f: not rewritten");
    assert!(dir.read("f") == old.as_bytes());
    assert_eq!(fs::read_dir(dir.path("")).unwrap().count(), 1);
}

/// Sends `signal` at random moments after the first of many files has changed, and checks that
/// each is wholly old or wholly new. Returns how many other files were left behind.
fn stop_midway(signal: Signal) -> usize {
    const FILES: usize = 60;
    let [old, new] =
        ["old\n", "fresh\n"].map(|line| format!("{line}{}", "x\n".repeat(50)).repeat(100).into_bytes());
    let (mut rng, mut cut_short, mut left) = (Rng::with_seed(2), 0, 0);
    for _ in 0..15 {
        let dir = (0..FILES).fold(Dir::new(), |dir, index| dir.file(index.to_string(), &old));
        let names = || (0..FILES).map(|index| index.to_string());
        let mut child = dir.nrg("old -r fresh --write -q -j4").args(names()).command.spawn().unwrap();
        while dir.read("0") == old {
            assert!(child.try_wait().unwrap().is_none() || dir.read("0") == new);
        }
        std::thread::sleep(Duration::from_micros(rng.u64(..2000)));
        if child.try_wait().unwrap().is_none() {
            kill_process(Pid::from_child(&child), signal).unwrap();
        }
        let status = child.wait().unwrap();
        assert!(status.success() || status.signal() == Some(signal.as_raw()), "{status}");
        let texts: Vec<_> = names().map(|name| dir.read(&name)).collect();
        assert!(texts.iter().all(|text| *text == old || *text == new));
        cut_short += usize::from(texts.contains(&old));
        left += fs::read_dir(dir.path("")).unwrap().count() - FILES;
    }
    assert!(cut_short > 0, "every run ended before its signal");
    left
}

#[test]
fn a_kill_leaves_each_file_wholly_old_or_wholly_new() {
    stop_midway(Signal::KILL);
}

#[test]
#[cfg_attr(nerode_portable, ignore = "needs signals")]
fn an_interrupt_also_leaves_no_temporary_file() {
    // A job in a shell's background inherits an ignored SIGINT, but not an ignored SIGTERM.
    let takes_interrupts = Dir::new().shell("kill -INT $$").run().status.is_none();
    for signal in takes_interrupts.then_some(Signal::INT).into_iter().chain([Signal::TERM]) {
        assert_eq!(stop_midway(signal), 0);
    }
    // Under nohup, SIGHUP is ignored too.
    if Dir::new().shell("kill -HUP $$").run().status.is_none() {
        assert_eq!(stop_midway(Signal::HUP), 0);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_new_text_is_on_disk_before_it_takes_the_name() {
    let dir = Dir::with(&[("d/f", "old\n")]);
    // A container may forbid tracing.
    if !crate::common::has("strace") || dir.shell("strace -o /dev/null true").run().status != Some(0) {
        return;
    }
    dir.shell("strace -f -o trace -e trace=fsync,/^rename nrg old -r new --write -q d/f").prints("");
    let trace = String::from_utf8(dir.read("trace")).unwrap();
    let (before, after) = trace.split_once("rename").unwrap();
    assert!(before.contains("fsync(") && after.contains("/d/.nrg-"), "{trace}");
}

#[test]
fn a_closed_pipe_that_stops_a_rewrite_is_a_fault() {
    let dir = Dir::with(&[("b", "old\n")]).file("a", "old\n".repeat(500_000));
    let ran = dir.shell("nrg -j1 old -r new --write --diff a b | true; exit ${PIPESTATUS[0]}").run();
    ran.says("some files may not have been rewritten").has_status(2);
    assert_eq!(dir.read("b"), b"old\n");
}
