//! Searching one text on many threads.

mod monoid;
mod speculate;
