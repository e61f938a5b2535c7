//! The ignore files that are in force in a directory, and their verdict on a path.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use ignore::Match;
use ignore::gitignore::Gitignore;
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::git::{GitConfig, GitRules, Repository};
use super::globs::CurrentDirectory;
use super::ignore_file::{IgnoreFile, shown_rule};
use super::options::IgnoreOptions;
use super::small_file::{Links, read_if_present};
use crate::grep::event::{Event, IgnoreRule, Observer};

/// Equal for two walks only if they ignore the same entries of a directory, and also of those
/// below it whose `.gitignore` has not changed and which have no other rules of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RulesDigest(pub u64);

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

    pub fn go_beyond_gitignore(self) -> bool {
        Markers { gitignore: false, ..self } != Markers::default()
    }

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

/// The rules that hold in a directory.
#[derive(Clone, Default)]
pub(super) struct IgnoreStack {
    /// The directories from here upwards that have rules, nearest first.
    nearest: Option<Arc<DirectoryRules>>,
    /// The rules of `core.excludesFile`, and the `start` of the directory that they are relative to.
    excludes_file: Option<(Arc<GitRules>, usize)>,
    in_repository: bool,
    /// Whether the repository sets `core.ignoreCase`.
    git_ignores_case: bool,
}

/// The ranks of ignore files, the highest first, are `.rgignore`, `.ignore`, `.gitignore` and
/// `info/exclude`. Rank counts before nearness.
const RANKS: usize = 4;

/// The ranks from this one on are git's, and do not reach into a repository from outside it.
const FIRST_GIT_RANK: usize = 2;

struct DirectoryRules {
    above: Option<Arc<DirectoryRules>>,
    /// Where, in an absolute path below this directory, the part relative to it starts.
    start: usize,
    own_files: [Option<IgnoreFile>; FIRST_GIT_RANK],
    git_files: [Option<GitRules>; RANKS - FIRST_GIT_RANK],
    hides_outer_git_files: bool,
    /// Of all the other fields.
    digest: u64,
}

fn digest_of<const N: usize>(parts: [u64; N]) -> u64 {
    xxh3_64(parts.map(u64::to_le_bytes).as_flattened())
}

/// An entry of a directory, in the three spellings that filters match against.
#[derive(Clone, Copy)]
pub(super) struct EntryPath<'a> {
    pub name: &'a [u8],
    pub shown: &'a Path,
    /// As [`IgnoreLoader::above`] began it, with `/` before and after each name.
    pub absolute: &'a [u8],
}

/// By path, and by whether case is ignored.
type ExcludesFiles = FxHashMap<(PathBuf, bool), Option<Arc<GitRules>>>;

/// Reads ignore files as a walk comes to them.
pub(super) struct IgnoreLoader<'a> {
    options: IgnoreOptions,
    /// The files that the user named, from the lowest rank to the highest.
    named: &'a [Gitignore],
    git_config: GitConfig<'a>,
    /// Most repositories share one.
    excludes_files: Mutex<ExcludesFiles>,
    /// The repository that the environment names, with the absolute path of its work tree.
    named_repository: OnceLock<Option<(Repository, Vec<u8>)>>,
    observer: &'a dyn Observer,
}

impl<'a> IgnoreLoader<'a> {
    pub fn new(options: IgnoreOptions, named: &'a [Gitignore], observer: &'a dyn Observer) -> Self {
        IgnoreLoader {
            options,
            named,
            git_config: GitConfig::new(observer),
            excludes_files: Mutex::default(),
            named_repository: OnceLock::new(),
            observer,
        }
    }

