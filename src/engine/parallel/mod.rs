//! Searching one text on many threads, where it has no line ends to cut at.
//!
//! `monoid` says whether there is a match, and `speculate` where the matches are. Both give their
//! chunks' summaries to the driver in `reduce`.

mod cut;
mod monoid;
mod parts;
mod speculate;
