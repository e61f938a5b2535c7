//! What a rewrite keeps and refuses on Windows.

use std::fs::{self, File};
use std::os::windows::fs::{MetadataExt, OpenOptionsExt};
use std::{ptr, slice};

use windows_sys::Win32::Security::Authorization::*;
use windows_sys::Win32::Security::*;
use windows_sys::Win32::Storage::FileSystem::*;

use crate::common::Dir;
use crate::{refuses, rewrites};

#[track_caller]
fn rewrite(dir: &Dir) {
    dir.nrg("old -r new --write f").prints("1 match replaced in 1 file\n");
    assert_eq!((dir.read("f"), fs::read_dir(dir.path("")).unwrap().count()), (b"new\n".into(), 1));
}

#[test]
fn a_file_large_enough_to_be_mapped_is_rewritten() {
    let rest = format!("{}\n", "x".repeat(3 << 20));
    for flags in ["", "--diff", "-c"] {
        rewrites(format!("old\n{rest}"), &format!("old -r new {flags}"), format!("new\n{rest}"));
    }
}

#[test]
fn hard_links_and_read_only_files_are_refused() {
    let dir = Dir::with(&[("f", "old\n")]);
    fs::hard_link(dir.path("f"), dir.path("g")).unwrap();
    refuses(&dir, "old -r new", "hard links");
    dir.set_attributes("f", FILE_ATTRIBUTE_READONLY);
    refuses(&dir, "old -r new", "read-only");
    dir.set_attributes("f", FILE_ATTRIBUTE_NORMAL);
}

#[test]
fn a_file_that_another_program_holds_is_explained() {
    let dir = Dir::with(&[("f", "old\n")]);
    for sharing in [FILE_SHARE_READ, FILE_SHARE_READ | FILE_SHARE_WRITE] {
        let _held = File::options().read(true).share_mode(sharing).open(dir.path("f")).unwrap();
        refuses(&dir, "old -r new", "another program has it open");
    }
    rewrite(&dir);
}

#[test]
fn attributes_are_kept() {
    let (dir, chosen) = (Dir::with(&[("f", "old\n")]), FILE_ATTRIBUTE_HIDDEN | FILE_ATTRIBUTE_SYSTEM);
    dir.set_attributes("f", chosen);
    rewrite(&dir);
    assert_eq!(dir.path("f").metadata().unwrap().file_attributes() & chosen, chosen);
}

#[test]
fn named_streams_and_the_creation_time_are_kept() {
    let dir = Dir::with(&[("f", "old\n")]);
    let mut stream = dir.path("f").into_os_string();
    stream.push(":Zone.Identifier");
    fs::write(&stream, "ZoneId=3").unwrap();
    let created = || dir.path("f").metadata().unwrap().creation_time();
    let before = created();
    rewrite(&dir);
    assert_eq!((fs::read(stream).unwrap(), created()), (b"ZoneId=3".into(), before));
}

/// The owner, the group and the access control list of `f`, as text.
fn security(dir: &Dir) -> String {
    let parts = OWNER_SECURITY_INFORMATION | GROUP_SECURITY_INFORMATION | DACL_SECURITY_INFORMATION;
    let (mut words, mut text, mut len) = ([0_u32; 1024], ptr::null_mut(), 0);
    let descriptor = words.as_mut_ptr().cast();
    // SAFETY: the path ends in 0, the buffer has the size that is given, and the system gives `len` units.
    unsafe {
        assert_ne!(GetFileSecurityW(dir.wide_path("f").as_ptr(), parts, descriptor, 4096, &mut 0), 0);
        assert_ne!(
            ConvertSecurityDescriptorToStringSecurityDescriptorW(descriptor, 1, parts, &mut text, &mut len),
            0
        );
        String::from_utf16_lossy(slice::from_raw_parts(text, len as usize)).trim_end_matches('\0').into()
    }
}

#[test]
fn the_access_control_list_is_kept() {
    let dir = Dir::with(&[("f", "old\n")]);
    let (inherited, mut descriptor) = (security(&dir), ptr::null_mut());
    let everyone_may_do_all = windows_sys::w!("D:P(A;;FA;;;WD)");
    // SAFETY: both strings end in 0, and the system makes the descriptor.
    unsafe {
        ConvertStringSecurityDescriptorToSecurityDescriptorW(
            everyone_may_do_all,
            1,
            &mut descriptor,
            ptr::null_mut(),
        );
        assert_ne!(SetFileSecurityW(dir.wide_path("f").as_ptr(), DACL_SECURITY_INFORMATION, descriptor), 0);
    }
    let chosen = security(&dir);
    assert_ne!(chosen, inherited);
    rewrite(&dir);
    assert_eq!(security(&dir), chosen);
}
