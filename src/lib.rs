//! A text search engine built on derivatives and minimal DFAs.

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
