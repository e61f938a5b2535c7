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

mod automaton;
mod byte_set;
#[cfg(feature = "capi")]
mod capi;
mod derive;
mod error;
mod language;
mod regex;
mod scan;
mod span;
mod strings;
mod syntax;
mod utf8;

pub mod bytes;
pub mod editor;
pub mod generic;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod print;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod rewrite;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod search;

pub use error::{Error, ErrorKind};
pub use generic::{CaptureLocations, NoExpand, Replacer};
pub use language::{Comparison, Language, LanguageBuilder, Relation};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use span::Span;
pub use strings::{CaptureMatches, Captures, Match, Matches, Regex, RegexBuilder, Split, SplitN, escape};

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryGuide;
