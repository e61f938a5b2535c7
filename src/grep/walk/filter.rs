//! The filters that the user gives for a whole walk: globs, file types and extra ignore files.

use std::fs;
use std::path::{Path, PathBuf};

use ignore::Match;
use ignore::gitignore::{Gitignore, GitignoreBuilder};
use ignore::types::{FileTypeDef, Types, TypesBuilder};

use super::globs::{CurrentDirectory, PathGlobs};
use super::ignore_file::add_rules;
use super::small_file::fault_in_file;
use crate::grep::event::{Event, Observer, SkipReason};
use crate::grep::os::path_from_bytes;

/// How many of a member's directories are tested. Each test reads the name again, and it can be a
/// megabyte long.
const MEMBER_DIRECTORIES: usize = 256;

#[derive(Clone, Debug, Default)]
pub struct FilterOptions {
    pub globs: Vec<String>,
    /// These outrank `globs`.
    pub caseless_globs: Vec<String>,
    pub all_globs_caseless: bool,
    pub types: Vec<TypeChange>,
    /// From the lowest rank to the highest.
    pub ignore_files: Vec<PathBuf>,
    pub skip_ignore_files: bool,
}

/// One step from the built-in file types to those in force.
#[derive(Clone, Debug)]
pub enum TypeChange {
    Select(String),
    Reject(String),
    /// `name:glob`, or `name:include:other,names`.
    Add(String),
    Clear(String),
}

/// Compiled [`FilterOptions`]. What was not asked for costs nothing to build.
#[derive(Clone)]
pub struct PathFilter {
    pub(super) globs: PathGlobs,
    /// `None` in place of an empty set, since making one asks for the number of cores in twenty system calls.
    pub(super) types: Option<Types>,
    pub(super) ignore_files: Vec<Gitignore>,
}

/// What the globs and the types say of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NameVerdict {
    Selected,
    /// Others are asked for, and nothing names this one.
    Unselected,
    Excluded(SkipReason<'static>),
}

impl PathFilter {
    /// A bad glob or type is an error. A bad ignore file is only reported to `observer`.
    pub fn new(options: &FilterOptions, observer: &dyn Observer) -> Result<PathFilter, ignore::Error> {
        let ignore_files = if options.skip_ignore_files { &[][..] } else { &options.ignore_files };
        let globs = options.globs.iter().map(|glob| (&**glob, options.all_globs_caseless));
        let caseless_globs = options.caseless_globs.iter().map(|glob| (&**glob, true));
        Ok(PathFilter {
            types: if options.types.is_empty() { None } else { Some(types(&options.types)?) },
            globs: PathGlobs::with_case(globs.chain(caseless_globs))?,
            ignore_files: ignore_files.iter().filter_map(|path| ignore_file(path, observer)).collect(),
        })
    }

    pub(crate) fn verdict(&self, path: &Path) -> NameVerdict {
        match self.globs.last_match(path, false) {
            Match::Ignore(()) => return NameVerdict::Excluded(SkipReason::Glob),
            Match::Whitelist(()) => return NameVerdict::Selected,
            Match::None => {}
        }
        match self.types.as_ref().map_or(Match::None, |types| types.matched(path, false)) {
            Match::Ignore(glob) if glob.file_type_def().is_some() => NameVerdict::Excluded(SkipReason::Type),
            by_type if by_type.is_ignore() || self.globs.selects => NameVerdict::Unselected,
            _ => NameVerdict::Selected,
        }
    }

    /// As for a file at that path below the current directory, whose directories a walk would test too.
    pub(crate) fn verdict_on_member(&self, mut name: &[u8]) -> NameVerdict {
        while let Some(rest) = name.strip_prefix(b"./").or(name.strip_prefix(b"/")) {
            name = rest;
        }
        let is_left_out = |end| self.globs.last_match(&path_from_bytes(&name[..end]), true).is_ignore();
        match memchr::memchr_iter(b'/', name).take(MEMBER_DIRECTORIES).any(is_left_out) {
            true => NameVerdict::Excluded(SkipReason::Glob),
            false => self.verdict(&path_from_bytes(name)),
        }
    }

    /// The file types that are known after `changes`, by name.
    pub fn known_types(changes: &[TypeChange]) -> Result<Vec<FileTypeDef>, ignore::Error> {
        Ok(types(changes)?.definitions().to_vec())
    }
}

fn types(changes: &[TypeChange]) -> Result<Types, ignore::Error> {
    let mut builder = TypesBuilder::new();
    builder.add_defaults();
    for change in changes {
        match change {
            TypeChange::Select(name) => _ = builder.select(name),
            TypeChange::Reject(name) => _ = builder.negate(name),
            TypeChange::Add(definition) => builder.add_def(definition)?,
            TypeChange::Clear(name) => _ = builder.clear(name),
        }
    }
    builder.build()
}

/// The rules of a file that the user named, which are relative to the current directory.
fn ignore_file(path: &Path, observer: &dyn Observer) -> Option<Gitignore> {
    let report = |cause| observer.notice(Event::BadRules { cause: &cause, above_root: false });
    let text = fs::read(path).map_err(|cause| report(fault_in_file(path, cause.into()))).ok()?;
    let directory = CurrentDirectory::find().real;
    let mut builder = GitignoreBuilder::new(&directory);
    add_rules(&mut builder, path, &text, directory.join("").as_os_str().as_encoded_bytes(), report);
    builder.build().map_err(report).ok()
}
