//! `-z`. These hold whether a format is decoded in process or by a child.

use std::fmt::Write;

use crate::common::{Dir, NRG, has};

/// A command that compresses, and the end of a name for what it makes.
const FORMATS: [(&str, &str); 8] = [
    ("brotli -1", "br"),
    ("bzip2", "bz2"),
    ("gzip", "gz"),
    ("lz4 -q -B4 -BD", "lz4"),
    ("lz4 -q -l", "old.lz4"),
    ("lzma -0", "lzma"),
    ("xz -0", "xz"),
    ("zstd", "zst"),
];

fn formats() -> impl Iterator<Item = (&'static str, &'static str)> {
    FORMATS.into_iter().filter(|(command, _)| has(command.split(' ').next().unwrap()))
}

/// Numbered lines that pack to about half their size.
fn noisy_lines(count: usize) -> String {
    let (mut rng, mut text) = (fastrand::Rng::with_seed(1), String::new());
    (0..count).for_each(|line| writeln!(text, "{line} {:032x}", rng.u128(..)).unwrap());
    text
}

#[test]
fn each_format_is_known_by_its_content() {
    for (command, end) in formats() {
        let dir = Dir::new();
        dir.shell(&format!("seq 1000 | {command} -c > -a.{end}; cp ./-a.{end} rotated; cp rotated b.gz"))
            .prints("");
        dir.nrg(&format!("-z -x 999 -- -a.{end}")).prints("999\n");
        if end != "br" {
            dir.nrg("-z -x 999 rotated b.gz").prints("rotated:999\nb.gz:999\n");
            dir.shell("nrg -zx 999 < rotated; cat rotated | nrg -zx 999; nrg -zx 999 <(cat rotated)")
                .prints("999\n".repeat(3));
        }
        if cfg!(feature = "c-decoders") {
            dir.program(NRG).args(["-zx", "7", &format!("./-a.{end}")]).env("PATH", "/none").prints("7\n");
        }
    }
}

#[test]
fn what_is_not_compressed_is_searched_as_it_is() {
    let dir = Dir::with(&[("a", "BZh9 x\n"), ("b", "]\n"), ("empty", ""), ("._c.gz", "\0\x05\x16\x07")]);
    dir.nrg("-z --hidden --sort path .").prints("a:BZh9 x\nb:]\n");
    dir.shell(
        "cat a b | nrg -z .; { read -r; nrg -z .; } < <(cat a b); cat a b > c; { read -r; nrg -z .; } < c",
    )
    .prints("BZh9 x\n]\n]\n]\n");
    dir.shell("gzip a; nrg -z --no-search-zip x a.gz").run().says("gzip data; -z");
}

#[test]
fn every_stream_of_a_joined_file_is_read() {
    for (command, end) in
        formats().filter(|(_, end)| cfg!(feature = "c-decoders") || !matches!(*end, "br" | "lzma"))
    {
        let script =
            format!("for text in 'one\\n' '' 'two\\n'; do printf \"$text\" | {command} -c; done > a.{end}");
        Dir::new().shell(&format!("{script}; nrg -z . a.{end}")).prints("one\ntwo\n");
    }
}

#[test]
#[cfg(feature = "c-decoders")]
fn padding_may_follow_a_stream_and_nothing_else() {
    for (command, end) in formats().filter(|(_, end)| matches!(*end, "gz" | "bz2" | "xz" | "zst" | "lz4")) {
        let dir = Dir::new();
        dir.shell(&format!("echo one | {command} -c > a; head -c 512 /dev/zero >> a; nrg -z . a"))
            .prints("one\n");
        dir.shell("echo other words >> a; nrg -z . a")
            .run()
            .says("something else follows")
            .has_output("one\n");
        if matches!(end, "zst" | "lz4") {
            dir.shell(&format!(
                r"{{ printf 'P*M\x18\2\0\0\0ab'; echo one | {command} -c; }} > b.{end}; nrg -z . b.*"
            ))
            .prints("one\n");
        }
    }
}

#[test]
fn a_cut_or_damaged_file_gives_what_was_whole_and_then_an_error() {
    let text = noisy_lines(30_000);
    for (command, end) in formats() {
        let (dir, name) = (Dir::new().file("text", &text), format!("a.{end}"));
        let whole = dir.shell(&format!("{} -c < text", command.replace("bzip2", "bzip2 -1"))).run().stdout;
        for length in [0, 1, 5, whole.len() * 3 / 4, whole.len() - 1] {
            std::fs::write(dir.path(&name), &whole[..length]).unwrap();
            let ran = dir.shell(&format!("nrg -z '' {name} 2>&1")).run();
            let (printed, message) = ran.has_status(2).text().split_once("nrg: ").unwrap();
            assert!(message.starts_with(&name) && text.starts_with(printed), "{end} {length}: {message}");
            assert!(printed.is_empty() || printed.ends_with('\n'), "{end} {length}");
            // The old form of lz4 has all of this text in one block.
            let is_readable = length > 5 && end != "old.lz4" && cfg!(feature = "c-decoders");
            assert!(!is_readable || printed.len() > text.len() / 2, "{end} {length}: {}", printed.len());
        }
        if !matches!(end, "br" | "lzma" | "old.lz4") {
            let mut damaged = whole.clone();
            damaged[whole.len() - 3] ^= 0x10;
            std::fs::write(dir.path(&name), damaged).unwrap();
            dir.nrg(&format!("-zo '^29000 ' {name}")).run().says(&name).has_status(2);
        }
    }
}

#[test]
fn a_name_that_promises_a_format_must_have_it() {
    for (_, end) in formats() {
        let dir = Dir::with(&[(&format!("bad.{end}"), "x is plain text, and no more\n"), ("good", "x\n")]);
        dir.nrg("-z x").run().says(&format!("bad.{end}: ")).has_status(2).has_output("good:x\n");
    }
    Dir::with(&[("a.gz", "PK\x03\x04")]).nrg("-z PK a.gz").fails("a.gz: not in gzip format");
}

