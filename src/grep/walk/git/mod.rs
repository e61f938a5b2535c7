//! git's ignore files, read as git reads them, and the part of its configuration that names one.
//!
//! git itself is the specification: `tests/command/git_rules.rs` holds the two equal.

mod config;
mod config_syntax;
mod glob;
mod repository;
mod rules;

pub(super) use config::GitConfig;
pub(super) use repository::Repository;
pub(super) use rules::GitRules;
