//! The ignore files that are in force in a directory, and their verdict on a path.

use std::fs;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::sync::{Arc, OnceLock};

use ignore::Match;
use ignore::gitignore::{Gitignore, GitignoreBuilder, Glob};

use super::filter::base_directory;
use super::options::IgnoreOptions;
use crate::search::event::{Event, Observer};
use crate::search::platform::path_from_bytes;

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
    files: [Option<Gitignore>; KINDS],
    is_repository: bool,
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

    /// The rules that a root inherits, and its absolute path with a final separator.
    pub fn above(&self, root: &Path) -> (Rules, Vec<u8>) {
        let mut rules = Rules::default();
        let IgnoreOptions { parents, dot, git, .. } = self.options;
        let real = if git || parents && dot { root.canonicalize().ok() } else { None };
        let Some(real) = real else { return (rules, Vec::new()) };
        // Even where the parents' rules do not count, one of them may be the repository.
        let markers =
            if parents { Markers::UNKNOWN } else { Markers { git: true, jj: true, ..Markers::default() } };
        for parent in real.ancestors().skip(1).collect::<Vec<_>>().into_iter().rev() {
            rules = self.level(&rules, parent, with_separator(parent).len(), markers, true);
        }
        (rules, with_separator(&real))
    }

    /// The rules inside `directory`, whose absolute path with its final separator is `start` long.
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

    /// A file that cannot be read has no rules, as for git.
    fn read(&self, path: &Path, above_root: bool) -> Option<Gitignore> {
        // Opening a FIFO of this name would wait for ever.
        if !path.is_file() {
            return None;
        }
        let report = |cause: &ignore::Error| {
            if !cause.is_io() {
                self.observer.notice(Event::BadRules { cause, above_root });
            }
        };
        let mut builder = GitignoreBuilder::new(".");
        builder.case_insensitive(self.options.caseless).inspect_err(|cause| report(cause)).ok()?;
        builder.add(path).inspect(report);
        builder.build().inspect_err(report).ok().filter(|file| !file.is_empty())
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

    /// `shown` and `absolute` are the same path, as it is printed and as [`Rulebook::above`] began it.
    pub fn verdict<'r>(
        &'r self,
        rules: &'r Rules,
        shown: &Path,
        absolute: &[u8],
        is_directory: bool,
    ) -> Match<&'r Glob> {
        let (mut best, mut kinds_left) = (Match::None, KINDS);
        let mut next = rules.nearest.as_deref();
        while let Some(level) = next {
            let relative = path_from_bytes(&absolute[level.start..]);
            let verdicts = level.files[..kinds_left].iter().enumerate();
            let mut verdicts = verdicts
                .filter_map(|(kind, file)| Some((kind, file.as_ref()?.matched(&relative, is_directory))));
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

/// The bytes of `directory`, ready for a name to be appended. The empty path stays empty.
pub(super) fn with_separator(directory: &Path) -> Vec<u8> {
    let mut bytes = directory.as_os_str().as_encoded_bytes().to_vec();
    if bytes.last().is_some_and(|&last| !std::path::is_separator(last.into())) {
        bytes.push(MAIN_SEPARATOR as u8);
    }
    bytes
}

/// The data of the main work tree, if `top` is a linked one, whose `.git` is a file that points there.
fn common_git_directory(top: &Path) -> Option<PathBuf> {
    let first_line = |path: PathBuf| {
        Some(path.is_file().then(|| fs::read_to_string(path))?.ok()?.lines().next()?.to_owned())
    };
    let own = top.join(first_line(top.join(".git"))?.strip_prefix("gitdir: ")?);
    Some(own.join(first_line(own.join("commondir"))?))
}
