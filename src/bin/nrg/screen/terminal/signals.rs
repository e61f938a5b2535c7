//! The signals that end or stop the process while the screen is up.

use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::{io, thread};

use libc::{
    SIGABRT, SIGALRM, SIGCONT, SIGHUP, SIGINT, SIGPROF, SIGQUIT, SIGTERM, SIGTSTP, SIGUSR1, SIGUSR2,
    SIGVTALRM, SIGXCPU,
};
use nerode::grep::os;
use signal_hook::iterator::Signals;
use signal_hook::low_level;

use crate::signals::is_ignored;

const ENDINGS: [c_int; 11] =
    [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGABRT, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU, SIGVTALRM, SIGPROF];

static IGNORES_KEYS: AtomicBool = AtomicBool::new(false);
/// Whether a signal has come that is to end the process.
static IS_ENDING: AtomicBool = AtomicBool::new(false);
static HAS_CONTINUED: AtomicBool = AtomicBool::new(false);

/// Has a thread call `restore` and then let the signal end the process. A handler could take no lock.
pub fn watch(restore: fn()) -> io::Result<()> {
    let endings: Vec<_> = ENDINGS.into_iter().filter(|&signal| !is_ignored(signal)).collect();
    // The handlers judge a key's signal when it comes. By the time that the thread hears of it, the
    // editor that it was meant for may have ended.
    for &signal in &endings {
        let judge = move || {
            let is_for_another = matches!(signal, SIGINT | SIGQUIT) && IGNORES_KEYS.load(SeqCst);
            IS_ENDING.fetch_or(!is_for_another, SeqCst);
        };
        // SAFETY: the handler only uses atomics.
        unsafe { low_level::register(signal, judge) }?;
    }
    // SAFETY: as above.
    unsafe { low_level::register(SIGCONT, || HAS_CONTINUED.store(true, SeqCst)) }?;
    let mut signals = Signals::new(endings)?;
    let watcher = move || {
        if let Some(signal) = signals.forever().find(|_| IS_ENDING.load(SeqCst)) {
            restore();
            os::stop_children();
            let _no_more = os::discard_drafts();
            _ = low_level::emulate_default_handler(signal);
        }
    };
    thread::Builder::new().spawn(watcher).map(drop)
}

/// Ctrl-C and Ctrl-\ are meant for the program that `work` waits for, and not for this one.
pub fn ignoring_keys<R>(work: impl FnOnce() -> R) -> R {
    IGNORES_KEYS.store(true, SeqCst);
    let result = work();
    IGNORES_KEYS.store(false, SeqCst);
    result
}

/// Does what Ctrl-Z does on a terminal that is not raw: stops every process of the pipeline.
pub fn stop_job() {
    // SAFETY: the call takes no pointer.
    unsafe { libc::kill(0, SIGTSTP) };
}

/// Whether the process has been stopped and continued since this was last asked.
pub fn take_continued() -> bool {
    HAS_CONTINUED.swap(false, SeqCst)
}
