//! Pattern text to a tree, with errors that point at the place.
//!
//! The structure is parsed here, because `regex-syntax` has no lookaround, `&` or `~`. Classes
//! and escapes are handed to it. `forms` spells typed characters in every Unicode form, `lines`
//! keeps a tree within one line, `approximate` allows it edits, and `measure` says what it can match.

mod approximate;
mod atom;
mod forms;
mod limit;
mod lines;
mod look;
mod measure;
mod node;
mod options;
mod parse;
#[cfg(test)]
mod tests;

pub use approximate::{Approximate, EditCosts, Tolerance};
pub use limit::SizeLimit;
pub use lines::forbid_literal;
pub use lines::keep_within_line;
pub use look::{Kind, Look, Newline, WordEdge};
pub use measure::{Width, bytes_of};
pub use node::{Around, CharSet, Direction, Fold, Literal, Node, Repeat, char_range, contains, members};
pub use options::{Options, PatternFlags};
pub use parse::{GroupNames, Parser};
