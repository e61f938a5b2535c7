//! What an index spares a search, and when it steps aside.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use super::{filler, tree};
use crate::common::Dir;

#[test]
fn files_and_parts_of_files_are_spared() {
    let dir = tree().indexed();
    let (files, bytes) = dir.spared("needle");
    assert!(files >= 1 && bytes > 550_000, "{files} {bytes}");
    assert_eq!(dir.spared("absent"), (3, 672_015));
    assert_eq!(dir.spared("absent b"), (2, 168_006));
    dir.nrg("-nb needle").prints("a/hit:12001:252000:a needle\n");
    dir.nrg("--debug absent").within("b").run().says("debug: 2 files and 168006 bytes spared by the index");
    assert!(!dir.nrg("--stats --no-index needle").run().text().contains("index"));
}

#[test]
fn a_search_says_why_the_index_was_not_used() {
    let dir = tree();
    dir.nrg("--debug needle").run().says("no index holds a directory that was searched");
    let dir = dir.file(".hidden/file", "").indexed();
    let words: Vec<_> = (0..90).map(|number| format!("-e {number}_many_{number}_grams")).collect();
    for (arguments, reason) in [
        ("-v needle", "lines without a match are wanted"),
        ("--passthru needle", "lines without a match are wanted"),
        (r"\w{9}", "nothing to look up"),
        ("--pre cat needle", "the files' own text"),
        ("-E latin1 needle", "--encoding auto"),
        ("--work-limit 9 needle", "--work-limit"),
        ("needle .hidden", "does not cover"),
        (&words.join(" "), "would cost more than it saves"),
    ] {
        let ran = dir.nrg(&format!("-c --stats {arguments}")).run();
        let last = ran.text().lines().last().unwrap();
        assert!(last.contains("was not used: ") && last.contains(reason), "{arguments}: {last}");
    }
}

#[test]
fn a_file_rewritten_at_once_with_its_size_and_time_is_searched() {
    let dir = tree();
    for word in ["first", "other", "third"] {
        dir.nrg("--build-index -q").prints("");
        ["a/hit", "b/small"].iter().for_each(|name| dir.disguise(name, word));
        dir.nrg(word).lists(&[&format!("a/hit:{word}"), &format!("b/small:{word}")]);
    }
}

#[test]
fn a_changed_file_is_not_read_by_its_old_parts() {
    let dir = tree().indexed();
    dir.disguise("a/hit", "needle first");
    dir.nrg("-n needle").prints("a/hit:1:needle first\n");
}

#[test]
fn files_without_a_match_still_leave_their_marks() {
    let dir =
        tree().file("b/binary", "\0needle").file("b/empty", "").file("b/marked", "\u{FEFF}text").indexed();
    for flags in ["--files-without-match", "-c --include-zero", "--files-without-match -q"] {
        dir.agrees(&format!("{flags} needle")).has_status(0);
    }
    let totals = |flags: &str| {
        let ran = dir.nrg(&format!("-c --stats {flags} needle")).run();
        ran.text().lines().filter(|line| line.ends_with(" searched")).map(String::from).collect::<Vec<_>>()
    };
    assert_eq!(totals(""), totals("--no-index"));
    dir.agrees("absent").is_silent().has_status(1);
    dir.agrees("-trust absent").says("No files were searched").has_status(2);
}

#[test]
fn a_match_or_its_context_may_span_columns() {
    let text = format!("first\n{}second\n{}", filler(9000), filler(9000));
    let dir = Dir::with(&[("file", &text)]).indexed();
    for arguments in [
        r"-Uc '(?s)first.*second'",
        r"-c --null-data '(?s)first.*second'",
        "--scope file first --and second",
        "-n -B9000 second",
        "-n -A9000 first",
    ] {
        dir.agrees(arguments).has_status(0);
    }
    assert_eq!(dir.spared("first --and second").0, 1);
    assert_eq!(dir.spared(r"-U '(?s)first.*third'").0, 1);
}

#[test]
fn an_approximate_search_is_helped_too() {
    let dir = tree().file("c/accent", "a nëedle\n").indexed();
    for arguments in ["--fuzzy=1 'a neexle'", "--ignore-accents 'a needle'"] {
        dir.agrees(arguments).has_status(0);
        assert!(dir.spared(arguments).1 > 500_000, "{arguments}");
    }
}

