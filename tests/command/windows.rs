//! What is different on Windows: names, wildcards, attributes and the console.

use std::ffi::OsString;
use std::fs::{self, File, FileTimes};
use std::io::Read;
use std::os::windows::ffi::OsStringExt;
use std::os::windows::io::{AsRawHandle, FromRawHandle};
use std::process::{Child, Stdio};
use std::{mem, ptr};

use windows_sys::Win32::Foundation::{
    FARPROC, GENERIC_READ, GENERIC_WRITE, INVALID_HANDLE_VALUE, STATUS_CONTROL_C_EXIT,
};
use windows_sys::Win32::Storage::FileSystem::{FILE_ATTRIBUTE_HIDDEN, FILE_SHARE_READ, FILE_SHARE_WRITE};
use windows_sys::Win32::System::Console::*;
use windows_sys::Win32::System::LibraryLoader::{GetModuleHandleA, GetProcAddress};
use windows_sys::Win32::System::Threading::{CreateRemoteThread, LPTHREAD_START_ROUTINE};
use windows_sys::s;

use crate::common::{Dir, NRG};

#[test]
fn paths_are_printed_with_backslashes_and_matched_with_slashes() {
    let dir = Dir::with(&[("d/e/f", "x\n"), ("d/g", "x\n"), (".ignore", "/d/g\n")]);
    dir.program(NRG).args(["x"]).prints("d\\e\\f:x\n");
    dir.program(NRG).args(["x", "-g", "d/*/f", "d"]).prints("d\\e\\f:x\n");
    dir.program(NRG)
        .args(["x", "-r", "y", "--diff"])
        .prints("--- a/d/e/f\n+++ b/d/e/f\n@@ -1 +1 @@\n-x\n+y\n");
}

#[test]
fn wildcards_are_expanded_in_paths_and_not_in_the_pattern() {
    let dir = Dir::with(&[("a.txt", "a\n"), ("B.TXT", "b\n"), ("c.md", "a\n"), ("d/e.txt", "a\n")]);
    dir.nrg("a? *.txt").prints("B.TXT:b\na.txt:a\n");
    dir.nrg(r"a *\?.txt").prints("a\n");
    dir.nrg("a *.none").fails("*.none: no file matches");
}

#[test]
fn the_hidden_attribute_hides() {
    let dir = Dir::with(&[("seen", "x\n"), ("file", "x\n"), ("folder/f", "x\n")]);
    ["file", "folder"].into_iter().for_each(|name| dir.set_attributes(name, FILE_ATTRIBUTE_HIDDEN));
    dir.nrg("-l x").lists(&["seen"]);
    dir.nrg("-l x *").lists(&["seen"]);
    dir.nrg("-l x --hidden").lists(&["seen", "file", "folder/f"]);
    dir.nrg("-l x file folder").lists(&["file", "folder/f"]);
}

fn long_path() -> String {
    format!("{}f", format!("{}/", "d".repeat(100)).repeat(4))
}

#[test]
fn a_long_path_is_searched() {
    Dir::new().file(long_path(), "x\n").nrg("x").prints(format!("{}:x\n", long_path()));
}

#[test]
fn a_long_path_is_rewritten() {
    let dir = Dir::new().file(long_path(), "old\n");
    dir.nrg("old -r new --write -q").prints("");
    assert_eq!(dir.read(&long_path()), b"new\n");
}

#[test]
fn a_name_that_is_not_unicode_is_searched_and_can_be_read_back() {
    let name = OsString::from_wide(&[0x61, 0xD800]);
    let dir = Dir::new().file(&name, "x\n");
    dir.nrg("x").prints([name.as_encoded_bytes(), b":x\n"].concat());
    dir.nrg("x -I --files-from -").stdin(dir.nrg("--files").run().stdout).prints("x\n");
}

#[test]
fn the_file_that_output_goes_to_is_skipped() {
    let dir = Dir::with(&[("a", "x\n"), ("out", "x\n")]);
    let output = File::options().append(true).open(dir.path("out")).unwrap();
    assert!(dir.nrg("x").command.stdin(Stdio::null()).stdout(output).status().unwrap().success());
    assert_eq!(dir.read("out"), b"x\na:x\n");
}

