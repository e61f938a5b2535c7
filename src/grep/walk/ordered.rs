//! The walk in a fixed order. One thread at a time advances a single depth-first descent, and
//! keeps a short queue of batches ready for all of them.

use std::collections::VecDeque;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;
use std::{iter, vec};

use super::batching::Batching;
use super::lister::Lister;
use super::listing::{FileBatch, FileKind, Lead, Listing, WalkBuffers};
use super::options::{Sort, SortKey};

/// Batches to keep ready for each thread. More ride out a large directory but hold more open.
const BATCHES_AHEAD: usize = 4;

pub(super) struct Ordered {
    descent: Mutex<Descent>,
    ready: Mutex<VecDeque<FileBatch>>,
    stopped: AtomicBool,
    batching: Batching,
}

struct Descent {
    roots: vec::IntoIter<Range<usize>>,
    /// The open listings, each with the index of its next entry.
    stack: Vec<(Arc<Listing>, usize)>,
    /// An order that sorting each directory by name gives.
    by_name: Option<Sort>,
    /// An order that is known only when all files are.
    at_the_end: Option<Sort>,
    next_position: u64,
}

impl Ordered {
    pub fn new(roots: usize, sort: Option<Sort>, batching: Batching) -> Ordered {
        // As in ripgrep, a reverse sort by path also reorders the roots, and a forward one does not.
        let by_name = sort.filter(|sort| sort.key == SortKey::Path && (!sort.reverse || roots == 1));
        let descent = Descent {
            roots: batching.root_groups(roots).collect::<Vec<_>>().into_iter(),
            stack: Vec::new(),
            by_name,
            at_the_end: sort.filter(|_| by_name.is_none()),
            next_position: 0,
        };
        Ordered {
            descent: Mutex::new(descent),
            ready: Mutex::default(),
            stopped: AtomicBool::new(false),
            batching,
        }
    }

    pub fn next(&self, lister: &Lister<'_>, buffers: &mut WalkBuffers) -> Option<FileBatch> {
        let wanted = BATCHES_AHEAD * (self.batching.threads - 1);
        if lock(&self.ready).len() < wanted
            && let Ok(mut descent) = self.descent.try_lock()
        {
            // Two runs for the one batch that is taken, so that the queue grows.
            let _ = self.extend(&mut descent, lister, buffers) && self.extend(&mut descent, lister, buffers);
        }
        while !self.stopped.load(Ordering::Relaxed) {
            if let Some(batch) = lock(&self.ready).pop_front() {
                return Some(batch);
            }
            let mut descent = lock(&self.descent);
            if lock(&self.ready).is_empty() && !self.extend(&mut descent, lister, buffers) {
                break;
            }
        }
        None
    }

    pub fn stop(&self) {
        self.stopped.store(true, Ordering::Relaxed);
    }

    /// Makes the next run of files ready, if there is one.
    fn extend(&self, descent: &mut Descent, lister: &Lister<'_>, buffers: &mut WalkBuffers) -> bool {
        if let Some(sort) = descent.at_the_end.take() {
            let runs = iter::from_fn(|| descent.next_run(lister, buffers, &self.stopped));
            descent.stack = vec![(Arc::new(sorted(runs, sort)), 0)];
        }
        let Some(FileBatch { listing, entries, .. }) = descent.next_run(lister, buffers, &self.stopped)
        else {
            return false;
        };
        let mut ready = lock(&self.ready);
        let size = self.batching.batch_size(entries.len(), ready.len());
        for batch in FileBatch::cut(&listing, entries, size) {
            ready.push_back(FileBatch { position: Some(descent.next_position), ..batch });
            descent.next_position += 1;
        }
        true
    }
}

impl Descent {
    /// The next files that have no directory between them.
    fn next_run(
        &mut self,
        lister: &Lister<'_>,
        buffers: &mut WalkBuffers,
        stopped: &AtomicBool,
    ) -> Option<FileBatch> {
        while !stopped.load(Ordering::Relaxed) {
            let Some((listing, next)) = self.stack.last_mut() else {
                self.stack.push((Arc::new(lister.roots(self.roots.next()?)), 0));
                continue;
            };
            let start = *next;
            let files = listing.entries[start..].iter().take_while(|entry| entry.kind.is_some()).count();
            if files > 0 {
                *next += files;
                return Some(FileBatch {
                    position: None,
                    listing: Arc::clone(listing),
                    entries: start..*next,
                });
            }
            if start == listing.entries.len() {
                self.stack.pop();
                continue;
            }
            *next += 1;
            let mut inner = lister.directory(listing, start, buffers);
            if let Some(Sort { reverse, .. }) = self.by_name {
                inner.entries.sort_unstable_by_key(|entry| &inner.names[entry.name.clone()]);
                if reverse {
                    inner.entries.reverse();
                }
            }
            self.stack.push((Arc::new(inner), 0));
        }
        None
    }
}

/// Files that tie stay in the order of the walk. One without a time counts as the newest.
fn sorted(runs: impl Iterator<Item = FileBatch>, sort: Sort) -> Listing {
    let mut files: Vec<(PathBuf, FileKind, Option<SystemTime>, Lead)> = Vec::new();
    let mut buffers = WalkBuffers::default();
    for run in runs {
        let Ok(()) = run.try_for_each::<std::convert::Infallible>(&mut buffers, |file| {
            let lead = file.portion.cloned().map_or(Lead::None, Lead::File);
            files.push((file.path.into(), file.kind, time_of(file.path, sort.key), lead));
            Ok(())
        });
    }
    files.sort_by(|(path, _, time, _), (other_path, _, other_time, _)| {
        let order = match sort.key {
            SortKey::Path => path.cmp(other_path),
            _ => (time.is_none(), time).cmp(&(other_time.is_none(), other_time)),
        };
        if sort.reverse { order.reverse() } else { order }
    });
    let mut listing = Listing::default();
    for (path, kind, _, lead) in files {
        listing.push_path_with(&path, Some(kind), lead);
    }
    listing
}

fn time_of(path: &Path, key: SortKey) -> Option<SystemTime> {
    match key {
        SortKey::Path => None,
        SortKey::Modified => path.metadata().ok()?.modified().ok(),
        SortKey::Accessed => path.metadata().ok()?.accessed().ok(),
        SortKey::Created => path.metadata().ok()?.created().ok(),
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
