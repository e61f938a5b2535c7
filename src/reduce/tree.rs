//! A balanced tree of summaries, which grows as chunks finish in any order.
//!
//! Two siblings are composed as soon as both are known. The prefix of chunk `n` takes one node
//! for each 1 in the binary form of `n`: that of chunk 7 is `0..4`, then `4..6`, then `6..7`.

use rustc_hash::FxHashMap;

use super::task::Summary;

/// The node for the chunks `position << level..(position + 1) << level`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct NodeId {
    level: u32,
    position: usize,
}

pub(super) struct SummaryTree<S> {
    nodes: FxHashMap<NodeId, S>,
    /// How many inner nodes have been composed.
    pub joins: u64,
}

impl<S: Summary> SummaryTree<S> {
    pub fn new() -> Self {
        SummaryTree { nodes: FxHashMap::default(), joins: 0 }
    }

    pub fn insert(&mut self, chunk: usize, mut summary: S) {
        let mut id = NodeId { level: 0, position: chunk };
        while let Some(sibling) = self.nodes.get(&NodeId { position: id.position ^ 1, ..id }) {
            let is_left = id.position.is_multiple_of(2);
            let parent = if is_left { summary.compose(sibling) } else { sibling.compose(&summary) };
            self.nodes.insert(id, summary);
            (id, summary) = (NodeId { level: id.level + 1, position: id.position / 2 }, parent);
            self.joins += 1;
        }
        self.nodes.insert(id, summary);
    }

    /// The summary of the first `count` chunks, which must all have been inserted.
    pub fn prefix(&self, count: usize) -> S {
        let levels = (0..usize::BITS - count.leading_zeros()).rev().filter(|level| count >> level & 1 == 1);
        let nodes = levels.map(|level| &self.nodes[&NodeId { level, position: (count >> level) - 1 }]);
        nodes.fold(S::identity(), |prefix, node| prefix.compose(node))
    }

    /// Drops the nodes that only a prefix of fewer than `count` chunks needs. Called for each
    /// count in turn, it keeps the tree's size logarithmic.
    pub fn forget_before(&mut self, count: usize) {
        for level in 0..count.trailing_zeros() {
            for back in [1, 2] {
                self.nodes.remove(&NodeId { level, position: (count >> level) - back });
            }
        }
    }

    #[cfg(test)]
    pub fn len(&self) -> usize {
        self.nodes.len()
    }
}
