//! The watcher's round: set the watches, answer until an update is due, update, and begin again.

use std::time::{Duration, Instant};
use std::{fmt, io, thread};

use super::watches::{BlindSpots, Watches};
use crate::grep::event::Unheard;
use crate::grep::index::build::{BuildRequest, BuildTotals, folder_for, update};
use crate::grep::index::error::IndexError;
use crate::grep::index::folder::{CATALOG, IndexFolder};
use crate::grep::index::format::catalog::Catalog;
use crate::grep::os::notify::{self, LocalServer, Notice, Notifier};

/// An update waits until nothing has changed for this long, since changes come in bursts.
const QUIET: Duration = Duration::from_secs(1);

/// But it waits no longer than this after the first change, and no longer between two attempts.
const LONGEST_WAIT: Duration = Duration::from_secs(300);

/// The pause after an update is this many times what it took, which bounds the watcher's share of a core.
const PAUSE_FACTOR: u32 = 30;

/// All but the first print as a sentence.
#[derive(Debug)]
pub enum WatchEvent {
    /// Comes once, when searches first get answers.
    Ready(BuildTotals),
    /// So many directories are left to the searches.
    OutOfWatches(u64),
    Remote(u64),
    UpdateFailed(IndexError),
}

impl fmt::Display for WatchEvent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const THEN: &str = "so searches check those themselves";

        match self {
            WatchEvent::Ready(_) => f.write_str("ready"),
            WatchEvent::OutOfWatches(count) => {
                write!(
                    f,
                    "no watches are left for {count} of the directories, {THEN}; raise fs.inotify.max_user_watches"
                )
            }
            WatchEvent::Remote(count) => {
                write!(f, "the file system can change unseen in {count} of the directories, {THEN}")
            }
            WatchEvent::UpdateFailed(cause) => {
                write!(f, "the index could not be updated, and stays right: {cause}")
            }
        }
    }
}

/// Builds or updates the index, and then watches its tree. It returns without an error only if the
/// index is removed.
pub fn watch(request: &BuildRequest<'_>, tell: &dyn Fn(WatchEvent)) -> Result<(), IndexError> {
    if !notify::CAN_WATCH {
        return Err(IndexError::CannotWatch(io::ErrorKind::Unsupported.into()));
    }
    let folder = &folder_for(request)?;
    folder.create()?;
    let _alone = folder.lock_for_watching()?;
    let mut ready = Some(update(folder, request)?);
    let request = &BuildRequest { progress: None, observer: &Unheard, ..*request };
    let mut server = Server::new(folder).map_err(IndexError::CannotWatch)?;
    let (mut blind_spots, mut last_update, mut failures) = (BlindSpots::default(), Duration::ZERO, 0);
    loop {
        let (started, old) = (Instant::now(), server.watches.take());
        server.take_catalog_news()?;
        let set = server.answer_during(move || {
            // The old watches count towards the limit.
            drop(old);
            Watches::new(&Catalog::open(folder)?, notify::watch_limit())
        })?;
        server.watches = match set {
            Ok(watches) => Some(watches),
            Err(IndexError::Absent) => return Ok(()),
            Err(fault @ (IndexError::CannotWatch(_) | IndexError::Io { .. })) => return Err(fault),
            // An update mends it.
            Err(_) => None,
        };
        if let Some(now) = server.watches.as_ref().map(Watches::blind_spots) {
            let before = std::mem::replace(&mut blind_spots, now);
            if before.out_of_watches == 0 && now.out_of_watches > 0 {
                tell(WatchEvent::OutOfWatches(now.out_of_watches));
            }
            if before.remote == 0 && now.remote > 0 {
                tell(WatchEvent::Remote(now.remote));
            }
        }
        ready.take().map(WatchEvent::Ready).into_iter().for_each(tell);

        let pause = ((last_update + started.elapsed()) * PAUSE_FACTOR).max(QUIET * ((1 << failures) - 1));
        if server.answer_until_due(Instant::now() + pause.min(LONGEST_WAIT))? == Due::Update {
            let started = Instant::now();
            match server.answer_during(|| update(folder, request))? {
                Ok(_) => failures = 0,
                Err(IndexError::Absent) => return Ok(()),
                Err(cause) => {
                    failures = (failures + 1).min(16);
                    tell(WatchEvent::UpdateFailed(cause));
                }
            }
            last_update = started.elapsed();
        }
    }
}

#[derive(PartialEq, Eq)]
enum Due {
    Update,
    /// Another process has replaced or removed the catalog.
    NewWatches,
}

struct Server {
    socket: LocalServer,
    /// Watches the index's own folder.
    folder: Notifier,
    /// While there are none, the answer is one that no search accepts.
    watches: Option<Watches>,
}

impl Server {
    fn new(folder: &IndexFolder) -> io::Result<Server> {
        let server =
            Server { socket: LocalServer::bind(&folder.path)?, folder: Notifier::new()?, watches: None };
        server.folder.watch(&folder.path)?;
        Ok(server)
    }

    fn take_catalog_news(&self) -> Result<bool, IndexError> {
        let mut has_news = false;
        let drained = self.folder.drain(|notice| {
            has_news |= match notice {
                Notice::Entry { name, .. } => name == CATALOG.as_bytes(),
                Notice::Overflow | Notice::Itself(_) => true,
            };
        });
        drained.map(|()| has_news).map_err(IndexError::CannotWatch)
    }

    /// Waits for one round of clients and notices.
    fn turn(&mut self, job: Option<&io::PipeReader>, longest: Option<Duration>) -> Result<(), IndexError> {
        let tree = self.watches.as_ref().map(|watches| &watches.notifier);
        let notifiers: Vec<_> = tree.into_iter().chain(job.is_none().then_some(&self.folder)).collect();
        notify::wait(&self.socket, &notifiers, job, longest).map_err(IndexError::CannotWatch)?;
        self.socket.answer(|| self.watches.as_mut().map(Watches::answer).unwrap_or_default());
        self.watches.iter_mut().for_each(Watches::catch_up);
        Ok(())
    }

    fn answer_during<R: Send>(&mut self, job: impl FnOnce() -> R + Send) -> Result<R, IndexError> {
        let (ended, running) = io::pipe().map_err(IndexError::CannotWatch)?;
        thread::scope(|scope| {
            let work = move || {
                let _closes_at_the_end = running;
                job()
            };
            let worker = thread::Builder::new().spawn_scoped(scope, work).map_err(IndexError::CannotWatch)?;
            while !worker.is_finished() {
                self.turn(Some(&ended), None)?;
            }
            Ok(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    }

    /// While nothing changes, it sleeps without a timer.
    fn answer_until_due(&mut self, earliest: Instant) -> Result<Due, IndexError> {
        // The first change and the last.
        let mut changed = self.watches.is_none().then(|| (Instant::now(), Instant::now()));
        loop {
            if self.take_catalog_news()? {
                return Ok(Due::NewWatches);
            }
            let now = Instant::now();
            if self.watches.as_mut().is_some_and(Watches::take_news) {
                changed = Some((changed.map_or(now, |(first, _)| first), now));
            }
            let due = changed.map(|(first, last)| (last + QUIET).min(first + LONGEST_WAIT).max(earliest));
            if due.is_some_and(|due| due <= now) {
                return Ok(Due::Update);
            }
            self.turn(None, due.map(|due| due - now))?;
        }
    }
}
