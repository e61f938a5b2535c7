//! The portable forms agree with those of Linux. `.ci/portable` runs the command on them.

use std::path::Path;
use std::{fs, io};

use super::{Directory, linux, portable};

/// What one kind of `Directory` sees in the subdirectory `inner` of `root`.
macro_rules! view {
    ($directory:ty, $root:expr) => {{
        let inner = <$directory>::open($root).unwrap().open_directory("inner".as_ref()).unwrap().0;
        let mut entries = Vec::new();
        inner.list(&mut Vec::new(), |name, facts| entries.push((name.to_vec(), facts.kind))).unwrap();
        let text = io::read_to_string(inner.open_file("file".as_ref()).unwrap()).unwrap();
        (entries, text, inner.id().unwrap())
    }};
}

#[test]
fn the_portable_directory_sees_the_same() {
    let root = tempfile::tempdir().unwrap();
    let inner = root.path().join("inner");
    fs::create_dir_all(inner.join("directory")).unwrap();
    fs::write(inner.join("file"), "text").unwrap();
    // Enough names to need several reads.
    for index in 0..600 {
        std::os::unix::fs::symlink("file", inner.join(format!("{index:0200}"))).unwrap();
    }
    let seen = view!(linux::Directory, root.path());
    assert_eq!((seen.0.len(), seen.1.as_str()), (602, "text"));
    assert_eq!(seen, view!(portable::Directory, root.path()));
}

#[test]
fn proc_is_not_a_disk() {
    assert!(!Directory::open("/proc/self".as_ref()).unwrap().is_on_disk());
}

#[test]
fn the_portable_path_is_the_same_unless_it_is_not_utf8() {
    let name = "d/é".as_bytes();
    assert_eq!(portable::path_from_bytes(name), linux::path_from_bytes(name));
    assert_eq!(portable::path_from_bytes(b"a\xff"), Path::new("a\u{fffd}"));
}

#[test]
fn the_portable_forms_tell_files_apart_and_see_a_change() {
    let root = tempfile::tempdir().unwrap();
    let [file, other, link] = ["file", "other", "link"].map(|name| root.path().join(name));
    [&file, &other].map(|path| fs::write(path, "some text")).into_iter().for_each(Result::unwrap);
    std::os::unix::fs::symlink(&file, &link).unwrap();
    let id = |path| portable::file_id(path).unwrap();
    assert!(id(&file) == id(&link) && id(&file) != id(&other) && id(&file).device == id(&other).device);

    let (before, mut piece) = (fs::metadata(&file).unwrap(), [0; 9]);
    let count = portable::read_at(&fs::File::open(&file).unwrap(), &mut piece, 5).unwrap();
    assert_eq!(&piece[..count], b"text");
    assert!(
        portable::is_writable(&file, &before) && portable::is_unchanged(&before, &link.metadata().unwrap())
    );
    fs::write(&file, "more text now").unwrap();
    assert!(!portable::is_unchanged(&before, &link.metadata().unwrap()));
}

#[test]
fn files_of_the_kernel_are_not_ordinary() {
    assert!(linux::is_ordinary(&tempfile::tempfile().unwrap()));
    for path in ["/proc/self/status", "/sys/kernel/notes", "/sys/kernel/btf/vmlinux"] {
        let Ok(file) = fs::File::open(path) else { continue };
        assert!(!linux::is_ordinary(&file), "{path}");
    }
}

#[test]
fn a_file_behind_a_mount_is_opened_and_told_apart() {
    let root = Directory::open("/".as_ref()).unwrap();
    let (file, is_same_mount) = root.open_file_of_same_mount("proc/self/status".as_ref()).unwrap();
    assert!(!is_same_mount && io::read_to_string(file).unwrap().starts_with("Name:"));
}
