//! Makes a pattern match text in any Unicode normalization form.
//!
//! The text is never normalized, so offsets are true and a search runs as any other does. Instead
//! the characters that were typed become alternations of their canonically equivalent spellings.
//! `accents` widens them further, to the same letter with any accents.

pub(super) mod accents;
mod class;
mod equivalents;
mod literal;
#[cfg(test)]
mod tests;

pub(super) use class::{class_in_all_forms, composed_class};
pub(super) use literal::{LONG_LIST, Speller};
