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
//! Each folder uses only those above it. A pattern goes down the first five; a file goes through
//! `search`, which asks `regex` for its lines and hands them to `print`.
//!
//! | Folder | Its one job |
//! |---|---|
//! | `syntax` | Pattern text to a tree, with errors that point at the place |
//! | `derive` | The alphabet, interned terms, and derivatives |
//! | `automaton` | Lazy and complete DFAs, minimization, the monoid |
//! | `scan` | Byte loops: KMP, filters, the interleaved DFA, the shuffle. All vector code is here. |
//! | `regex` | The matcher: picks a plan, and finds lines, spans and captures |
//! | `language` | Answers about the strings that a pattern matches |
//! | `generic` | The familiar calls, once for both `str` and bytes |
//! | `editor` | Text in pieces, backward search, streams, the incremental index |
//! | `capi` | The same from C |
//! | `search` | Inputs, chunks and their reduction, lines and context, the directory walk |
//! | `print` | Output formats |
//! | `rewrite` | Replacements as a patch, or in place |
//! | `bin/nrg` | Flags and `main` |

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

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryGuide;
