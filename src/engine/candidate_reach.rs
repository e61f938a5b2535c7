//! How far an approximate match can reach, and how far the choice of one can depend on later text.

use crate::byte_set::ByteSet;
use crate::engine::extent::Extent;
use crate::syntax::Node;

/// An extent that may also take in a few ASCII bytes outside its set.
#[derive(Clone, Copy, Debug)]
pub struct LooseExtent {
    pub extent: Extent,
    pub crossings: usize,
}

impl LooseExtent {
    /// What one match of the approximate `node` can span. A match of `\w+ing` can have any byte and
    /// any length, but with one edit it cannot get past two spaces.
    pub fn of_candidate(node: &Node) -> LooseExtent {
        let whole = Extent::of(node);
        match node.as_approximate().and_then(|it| Some((&it.body, it.tolerance.most_foreign()?))) {
            Some((body, crossings)) if whole.max.is_none() => {
                let bytes = body.match_bytes().union(ByteSet::NON_ASCII);
                LooseExtent { extent: Extent { bytes, max: None }, crossings }
            }
            _ => LooseExtent { extent: whole, crossings: 0 },
        }
    }

    /// What so many in a row can span.
    pub fn times(self, count: usize) -> LooseExtent {
        let max = self.extent.max.and_then(|max| max.checked_mul(count));
        LooseExtent { extent: Extent { max, ..self.extent }, crossings: self.crossings * count }
    }

    /// As [`Extent::back`].
    pub fn back(&self, text: &[u8], floor: usize, at: usize) -> usize {
        let back = |at| self.extent.back(text, floor, at);
        (0..self.crossings).fold(back(at), |at, _| back(at.saturating_sub(1)))
    }

    /// As [`Extent::ahead`].
    pub fn ahead(&self, text: &[u8], at: usize) -> usize {
        let ahead = |at: usize| self.extent.ahead(text, at.min(text.len()));
        (0..self.crossings).fold(ahead(at), |at, _| ahead(at + 1))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct CandidateReach {
    /// What one candidate can span.
    pub one: LooseExtent,
    /// How many different costs they can have.
    pub levels: usize,
}

impl CandidateReach {
    pub fn of(node: &Node) -> CandidateReach {
        let levels = node.as_approximate().map_or(1, |approximate| approximate.tolerance.levels());
        CandidateReach { one: LooseExtent::of_candidate(node), levels }
    }

    /// The text after a candidate's start that decides whether it is chosen. It can lose to a
    /// cheaper one that starts inside it, unless that loses to a cheaper one still, and so on.
    pub fn deciding(self) -> LooseExtent {
        self.one.times(self.levels)
    }
}
