//! Holds the walk equal to its plain twin, the walker of the `ignore` crate, on random trees.

use std::convert::Infallible;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{fs, thread};

use fastrand::Rng;

use super::*;
use crate::grep::event::Event;

const NAMES: [&str; 9] = ["a", "b", "B", "a.c", "b.c", "a.rs", ".h", ".h.c", "a+"];
const RULES: [&str; 22] = [
    "a", "b", "/a", "/b", "a/", "b/", "*.c", "*.C", "a/b", "a/*", "b/**", "**/a/b", "a/**/b.c", "/*/a.c",
    "*", ".h", ".*", "a.*", "[ab]", "a.[cr]*", "/a/b/", "top/a",
];

#[derive(Default)]
struct Errors(AtomicUsize);

impl Observer for Errors {
    fn notice(&self, event: Event<'_>) {
        if matches!(event, Event::Failed { .. } | Event::Loop { .. }) {
            self.0.fetch_add(1, Ordering::Relaxed);
        }
    }
}

fn random_rules(rng: &mut Rng, most: usize) -> Vec<String> {
    let rule = |rng: &mut Rng| {
        format!("{}{}", if rng.u8(..3) == 0 { "!" } else { "" }, RULES[rng.usize(..RULES.len())])
    };
    (0..rng.usize(1..=most)).map(|_| rule(rng)).collect()
}

/// Fills `directory`, and adds it and those below it to `directories`.
fn grow(rng: &mut Rng, directory: &Path, depth: usize, directories: &mut Vec<PathBuf>) {
    fs::create_dir_all(directory).unwrap();
    directories.push(directory.into());
    if rng.u8(..4) == 0 {
        fs::create_dir_all(directory.join(if rng.u8(..5) == 0 { ".jj" } else { ".git/info" })).unwrap();
    }
    for name in [".rgignore", ".ignore", ".gitignore", ".gitignore", ".git/info/exclude"] {
        let path = directory.join(name);
        if rng.u8(..5) == 0 && path.parent().unwrap().exists() {
            fs::write(path, random_rules(rng, 3).join("\n")).unwrap();
        }
    }
    for name in NAMES {
        let path = directory.join(name);
        match rng.u8(..16) {
            0..5 if depth > 0 && name.len() <= 2 => grow(rng, &path, depth - 1, directories),
            0..10 => fs::write(path, "x".repeat(rng.usize(..4))).unwrap(),
            10 if name.len() <= 2 => {
                symlink(["a.c", "a.rs", ".", "missing", "b"][rng.usize(..5)], path).unwrap()
            }
            _ => {}
        }
    }
}

fn random_options(rng: &mut Rng, ignore_file: &Path) -> (WalkOptions, FilterOptions) {
    let mut rarely = || rng.u8(..5) == 0;
    let ignore = IgnoreOptions {
        dot: !rarely(),
        git: !rarely(),
        exclude: !rarely(),
        // It would be the file of whoever runs the test.
        global: false,
        parents: !rarely(),
        require_repository: !rarely(),
        caseless: rarely(),
    };
    let walk = WalkOptions {
        hidden: rarely(),
        follow_links: rarely(),
        max_depth: rarely().then_some(2),
        max_file_size: rarely().then_some(1),
        one_file_system: rarely(),
        ignore,
        ..WalkOptions::default()
    };
    let types = [TypeChange::Select("c".into()), TypeChange::Reject("rust".into())];
    let filter = FilterOptions {
        types: types.into_iter().filter(|_| rarely() && rarely()).collect(),
        ignore_files: rarely().then(|| ignore_file.into()).into_iter().collect(),
        globs: if rarely() { random_rules(rng, 2) } else { Vec::new() },
        ..FilterOptions::default()
    };
    (walk, filter)
}