    /// The rules that a root inherits, and its absolute path with a final slash.
    pub fn above(&self, root: &Path) -> (IgnoreStack, Vec<u8>) {
        let mut stack = IgnoreStack::default();
        let IgnoreOptions { parents, dot, git, require_repository, .. } = self.options;
        let real = if git || dot { root.canonicalize().ok() } else { None };
        let Some(real) = real else { return (stack, b"/".into()) };
        if git && !require_repository {
            // Outside a repository, the current directory stands in for the top of one.
            let current = CurrentDirectory::find().real;
            // On Windows a canonical path has another prefix.
            let current = current.canonicalize().unwrap_or(current);
            let top = if real.starts_with(&current) { &current } else { &real };
            self.configure(&mut stack, None, with_slash(top).len());
        }
        // Even where the parents' rules do not count, one of them may be the repository.
        let markers =
            if parents { Markers::UNKNOWN } else { Markers { git: true, jj: true, ..Markers::default() } };
        for parent in real.ancestors().skip(1).collect::<Vec<_>>().into_iter().rev() {
            self.push(&mut stack, parent, &with_slash(parent), markers, true);
        }
        (stack, with_slash(&real))
    }

    /// The rules inside `directory`, whose path with a final slash is `absolute`.
    pub fn inside(
        &self,
        mut stack: IgnoreStack,
        directory: &Path,
        absolute: &[u8],
        markers: Markers,
    ) -> IgnoreStack {
        if markers != Markers::default() || self.named_repository_at(absolute).is_some() {
            self.push(&mut stack, directory, absolute, markers, false);
        }
        stack
    }

    /// Adds the rules of `directory` to `stack`.
    fn push(
        &self,
        stack: &mut IgnoreStack,
        directory: &Path,
        absolute: &[u8],
        markers: Markers,
        above_root: bool,
    ) {
        let IgnoreOptions { dot, git, exclude, parents, require_repository, caseless, .. } = self.options;
        let found = (git && markers.git).then(|| Repository::at(directory)).flatten();
        let repository = self.named_repository_at(absolute).or(found.as_ref());
        let is_top = repository.is_some() || git && markers.jj && directory.join(".jj").exists();
        if is_top {
            stack.in_repository = true;
            self.configure(stack, repository, absolute.len());
        }

        let report = |cause| self.observer.notice(Event::BadRules { cause: &cause, above_root });
        let mut own_digest = 0;
        let own_files =
            [(markers.rgignore, ".rgignore"), (markers.ignore, ".ignore")].map(|(marked, name)| {
                let path = (dot && marked).then(|| directory.join(name))?;
                let text = read_if_present(&path, Links::Follow, self.observer)?;
                own_digest = digest_of([own_digest, xxh3_64(name.as_bytes()), xxh3_64(&text)]);
                IgnoreFile::new(&path, &text, absolute, caseless, report)
            });
        let git = git && (stack.in_repository || !require_repository) && (parents || !above_root);
        let git_paths = [
            // git does not follow a link that is part of the work tree.
            (git && markers.gitignore).then(|| (directory.join(".gitignore"), Links::Skip)),
            repository
                .filter(|_| git && exclude)
                .map(|repository| (repository.exclude_file(), Links::Follow)),
        ];
        let caseless = caseless || stack.git_ignores_case;
        let git_files =
            git_paths.map(|file| file.and_then(|(path, links)| self.read_git_rules(&path, links, caseless)));

        let hides_outer_git_files = is_top && require_repository;
        if hides_outer_git_files
            || own_files.iter().any(Option::is_some)
            || git_files.iter().any(Option::is_some)
        {
            let (above, start) = (stack.nearest.take(), absolute.len());
            let [first, second] =
                git_files.each_ref().map(|file| file.as_ref().map_or(0, |file| file.digest));
            let outer = above.as_ref().map_or(0, |above| above.digest);
            let digest =
                digest_of([outer, start as u64, own_digest, first, second, hides_outer_git_files.into()]);
            let rules = DirectoryRules { above, start, own_files, git_files, hides_outer_git_files, digest };
            stack.nearest = Some(Arc::new(rules));
        }
    }

    /// `None` if the environment names a repository, whose rules may set in at any depth.
    pub fn digest(&self, stack: &IgnoreStack) -> Option<RulesDigest> {
        let IgnoreOptions { dot, git, exclude, global, parents, require_repository, caseless } = self.options;
        let IgnoreStack { nearest, excludes_file, in_repository, git_ignores_case } = stack;
        let switches = [
            dot,
            git,
            exclude,
            global,
            parents,
            require_repository,
            caseless,
            *in_repository,
            *git_ignores_case,
        ];
        let (excludes, start) =
            excludes_file.as_ref().map_or((0, 0), |(rules, start)| (rules.digest, *start));
        let nearest = nearest.as_ref().map_or(0, |rules| rules.digest);
        let digest = digest_of([xxh3_64(&switches.map(u8::from)), nearest, excludes, start as u64]);
        self.named_repository().is_none().then_some(RulesDigest(digest))
    }

