//! Inputs that cannot be read, outputs that cannot be written, and limits of the system.

use std::io::Read;
use std::process::Stdio;

use crate::common::Dir;

#[test]
fn an_unreadable_path_does_not_end_the_search() {
    let dir = Dir::with(&[("f", "x\n")]);
    dir.nrg("x missing f").run().says("nrg: missing: No such file").has_status(2).has_output("f:x\n");
    dir.nrg("--no-messages x missing f").run().is_silent().has_status(2);
    dir.nrg("-q x missing f").run().has_status(0);
    dir.nrg("--files missing f").run().says("missing").has_status(2).has_output("f\n");
    dir.nrg("x ''").fails("No such file");
}

#[test]
fn loops_and_broken_links_are_named() {
    let dir = Dir::with(&[("d/f", "x\n")]).link("d/up", "..").link("broken", "nowhere");
    let ran = dir.nrg("-L x").run();
    ran.says("d/up: file system loop: it leads back to .").says("broken: No such file");
    ran.has_status(2).has_output("d/f:x\n");
}

#[test]
fn files_and_directories_that_vanish_are_named() {
    let dir = Dir::with(&[("a", "x\n"), ("b", "x\n"), ("c/f", "x\n"), ("d", "x\n")])
        .script("../pre", "rm -rf b c; cat");
    let ran = dir.nrg("-j1 --sort path --pre ../pre x").run();
    ran.says("b: No such file").says("c: No such file").has_status(2).has_output("a:x\nd:x\n");
}

#[test]
#[cfg_attr(nerode_portable, ignore = "needs the limit on descriptors")]
fn few_descriptors_are_enough_for_a_deep_and_wide_tree() {
    let dir = (1..=100).fold(Dir::new(), |dir, depth| {
        dir.file("d/".repeat(depth) + "f", "x\n").file("d/".repeat(depth) + "side/f", "x\n")
    });
    for flags in ["", "--sort path", "--pre cat"] {
        dir.shell(&format!("ulimit -n 16; nrg -j32 {flags} x | wc -l")).prints("200\n");
    }
}

