//! The ignore files that are in force in a directory, and their verdict on a path.

use std::io::ErrorKind::{NotADirectory, NotFound, PermissionDenied};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::{fs, io};

use ignore::Match;
use ignore::gitignore::{Gitignore, GitignoreBuilder, Glob};

use super::filter::base_directory;
use super::ignore_file::IgnoreFile;
use super::options::IgnoreOptions;
use crate::grep::event::{Event, Observer};

/// Which of the names that bear on ignoring a directory may hold. A listing tells this for
/// free, where trying to open each name would cost most directories five failed system calls.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Markers {
    rgignore: bool,
    ignore: bool,
    gitignore: bool,
    git: bool,
    jj: bool,
}

impl Markers {
    const UNKNOWN: Markers = Markers { rgignore: true, ignore: true, gitignore: true, git: true, jj: true };

    pub fn note(&mut self, name: &[u8]) {
        match name {
            b".rgignore" => self.rgignore = true,
            b".ignore" => self.ignore = true,
            b".gitignore" => self.gitignore = true,
            b".git" => self.git = true,
            b".jj" => self.jj = true,
            _ => {}
        }
    }
}

/// The directories from here upwards that have rules, nearest first.
#[derive(Clone, Default)]
pub(super) struct Rules {
    nearest: Option<Arc<Level>>,
    in_repository: bool,
}

/// The kinds of ignore file in a directory, from the highest rank down.
const KINDS: usize = 4;

/// The kinds from this one on are git's, and do not reach into a repository from outside it.
const FIRST_GIT_KIND: usize = 2;

struct Level {
    above: Option<Arc<Level>>,
    /// Where, in an absolute path below this directory, the part relative to it starts.
    start: usize,
    files: [Option<IgnoreFile>; KINDS],
    is_repository: bool,
}

/// An entry of a directory, in the three spellings that filters match against.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    pub name: &'a [u8],
    pub shown: &'a Path,
    /// As [`Rulebook::above`] began it, with `/` before and after each name.
    pub absolute: &'a [u8],
}

/// Reads ignore files as a walk comes to them.
pub(super) struct Rulebook<'a> {
    options: IgnoreOptions,
    /// The files that the user named, from the lowest rank to the highest.
    named: &'a [Gitignore],
    global: OnceLock<Gitignore>,
    observer: &'a dyn Observer,
}

impl<'a> Rulebook<'a> {
    pub fn new(options: IgnoreOptions, named: &'a [Gitignore], observer: &'a dyn Observer) -> Self {
        Rulebook { options, named, global: OnceLock::new(), observer }
    }

    /// The rules that a root inherits, and its absolute path with a final slash.
    pub fn above(&self, root: &Path) -> (Rules, Vec<u8>) {
        let mut rules = Rules::default();
        let IgnoreOptions { parents, dot, git, .. } = self.options;
        let real = if git || parents && dot { root.canonicalize().ok() } else { None };
        let Some(real) = real else { return (rules, b"/".into()) };
        // Even where the parents' rules do not count, one of them may be the repository.
        let markers =
            if parents { Markers::UNKNOWN } else { Markers { git: true, jj: true, ..Markers::default() } };
        for parent in real.ancestors().skip(1).collect::<Vec<_>>().into_iter().rev() {
            rules = self.level(&rules, parent, with_slash(parent).len(), markers, true);
        }
        (rules, with_slash(&real))
    }

    /// The rules inside `directory`, whose absolute path with its final slash is `start` long.
    pub fn inside(&self, above: &Rules, directory: &Path, start: usize, markers: Markers) -> Rules {
        if markers == Markers::default() {
            above.clone()
        } else {
            self.level(above, directory, start, markers, false)
        }
    }

