//! Tests of the command `nrg`. Where ripgrep 15.2 has the flags, it gives the same answers.
#![cfg(feature = "cli")]

#[path = "../common/mod.rs"]
mod common;

mod approximate;
#[cfg(all(unix, feature = "decoders"))]
mod archives;
mod boolean;
#[cfg(unix)]
mod children;
#[cfg(unix)]
mod compressed;
mod config;
#[cfg(unix)]
mod docs;
mod editors;
#[cfg(unix)]
mod faults;
mod filters;
mod flags;
#[cfg(unix)]
mod git_rules;
mod grep_habits;
#[cfg(unix)]
mod index;
mod limits;
mod manual;
mod many_files;
mod memory;
#[cfg(all(unix, feature = "decoders"))]
mod packed_trees;
mod pcre2;
mod questions;
#[cfg(unix)]
mod screen;
#[cfg(unix)]
mod streams;
#[cfg(unix)]
mod terminal;
mod text_forms;
#[cfg(windows)]
mod windows;
