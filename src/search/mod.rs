//! Inputs, chunks and their reduction, lines and context, and the directory walk.

pub mod matcher;
pub mod query;
