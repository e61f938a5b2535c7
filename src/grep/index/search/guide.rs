//! Finds the index for each root of a walk, and remembers what became of it.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use super::candidates::CandidateColumns;
use super::demands::{IndexPlan, SearchDemands};
use super::lookup::{IndexedDirectory, Lookup};
use crate::grep::index::error::IndexError;
use crate::grep::index::folder::{FolderList, IndexFolder, IndexHome};
use crate::grep::index::format::catalog::Catalog;
use crate::grep::index::format::columns::ColumnSet;
use crate::grep::index::watch::{Changes, WatcherState};
use crate::grep::walk::{Guide, KnownDirectory};

/// It does nothing until the walk comes to a directory.
pub struct IndexGuide<'a> {
    demands: SearchDemands<'a>,
    /// `None` for the user's.
    home: Option<IndexHome>,
    folders: OnceLock<Option<FolderList>>,
    plan: OnceLock<Result<Arc<IndexPlan>, &'static str>>,
    found: Mutex<Vec<FoundIndex>>,
}

struct FoundIndex {
    root: PathBuf,
    opened: Result<(Arc<Lookup>, WatcherState), Obstacle>,
    /// Why it has been of no use for any root so far.
    unused: Option<&'static str>,
}

enum Obstacle {
    Search(&'static str),
    Index(IndexError),
}

/// What became of one index. It prints as a sentence.
#[derive(Clone, Debug)]
pub struct IndexUse {
    root: PathBuf,
    /// Who told what had changed, or why it was not used.
    outcome: Result<WatcherState, String>,
    /// What the user should hear of even unasked.
    pub damage: Option<String>,
}

impl IndexUse {
    pub fn was_used(&self) -> bool {
        self.outcome.is_ok()
    }
}

impl fmt::Display for IndexUse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the index of {} was ", self.root.display())?;
        match &self.outcome {
            Ok(WatcherState::Current) => f.write_str("used, and its watcher said what had changed"),
            Ok(WatcherState::Absent) => f.write_str("used, and the files' times were checked"),
            Ok(state) => write!(f, "used, and the files' times were checked, since its watcher is {state}"),
            Err(reason) => write!(f, "not used: {reason}"),
        }
    }
}

impl<'a> IndexGuide<'a> {
    /// With no `home`, the indexes are the user's.
    pub fn new(demands: SearchDemands<'a>, home: Option<IndexHome>) -> Self {
        IndexGuide { demands, home, folders: OnceLock::new(), plan: OnceLock::new(), found: Mutex::default() }
    }

    /// One for each index that holds a root which the walk has come to.
    pub fn uses(&self) -> Vec<IndexUse> {
        let describe = |found: &FoundIndex| {
            let (outcome, fault) = match &found.opened {
                Ok((lookup, watcher)) => (
                    found.unused.map_or(Ok(*watcher), |reason| Err(reason.into())),
                    lookup.candidates.fault.get(),
                ),
                Err(Obstacle::Search(reason)) => (Err((*reason).into()), None),
                Err(Obstacle::Index(fault)) => (Err(fault.to_string()), Some(fault)),
            };
            let damage = fault.filter(|fault| matches!(fault, IndexError::Damaged(_)));
            IndexUse { root: found.root.clone(), outcome, damage: damage.map(IndexError::to_string) }
        };
        self.found().iter().map(describe).collect()
    }

    fn found(&self) -> MutexGuard<'_, Vec<FoundIndex>> {
        self.found.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn open(&self, folder: &IndexFolder) -> Result<(Arc<Lookup>, WatcherState), Obstacle> {
        let plan =
            self.plan.get_or_init(|| self.demands.plan().map(Arc::new)).clone().map_err(Obstacle::Search)?;
        let catalog = Catalog::open(folder).map_err(Obstacle::Index)?;
        let answer = Changes::ask(&catalog);
        let watcher = answer.as_ref().err().copied().unwrap_or(WatcherState::Current);
        Ok((
            Arc::new(Lookup { candidates: CandidateColumns::new(catalog, plan), changes: answer.ok() }),
            watcher,
        ))
    }
}

impl Guide for IndexGuide<'_> {
    fn root(&self, root: &Path) -> Option<Arc<dyn KnownDirectory>> {
        let list = || self.home.clone().or_else(|| IndexHome::of_user().ok())?.list();
        let folders = self.folders.get_or_init(list).as_ref()?;
        let real = root.canonicalize().ok()?;
        let folder = folders.nearest(&real)?;

        let mut all = self.found();
        let at = all.iter().position(|found| found.root == folder.root).unwrap_or_else(|| {
            let unused = Some("it does not cover the directory that was searched");
            all.push(FoundIndex { root: folder.root.clone(), opened: self.open(&folder), unused });
            all.len() - 1
        });
        let FoundIndex { opened, unused, .. } = &mut all[at];
        let (lookup, _) = opened.as_ref().ok()?;
        let (directory, columns) = IndexedDirectory::find(lookup, real.strip_prefix(&folder.root).ok()?)?;
        let pays = lookup.candidates.add_root(ColumnSet(&columns));
        *unused =
            unused.and(Some("to look up so many grams would cost more than it saves")).filter(|_| !pays);
        pays.then(|| Arc::new(directory) as _)
    }

    fn wants_every_file(&self) -> bool {
        self.demands.misses_show || self.demands.explains
    }
}