    fn level(
        &self,
        above: &Rules,
        directory: &Path,
        start: usize,
        markers: Markers,
        above_root: bool,
    ) -> Rules {
        let IgnoreOptions { dot, git, exclude, parents, require_repository, .. } = self.options;
        let holds = |marked: bool, name: &str| marked && directory.join(name).exists();
        let is_repository =
            git && require_repository && (holds(markers.git, ".git") || holds(markers.jj, ".jj"));
        let in_repository = is_repository || above.in_repository || !require_repository;
        let git = git && in_repository && (parents || !above_root);
        let git_data = || {
            is_repository
                .then(|| common_git_directory(directory))
                .flatten()
                .unwrap_or_else(|| directory.join(".git"))
        };
        let paths = [
            (dot && markers.rgignore).then(|| directory.join(".rgignore")),
            (dot && markers.ignore).then(|| directory.join(".ignore")),
            (git && markers.gitignore).then(|| directory.join(".gitignore")),
            (git && exclude && markers.git).then(|| git_data().join("info/exclude")),
        ];
        let files = paths.map(|path| self.read(&path?, above_root));
        let nearest = if is_repository || files.iter().any(Option::is_some) {
            Some(Arc::new(Level { above: above.nearest.clone(), start, files, is_repository }))
        } else {
            above.nearest.clone()
        };
        Rules { nearest, in_repository }
    }

    fn read(&self, path: &Path, above_root: bool) -> Option<IgnoreFile> {
        let report = |cause| self.observer.notice(Event::BadRules { cause: &cause, above_root });
        match read_regular(path) {
            Ok(text) => IgnoreFile::new(path, &text, self.options.caseless, report),
            // As for git, a file that is absent or closed to this user has no rules.
            Err(cause) if matches!(cause.kind(), NotFound | NotADirectory | PermissionDenied) => None,
            Err(cause) => {
                self.observer.notice(Event::Failed { path, cause: &cause });
                None
            }
        }
    }

    fn global(&self) -> &Gitignore {
        self.global.get_or_init(|| {
            let mut builder = GitignoreBuilder::new(base_directory());
            let refused = builder.case_insensitive(self.options.caseless).err();
            let (file, problem) = builder.build_global();
            if let Some(cause) = &refused.or(problem) {
                self.observer.notice(Event::BadRules { cause, above_root: false });
            }
            file
        })
    }

    pub fn verdict<'r>(
        &'r self,
        rules: &'r Rules,
        subject: Subject<'_>,
        is_directory: bool,
    ) -> Match<&'r Glob> {
        let Subject { name, shown, absolute } = subject;
        let fenced = &absolute[absolute.len() - name.len() - 2..];
        let report = |cause| self.observer.notice(Event::BadRules { cause: &cause, above_root: false });
        let (mut best, mut kinds_left) = (Match::None, KINDS);
        let mut next = rules.nearest.as_deref();
        while let Some(level) = next {
            let relative = &absolute[level.start..absolute.len() - 1];
            let mut verdicts = level.files[..kinds_left].iter().enumerate().filter_map(|(kind, file)| {
                Some((kind, file.as_ref()?.matched(relative, fenced, is_directory, report)))
            });
            if let Some((kind, verdict)) = verdicts.find(|(_, verdict)| !verdict.is_none()) {
                // Further up, only a kind of higher rank can overrule this.
                (best, kinds_left) = (verdict, kind);
            }
            if level.is_repository {
                kinds_left = kinds_left.min(FIRST_GIT_KIND);
            }
            next = level.above.as_deref();
        }
        if !best.is_none() {
            return best;
        }
        let IgnoreOptions { git, global, require_repository, .. } = self.options;
        let global = (git && global && (rules.in_repository || !require_repository)).then(|| self.global());
        let mut verdicts =
            global.into_iter().chain(self.named.iter().rev()).map(|file| file.matched(shown, is_directory));
        verdicts.find(|verdict| !verdict.is_none()).unwrap_or(Match::None)
    }
}

fn with_slash(directory: &Path) -> Vec<u8> {
    let bytes = directory.as_os_str().as_encoded_bytes();
    [bytes.strip_suffix(b"/").unwrap_or(bytes), b"/"].concat()
}

/// Any other kind of file is empty, since opening a FIFO could wait for ever.
fn read_regular(path: &Path) -> io::Result<Vec<u8>> {
    if path.metadata()?.is_file() { fs::read(path) } else { Ok(Vec::new()) }
}

/// The data of the main work tree, if `top` is a linked one, whose `.git` is a file that points there.
fn common_git_directory(top: &Path) -> Option<PathBuf> {
    let first_line =
        |path: PathBuf| Some(str::from_utf8(&read_regular(&path).ok()?).ok()?.lines().next()?.to_owned());
    let own = top.join(first_line(top.join(".git"))?.strip_prefix("gitdir: ")?);
    Some(own.join(first_line(own.join("commondir"))?))
}
