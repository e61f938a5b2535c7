//! Finding a row of classes with a few edits, by the table of edit distances kept in bits.
//!
//! `rows` holds hundreds of positions of the text in its words, and suits a short row in ASCII
//! text. `columns` holds the characters of the row, and suits any.

pub(super) mod columns;
pub(super) mod rows;
#[cfg(test)]
mod tests;
