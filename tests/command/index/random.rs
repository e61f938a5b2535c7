//! Random edits of an indexed tree, each followed at once by searches with random flags.
//!
//! The flags come from the help, so a new one is tried without a change here. `NERODE_INDEX_SEED` and
//! `NERODE_INDEX_EDITS` make other and longer runs.

use std::fs;
use std::io::Write;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use fastrand::Rng;
use regex::bytes::Regex;

use super::filler;
use crate::common::{Dir, Ran, has};

const WORDS: [&str; 10] = [
    "alpha_one",
    "Beta_Two",
    "straße",
    "\u{212A}elvin",
    "Жук_верх",
    "café_noir",
    "cafe\u{301}_noir",
    "delta-four",
    "epsilon::five",
    "x",
];

const PATTERNS: [&str; 20] = [
    "alpha|delta",
    r"Beta\w+",
    r"\w{9}",
    "a.?l.?pha",
    r"(?:delta-)?four\b",
    "^alpha",
    r"five\s+\w+",
    "STRAẞE",
    "kelvin",
    "жук",
    "cafe_noir",
    r"(?s)alpha.*Beta",
    r"one\n",
    r"(?<=Beta)_Two",
    "[ae]lpha_on[ef]$",
    "alpha.*&.*Two",
    r"\p{Cyrillic}",
    "epsilom::five",
    "delta_fuor",
    "absent",
];

/// Values for the flags that take one. Any other gets a number.
const VALUES: [(&str, &[&str]); 27] = [
    ("regexp", &WORDS),
    ("and", &WORDS),
    ("not", &WORDS),
    ("file", &["../patterns"]),
    ("files-from", &["../paths"]),
    ("ignore-file", &["../rules"]),
    ("scope", &["line", "file"]),
    ("engine", &["default", "auto", "pcre2"]),
    ("encoding", &["auto", "none", "utf-8", "utf-16le", "latin1"]),
    ("glob", &["*.log", "!*.c", "!deep", ".h*"]),
    ("iglob", &["*.TXT"]),
    ("type", &["c", "txt", "rust"]),
    ("type-not", &["c"]),
    ("type-add", &["c:*.log"]),
    ("type-clear", &["c"]),
    ("max-filesize", &["20", "50K"]),
    ("pre", &["cat"]),
    ("pre-glob", &["*.c"]),
    // A search changes the times of access.
    ("sort", &["path", "modified", "created"]),
    ("sortr", &["path", "modified"]),
    ("color", &["always"]),
    ("colors", &["match:fg:blue"]),
    ("hyperlink-format", &["vscode"]),
    ("replace", &["<$0>"]),
    ("chunk-size", &["1K", "70K"]),
    ("regex-size-limit", &["10M"]),
    ("dfa-size-limit", &["10M"]),
];

/// Those that ask for something other than a search, or would change the tree between the two.
const NOT_SEARCHES: [&str; 6] =
    ["build-index", "watch-index", "index-status", "drop-index", "no-index", "write"];

/// Those with most bearing on the index, which are also mixed in more often.
const TELLING: [&str; 20] = [
    "--fuzzy=1",
    "--ignore-accents",
    "-z",
    "--archives",
    "-n",
    "-i",
    "-b",
    "-U",
    "-a",
    "-L",
    "-uu",
    "--hidden",
    "-C1",
    "-m1",
    "--json",
    "--stats",
    "--files-without-match",
    "-c --include-zero",
    "--diff -r new",
    "--scope file --and Beta",
];

fn pick<T: Clone>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())].clone()
}

/// Each flag in the help, and whether it takes a value.
fn all_flags() -> Vec<(String, bool)> {
    let help = Dir::new().nrg("-h").run();
    let names = help.text().lines().filter(|line| line.starts_with("  -") || line.starts_with("      --"));
    let flags = names.filter_map(|line| line.split_once("--")?.1.split(' ').next()).map(|word| {
        let name = word.split(['=', '[']).next().unwrap();
        (name.to_owned(), name != word)
    });
    flags.filter(|(name, _)| !NOT_SEARCHES.contains(&&**name)).collect()
}

fn text(rng: &mut Rng) -> Vec<u8> {
    let mut text = String::new();
    for _ in 0..rng.usize(..4) {
        text += &filler(pick(rng, &[0, 0, 0, 0, 3, 3500]));
        text += &(0..rng.usize(..3)).map(|_| pick(rng, &WORDS)).collect::<Vec<_>>().join(" ");
        text += pick(rng, &["\n", "\n", "\n", "\n", "\n", "\n", "\n", "\r\n", "\r\n", "", "", "\0"]);
    }
    match rng.usize(..14) {
        0 => format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        1 => format!("\u{FEFF}{text}").into(),
        3 => compressed(text.as_bytes()),
        2 => text.chars().map(|c| c as u8).collect(),
        _ => text.into(),
    }
}