/// The files in the order of the walk, and whether there was an error.
fn plain_walk(roots: &[PathBuf], options: &WalkOptions, given: &FilterOptions) -> (Vec<PathBuf>, bool) {
    let (filter, rules) = (PathFilter::new(given, &Errors::default()).unwrap(), options.ignore);
    let mut overrides = ignore::overrides::OverrideBuilder::new(std::env::current_dir().unwrap());
    given.globs.iter().for_each(|glob| _ = overrides.add(glob).unwrap());
    let mut builder = ignore::WalkBuilder::from_iter(roots);
    builder
        .hidden(!options.hidden)
        .follow_links(options.follow_links)
        .max_depth(options.max_depth)
        .max_filesize(options.max_file_size)
        .same_file_system(options.one_file_system)
        .overrides(overrides.build().unwrap())
        .types(filter.types.unwrap_or_else(ignore::types::Types::empty))
        .ignore(rules.dot)
        .git_ignore(rules.git)
        .git_exclude(rules.git && rules.exclude)
        .git_global(false)
        .parents(rules.parents)
        .require_git(rules.require_repository)
        .ignore_case_insensitive(rules.caseless);
    if rules.dot {
        builder.add_custom_ignore_filename(".rgignore");
    }
    for path in &given.ignore_files {
        assert!(builder.add_ignore(path).is_none());
    }
    if matches!(options.order, Order::Sorted(_)) {
        builder.sort_by_file_name(Ord::cmp);
    }
    let entries: Vec<_> = builder.build().collect();
    let files = entries.iter().flatten().filter(|entry| entry.file_type().unwrap().is_file());
    (files.map(|entry| entry.path().into()).collect(), entries.iter().any(Result::is_err))
}

fn fast_walk(
    roots: &[PathBuf],
    options: &WalkOptions,
    given: &FilterOptions,
    rng: &mut Rng,
) -> (Vec<PathBuf>, bool) {
    let errors = Errors::default();
    let roots: Vec<_> = roots.iter().cloned().map(Root::new).collect();
    let request = WalkRequest {
        roots: &roots,
        filter: &PathFilter::new(given, &errors).unwrap(),
        options,
        guide: None,
    };
    let threads = rng.usize(1..5);
    let walk = Walk::new(request, threads, rng.usize(1..5), &errors);
    let collect = || {
        let (mut files, mut buffers) = (Vec::new(), WalkBuffers::default());
        while let Some(batch) = walk.next(&mut buffers) {
            let Ok(()) = batch.try_for_each::<Infallible>(&mut buffers, |file| {
                assert!(file.open().is_ok());
                files.push((batch.position, file.path.to_owned()));
                Ok(())
            });
        }
        files
    };
    let mut files: Vec<_> = thread::scope(|scope| {
        let workers: Vec<_> = (0..threads).map(|_| scope.spawn(collect)).collect();
        workers.into_iter().flat_map(|worker| worker.join().unwrap()).collect()
    });
    files.sort_by_key(|&(position, _)| position);
    (files.into_iter().map(|(_, path)| path).collect(), errors.0.load(Ordering::Relaxed) > 0)
}

#[test]
fn finds_what_the_plain_walker_finds() {
    let mut files_seen = 0;
    for seed in 0..80 {
        let rng = &mut Rng::with_seed(seed);
        let home = tempfile::tempdir().unwrap();
        let ignore_file = home.path().join("rules");
        fs::write(&ignore_file, random_rules(rng, 3).join("\n")).unwrap();
        let mut directories = Vec::new();
        grow(rng, &home.path().join("top"), 3, &mut directories);

        for round in 0..12 {
            let (mut options, filter) = random_options(rng, &ignore_file);
            let by_path = Order::Sorted(Sort { key: SortKey::Path, reverse: false });
            options.order = [Order::Any, Order::Listed, by_path][round % 3];
            let pick = |rng: &mut Rng| {
                directories[if rng.bool() { 0 } else { rng.usize(..directories.len()) }].clone()
            };
            let roots: Vec<_> = (0..rng.usize(1..3)).map(|_| pick(rng)).collect();

            let mut expected = plain_walk(&roots, &options, &filter);
            let mut found = fast_walk(&roots, &options, &filter, rng);
            if options.order == Order::Any {
                expected.0.sort();
                found.0.sort();
            }
            assert_eq!(found, expected, "seed {seed}, round {round}: {roots:?} {options:?} {filter:?}");
            files_seen += found.0.len();
        }
    }
    assert!(files_seen > 5_000, "the trees are too bare to test much: {files_seen} files");
}
