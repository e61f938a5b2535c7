//! Files as people save them, binary files, pipes, and files that change during a search.
#![cfg(feature = "cli")]

mod common;

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::Stdio;

use common::Dir;

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn marks_and_encodings() {
    for (text, flags) in [
        ("\u{feff}é1\né2".as_bytes().to_vec(), ""),
        (utf16("\u{feff}é1\né2", u16::to_le_bytes), ""),
        (utf16("\u{feff}é1\né2", u16::to_be_bytes), "-E latin1"),
        (utf16("é1\né2", u16::to_be_bytes), "-E utf-16be"),
        (b"\xe91\n\xe92".to_vec(), "-E latin1"),
    ] {
        let dir = Dir::new().file("f", &text);
        dir.nrg(&format!("{flags} -b ^é f")).prints("0:é1\n4:é2\n");
        dir.nrg(&format!("{flags} -b ^é")).stdin(&text).prints("0:é1\n4:é2\n");
        dir.nrg(&format!(r"{flags} -Uc 1\né")).prints("f:1\n");
    }
    Dir::with(&[("f", "\u{feff}a\n")]).nrg("-E none -b a f").prints("0:\u{feff}a\n");
    Dir::new().file("f", b"\xff\xfea\0\n\0a").nrg(". f").prints("a\n\u{fffd}\n");
}

#[test]
fn a_large_file_is_decoded_across_its_reads() {
    let dir = Dir::new().file("f", utf16(&format!("\u{feff}{}", "😀 x\n".repeat(300_000)), u16::to_le_bytes));
    for flags in ["", "--no-mmap", "-j3 --chunk-size=5000"] {
        dir.nrg(&format!("{flags} -cx '😀 x' f")).prints("300000\n");
    }
}

#[test]
fn a_miss_names_its_likely_cause() {
    let dir = Dir::new()
        .file("latin", b"caf\xe9\n")
        .file("wide", utf16("hi\n", u16::to_le_bytes))
        .file("mac", "a\rb\r");
    dir.nrg("café latin").run().has_status(1).says("latin: ").says("--encoding");
    dir.nrg("hi wide").run().says("--encoding utf-16le");
    dir.nrg("hi").stdin(utf16("hi\n", u16::to_be_bytes)).run().says("--encoding utf-16be");
    dir.nrg("^b mac").run().says("--crlf");
    dir.nrg("--crlf -c ^b mac").prints("1\r\n");
    for arguments in ["tea latin", "[^ab\r] mac", "--no-messages café latin", "-E latin1 thé latin", "café"]
    {
        dir.nrg(arguments).finds_nothing();
    }
    Dir::new().file("f", b"\x7fELF\x02\x01\x01\0\0\0\0\0").nrg("zz f").finds_nothing();
}

#[test]
fn a_nul_near_the_start() {
    let dir = Dir::with(&[("f", "a\nb\0a\0a\n")]);
    let notice = |what: &str| format!("{what} (found \"\\0\" byte around offset 3)\n");
    dir.nrg("a f").prints(notice("binary file matches"));
    dir.nrg("--no-mmap a f").prints(notice("a\nbinary file matches"));
    dir.nrg("a").prints(notice("f:a\nf: WARNING: stopped searching binary file after match"));
    dir.nrg("--binary a").prints(notice("f:a\nf: binary file matches"));
    dir.nrg("-a b").prints("f:b\0a\0a\n");
    for arguments in ["b", "--mmap a", "-c --include-zero a", r"-U a\n"] {
        dir.nrg(arguments).finds_nothing();
    }
    dir.nrg("-c a f").prints("2\n");
    dir.nrg("-c --no-mmap a f").prints("3\n");
}

#[test]
fn a_late_nul_withdraws_the_lines_of_its_window() {
    let lines: String = (0..300_000).map(|number| format!("{number:09}\n")).collect();
    let dir = Dir::new().file("f", format!("{lines}\0\n000000001\n"));
    let notice = |what: &str| format!("{what} (found \"\\0\" byte around offset 3000000)\n");
    for tuning in ["-j1", "-j3", "-j2 --chunk-size=1000", "--no-mmap"] {
        let search = |arguments: &str| dir.nrg(&format!("{tuning} -e 294884 -e 294885 {arguments}"));
        search("").prints(notice("f:000294884\nf: WARNING: stopped searching binary file after match"));
        search("--binary").prints(notice("f:000294884\nf: binary file matches"));
        search("--binary -c").prints("f:2\n");
        search("--mmap f").prints("000294884\n000294885\n");
    }
}