/// A gzip file whose bytes show nothing of `text`, or just `text` where there is no gzip.
fn compressed(text: &[u8]) -> Vec<u8> {
    if has("gzip") { Dir::new().program("gzip").stdin(text).run().stdout } else { text.into() }
}

/// The regular files and the directories, but for those that steer the walk.
fn contents(directory: &Path, files: &mut Vec<PathBuf>, directories: &mut Vec<PathBuf>) {
    directories.push(directory.into());
    let mut paths: Vec<_> = fs::read_dir(directory).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    for path in paths
        .into_iter()
        .filter(|path| ![".git", ".gitignore", ".ignore"].iter().any(|name| path.ends_with(name)))
    {
        match path.symlink_metadata().unwrap().file_type() {
            kind if kind.is_dir() => contents(&path, files, directories),
            kind if kind.is_file() => files.push(path),
            _ => {}
        }
    }
}

struct Trial {
    dir: Dir,
    rng: Rng,
    names_used: usize,
}

impl Trial {
    /// Returns what it did, and a directory that exists afterwards.
    fn edit(&mut self, kinds: &[&'static str]) -> (&'static str, PathBuf) {
        let Trial { dir, rng, names_used } = self;
        let (top, mut files, mut directories) = (dir.path(""), Vec::new(), Vec::new());
        contents(&top, &mut files, &mut directories);
        let (file, directory, kind) = (pick(rng, &files), pick(rng, &directories), pick(rng, kinds));
        *names_used += 1;
        let name = format!(
            "{}{names_used}{}",
            pick(rng, &["f", "f", "f", ".h"]),
            pick(rng, &[".c", ".c", ".txt", ".log", ".log", ".gz"])
        );
        let (new, outside) = (directory.join(&name), dir.path("..").join(&name));
        let rules = pick(rng, &["", "*.log\n", "*.txt\n", "deep/\n", "!*.log\n", ".*\n", "[\n"]);
        match kind {
            "rewrite" => fs::write(file, text(rng)),
            "append" => {
                fs::File::options().append(true).open(file).and_then(|mut file| file.write_all(&text(rng)))
            }
            "add" => fs::write(new, text(rng)),
            "delete" if files.len() > 10 => fs::remove_file(file),
            "rename" => fs::rename(file, new),
            "save" => fs::write(&new, text(rng)).and_then(|()| fs::rename(new, file)),
            "link" => fs::hard_link(file, &new).and_then(|()| fs::write(new, text(rng))),
            "link outside" => fs::hard_link(file, &outside).and_then(|()| fs::write(outside, text(rng))),
            "symlink" => symlink(if rng.bool() { file } else { pick(rng, &directories) }, new),
            "mode" => fs::set_permissions(file, fs::Permissions::from_mode(pick(rng, &[0o600, 0o644]))),
            "folder" => fs::create_dir_all(new.join("deep"))
                .and_then(|()| fs::write(new.join("deep/new.c"), text(rng))),
            "move" if directory != top => fs::rename(&directory, top.join(name)),
            "swap" if directory != top && files.iter().any(|file| !file.starts_with(&directory)) => {
                fs::rename(&directory, outside)
                    .and_then(|()| fs::create_dir(&directory))
                    .and_then(|()| fs::write(new, text(rng)))
            }
            "rules" => fs::write(directory.join(pick(rng, &[".gitignore", ".gitignore", ".ignore"])), rules),
            "outer rules" => {
                fs::write(dir.path(pick(rng, &["../.config/git/ignore", ".git/info/exclude"])), rules)
            }
            "repository" => fs::create_dir_all(directory.join(".git")),
            "build" => {
                dir.nrg("--build-index")
                    .args(pick(rng, &[&[][..], &[], &["-uu"], &["-tc"]]))
                    .run()
                    .has_status(0);
                Ok(())
            }
            "damage" => {
                // A watcher may be replacing it just now.
                let file = pick(rng, &[dir.index_files("catalog"), dir.index_files(".grams")].concat());
                if let Ok(file) = fs::File::options().write(true).open(file) {
                    let offset = rng.u64(..=file.metadata().unwrap().len());
                    std::os::unix::fs::FileExt::write_at(&file, &[0; 64], offset).unwrap();
                }
                Ok(())
            }
            _ => {
                dir.disguise(file, pick(rng, &WORDS));
                Ok(())
            }
        }
        .unwrap();
        (kind, if directory.exists() && rng.usize(..3) == 0 { directory } else { top })
    }

    fn arguments(&mut self, flags: &[&(String, bool)]) -> Vec<String> {
        let (rng, mut arguments) = (&mut self.rng, Vec::new());
        for (name, takes_value) in flags {
            let values =
                VALUES.iter().find(|(flag, _)| flag == name).map_or(&["1", "2"][..], |(_, values)| values);
            let value = pick(rng, values).replace("../", &format!("{}/", self.dir.path("..").display()));
            arguments.push(if *takes_value { format!("--{name}={value}") } else { format!("--{name}") });
        }
        for _ in 0..rng.usize(..3) {
            arguments.extend(pick(rng, &TELLING).split(' ').map(String::from));
        }
        // Where a search ends early, what it prints depends on the order of the files.
        let ends_early = flags.iter().any(|(name, _)| ["quiet", "max-total"].contains(&&**name));
        arguments.push(if ends_early || rng.bool() { "-j1" } else { "-j3" }.into());
        arguments.push(format!("-e{}", if rng.bool() { pick(rng, &WORDS) } else { pick(rng, &PATTERNS) }));
        arguments.extend((rng.usize(..4) == 0).then(|| ".".into()));
        arguments
    }
}

/// All of a result but times, and what is said of the index itself.
fn comparable(ran: &Ran, is_ordered: bool) -> (Option<i32>, Vec<Vec<u8>>, Vec<&str>) {
    static VARYING: LazyLock<Regex> = LazyLock::new(|| {
        let times = r#""elapsed(_total)?":\{[^}]*\}|^[0-9.]+ seconds .*"#;
        Regex::new(&format!("(?m){times}|^the index of .*\n|^[0-9]+ files .* spared by the index\n")).unwrap()
    });
    let output = VARYING.replace_all(&ran.stdout, b"");
    let mut lines: Vec<_> = output.split(|byte| b"\n\0".contains(byte)).map(Vec::from).collect();
    let is_shared = |line: &&str| !line.starts_with("nrg: debug: ") && !line.contains("the index is damaged");
    let mut messages: Vec<_> = ran.stderr.lines().filter(is_shared).collect();
    messages.sort_unstable();
    if !is_ordered {
        lines.sort_unstable();
    }
    (ran.status, lines, messages)
}

fn compare(is_watched: bool) {
    let number = |name, default| std::env::var(name).map_or(default, |value| value.parse().unwrap());
    let (seed, edits) = (number("NERODE_INDEX_SEED", 1), number("NERODE_INDEX_EDITS", 60));
    let dir = Dir::with(&[(".git/info/", ""), ("a/b/", ""), ("c/first.c", ""), ("../.config/git/", "")]);
    let dir = dir.file("../patterns", "Beta\nfive\n").file("../paths", "a\nc\n").file("../rules", "*.c\n");
    let mut trial = Trial { dir, rng: Rng::with_seed(2 * seed + u64::from(is_watched)), names_used: 0 };
    (0..24).for_each(|_| _ = trial.edit(&["add", "add", "add", "add", "add", "folder", "rules"]));
    trial.dir.nrg("--build-index").run().has_status(0);
    let _watcher = is_watched.then(|| trial.dir.watcher());

    let kinds = [
        "rewrite",
        "disguise",
        "disguise",
        "append",
        "add",
        "delete",
        "rename",
        "save",
        "link",
        "link outside",
        "symlink",
        "mode",
        "folder",
        "move",
        "swap",
        "rules",
        "outer rules",
        "repository",
        "damage",
        "build",
        "build",
        "build",
    ];
    let (flags, mut history, mut spared) = (all_flags(), Vec::new(), 0);
    assert!(flags.len() > 100, "{flags:?}");
    // Each flag comes in turn, with another at random.
    let mut turns = flags.iter().cycle();
    for _ in 0..edits {
        let (kind, directory) = trial.edit(&kinds);
        history.push(kind);
        for _ in 0..flags.len().div_ceil(60) {
            let chosen = [turns.next().unwrap(), &flags[trial.rng.usize(..flags.len())]];
            let count = trial.rng.usize(1..=2);
            let arguments = trial.arguments(&chosen[..count]);
            let search =
                |flag| trial.dir.nrg(flag).args(&arguments).within(directory.to_str().unwrap()).run();
            let (indexed, plain, is_ordered) =
                (search(""), search("--no-index"), arguments.contains(&"-j1".into()));
            assert!(
                comparable(&indexed, is_ordered) == comparable(&plain, is_ordered),
                "{arguments:?} in {directory:?} after {history:?}\n{:?} {}\n{:.2000}\n{:?} {}\n{:.2000}",
                indexed.status,
                indexed.stderr,
                String::from_utf8_lossy(&indexed.stdout),
                plain.status,
                plain.stderr,
                String::from_utf8_lossy(&plain.stdout),
            );
            let output = String::from_utf8_lossy(&indexed.stdout);
            spared +=
                usize::from(output.contains("spared by the index") && !output.contains(" 0 bytes spared"));
        }
    }
    assert!(spared > 0, "the index never helped");
}

#[test]
fn without_a_watcher() {
    compare(false);
}

#[cfg(all(target_os = "linux", not(nerode_portable)))]
#[test]
fn with_a_watcher() {
    compare(true);
}
