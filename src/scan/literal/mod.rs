//! Finding strings: one by KMP, a few by nibble tables, and thousands by hashing.

pub(crate) mod aho_corasick;
mod anchor;
mod bucket_members;
pub(crate) mod buckets;
pub(crate) mod class_string;
pub(crate) mod hashed;
pub(super) mod hashed_runs;
pub(crate) mod kmp;
pub(crate) mod rare_bytes;
pub(crate) mod string_set;