#[cfg(unix)]
#[test]
fn standard_input_is_searched_from_where_it_stands() {
    let dir = Dir::new().file("f", format!("head\n{}", "a line\n".repeat(400_000)));
    dir.shell("{ read -r; nrg -cv zz; cat; } < f").prints("400000\n");
    dir.shell("cat f | nrg -c line").prints("400000\n");
}

#[cfg(target_os = "linux")]
#[test]
fn files_without_a_size() {
    Dir::new().nrg("--mmap -c ^Name: /proc/self/status").prints("1\n");
    Dir::new().shell("nrg x <(echo x)").prints("x\n");
}

#[test]
fn a_live_pipe_is_answered_line_by_line() {
    let dir = Dir::new();
    let mut child = dir.nrg("-n -B1 a").command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    for (sent, expected) in
        [("a\n", "1:a\n"), ("b\nc\na\nunfini", "--\n3-c\n4:a\n"), ("shed a\n", "5:unfinished a\n")]
    {
        input.write_all(sent.as_bytes()).unwrap();
        let mut answer = vec![0; expected.len()];
        output.read_exact(&mut answer).unwrap();
        assert_eq!(answer, expected.as_bytes());
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[cfg(unix)]
#[test]
fn context_of_any_length_works_on_a_pipe() {
    let dir = Dir::new();
    dir.shell("seq 500000 | nrg -xA 999999999999 2 | wc -l").prints("499999\n");
    dir.shell("seq 500000 | nrg -xB 300000 499999 | sed -n '1p;$p'").prints("199999\n499999\n");
}

#[test]
fn output_far_larger_than_a_chunk_stays_in_order() {
    let line = "a".repeat(1500);
    let dir = Dir::new().file("f", format!("{line}\n").repeat(6));
    let rows = (1..=6).flat_map(|number| (1..=1500).map(move |column| (number, column)));
    let expected: String = rows.map(|(number, column)| format!("f:{number}:{column}:{line}\n")).collect();
    dir.nrg("--vimgrep -j3 --chunk-size=1600 a f").prints(expected);
}

#[test]
#[cfg_attr(nerode_portable, ignore = "needs signals")]
#[cfg_attr(any(windows, target_os = "macos"), ignore = "the file cannot shrink, or is not mapped")]
fn a_mapped_file_that_shrinks_is_reported_and_adds_no_text() {
    for threads in ["-j1", "-j2"] {
        let dir = Dir::new().file("f", "some words\n".repeat(3_000_000)).file("g", "more words\n");
        let mut run = dir.nrg(&format!("{threads} -aIv zz f g"));
        let mut child = run.command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
        assert_eq!(lines.next().unwrap(), "some words");
        File::options().write(true).open(dir.path("f")).unwrap().set_len(5000).unwrap();

        assert_eq!(lines.filter(|line| line != "some words").collect::<Vec<_>>(), ["more words"]);
        let ended = child.wait_with_output().unwrap();
        assert_eq!(ended.status.code(), Some(2));
        assert!(String::from_utf8_lossy(&ended.stderr).contains("f: the file shrank"));
    }
}

#[test]
fn a_large_file_that_is_not_mapped_is_read_whole_and_in_order() {
    let text: String = (0..1_500_000).map(|number| format!("{number}\n")).collect();
    let dir = Dir::new().file("f", &text);
    dir.nrg("--no-mmap -j3 . f").prints(&text);
    dir.nrg("--no-mmap -j3 -n ^1499999 f").prints("1500000:1499999\n");
}

#[test]
fn a_likely_cause_is_named_though_other_lines_match() {
    let late = ["ERROR\n".repeat(500_000).as_bytes(), b"M\xfcller\n"].concat();
    let dir = Dir::new()
        .file("latin", b"M\xfcller\nERROR\n")
        .file("late", &late)
        .file("mac", "one\rtwo\r")
        .file("a.gz", b"\x1f\x8b\x08\0\0\0\0\0\0\x03")
        .file("a.zip", b"PK\x03\x04\x14\0");
    dir.nrg("-c Müller|ERROR latin").run().has_status(0).has_output("1\n").says("--encoding");
    for flags in ["-j1", "-j2", "--no-mmap", r"-U -e \n\n"] {
        dir.nrg(&format!("{flags} -c -e Müller|ERROR late")).run().has_output("500000\n").says("not UTF-8");
    }
    dir.nrg("-c Müller|ERROR").stdin(&late).run().says("<stdin>: lines may be missed");
    dir.nrg("-c two mac").run().has_output("1\n").says("lone CR");
    dir.nrg("hello a.gz").run().has_status(1).says("gzip data; -z");
    dir.nrg("-c PK a.zip").run().says("zip archive");
    dir.nrg("-c ERROR latin").prints("1\n");
    dir.nrg("-l Müller|ERROR|two --sort path").prints("late\nlatin\nmac\n");
    Dir::new().file("f", "Müller é\r\n".repeat(300_000)).nrg("-c Müller f").prints("300000\n");
}

#[test]
fn every_byte_order_mark_is_read_or_named() {
    let text = format!("\u{feff}é1\n{}\né😀", "plain words ".repeat(9));
    let utf32 = |bytes: fn(u32) -> [u8; 4]| text.chars().flat_map(|c| bytes(c.into())).collect::<Vec<_>>();
    let gb18030 = b"\x84\x31\x95\x33\xa8\xa61\nx\n\xa8\xa6\x94\x39\xfc\x36".to_vec();
    for bytes in [utf32(u32::to_le_bytes), utf32(u32::to_be_bytes), gb18030] {
        let dir = Dir::new().file("f", &bytes);
        dir.nrg("-n ^é").prints("f:1:é1\nf:3:é😀\n");
        dir.nrg("-c ^é").stdin(&bytes).prints("2\n");
    }
    let dir = Dir::new().file("f", utf32(u32::to_le_bytes));
    dir.nrg("-a é -r e --write f").run().has_status(2).says("not rewritten: it is in UTF-32");
    assert_eq!(dir.read("f"), utf32(u32::to_le_bytes));
    dir.nrg("é").stdin(&utf32(u32::to_be_bytes)[4..]).run().says("UTF-32BE without");
    for (bytes, name) in [(&b"+/v8-caf+AOk-\n"[..], "UTF-7"), (b"\x0e\xfe\xffcaf\xe9\n", "SCSU")] {
        Dir::new().file("f", bytes).nrg("café").run().has_status(1).says(name);
    }
}

#[test]
fn a_large_file_in_any_encoding_is_searched_as_its_utf8_is() {
    let text: String = (0..250_000).map(|number| format!("{number} 語 plain words\n")).collect();
    let shift_jis: Vec<u8> = text.split('語').map(str::as_bytes).collect::<Vec<_>>().join(&b"\x8c\xea"[..]);
    let dir =
        Dir::with(&[("plain", &text)]).file("be", utf16(&text, u16::to_be_bytes)).file("jis", shift_jis);
    for search in ["-nb -C1 '99 語'", r"-Uc '7 語.*\n'"] {
        let expected = dir.nrg(&format!("{search} plain")).run().stdout;
        for flags in ["-j1 -E utf-16be be", "-j3 -E utf-16be be", "-j3 -E sjis jis"] {
            dir.nrg(&format!("{search} {flags}")).prints(&expected);
        }
    }
}

#[test]
fn debug_says_what_ran_on_a_large_input() {
    let dir = Dir::with(&[("small", "needle\n")]).file("large", "some words\n".repeat(400_000) + "needle\n");
    let ran = dir.nrg("--debug -j2 -c needle large small").run();
    ran.says("large: 4400007 bytes, mapped")
        .says("tree reduction of line counts")
        .says("filter: ")
        .says("states: ");
    assert!(!ran.stderr.contains("small:"));
}