#[test]
fn the_index_sees_a_file_swapped_for_one_with_the_same_size_and_times() {
    let dir = Dir::with(&[("f", "needle\n"), ("g", "thread\n"), ("../new", "needle\n")]);
    let nrg = |arguments| dir.nrg(arguments).env("LOCALAPPDATA", dir.path("../cache"));
    nrg("--build-index -q").prints("");
    nrg("--index-status").run().has_status(0);
    nrg("-l needle").lists(&["f"]);
    let times = FileTimes::new().set_modified(dir.path("g").metadata().unwrap().modified().unwrap());
    File::options().write(true).open(dir.path("../new")).unwrap().set_times(times).unwrap();
    fs::rename(dir.path("../new"), dir.path("g")).unwrap();
    nrg("-l needle").lists(&["f", "g"]);
    dir.set_attributes("f", FILE_ATTRIBUTE_HIDDEN);
    nrg("-l needle").lists(&["g"]);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let dir = Dir::new().file("f", "x\n".repeat(1 << 20));
    let mut child = dir.nrg("x f").command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), ended.stderr), (Some(0), Vec::new()));
}

#[test]
fn a_link_names_the_drive_as_a_url_does() {
    let ran = Dir::with(&[("f", "x\n")]).nrg("-l x --color always --hyperlink-format default").run();
    let target = ran.text().strip_prefix("\x1b]8;;file:///").unwrap();
    assert!(target[1..].starts_with(":/") && target.contains("/work/f\x1b"), "{target:?}");
}

/// A screen of its own, on this process's console.
fn screen() -> File {
    let (rights, sharing) = (GENERIC_READ | GENERIC_WRITE, FILE_SHARE_READ | FILE_SHARE_WRITE);
    // SAFETY: the pointers may be null, and the handle is new. `AllocConsole` only fails if there is one.
    unsafe {
        AllocConsole();
        let screen =
            CreateConsoleScreenBuffer(rights, sharing, ptr::null(), CONSOLE_TEXTMODE_BUFFER, ptr::null());
        assert_ne!(screen, INVALID_HANDLE_VALUE);
        File::from_raw_handle(screen)
    }
}

#[test]
fn a_console_shows_any_text_and_is_told_to_show_colour() {
    let (dir, screen) = (Dir::new().file("f", ["é ж".as_bytes(), b"\xff x\n"].concat()), screen());
    let show = |arguments| dir.nrg(arguments).command.stdout(screen.try_clone().unwrap()).status().unwrap();
    let (mut units, mut mode, first) = ([0; 8], 0, COORD { X: 0, Y: 0 });
    assert!(show("--color never x f").success() && show("x f").success());
    // SAFETY: the buffer has the length that is given, and the other pointers are to live values.
    unsafe {
        ReadConsoleOutputCharacterW(screen.as_raw_handle(), units.as_mut_ptr(), 8, first, &mut 0);
        GetConsoleMode(screen.as_raw_handle(), &mut mode);
    }
    assert_eq!(String::from_utf16_lossy(&units), "1:é ж\u{fffd} x");
    assert_ne!(mode & ENABLE_VIRTUAL_TERMINAL_PROCESSING, 0);
}

/// Starts the thread that a console starts for Ctrl-C, but in one process only.
fn interrupt(child: &Child) {
    // SAFETY: the names end in 0. The routine takes the event as its one argument, and lies at the
    // same address in every process.
    let thread = unsafe {
        let routine = GetProcAddress(GetModuleHandleA(s!("kernel32.dll")), s!("CtrlRoutine"));
        let routine = mem::transmute::<FARPROC, LPTHREAD_START_ROUTINE>(routine);
        let event = ptr::without_provenance(CTRL_BREAK_EVENT as usize);
        CreateRemoteThread(child.as_raw_handle(), ptr::null(), 0, routine, event, 0, ptr::null_mut())
    };
    assert!(!thread.is_null());
}

#[test]
fn an_interrupt_leaves_no_temporary_file() {
    let old = "old\n".repeat(8 << 20);
    let dir = Dir::new().file("f", &old);
    let mut child = dir.nrg("old -r new --write f").command.spawn().unwrap();
    let files = || fs::read_dir(dir.path("")).unwrap().count();
    while files() == 1 {
        assert!(child.try_wait().unwrap().is_none());
    }
    interrupt(&child);
    assert_eq!(child.wait().unwrap().code(), Some(STATUS_CONTROL_C_EXIT));
    assert!(files() == 1 && dir.read("f") == old.as_bytes());
}
