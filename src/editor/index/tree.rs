//! An AVL tree of summaries, whose leaves divide a document between them.

use std::sync::Arc;

use super::summary::LeafSummary;
use crate::engine::PendingSearches;
use crate::span::Span;

#[derive(Debug)]
pub(crate) struct LeafTree {
    pub summary: LeafSummary,
    height: u8,
    shape: TreeShape,
}

#[derive(Debug)]
enum TreeShape {
    /// What is pending at the ends of a stale leaf is not known.
    Leaf(Option<PendingAtEnds>),
    Branch(Box<[LeafTree; 2]>),
}

/// The searches that run into a leaf, and out of it.
#[derive(Debug)]
pub(crate) struct PendingAtEnds {
    pub entry: Arc<PendingSearches>,
    pub exit: Arc<PendingSearches>,
}

/// A leaf, and what the rest of the document makes of it.
pub(crate) struct LeafPlace<'t> {
    pub span: Span,
    pub pending: Option<&'t PendingAtEnds>,
    /// The number of matches that end before the leaf, and in it.
    pub rank: usize,
    pub count: usize,
    /// The start noted for the search that runs into the leaf and is the first to accept again.
    pub noted_start: usize,
}

impl LeafTree {
    pub fn stale(len: usize) -> LeafTree {
        LeafTree { summary: LeafSummary::stale(len), height: 0, shape: TreeShape::Leaf(None) }
    }

    pub fn leaf(summary: LeafSummary, pending: PendingAtEnds) -> LeafTree {
        LeafTree { summary, height: 0, shape: TreeShape::Leaf(Some(pending)) }
    }

    fn branch(left: LeafTree, right: LeafTree) -> LeafTree {
        let (summary, height) = (left.summary.compose(&right.summary), left.height.max(right.height) + 1);
        LeafTree { summary, height, shape: TreeShape::Branch(Box::new([left, right])) }
    }

    fn into_children(self) -> [LeafTree; 2] {
        match self.shape {
            TreeShape::Branch(children) => *children,
            TreeShape::Leaf(_) => unreachable!("a tree that is higher than another is a branch"),
        }
    }

    /// Takes time in proportion to the difference in height.
    fn join(left: LeafTree, right: LeafTree) -> LeafTree {
        if left.height > right.height + 1 {
            let [outer, inner] = left.into_children();
            LeafTree::balanced(outer, LeafTree::join(inner, right))
        } else if right.height > left.height + 1 {
            let [inner, outer] = right.into_children();
            LeafTree::balanced(LeafTree::join(left, inner), outer)
        } else {
            LeafTree::branch(left, right)
        }
    }

    /// A branch of two trees whose heights differ by two at most.
    fn balanced(left: LeafTree, right: LeafTree) -> LeafTree {
        if left.height > right.height + 1 {
            let [outer, inner] = left.into_children();
            if inner.height <= outer.height {
                return LeafTree::branch(outer, LeafTree::branch(inner, right));
            }
            let [first, second] = inner.into_children();
            LeafTree::branch(LeafTree::branch(outer, first), LeafTree::branch(second, right))
        } else if right.height > left.height + 1 {
            let [inner, outer] = right.into_children();
            if inner.height <= outer.height {
                return LeafTree::branch(LeafTree::branch(left, inner), outer);
            }
            let [first, second] = inner.into_children();
            LeafTree::branch(LeafTree::branch(left, first), LeafTree::branch(second, outer))
        } else {
            LeafTree::branch(left, right)
        }
    }

    fn join_any(left: Option<LeafTree>, right: Option<LeafTree>) -> Option<LeafTree> {
        match (left, right) {
            (Some(left), Some(right)) => Some(LeafTree::join(left, right)),
            (left, right) => left.or(right),
        }
    }

    /// Puts `new` in place of `span`, which is empty only if the tree is. What is left of a leaf
    /// that it cuts is stale.
    pub fn replace(&mut self, span: Span, new: LeafTree) {
        let (old, new) = (
            std::mem::replace(self, LeafTree::stale(0)),
            (new.summary.len > 0 || span.is_empty()).then_some(new),
        );
        if let Some(tree) = old.spliced(span, new) {
            *self = tree;
        }
    }

