//! The two kinds of contiguous text.

use std::fmt::Debug;
use std::ops::{Index, Range};

use crate::syntax::Options;
use crate::utf8;

/// `str` or `[u8]`. No other type can implement it.
pub trait Haystack: Sealed + ToOwned + AsRef<[u8]> + Index<Range<usize>, Output = Self> + Debug {}

impl Haystack for str {}
impl Haystack for [u8] {}

pub trait Sealed: ToOwned {
    /// Whether the text may only be cut between characters.
    const CHARACTERS: bool;

    fn with_capacity(bytes: usize) -> Self::Owned;
    fn append_to(&self, out: &mut Self::Owned);
}

impl Sealed for str {
    const CHARACTERS: bool = true;

    fn with_capacity(bytes: usize) -> String {
        String::with_capacity(bytes)
    }

    #[inline]
    fn append_to(&self, out: &mut String) {
        out.push_str(self);
    }
}

impl Sealed for [u8] {
    const CHARACTERS: bool = false;

    fn with_capacity(bytes: usize) -> Vec<u8> {
        Vec::with_capacity(bytes)
    }

    #[inline]
    fn append_to(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(self);
    }
}

#[inline]
pub(super) fn bytes<H: Haystack + ?Sized>(haystack: &H) -> &[u8] {
    haystack.as_ref()
}

/// Where a search from `start` begins.
#[inline]
pub(super) fn first_place<H: Haystack + ?Sized>(haystack: &H, start: usize) -> usize {
    if H::CHARACTERS && start > 0 { utf8::ceil(bytes(haystack), start) } else { start }
}

pub(super) fn default_options<H: Haystack + ?Sized>() -> Options {
    Options { whole_characters: H::CHARACTERS, ..Options::default() }
}