#[test]
fn compress_goes_to_a_child_which_must_be_there() {
    // "hi\n" in codes of nine bits.
    let dir = Dir::new().file("a", b"\x1F\x9D\x90\x68\xD2\x28\x00");
    dir.program(NRG).args(["-z", "hi"]).env("PATH", "/none").fails("a: cannot start uncompress");
    if has("uncompress") {
        dir.shell("nrg -z hi; cat a | nrg -z hi").prints("a:hi\nhi\n");
    }
}

#[test]
fn a_live_pipe_is_answered_as_it_comes() {
    let commands = if cfg!(feature = "c-decoders") { &["cat", "gzip", "zstd"][..] } else { &["cat"] };
    for command in commands.iter().filter(|command| has(command)) {
        for flag in ["-z", "--archives"] {
            // The writer stays open for as long as nrg runs.
            let script =
                format!("mkfifo p; exec 3<> p; echo B | {command} >&3; timeout 60 nrg {flag} -m1 B < p");
            Dir::new().shell(&script).prints("B\n");
        }
    }
}

/// Each command makes many blocks or frames, with their sizes stated.
#[test]
#[cfg(feature = "c-decoders")]
fn pieces_decoded_in_parallel_give_what_one_thread_does() {
    let (text, mut rng) = (noisy_lines(25_000), fastrand::Rng::with_seed(2));
    let dir = Dir::new().file("text", &text);
    let mut files = Vec::new();
    for (program, script) in [
        ("xz", "xz -0 -T2 --block-size=100k < text"),
        ("xz", "split -b 400k --filter 'xz -0 -T2 --block-size=90k -C crc32' text"),
        ("xz", "head -c 500k text | xz -0 -T2 --block-size=100k; tail -c +512001 text | xz -2 -T1"),
        ("bzip2", "split -b 450k --filter 'bzip2 -1' text"),
        ("zstd", "split -b 70k --filter zstd text"),
    ] {
        files.extend(has(program).then(|| dir.shell(script).run().stdout));
    }
    files.push(text.as_bytes().chunks(60_000).flat_map(|part| bgzip_member(&dir, part)).collect());
    for whole in files {
        std::fs::write(dir.path("a"), &whole).unwrap();
        let ran = dir.nrg("-z -j3 --debug '' a").run();
        ran.says("decoding in pieces on 3 threads").has_status(0).has_output(&text);
        let mut flipped = whole.clone();
        flipped[whole.len() - rng.usize(1..12)] ^= 0x20;
        for damaged in
            [flipped, whole[..rng.usize(300_000..whole.len())].to_vec(), [&whole[..], b"more"].concat()]
        {
            std::fs::write(dir.path("a"), damaged).unwrap();
            let alone = dir.nrg("-z -j1 '' a").run();
            let shared = dir.nrg("-z -j3 '' a").run();
            assert_eq!((shared.status, &shared.stderr), (alone.status, &alone.stderr));
            shared.has_output(alone.stdout);
        }
    }
}

#[cfg(feature = "c-decoders")]
fn bgzip_member(dir: &Dir, text: &[u8]) -> Vec<u8> {
    let plain = dir.shell("gzip -1n").stdin(text).run().stdout;
    let length = (plain.len() as u16 + 7).to_le_bytes();
    [&plain[..3], &[4], &plain[4..10], b"\x06\0BC\x02\0", &length, &plain[10..]].concat()
}

#[test]
#[cfg(all(feature = "c-decoders", target_os = "linux"))]
fn windows_stay_within_the_bound_on_memory() {
    if !(has("xz") && has("zstd")) {
        return;
    }
    let dir = Dir::new();
    let script = "seq 200000 | zstd --long=27 > 0.zst; seq 200000 | xz --lzma2=preset=0,dict=64MiB > 0.xz
        for i in {1..5}; do cp 0.zst $i.zst; cp 0.xz $i.xz; done
        ulimit -d 262144; nrg -z -j8 -Ic 7 | uniq -c";
    dir.shell(script).prints("     12 81902\n");
    dir.shell("seq 9 | zstd --long=28 > big; nrg -z 7 big").fails("big: decoding it takes 257 MiB");
    dir.shell("{ seq 9 | xz -0; seq 9 | xz --lzma2=preset=0,dict=192MiB; } > big; nrg -z 7 big")
        .run()
        .says("big: decoding it takes 193 MiB")
        .has_output("7\n");
}

#[test]
fn expansion_has_a_limit() {
    let dir = Dir::new();
    dir.shell("yes | head -c 3000000 | gzip > a.gz; nrg -zc y a.gz").prints("1500000\n");
    dir.nrg("-zc --max-expansion 4 y a.gz").fails("a.gz: it unpacks to more than 4 times its size");
    dir.shell("cat a.gz | nrg -zc --max-expansion 4 y").fails("--max-expansion raises the limit");
    dir.nrg("-zc --max-expansion 4 --max-expansion 0 y a.gz").prints("1500000\n");
}

#[test]
#[cfg(feature = "decoders")]
fn an_empty_block_does_not_end_an_lz4_frame() {
    let block = |text: &str| [&[text.len() as u8, 0, 0, 0x80], text.as_bytes()].concat();
    let blocks = ["", "key1\n", "", "key2\n"].map(block).concat();
    let frame = [&b"\x04\x22\x4D\x18\x60\x40\x82"[..], &blocks, &[0; 4]].concat();
    Dir::new().file("a.lz4", frame).nrg("-z key a.lz4").prints("key1\nkey2\n");
}
