//! Which patterns of a set matched.

use std::iter::{Copied, Enumerate, FusedIterator};
use std::{slice, vec};

/// The answer of [`RegexSet::matches`](super::RegexSet::matches). Iterating gives the numbers of the
/// patterns that matched, ascending.
#[derive(Clone, Debug)]
pub struct SetMatches(pub(super) Vec<bool>);

impl SetMatches {
    /// Whether any pattern matched.
    pub fn matched_any(&self) -> bool {
        self.0.contains(&true)
    }

    /// Whether every pattern matched.
    pub fn matched_all(&self) -> bool {
        !self.0.contains(&false)
    }

    /// Whether the pattern with this number matched. A number that the set lacks did not.
    pub fn matched(&self, number: usize) -> bool {
        self.0.get(number) == Some(&true)
    }

    /// The number of patterns in the set, matched or not.
    #[expect(clippy::len_without_is_empty, reason = "it would be taken to say that nothing matched")]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The numbers of the patterns that matched.
    pub fn iter(&self) -> SetMatchesIter<'_> {
        SetMatchesIter(self.0.iter().copied().enumerate())
    }
}

/// The iterator of [`SetMatches::iter`].
#[derive(Clone, Debug)]
pub struct SetMatchesIter<'a>(Enumerate<Copied<slice::Iter<'a, bool>>>);

/// The iterator that a [`SetMatches`] turns into.
#[derive(Clone, Debug)]
pub struct SetMatchesIntoIter(Enumerate<vec::IntoIter<bool>>);

macro_rules! numbers_that_matched {
    ($($iterator:ty),*) => {$(
        impl Iterator for $iterator {
            type Item = usize;

            fn next(&mut self) -> Option<usize> {
                self.0.find(|&(_, matched)| matched).map(|(number, _)| number)
            }
        }

        impl DoubleEndedIterator for $iterator {
            fn next_back(&mut self) -> Option<usize> {
                self.0.rfind(|&(_, matched)| matched).map(|(number, _)| number)
            }
        }

        impl FusedIterator for $iterator {}
    )*};
}

numbers_that_matched!(SetMatchesIter<'_>, SetMatchesIntoIter);

impl IntoIterator for SetMatches {
    type Item = usize;
    type IntoIter = SetMatchesIntoIter;

    fn into_iter(self) -> SetMatchesIntoIter {
        SetMatchesIntoIter(self.0.into_iter().enumerate())
    }
}

impl<'a> IntoIterator for &'a SetMatches {
    type Item = usize;
    type IntoIter = SetMatchesIter<'a>;

    fn into_iter(self) -> SetMatchesIter<'a> {
        self.iter()
    }
}