    fn spliced(self, span: Span, new: Option<LeafTree>) -> Option<LeafTree> {
        let len = self.summary.len;
        if span.len() == len {
            return new;
        }
        let TreeShape::Branch(children) = self.shape else {
            let rest = |len| (len > 0).then(|| LeafTree::stale(len));
            return LeafTree::join_any(LeafTree::join_any(rest(span.start), new), rest(len - span.end));
        };
        let [left, right] = *children;
        let middle = left.summary.len;
        let (left, right) = if span.end <= middle {
            (left.spliced(span, new), Some(right))
        } else if span.start >= middle {
            (Some(left), right.spliced(Span::new(span.start - middle, span.end - middle), new))
        } else {
            (
                left.spliced(Span::new(span.start, middle), new),
                right.spliced(Span::new(0, span.end - middle), None),
            )
        };
        LeafTree::join_any(left, right)
    }

    /// Goes down to a leaf. `go_right` is given each branch's halves, and the offset between them.
    fn descend(
        &self,
        mut go_right: impl FnMut(&LeafSummary, &LeafSummary, usize) -> bool,
    ) -> (Span, Option<&PendingAtEnds>) {
        let (mut tree, mut start) = (self, 0);
        loop {
            let [left, right] = match &tree.shape {
                TreeShape::Leaf(pending) => {
                    return (Span::new(start, start + tree.summary.len), pending.as_ref());
                }
                TreeShape::Branch(children) => &**children,
            };
            let middle = start + left.summary.len;
            (tree, start) =
                if go_right(&left.summary, &right.summary, middle) { (right, middle) } else { (left, start) };
        }
    }

    /// The leaf that has the byte at `offset`, or the last.
    pub fn leaf_at(&self, offset: usize) -> (Span, Option<&PendingAtEnds>) {
        self.descend(|_, _, middle| offset >= middle)
    }

    pub fn first_stale(&self) -> Option<Span> {
        self.summary.stale.then(|| self.descend(|left, _, _| !left.stale).0)
    }

    /// The leaves from the first to the last whose summaries read in `edited` or next to it.
    pub fn reading(&self, edited: Span) -> Span {
        let first = self.descend(|left, _, middle| middle + left.after < edited.start).0;
        let last = self.descend(|_, right, middle| middle <= edited.end + right.before).0;
        Span::new(first.start, last.end)
    }

    /// Goes down a tree that is not stale. `go_right` is given the offset between each branch's
    /// halves, and the number of matches that end before it.
    pub fn locate(&self, go_right: impl Fn(usize, usize) -> bool) -> LeafPlace<'_> {
        // Only the seeker is pending at the end of the document.
        let (mut search, mut rank, mut count, mut noted_start) = (0, 0, self.summary.resolution(0).count, 0);
        let (span, pending) = self.descend(|left, right, middle| {
            let second = right.resolution(search);
            let first = left.resolution(second.entry);
            let rightward = go_right(middle, rank + first.count);
            if rightward {
                (rank, count) = (rank + first.count, second.count);
                noted_start = first.start.map_or(noted_start, |start| middle - left.len + start);
            } else {
                (search, count) = (second.entry, first.count);
            }
            rightward
        });
        LeafPlace { span, pending, rank, count, noted_start }
    }

    pub fn heap_memory(&self) -> usize {
        let below = match &self.shape {
            TreeShape::Leaf(_) => 0,
            TreeShape::Branch(children) => {
                size_of::<[LeafTree; 2]>() + children.iter().map(LeafTree::heap_memory).sum::<usize>()
            }
        };
        self.summary.heap_memory() + below
    }

    /// The number of leaves, once every branch is seen to be balanced.
    #[cfg(test)]
    pub fn checked_leaf_count(&self) -> usize {
        let TreeShape::Branch(children) = &self.shape else { return 1 };
        assert!(children[0].height.abs_diff(children[1].height) <= 1);
        children.iter().map(LeafTree::checked_leaf_count).sum()
    }
}