#[cfg(target_os = "linux")]
#[test]
#[cfg_attr(nerode_portable, ignore = "needs open directories")]
fn a_path_longer_than_the_system_takes_is_still_searched() {
    let script = "(for i in {1..30}; do d=$(printf %0200d $i); mkdir $d; cd $d; done; echo x > f); nrg -I x";
    Dir::new().shell(script).prints("x\n");
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let dir = Dir::new().file("a", "y\n".repeat(500_000)).file("b", "y\n".repeat(500_000));
    for command in ["yes | nrg y", "nrg -I y", "nrg -I --sort path y"] {
        dir.shell(&format!("{command} | head -1; echo ${{PIPESTATUS[-2]}}")).prints("y\n0\n");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_failed_write_is_an_error() {
    let dir = Dir::with(&[("f", "x\n")]);
    for arguments in ["x f", "x", "--files", "--help", "--type-list", "--json y"] {
        dir.shell(&format!("nrg {arguments} > /dev/full")).fails("cannot write the output: No space left");
    }
}

#[test]
#[cfg_attr(nerode_portable, ignore = "needs signals")]
fn a_mapped_file_that_shrinks_is_an_error_for_that_file() {
    let dir = Dir::with(&[("z", "words\n")]).file("f", "some words on a line\n".repeat(4_000_000));
    let script = "nrg --mmap -j2 words f z | { read -r; : > f; tail -1; }; exit ${PIPESTATUS[0]}";
    dir.shell(script).run().says("f: the file shrank").has_status(2).has_output("z:words\n");
}

#[test]
#[cfg_attr(nerode_portable, ignore = "needs signals")]
fn a_file_that_shrinks_leaves_no_half_of_a_line() {
    let dir = Dir::with(&[("z", "w\n")]);
    let cut = |flags: &str, text: String| {
        std::fs::write(dir.path("f"), text).unwrap();
        let script = format!("nrg {flags} w f z | {{ head -c 1; : > f; cat; }}; exit ${{PIPESTATUS[0]}}");
        let ran = dir.shell(&script).run();
        ran.says("f: the file shrank").has_status(2);
        ran
    };
    let ran = cut("-j1 --json", "w\n".repeat(2_000_000));
    assert!(ran.text().lines().all(|line| line.ends_with("}}") || line.ends_with(r#""summary"}"#)));
    assert!(cut("-j1 -n", "w".repeat(8_000_000)).text().ends_with("w\nz:1:w\n"));
}

#[test]
#[cfg_attr(nerode_portable, ignore = "needs signals")]
fn a_limit_on_the_size_of_files_is_a_failed_write() {
    let dir = Dir::new().file("f", "x\n".repeat(10_000));
    dir.shell("ulimit -f 1; nrg x f > out").fails("cannot write the output: File too large");
    dir.shell("ulimit -f 1; nrg x -r y --write f").run().says("File too large").has_status(2);
    assert!(dir.read("f") == "x\n".repeat(10_000).as_bytes());
}

#[test]
#[cfg_attr(nerode_portable, ignore = "needs signals")]
fn inherited_signal_settings_change_nothing() {
    use std::os::unix::process::CommandExt;

    let block_bus = || {
        // SAFETY: `sigemptyset` makes a valid set of the zeros, and the old mask need not be asked for.
        unsafe {
            let mut bus = std::mem::zeroed();
            libc::sigemptyset(&mut bus);
            libc::sigaddset(&mut bus, libc::SIGBUS);
            libc::sigprocmask(libc::SIG_BLOCK, &bus, std::ptr::null_mut());
        }
    };
    // SAFETY: the call takes no pointer.
    let ignore_bus = || _ = unsafe { libc::signal(libc::SIGBUS, libc::SIG_IGN) };
    for inherit in [block_bus as fn(), ignore_bus] {
        let dir = Dir::new().file("f", "some words on a line\n".repeat(2_000_000));
        let mut command = dir.nrg("-j2 words f").command;
        let before_exec = move || {
            inherit();
            Ok(())
        };
        // SAFETY: it makes only async-signal-safe calls.
        unsafe { command.pre_exec(before_exec) };
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        std::fs::write(dir.path("f"), "").unwrap();
        let ended = child.wait_with_output().unwrap();
        assert_eq!(ended.status.code(), Some(2));
        assert!(String::from_utf8_lossy(&ended.stderr).contains("f: the file shrank"));
    }
    Dir::with(&[("f", "x\n")]).shell("trap '' CHLD; exec nrg --pre cat x f").prints("x\n");
}

/// Runs `script` with mounts of its own, if this user may make them.
#[cfg(target_os = "linux")]
fn with_mounts(dir: &Dir, probe: &str, script: &str) -> Option<crate::common::Ran> {
    let in_namespace = |script| dir.program("unshare").args(["-m", "bash", "-c", script]).run();
    if crate::common::has("unshare") && in_namespace(probe).status == Some(0) {
        return Some(in_namespace(script));
    }
    // Past the test harness, which would hide it.
    use std::io::Write;
    _ = writeln!(std::io::stderr(), "not tested, since this fails here: {probe}");
    None
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_that_is_mounted_into_a_directory_is_read_to_its_end() {
    let (dir, mount) = (Dir::with(&[("d/f", "")]), "mount --bind /proc/kallsyms d/f");
    let script = format!("{mount}; [[ $(nrg -Ic '' d) == $(wc -l < d/f) ]]");
    with_mounts(&dir, mount, &script).inspect(|ran| _ = ran.is_silent().has_status(0));
}

#[cfg(target_os = "linux")]
#[test]
fn a_bad_block_is_an_error_after_the_lines_before_it() {
    let dir =
        Dir::with(&[("m/", "")]).file("tree/d/f", format!("needle 1\n{}needle 2\n", "hay\n".repeat(6000)));
    let mount = "mount -o loop,ro,errors=continue image m";
    let make = format!(
        "mke2fs -q -t ext2 -b 1024 -d tree image 256 && debugfs -w -R 'sif d/f block[IND] 999999' image && {mount}"
    );
    let ran = with_mounts(&dir, &make, &format!("{mount}; nrg needle m/d"));
    ran.inspect(|ran| _ = ran.says("m/d/f: ").has_status(2).has_output("m/d/f:needle 1\n"));
}
