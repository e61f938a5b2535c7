//! A search of a packed tree gives what one of the tree itself does.

use fastrand::Rng;
use regex::bytes::Regex;

use crate::common::{Dir, has};

/// Each packs the files that `../list` names, in that order, as `../packed`.
const PACKERS: [&str; 9] = [
    "tar -cf ../packed -T ../list",
    "tar -H pax -czf ../packed -T ../list",
    "tar --zstd -cf ../packed -T ../list",
    "tar -I 'xz -0 -T2 --block-size=64k' -cf ../packed -T ../list",
    "zip -q - -@ < ../list > ../packed",
    "zip -q0 - -@ < ../list | cat > ../packed",
    "zip -q1 - -@ < ../list | lz4 > ../packed",
    "tar -czf ../in -T ../list; cd ..; zip -q - in > packed",
    "zip -q - -@ < ../list > ../in; cd ..; tar -czf packed in",
];

const PATTERNS: [&str; 9] = [
    "key",
    "-i 'É\\w+'",
    "-w 'lock|door'",
    "'^$'",
    "key --and lock",
    "key --not door --scope file",
    "rare --and door --scope file",
    r"-U 'key\s+lock'",
    r"-U 'rare.*\n.*door$'",
];

const FLAGS: [&str; 24] = [
    "-n",
    "-c",
    "-l",
    "--files-without-match",
    "--count-matches --include-zero",
    "-ob",
    "-C1",
    "-B2 --heading",
    "-v -m3",
    "-m1 -A1",
    "--vimgrep",
    "-r '<$0>'",
    "-a",
    "--binary",
    "-E latin1",
    "--crlf",
    "--json",
    "--max-total 7",
    "-q",
    "-t c",
    "-T py",
    "-g '*.txt' -g '!sub'",
    "-g '/top/*'",
    "--color always",
];

fn random_file(rng: &mut Rng) -> Vec<u8> {
    let end = if rng.u8(..5) == 0 { "\r\n" } else { "\n" };
    let words = ["key", "lock", "door", "été", " ", " ", " ", end, end];
    let word = |rng: &mut Rng| match rng.u16(..400) {
        0 => "rare".to_owned(),
        1..100 => rng.u64(..).to_string(),
        _ => words[rng.usize(..words.len())].to_owned(),
    };
    let length = [0, 3, 40, 40, 400, 400, 400, 30_000][rng.usize(..8)];
    let text: String = (0..rng.usize(..=length)).map(|_| word(rng)).collect();
    let mut bytes = match rng.u8(..8) {
        0 => "\u{FEFF}".encode_utf16().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect(),
        1 => format!("\u{FEFF}{text}").into_bytes(),
        _ => text.into_bytes(),
    };
    if rng.u8(..6) == 0 {
        bytes.insert(rng.usize(..=bytes.len()), 0);
    }
    bytes
}

/// What JSON says of time, of archives and of its own size.
const UNLIKE: &str = r#",?"(?:archive|member|elapsed|elapsed_total)":\{[^}]*\}|"bytes_printed":\d+"#;

#[test]
fn a_packed_tree_gives_the_results_of_the_unpacked_one() {
    if !["zip", "zstd", "xz", "lz4"].into_iter().all(has) {
        return;
    }
    let [member, unlike] =
        [r"(?:packed|/dev/fd/\d+)\{(?:in:)?([^}]*)\}", UNLIKE].map(|it| Regex::new(it).unwrap());
    let comparable = |output: &[u8]| unlike.replace_all(&member.replace_all(output, b"$1"), b"").into_owned();
    let mut matched = 0;
    for (seed, packer) in PACKERS.into_iter().enumerate() {
        let (mut rng, mut dir, mut names) = (Rng::with_seed(seed as u64), Dir::new(), Vec::new());
        for number in 0..24 {
            let (folder, end) =
                (["", "top/", "top/sub/", "ü b/"][rng.usize(..4)], ["c", "py", "txt"][rng.usize(..3)]);
            names.push(format!("{folder}{number:02}.{end}"));
            dir = dir.file(format!("tree/{}", names[number]), random_file(&mut rng));
        }
        names.sort();
        let dir = dir.file("list", names.join("\n"));
        dir.shell(packer).within("tree").prints("");
        for round in 0..16 {
            let [pattern, one, other] =
                [&PATTERNS[..], &FLAGS, &FLAGS].map(|all| all[rng.usize(..all.len())]);
            let search =
                if round == 0 { format!("{one} --files") } else { format!("{pattern} {one} {other}") };
            let plain = dir.nrg(&format!("--sort path {search}")).within("tree").run();
            let input = if round % 4 == 3 { "<(cat packed)" } else { "packed" };
            let script = format!("nrg --archives -j{} {search} {input}", rng.usize(1..5));
            let packed = dir.shell(&script).run();
            assert!(comparable(&packed.stdout) == comparable(&plain.stdout), "{packer}: {script}");
            assert_eq!((packed.status, &packed.stderr), (plain.status, &plain.stderr), "{packer}: {script}");
            matched += usize::from(!plain.stdout.is_empty());
        }
    }
    assert!(matched > 100, "{matched}");
}
