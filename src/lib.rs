//! A text search engine built on derivatives and minimal DFAs.
//!
//! [`Regex`] and [`bytes::Regex`] search contiguous text with the calls of the `regex` crate.
//! [`editor`] searches ropes and streams, goes backward, and keeps results through edits.
//!
//! ```
//! let regex = nerode::Regex::new(r"\d+(?= km)")?;
//! assert_eq!(regex.find("3 h, 250 km").unwrap().as_str(), "250");
//! # Ok::<(), nerode::Error>(())
//! ```
//!
//! [`Language`] answers questions about a pattern. Hidden items serve the command `nrg`, and are
//! no part of the library's interface.
//!
//! # Map of the source
//!
//! Each folder uses only those above it, and opens with a few lines on its files.
//!
//! | Folder | Its one job |
//! |---|---|
//! | `syntax` | Pattern text to a tree, with errors that point at the place |
//! | `derive` | The alphabet, interned terms, and derivatives |
//! | `automaton` | Lazy and complete DFAs, minimization, the monoid |
//! | `scan` | Byte loops: KMP, filters, the interleaved DFA, the shuffle. All vector code is here. |
//! | `reduce` | Summaries of chunks, and the one driver that joins them as a tree |
//! | `engine` | The matcher: chooses a strategy and a filter, and finds lines, spans and groups |
//! | `language` | Answers about the strings that a pattern matches |
//! | `api` | The familiar calls, once for both `str` and bytes |
//! | `editor` | Text in pieces, backward search, streams, results that follow edits |
//! | `capi` | The same from C |
//! | `grep` | The command's half: from a query and files to output |
//! | `bin/nrg` | Flags, `main`, and the screen |
//!
//! ```text
//! a pattern   syntax → derive → automaton → engine, which skips text with scan
//! a file      grep/walk → grep/unpack → grep/input → grep/drive → grep/chunk → grep/print
//!             (asks grep/index)                      (on reduce)  (asks engine)
//! ```

// Without the command, all that is public is the interface.
#![cfg_attr(not(feature = "cli"), warn(missing_docs))]
// Parts of the engine, such as selecting lines, have no caller but the command.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod api;
mod automaton;
mod byte_set;
#[cfg(feature = "capi")]
mod capi;
mod derive;
mod engine;
mod error;
mod language;
mod reduce;
mod scan;
mod span;
mod syntax;
#[cfg(test)]
mod testing;
mod thresholds;
mod utf8;

pub mod editor;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod grep;

pub use api::str::{
    CaptureMatches, Captures, Match, Matches, PatternMatches, Regex, RegexBuilder, RegexSet, RegexSetBuilder,
    Split, SplitN, SubCaptureMatches, escape,
};
pub use api::{
    CaptureLocations, CaptureNames, NoExpand, Replacer, ReplacerRef, SetMatches, SetMatchesIntoIter,
    SetMatchesIter, bytes, generic,
};
pub use error::{Error, ErrorKind};
pub use language::{Comparison, Language, LanguageBuilder, Relation};
pub use syntax::EditCosts;

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryGuide;

#[cfg(doctest)]
#[doc = include_str!("../docs/approximate.md")]
struct ApproximateGuide;
