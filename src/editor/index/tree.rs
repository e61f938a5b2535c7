//! An AVL tree of summaries, whose leaves divide a document between them.

use std::sync::Arc;

use super::summary::LeafSummary;
use crate::engine::PendingSearches;
use crate::span::Span;

#[derive(Debug)]
pub(crate) struct Tree {
    pub summary: LeafSummary,
    height: u8,
    shape: Shape,
}

#[derive(Debug)]
enum Shape {
    /// A stale leaf has no carries.
    Leaf(Option<Carries>),
    Branch(Box<[Tree; 2]>),
}

/// The searches that run into a leaf, and out of it.
#[derive(Debug)]
pub(crate) struct Carries {
    pub entry: Arc<PendingSearches>,
    pub exit: Arc<PendingSearches>,
}

/// A leaf, and what the rest of the document makes of it.
pub(crate) struct Place<'t> {
    pub span: Span,
    pub carries: Option<&'t Carries>,
    /// The number of matches that end before the leaf, and in it.
    pub rank: usize,
    pub count: usize,
    /// The start noted for the search that runs into the leaf and is the first to accept again.
    pub noted_start: usize,
}

impl Tree {
    pub fn stale(len: usize) -> Tree {
        Tree { summary: LeafSummary::stale(len), height: 0, shape: Shape::Leaf(None) }
    }

    pub fn leaf(summary: LeafSummary, carries: Carries) -> Tree {
        Tree { summary, height: 0, shape: Shape::Leaf(Some(carries)) }
    }

    fn branch(left: Tree, right: Tree) -> Tree {
        let (summary, height) = (left.summary.compose(&right.summary), left.height.max(right.height) + 1);
        Tree { summary, height, shape: Shape::Branch(Box::new([left, right])) }
    }

    fn into_children(self) -> [Tree; 2] {
        match self.shape {
            Shape::Branch(children) => *children,
            Shape::Leaf(_) => unreachable!("a tree that is higher than another is a branch"),
        }
    }

    /// Takes time in proportion to the difference in height.
    fn join(left: Tree, right: Tree) -> Tree {
        if left.height > right.height + 1 {
            let [outer, inner] = left.into_children();
            Tree::balanced(outer, Tree::join(inner, right))
        } else if right.height > left.height + 1 {
            let [inner, outer] = right.into_children();
            Tree::balanced(Tree::join(left, inner), outer)
        } else {
            Tree::branch(left, right)
        }
    }

    /// A branch of two trees whose heights differ by two at most.
    fn balanced(left: Tree, right: Tree) -> Tree {
        if left.height > right.height + 1 {
            let [outer, inner] = left.into_children();
            if inner.height <= outer.height {
                return Tree::branch(outer, Tree::branch(inner, right));
            }
            let [first, second] = inner.into_children();
            Tree::branch(Tree::branch(outer, first), Tree::branch(second, right))
        } else if right.height > left.height + 1 {
            let [inner, outer] = right.into_children();
            if inner.height <= outer.height {
                return Tree::branch(Tree::branch(left, inner), outer);
            }
            let [first, second] = inner.into_children();
            Tree::branch(Tree::branch(left, first), Tree::branch(second, outer))
        } else {
            Tree::branch(left, right)
        }
    }

    fn join_any(left: Option<Tree>, right: Option<Tree>) -> Option<Tree> {
        match (left, right) {
            (Some(left), Some(right)) => Some(Tree::join(left, right)),
            (left, right) => left.or(right),
        }
    }

    /// Puts `new` in place of `span`, which is empty only if the tree is. What is left of a leaf
    /// that it cuts is stale.
    pub fn replace(&mut self, span: Span, new: Tree) {
        let (old, new) = (
            std::mem::replace(self, Tree::stale(0)),
            (new.summary.len > 0 || span.is_empty()).then_some(new),
        );
        if let Some(tree) = old.spliced(span, new) {
            *self = tree;
        }
    }

    fn spliced(self, span: Span, new: Option<Tree>) -> Option<Tree> {
        let len = self.summary.len;
        if span.len() == len {
            return new;
        }
        let Shape::Branch(children) = self.shape else {
            let rest = |len| (len > 0).then(|| Tree::stale(len));
            return Tree::join_any(Tree::join_any(rest(span.start), new), rest(len - span.end));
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
        Tree::join_any(left, right)
    }

    /// Goes down to a leaf. `go_right` is given each branch's halves, and the offset between them.
    fn descend(
        &self,
        mut go_right: impl FnMut(&LeafSummary, &LeafSummary, usize) -> bool,
    ) -> (Span, Option<&Carries>) {
        let (mut tree, mut start) = (self, 0);
        loop {
            let [left, right] = match &tree.shape {
                Shape::Leaf(carries) => {
                    return (Span::new(start, start + tree.summary.len), carries.as_ref());
                }
                Shape::Branch(children) => &**children,
            };
            let middle = start + left.summary.len;
            (tree, start) =
                if go_right(&left.summary, &right.summary, middle) { (right, middle) } else { (left, start) };
        }
    }

    /// The leaf that has the byte at `offset`, or the last.
    pub fn leaf_at(&self, offset: usize) -> (Span, Option<&Carries>) {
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
    pub fn locate(&self, go_right: impl Fn(usize, usize) -> bool) -> Place<'_> {
        // Only the seeker is carried out of the end of the document.
        let (mut search, mut rank, mut count, mut noted_start) = (0, 0, self.summary.fate(0).count, 0);
        let (span, carries) = self.descend(|left, right, middle| {
            let second = right.fate(search);
            let first = left.fate(second.entry);
            let rightward = go_right(middle, rank + first.count);
            if rightward {
                (rank, count) = (rank + first.count, second.count);
                noted_start = first.start.map_or(noted_start, |start| middle - left.len + start);
            } else {
                (search, count) = (second.entry, first.count);
            }
            rightward
        });
        Place { span, carries, rank, count, noted_start }
    }

    pub fn heap_memory(&self) -> usize {
        let below = match &self.shape {
            Shape::Leaf(_) => 0,
            Shape::Branch(children) => {
                size_of::<[Tree; 2]>() + children.iter().map(Tree::heap_memory).sum::<usize>()
            }
        };
        self.summary.heap_memory() + below
    }

    /// The number of leaves, once every branch is seen to be balanced.
    #[cfg(test)]
    pub fn checked_leaf_count(&self) -> usize {
        let Shape::Branch(children) = &self.shape else { return 1 };
        assert!(children[0].height.abs_diff(children[1].height) <= 1);
        children.iter().map(Tree::checked_leaf_count).sum()
    }
}
