//! The storage of a [`Captures`](super::Captures), which a loop over matches reuses.

use std::cell::Cell;
use std::sync::Arc;

use super::shared::NamedGroups;
use crate::automaton::GroupSpans;

/// A match's groups and their names. When it is dropped, its memory waits for the next that this
/// thread makes. It has no lifetime, so that dropping it needs nothing of the text.
pub(super) struct GroupTable(Option<Box<NamedSpans>>);

struct NamedSpans {
    spans: GroupSpans,
    names: Arc<NamedGroups>,
}

thread_local! {
    static SPARE: Cell<Option<Box<NamedSpans>>> = const { Cell::new(None) };
}

impl GroupTable {
    /// With all groups unset.
    #[inline]
    pub fn new(names: &Arc<NamedGroups>) -> GroupTable {
        let fresh = || Box::new(NamedSpans { spans: GroupSpans::default(), names: Arc::clone(names) });
        let mut table = SPARE.try_with(Cell::take).ok().flatten().unwrap_or_else(fresh);
        if !Arc::ptr_eq(&table.names, names) {
            table.names = Arc::clone(names);
        }
        table.spans.reset(names.0.len());
        GroupTable(Some(table))
    }

    #[inline]
    fn inner(&self) -> &NamedSpans {
        self.0.as_ref().expect("only `drop` takes it")
    }

    #[inline]
    pub fn spans(&self) -> &GroupSpans {
        &self.inner().spans
    }

    pub fn names(&self) -> &NamedGroups {
        &self.inner().names
    }
}

impl AsMut<GroupSpans> for GroupTable {
    #[inline]
    fn as_mut(&mut self) -> &mut GroupSpans {
        &mut self.0.as_mut().expect("only `drop` takes it").spans
    }
}

impl Drop for GroupTable {
    #[inline]
    fn drop(&mut self) {
        // While the thread ends there is no spare, and the memory is freed.
        _ = SPARE.try_with(|spare| spare.set(self.0.take()));
    }
}