    fn named_repository_at(&self, absolute: &[u8]) -> Option<&Repository> {
        self.named_repository().filter(|(_, top)| top == absolute).map(|(repository, _)| repository)
    }

    fn named_repository(&self) -> Option<&(Repository, Vec<u8>)> {
        let named = self.named_repository.get_or_init(|| {
            let repository = self.options.git.then(Repository::from_environment)??;
            let top = with_slash(&repository.top);
            Some((repository, top))
        });
        named.as_ref()
    }

    /// Takes on git's settings for a work tree whose absolute path is `start` long.
    fn configure(&self, stack: &mut IgnoreStack, repository: Option<&Repository>, start: usize) {
        let settings = self.git_config.ignore_settings(repository);
        let caseless = self.options.caseless || settings.caseless;
        stack.git_ignores_case = settings.caseless;
        stack.excludes_file = settings.excludes_file.filter(|_| self.options.global).and_then(|path| {
            let mut known = self.excludes_files.lock().unwrap_or_else(PoisonError::into_inner);
            let read =
                |(path, _): &(PathBuf, _)| self.read_git_rules(path, Links::Follow, caseless).map(Arc::new);
            Some((known.entry((path, caseless)).or_insert_with_key(read).clone()?, start))
        });
    }

    fn read_git_rules(&self, path: &Path, links: Links, caseless: bool) -> Option<GitRules> {
        GitRules::new(path, &read_if_present(path, links, self.observer)?, caseless)
    }

    /// The rule that decides about `entry`.
    pub fn verdict<'r>(
        &'r self,
        stack: &'r IgnoreStack,
        entry: EntryPath<'_>,
        is_directory: bool,
    ) -> Match<IgnoreRule<'r>> {
        let EntryPath { name, shown, absolute } = entry;
        let fenced = &absolute[absolute.len() - name.len() - 2..];
        let relative = |start: usize| &absolute[start..absolute.len() - 1];
        let report = |cause| self.observer.notice(Event::BadRules { cause: &cause, above_root: false });
        let (mut best, mut ranks_left) = (Match::None, RANKS);
        let mut next = stack.nearest.as_deref();
        while let Some(rules) = next {
            let relative = relative(rules.start);
            let verdict_of = |rank: usize| match rank.checked_sub(FIRST_GIT_RANK) {
                None => Some(rules.own_files[rank].as_ref()?.matched(relative, fenced, is_directory, report)),
                Some(index) => Some(rules.git_files[index].as_ref()?.matched(relative, fenced, is_directory)),
            };
            let mut verdicts = (0..ranks_left).filter_map(|rank| Some((verdict_of(rank)?, rank)));
            if let Some(found) = verdicts.find(|(verdict, _)| !verdict.is_none()) {
                // Further up, only a file of higher rank can overrule this.
                (best, ranks_left) = found;
            }
            if rules.hides_outer_git_files {
                ranks_left = ranks_left.min(FIRST_GIT_RANK);
            }
            next = rules.above.as_deref();
        }
        if !best.is_none() {
            return best;
        }
        let excluded = stack
            .excludes_file
            .iter()
            .map(|(rules, start)| rules.matched(relative(*start), fenced, is_directory));
        let named = self.named.iter().rev().map(|file| file.matched(shown, is_directory).map(shown_rule));
        excluded.chain(named).find(|verdict| !verdict.is_none()).unwrap_or(Match::None)
    }
}

fn with_slash(directory: &Path) -> Vec<u8> {
    let mut bytes = directory.as_os_str().as_encoded_bytes().to_vec();
    bytes.iter_mut().filter(|byte| std::path::is_separator(char::from(**byte))).for_each(|byte| *byte = b'/');
    bytes.extend((!bytes.ends_with(b"/")).then_some(b'/'));
    bytes
}
