//! The filters that the user gives for a whole walk: globs, file types and extra ignore files.

use std::env;
use std::path::PathBuf;

use ignore::gitignore::{Gitignore, GitignoreBuilder};
use ignore::overrides::{Override, OverrideBuilder};
use ignore::types::{FileTypeDef, Types, TypesBuilder};

use crate::grep::event::{Event, Observer};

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
pub struct Filter {
    pub(super) globs: Override,
    /// Even an empty set of types counts the cores when it is made, which takes twenty system calls.
    pub(super) types: Option<Types>,
    pub(super) ignore_files: Vec<Gitignore>,
}

impl Filter {
    /// A bad glob or type is an error. A bad ignore file is only reported to `observer`.
    pub fn new(options: &FilterOptions, observer: &dyn Observer) -> Result<Filter, ignore::Error> {
        let ignore_files = if options.skip_ignore_files { &[][..] } else { &options.ignore_files };
        Ok(Filter {
            types: if options.types.is_empty() { None } else { Some(types(&options.types)?) },
            globs: globs(&[(&options.globs, options.all_globs_caseless), (&options.caseless_globs, true)])?,
            ignore_files: ignore_files.iter().filter_map(|path| ignore_file(path, observer)).collect(),
        })
    }

    /// A set of globs that are read as those of [`FilterOptions::globs`] are.
    pub fn globs(patterns: &[String]) -> Result<Override, ignore::Error> {
        globs(&[(patterns, false)])
    }

    /// The file types that are known after `changes`, by name.
    pub fn known_types(changes: &[TypeChange]) -> Result<Vec<FileTypeDef>, ignore::Error> {
        Ok(types(changes)?.definitions().to_vec())
    }
}

/// The directory that globs and global rules are relative to.
pub(super) fn base_directory() -> PathBuf {
    // Without it, only an absolute path fails to match an anchored rule.
    env::current_dir().unwrap_or_else(|_| ".".into())
}

/// Each group of patterns comes with whether it ignores case.
fn globs(groups: &[(&[String], bool)]) -> Result<Override, ignore::Error> {
    if groups.iter().all(|(patterns, _)| patterns.is_empty()) {
        return Ok(Override::empty());
    }
    let mut builder = OverrideBuilder::new(base_directory());
    for &(patterns, caseless) in groups {
        builder.case_insensitive(caseless)?;
        for pattern in patterns {
            builder.add(pattern)?;
        }
    }
    builder.build()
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

fn ignore_file(path: &PathBuf, observer: &dyn Observer) -> Option<Gitignore> {
    let report = |cause: &ignore::Error| observer.notice(Event::BadRules { cause, above_root: false });
    let mut builder = GitignoreBuilder::new(base_directory());
    builder.add(path).inspect(report);
    builder.build().inspect_err(report).ok()
}
