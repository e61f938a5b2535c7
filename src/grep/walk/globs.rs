//! The globs of `--glob` and `--pre-glob`.
//!
//! Most are matched against a path as it is printed, as in ripgrep. One that starts with `./` or
//! `../`, or is absolute, names a place, and is matched against where the path leads.

use std::env;
use std::path::{Component, Path, PathBuf};

use ignore::gitignore::{Gitignore, GitignoreBuilder};
use ignore::{Error, Match};

/// Globs that select files, or with `!` leave them out. The last that matches decides.
#[derive(Clone, Debug, Default)]
pub struct PathGlobs {
    /// Runs of neighbouring globs, each with the directory that they name, if they name one.
    runs: Vec<(Option<PathBuf>, Gitignore)>,
    /// Whether some glob selects, so that a file which matches none is left out.
    pub(super) selects: bool,
    current: CurrentDirectory,
}

impl PathGlobs {
    pub fn new(globs: &[String]) -> Result<PathGlobs, Error> {
        PathGlobs::with_case(globs.iter().map(|glob| (&**glob, false)))
    }

    /// Each glob comes with whether it ignores case.
    pub(super) fn with_case<'g>(globs: impl Iterator<Item = (&'g str, bool)>) -> Result<PathGlobs, Error> {
        let mut globs = globs.peekable();
        if globs.peek().is_none() {
            return Ok(PathGlobs::default());
        }
        let current = CurrentDirectory::find();
        let mut builders: Vec<(Option<PathBuf>, GitignoreBuilder)> = Vec::new();
        for (line, caseless) in globs {
            let (sign, glob) = line.split_at(usize::from(line.starts_with('!')));
            let placed = current.place_of(glob).map(|(base, rest)| (Some(base), format!("{sign}{rest}")));
            // A caseless `/lib/*` may still mean the `Lib` in the current directory.
            let as_written =
                (placed.is_none() || caseless && glob.starts_with('/')).then(|| (None, line.to_owned()));
            for (base, line) in as_written.into_iter().chain(placed) {
                let known = builders.pop_if(|(last, _)| *last == base).map(|(_, builder)| builder);
                let root = if base.is_some() { Path::new(".") } else { &current.real };
                let mut builder = known.unwrap_or_else(|| GitignoreBuilder::new(root));
                builder.allow_unclosed_class(false).case_insensitive(caseless)?.add_line(None, &line)?;
                builders.push((base, builder));
            }
        }
        let runs = builders.into_iter().map(|(base, builder)| Ok((base, builder.build()?)));
        let runs = runs.collect::<Result<Vec<_>, Error>>()?;
        Ok(PathGlobs { selects: runs.iter().any(|(_, run)| run.num_ignores() > 0), runs, current })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.runs.is_empty()
    }

    /// `Whitelist` if `path` is selected, and `Ignore` if it is left out.
    pub fn matched(&self, path: &Path, is_directory: bool) -> Match<()> {
        match self.last_match(path, is_directory) {
            Match::None if self.selects && !is_directory => Match::Ignore(()),
            verdict => verdict,
        }
    }

    /// As [`PathGlobs::matched`], but a file is not left out merely because no glob matches it.
    pub(super) fn last_match(&self, path: &Path, is_directory: bool) -> Match<()> {
        let mut absolute = None;
        for (base, run) in self.runs.iter().rev() {
            let path = match base {
                None => Some(path),
                Some(base) => {
                    absolute.get_or_insert_with(|| self.current.absolute(path)).strip_prefix(base).ok()
                }
            };
            if let Some(path) = path.filter(|path| base.is_none() || !path.as_os_str().is_empty())
                && let verdict @ (Match::Ignore(_) | Match::Whitelist(_)) = run.matched(path, is_directory)
            {
                // In an ignore file, the signs mean the opposite.
                return verdict.invert().map(drop);
            }
        }
        Match::None
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct CurrentDirectory {
    pub real: PathBuf,
    /// `$PWD`, if it leads here through a link.
    alias: Option<PathBuf>,
}

impl CurrentDirectory {
    pub fn find() -> CurrentDirectory {
        // Without it, only an absolute path fails to match an anchored glob.
        let real = env::current_dir().unwrap_or_else(|_| ".".into());
        let is_alias = |path: &PathBuf| {
            path.is_absolute() && *path != real && path.canonicalize().is_ok_and(|target| target == real)
        };
        CurrentDirectory { alias: env::var_os("PWD").map(PathBuf::from).filter(is_alias), real }
    }

    /// `path` from the root, with no `.` or `..`. Links in it are not followed.
    fn absolute(&self, path: &Path) -> PathBuf {
        let mut absolute = self.real.clone();
        for part in
            self.alias.as_ref().and_then(|alias| path.strip_prefix(alias).ok()).unwrap_or(path).components()
        {
            match part {
                Component::CurDir => {}
                Component::ParentDir => _ = absolute.pop(),
                _ => absolute.push(part),
            }
        }
        absolute
    }

    /// For a glob that names a place: a directory, and the glob anchored there.
    fn place_of(&self, glob: &str) -> Option<(PathBuf, String)> {
        let from_here = |directory: &PathBuf| {
            glob.strip_prefix(directory.to_str()?).filter(|rest| rest.is_empty() || rest.starts_with('/'))
        };
        let (mut base, rest) = if glob.starts_with("./") || glob.starts_with("../") {
            (self.real.clone(), glob)
        } else if !self.is_absolute_glob(glob) {
            return None;
        } else if let Some(rest) = self.alias.iter().chain([&self.real]).find_map(from_here) {
            // The directory's own name is no glob, whatever characters it has.
            (self.real.clone(), rest)
        } else {
            ("/".into(), glob)
        };
        let mut names = Vec::new();
        for name in rest.split('/') {
            match name {
                "" | "." => {}
                ".." if names.is_empty() => _ = base.pop(),
                ".." => _ = names.pop(),
                _ => names.push(name.to_owned()),
            }
        }
        if names.is_empty() {
            names.push(base.file_name()?.to_str()?.chars().flat_map(|c| ['\\', c]).collect());
            base.pop();
        }
        Some((base, format!("/{}{}", names.join("/"), if rest.ends_with('/') { "/" } else { "" })))
    }

    /// In ripgrep's syntax, a leading slash anchors a glob to the current directory. It is taken
    /// for the root only if the glob names nothing here, and starts with a name that the root has.
    fn is_absolute_glob(&self, glob: &str) -> bool {
        let Some(relative) = glob.strip_prefix('/') else { return false };
        let plain: PathBuf =
            relative.split('/').take_while(|name| !name.contains(['*', '?', '[', '{', '\\'])).collect();
        // Editors pass globs such as `!/tmp/**` for any project, also for one that lies in /tmp.
        let is_top_directory_above = plain.components().count() == 1
            && relative.contains("**")
            && self.real.parent().is_some_and(|parent| parent.starts_with(Path::new("/").join(&plain)));
        !is_top_directory_above
            && !self.real.join(&plain).exists()
            && plain.iter().next().is_some_and(|first| Path::new("/").join(first).exists())
    }
}
