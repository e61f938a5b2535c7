//! Tests of the command `nrg`. Where ripgrep 15.2 has the flags, it gives the same answers.
#![cfg(all(feature = "cli", unix))]

#[path = "../common/mod.rs"]
mod common;

mod approximate;
#[cfg(feature = "decoders")]
mod archives;
mod boolean;
mod children;
mod compressed;
mod config;
mod docs;
mod editors;
mod faults;
mod filters;
mod flags;
mod git_rules;
mod grep_habits;
mod index;
mod limits;
mod manual;
mod many_files;
mod memory;
#[cfg(feature = "decoders")]
mod packed_trees;
mod pcre2;
mod questions;
mod screen;
mod streams;
mod terminal;
mod text_forms;
