//! A text search engine built on derivatives and minimal DFAs.

mod span;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod print;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod search;

#[doc(hidden)]
pub use span::Span;
