//! Finds the first of a set of literals, with `aho-corasick`.

use std::ops::Range;

use aho_corasick::{AhoCorasick, AhoCorasickKind, Input, MatchKind, packed};

use crate::scan::simd::ones;
use crate::scan::{Frequencies, Hit, Hits, Strings};

/// The most literals for which the packed searcher has few enough false alarms.
const MAX_PACKED: usize = 64;
/// The packed searcher shares its literals among so many groups, and probes so many of their first bytes.
const PACKED_GROUPS: usize = 16;
const PACKED_PROBES: usize = 4;
/// Estimated cycles for each of its false alarms, which it does not report.
const PACKED_ALARM: f32 = 60.0;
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

    /// Estimated cycles for each byte. `strings` are those that it was made from.
    pub fn cost(&self, strings: &Strings, frequencies: &Frequencies) -> f32 {
        let Method::Packed(_) = self.searcher else { return 5.5 };
        let passing = |group: usize, offset: usize| {
            let members = strings.iter().skip(group).step_by(PACKED_GROUPS);
            let bytes = members.filter_map(|string| string[offset].byte());
            let (low, high) =
                bytes.fold((0_u16, 0_u16), |all, byte| (all.0 | 1 << (byte & 15), all.1 | 1 << (byte >> 4)));
            let allowed =
                ones(high.into()).flat_map(|high| ones(low.into()).map(move |low| (high << 4 | low) as u8));
            frequencies.share(&allowed.collect())
        };
        let offsets = 0..strings.shortest().min(PACKED_PROBES);
        let of_group = |group| offsets.clone().map(|offset| passing(group, offset)).product::<f32>();
        0.4 + PACKED_ALARM * (0..PACKED_GROUPS).map(of_group).sum::<f32>().min(1.0)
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
