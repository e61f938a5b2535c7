//! Keeps a tree of summaries true of a document as it is edited.

mod summary;
mod tree;
pub(crate) mod view;

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::session::{Session, check_len};
use super::{Budget, SearchError, Text};
use crate::api::Regex;
use crate::engine::{PendingSearches, Resolution, WindowMatches, search_window};
use crate::span::Span;
use summary::LeafSummary;
use tree::{LeafTree, PendingAtEnds};
use view::{OpenLeaf, View};

/// Bytes in a leaf. An edit or a query searches one or two again; smaller ones take more memory.
const LEAF: usize = 8 << 10;

/// The matches of one pattern in a document that changes.
///
/// Tell it of each [`edit`](Index::edit), then [`refresh`](Index::refresh) it to ask about the
/// matches. They are always those that `find_iter` would give for the whole text.
///
/// It holds neither the text nor the matches, only a balanced tree with a summary of every few
/// KiB, which comes to about 3% of the text. A refresh searches the edited leaves, and those after
/// them until the search is in the state that it had there before. The rest is O(log n), however
/// far away the matches are that an edit joins or parts.
///
/// ```
/// use nerode::editor::{Budget, Index};
///
/// let mut text = String::from("one /* two */ three /* four");
/// let mut index = Index::new(&nerode::Regex::new(r"(?s)/\*.*?\*/")?, text.len());
/// assert_eq!(index.refresh(&text, &mut Budget::unlimited())?.count(), 1);
///
/// text.insert_str(27, "\n*/");
/// index.edit(27..27, 3)?;
/// let mut matches = index.refresh(&text, &mut Budget::unlimited())?;
/// assert_eq!((matches.count(), matches.nth(1), matches.rank(20)), (2, Some(20..30), 1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Index {
    session: Session,
    pub(super) tree: LeafTree,
    leaf_len: usize,
    /// The leaves share the few lists of pending searches that differ. Unused ones go when there
    /// are `sift_at`.
    shared_pending: FxHashSet<Arc<PendingSearches>>,
    sift_at: usize,
    in_window: WindowMatches,
    open: OpenLeaf,
}

impl Index {
    /// An index for a text of `len` bytes. The first refresh searches it.
    pub fn new<H: ?Sized>(regex: &Regex<H>, len: usize) -> Index {
        Index::with_leaf_len(regex, len, LEAF)
    }

    /// Lets tests put seams all through a short text.
    #[doc(hidden)]
    pub fn with_leaf_len<H: ?Sized>(regex: &Regex<H>, len: usize, leaf_len: usize) -> Index {
        Index {
            session: Session::new(regex),
            tree: LeafTree::stale(len),
            leaf_len: leaf_len.clamp(1, LEAF),
            shared_pending: FxHashSet::default(),
            sift_at: 0,
            in_window: WindowMatches::default(),
            open: OpenLeaf::default(),
        }
    }

    /// Notes that the bytes in `removed` gave way to `inserted` others. Offsets are those of the
    /// text as the earlier edits left it. It reads no text, and any number can share one refresh.
    pub fn edit(&mut self, removed: Range<usize>, inserted: usize) -> Result<(), SearchError> {
        let len = self.tree.summary.len;
        let inside = removed.start <= removed.end && removed.end <= len;
        if !inside || (len - removed.len()).checked_add(inserted).is_none_or(|len| len > isize::MAX as usize)
        {
            return Err(SearchError::OutOfRange);
        }
        let stale = self.tree.reading(Span::new(removed.start, removed.end));
        self.tree.replace(stale, LeafTree::stale(stale.len() - removed.len() + inserted));
        self.open.close();
        Ok(())
    }

    /// Searches what the edits have made stale, and gives access to the matches. If it stops for
    /// its budget, the work is kept, through later edits too.
    pub fn refresh<'a, T: Text + ?Sized>(
        &'a mut self,
        text: &'a T,
        budget: &mut Budget<'_>,
    ) -> Result<View<'a, T>, SearchError> {
        check_len(text, self.tree.summary.len)?;
        while let Some(stale) = self.tree.first_stale() {
            budget.allowance()?;
            budget.spend(self.search_leaf(text, stale));
        }
        Ok(View { session: &mut self.session, tree: &self.tree, open: &mut self.open, text })
    }

    /// The bytes of heap that the tree and the buffers take, without the pattern's automata.
    /// Counting visits every leaf.
    pub fn memory_usage(&self) -> usize {
        let spans = self.in_window.spans.capacity() + self.open.capacity();
        let pending = self.shared_pending.iter().map(|pending| pending.memory()).sum::<usize>();
        self.tree.heap_memory() + self.session.reader.memory() + spans * size_of::<Span>() + pending
    }

    /// Makes a leaf of the text at the start of `stale`, and returns its length.
    fn search_leaf<T: Text + ?Sized>(&mut self, text: &T, mut stale: Span) -> usize {
        let len = self.tree.summary.len;
        // A stale neighbour may start inside a character, and a short leaf is a waste of a node.
        while stale.end < len {
            match self.tree.leaf_at(stale.end) {
                (next, None) => stale.end = next.end,
                (next, Some(_)) if stale.len() < self.leaf_len * 2 / 3 => stale.end = next.end,
                _ => break,
            }
        }
        let before = stale.start.checked_sub(1).and_then(|offset| self.tree.leaf_at(offset).1);
        let entry = before.map_or_else(Arc::default, |ends| Arc::clone(&ends.exit));

        let Session { shared, cache, reader } = &mut self.session;
        let size = if stale.len() <= self.leaf_len * 3 / 2 {
            stale.len()
        } else {
            self.leaf_len.min(stale.len() / 2)
        };
        let mut window = reader.cut(text, stale.start, stale.end, size);
        let span = Span::new(stale.start, window.origin + window.part.end);
        window.last = span.end == len;
        search_window(&shared.program, cache, window, &entry, &mut self.in_window);

        let resolutions = (self.in_window.resolutions.iter()).map(|&resolution| Resolution {
            start: resolution.start.map(|start| start - span.start),
            ..resolution
        });
        let summary =
            LeafSummary::new(span.len(), window.part.start, window.text.len() - window.part.end, resolutions);
        let exit = self.shared_exit();
        if span.end == stale.end
            && span.end < len
            && let (next, Some(ends)) = self.tree.leaf_at(span.end)
            && ends.entry != exit
        {
            self.tree.replace(next, LeafTree::stale(next.len()));
        }
        self.tree.replace(span, LeafTree::leaf(summary, PendingAtEnds { entry, exit }));
        span.len()
    }

    fn shared_exit(&mut self) -> Arc<PendingSearches> {
        if let Some(known) = self.shared_pending.get(&self.in_window.exit) {
            return Arc::clone(known);
        }
        if self.shared_pending.len() >= self.sift_at {
            self.shared_pending.retain(|pending| Arc::strong_count(pending) > 1);
            self.sift_at = 2 * self.shared_pending.len() + 16;
        }
        let exit = Arc::new(self.in_window.exit.clone());
        self.shared_pending.insert(Arc::clone(&exit));
        exit
    }
}

impl fmt::Debug for Index {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Index")
            .field("pattern", &self.session)
            .field("len", &self.tree.summary.len)
            .finish_non_exhaustive()
    }
}