#[test]
fn binary_and_marked_files_are_searched_as_without_it() {
    let wide: Vec<u8> = "\u{FEFF}a needle\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let late = format!("{0}\0{0}needle\n", filler(4000));
    let dir = Dir::with(&[("early/nul", "\0\nneedle\n"), ("late/nul", &late), ("seven/utf", "+/v8-text")]);
    let dir = dir.file("wide/text", wide).indexed();
    for flags in ["", "-a", "--binary", "-U", "--mmap", "--null-data", "-E none"] {
        dir.agrees(&format!("-c {flags} needle"));
    }
    dir.nrg("-la needle early").prints("early/nul\n");
    dir.agrees("absent").says("its byte-order mark says UTF-7");
}

#[test]
fn a_long_decoded_file_is_indexed_to_its_end() {
    let text = format!("\u{FEFF}{}needle\n", "語語語語語語\n".repeat(16_000));
    let dir = Dir::new().file("wide", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    let ran = dir.nrg("--build-index").run();
    assert!(ran.text().starts_with("indexed 1 file "), "{}", ran.text());
    dir.nrg("-n needle").prints("wide:16001:needle\n");
}

#[test]
fn what_was_left_out_is_found_once_a_search_is_wider() {
    let files = [
        ("a/b/.gitignore", "*.log\n"),
        ("a/b/c/x.log", "needle\n"),
        ("a/.d/x", "needle\n"),
        ("../out/x", "needle\n"),
    ];
    let dir = Dir::with(&files).file(".git/", "").file("e/seen", "").link("e/link", "../../out").indexed();
    dir.nrg("needle").finds_nothing();
    dir.nrg("-l --no-ignore needle").prints("a/b/c/x.log\n");
    dir.nrg("-l -g *.log needle").prints("a/b/c/x.log\n");
    dir.nrg("-l --hidden needle").prints("a/.d/x\n");
    dir.nrg("-l --follow needle").prints("e/link/x\n");
    dir.disguise("a/b/.gitignore", "*.txt");
    dir.nrg("-l needle").prints("a/b/c/x.log\n");
}

#[test]
fn what_has_become_unreadable_is_reported() {
    let dir = tree().file("c/inner", "").indexed();
    for name in ["b/miss", "c"] {
        fs::set_permissions(dir.path(name), fs::Permissions::from_mode(0o000)).unwrap();
    }
    let ran = dir.agrees("needle");
    // Nothing is closed to the superuser, but the file still counts as changed.
    if fs::File::open(dir.path("b/miss")).is_err() {
        ran.says("b/miss: Permission denied").says("c: Permission denied").has_status(2);
    }
    assert_eq!(dir.spared("absent").1, 504_015);
    fs::set_permissions(dir.path("c"), fs::Permissions::from_mode(0o700)).unwrap();
}

#[test]
fn a_rewrite_reaches_changed_files() {
    let dir = tree().indexed().file("b/small", "needle\n");
    dir.nrg("needle -r pin --write").prints("2 matches replaced in 2 files\n");
    dir.nrg("-l pin").lists(&["a/hit", "b/small"]);
}

#[test]
fn each_root_uses_the_nearest_index() {
    let dir = tree();
    dir.shell("nrg --build-index -q a && nrg --build-index -q b").prints("");
    assert_eq!(dir.spared("absent a b"), (3, 672_015));
}

#[cfg(all(target_os = "linux", not(nerode_portable)))]
#[test]
fn a_file_that_is_mapped_for_writing_is_left_out() {
    let dir = tree();
    let file = fs::File::options().read(true).write(true).open(dir.path("b/small")).unwrap();
    // SAFETY: nothing else changes the file.
    let mut map = unsafe { memmap2::MmapMut::map_mut(&file) }.unwrap();
    map[0] = b'S';
    let dir = dir.indexed();
    // The page is dirty already, so this does not change the file's times.
    map[..5].copy_from_slice(b"thorn");
    dir.nrg("thorn").prints("b/small:thorn\n");
}
