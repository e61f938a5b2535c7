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
#[doc(hidden)]
pub use span::Span;
pub use strings::{CaptureMatches, Captures, Match, Matches, Regex, RegexBuilder, Split, SplitN, escape};

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryGuide;
