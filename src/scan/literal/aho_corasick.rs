//! Finds the first of a set of literals, with `aho-corasick`.

use std::ops::Range;

use aho_corasick::{AhoCorasick, AhoCorasickKind, Input, MatchKind, packed};

use crate::scan::{Hit, Hits, Strings};

/// The most literals for which the packed searcher has few enough false alarms.
const MAX_PACKED: usize = 64;
/// The most bytes of literals for an automaton, which has a row for each. A compact one would be
/// slower than the lazy DFA.
const MAX_DENSE: usize = 40_000;

#[derive(Debug)]
pub struct Literals {
    searcher: Method,
    longest: usize,
}

#[derive(Debug)]
enum Method {
    Packed(packed::Searcher),
    Automaton(AhoCorasick),
}

impl Literals {
    /// `None` unless every string is a literal, and they are few.
    pub fn packed(strings: &Strings) -> Option<Literals> {
        let literals = literals(Some(strings).filter(|strings| strings.len() <= MAX_PACKED)?)?;
        let searcher = packed::Config::new().builder().extend(&literals).build()?;
        Some(Literals { searcher: Method::Packed(searcher), longest: literals.iter().map(Vec::len).max()? })
    }

    /// `None` unless every string is a literal, and they are not too many.
    pub fn automaton(strings: &Strings) -> Option<Literals> {
        let literals =
            literals(Some(strings).filter(|strings| strings.iter().flatten().count() <= MAX_DENSE)?)?;
        let searcher = AhoCorasick::builder()
            .match_kind(MatchKind::LeftmostFirst)
            .kind(Some(AhoCorasickKind::DFA))
            .build(&literals);
        Some(Literals {
            searcher: Method::Automaton(searcher.ok()?),
            longest: literals.iter().map(Vec::len).max()?,
        })
    }

    /// Estimated cycles for each byte.
    pub fn cost(&self) -> f32 {
        match &self.searcher {
            Method::Packed(_) => 0.4,
            Method::Automaton(_) => 5.5,
        }
    }

    /// Where several literals start at one place, the hit is for the first in the list.
    pub fn scan(&self, text: &[u8], mut starts: Range<usize>, hits: &mut Hits) -> usize {
        while let Some(hit) = self.find(text, starts.clone()) {
            starts.start = hit.at + 1;
            hits.alarms += 2;
            if hits.add(hit) {
                return starts.start;
            }
        }
        starts.end
    }

    fn find(&self, text: &[u8], starts: Range<usize>) -> Option<Hit> {
        let span = starts.start..text.len().min(starts.end + self.longest);
        let found = match &self.searcher {
            Method::Packed(searcher) => searcher.find_in(text, span.into()),
            Method::Automaton(searcher) => searcher.find(Input::new(text).span(span)),
        }?;
        (found.start() < starts.end).then(|| Hit::sure(found.start(), found.len()))
    }
}

fn literals(strings: &Strings) -> Option<Vec<Vec<u8>>> {
    strings.iter().map(Strings::literal).collect()
}
