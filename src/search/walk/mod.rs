//! The directory walk: from roots to the files that pass the filters, in batches for threads.

mod filter;
mod options;
mod root;

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

pub use filter::{Filter, FilterOptions, TypeChange};
pub use options::{IgnoreOptions, Order, Sort, SortKey, WalkOptions};
pub use root::Root;

use super::event::{Event, Observer};
use root::RootKind;

/// What is to be walked.
#[derive(Clone, Copy)]
pub struct Tree<'a> {
    pub roots: &'a [Root],
    pub filter: &'a Filter,
    pub options: &'a WalkOptions,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Stdin,
    NamedFile,
    NamedSpecial,
    Walked,
}

pub struct Found<'a> {
    pub path: &'a Path,
    pub kind: FileKind,
    pub on_disk: bool,
}

impl Found<'_> {
    pub fn open(&self) -> io::Result<File> {
        File::open(self.path)
    }
}

pub struct Batch {
    pub position: Option<u64>,
    file: (PathBuf, FileKind),
}

impl Batch {
    pub fn try_for_each<E>(
        &self,
        _: &mut Scratch,
        mut visit: impl FnMut(&Found<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        visit(&Found { path: &self.file.0, kind: self.file.1, on_disk: false })
    }
}

#[derive(Default)]
pub struct Scratch {}

pub struct Walk<'a>(Mutex<Box<dyn Iterator<Item = Batch> + Send + 'a>>);

impl<'a> Walk<'a> {
    pub fn new(tree: Tree<'a>, _threads: usize, _batch_size: usize, observer: &'a dyn Observer) -> Walk<'a> {
        let mut files = Vec::new();
        for root in tree.roots {
            let path = root.path();
            match root.kind() {
                Err(cause) => observer.notice(Event::Failed { path, cause }),
                Ok(RootKind::Stdin) => files.push((path.into(), FileKind::Stdin)),
                Ok(RootKind::File { .. }) => files.push((path.into(), FileKind::NamedFile)),
                Ok(RootKind::Special) => files.push((path.into(), FileKind::NamedSpecial)),
                Ok(RootKind::Directory) => {
                    files.extend(below(path, tree, observer).map(|path| (path, FileKind::Walked)))
                }
            }
        }
        if let Order::Sorted(Sort { key, reverse }) = tree.options.order {
            let time = |path: &Path| {
                let metadata = path.metadata().ok()?;
                match key {
                    SortKey::Path => None,
                    SortKey::Modified => metadata.modified().ok(),
                    SortKey::Accessed => metadata.accessed().ok(),
                    SortKey::Created => metadata.created().ok(),
                }
            };
            files.sort_by_cached_key(|(path, _)| (time(path), path.clone()));
            if reverse {
                files.reverse();
            }
        }
        Walk(Mutex::new(Box::new(
            files.into_iter().zip(0..).map(|(file, at)| Batch { position: Some(at), file }),
        )))
    }

    pub fn next(&self, _: &mut Scratch) -> Option<Batch> {
        self.0.lock().ok()?.next()
    }

    pub fn stop(&self) {
        if let Ok(mut rest) = self.0.lock() {
            *rest = Box::new(std::iter::empty());
        }
    }
}

fn below(root: &Path, tree: Tree<'_>, observer: &dyn Observer) -> impl Iterator<Item = PathBuf> {
    let (options, rules) = (tree.options, tree.options.ignore);
    let implicit = root.as_os_str().is_empty();
    let mut builder = ignore::WalkBuilder::new(if implicit { Path::new(".") } else { root });
    builder
        .hidden(!options.hidden)
        .follow_links(options.follow_links)
        .max_depth(options.max_depth)
        .max_filesize(options.max_file_size)
        .same_file_system(options.one_file_system)
        .skip_stdout(options.skip_stdout)
        .overrides(tree.filter.globs.clone())
        .types(tree.filter.types.clone())
        .ignore(rules.dot)
        .git_ignore(rules.git)
        .git_exclude(rules.git && rules.exclude)
        .git_global(rules.git && rules.global)
        .parents(rules.parents)
        .require_git(rules.require_repository)
        .ignore_case_insensitive(rules.caseless);
    if rules.dot {
        builder.add_custom_ignore_filename(".rgignore");
    }
    let extra = tree.filter.ignore_files.clone();
    builder.filter_entry(move |entry| {
        !extra.iter().any(|rules| rules.matched(entry.path(), entry.path().is_dir()).is_ignore())
    });
    let report = |cause: &ignore::Error| observer.notice(Event::BadRules { cause, above_root: true });
    let files = builder.build().filter_map(move |entry| entry.inspect_err(report).ok());
    files.filter(|entry| entry.file_type().is_some_and(|kind| kind.is_file())).map(move |entry| {
        entry.path().strip_prefix(".").ok().filter(|_| implicit).unwrap_or(entry.path()).to_owned()
    })
}
