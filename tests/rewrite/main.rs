//! `-r` with `--diff` and `--write`, and the flags that shape a replacement.
#![cfg(feature = "cli")]

#[path = "../common/mod.rs"]
mod common;

#[cfg(all(target_os = "linux", not(nerode_portable)))]
mod attributes;
mod encodings;
#[cfg(unix)]
mod faults;
mod files;
#[cfg(target_os = "macos")]
mod macos;
#[cfg(unix)]
mod patches;
mod replacements;
mod text;
#[cfg(windows)]
mod windows;

use common::Dir;

#[track_caller]
fn rewrites(old: impl AsRef<[u8]>, arguments: &str, new: impl AsRef<[u8]>) {
    let dir = Dir::new().file("f", old);
    dir.nrg(&format!("{arguments} --write f")).run().is_silent().has_status(0);
    assert_eq!(dir.read("f").escape_ascii().to_string(), new.as_ref().escape_ascii().to_string());
}

#[track_caller]
fn refuses(dir: &Dir, arguments: &str, reason: &str) {
    let old = dir.read("f");
    let ran = dir.nrg(&format!("{arguments} --write f")).run();
    ran.has_status(2).says("f: not rewritten").says(reason).has_output("0 matches replaced in 0 files\n");
    assert_eq!(dir.read("f"), old);
}
