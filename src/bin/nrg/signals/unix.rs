//! The handlers for Unix.

use std::ffi::{c_int, c_void};
use std::sync::atomic::{AtomicBool, Ordering};
use std::{mem, ptr, thread};

use nerode::grep::{os, recover_from_fault};

use super::CleanUp;

type Handler = extern "C" fn(c_int, *mut libc::siginfo_t, *mut c_void);

const INTERRUPTS: [c_int; 3] = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP];

static COLORS: AtomicBool = AtomicBool::new(false);
static HYPERLINKS: AtomicBool = AtomicBool::new(false);
/// Whether the parent process meant a SIGBUS that another process sends to have no effect.
static IGNORES_SENT_BUS: AtomicBool = AtomicBool::new(false);

/// Call it before any other thread starts.
pub fn install(clean_up: CleanUp) {
    catch_lost_pages();
    handle(libc::SIGXFSZ, on_file_too_large);
    COLORS.store(clean_up.colors, Ordering::Relaxed);
    HYPERLINKS.store(clean_up.hyperlinks, Ordering::Relaxed);
    if clean_up.colors || clean_up.children {
        INTERRUPTS.into_iter().for_each(|signal| handle(signal, on_interrupt));
    }
    if clean_up.children {
        // While this is ignored, the system discards the exit status that tells of a child's failure.
        // SAFETY: the call takes no pointer.
        unsafe { libc::signal(libc::SIGCHLD, libc::SIG_DFL) };
    }
    if clean_up.drafts {
        discard_drafts_on_interrupt();
    }
}

/// A fault kills a process that ignores or blocks SIGBUS, so neither may be inherited.
fn catch_lost_pages() {
    // SAFETY: `sigemptyset` makes valid sets of the zeros, and the pointers are to live values or null.
    unsafe {
        let (mut bus, mut inherited) = (mem::zeroed(), mem::zeroed());
        libc::sigemptyset(&mut bus);
        libc::sigaddset(&mut bus, libc::SIGBUS);
        libc::pthread_sigmask(libc::SIG_BLOCK, ptr::null(), &mut inherited);
        let is_blocked = libc::sigismember(&inherited, libc::SIGBUS) == 1;
        IGNORES_SENT_BUS.store(is_blocked || is_ignored(libc::SIGBUS), Ordering::Relaxed);
        set_handler(libc::SIGBUS, on_lost_page);
        if is_blocked {
            libc::pthread_sigmask(libc::SIG_UNBLOCK, &bus, ptr::null_mut());
        }
    }
}

/// Has a thread take the signals that end a run, since a handler could not wait for a rename
/// to finish. Threads that start later block those signals.
fn discard_drafts_on_interrupt() {
    // SAFETY: `sigemptyset` makes a valid set of the zeros.
    let signals = unsafe {
        let mut signals = mem::zeroed();
        libc::sigemptyset(&mut signals);
        for signal in INTERRUPTS {
            if !is_ignored(signal) {
                libc::sigaddset(&mut signals, signal);
            }
        }
        signals
    };
    // SAFETY: the set is valid, and the old mask need not be asked for.
    let mask = move |how| unsafe { libc::pthread_sigmask(how, &signals, ptr::null_mut()) };
    mask(libc::SIG_BLOCK);
    let watcher = thread::Builder::new().spawn(move || {
        let mut signal = 0;
        // SAFETY: both pointers are to live values.
        while unsafe { libc::sigwait(&signals, &mut signal) } != 0 {}
        // A second Ctrl-C ends the process even if the disk is stuck.
        mask(libc::SIG_UNBLOCK);
        let _no_more = os::discard_drafts();
        // SAFETY: the call takes no pointer.
        unsafe { libc::raise(signal) };
    });
    if watcher.is_err() {
        mask(libc::SIG_UNBLOCK);
    }
}

pub fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and a null action changes nothing.
    unsafe {
        let mut old: libc::sigaction = mem::zeroed();
        libc::sigaction(signal, ptr::null(), &mut old) != 0 || old.sa_sigaction == libc::SIG_IGN
    }
}

/// A signal that the parent process ignores stays ignored.
fn handle(signal: c_int, handler: Handler) {
    if !is_ignored(signal) {
        set_handler(signal, handler);
    }
}

fn set_handler(signal: c_int, handler: Handler) {
    // SAFETY: all zeros is a valid `sigaction` with an empty mask, the pointers are to live
    // values or null, and the handlers make only async-signal-safe calls.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        action.sa_sigaction = handler as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_NODEFER;
        libc::sigaction(signal, &action, ptr::null_mut());
    }
}

/// The write then fails, as on a full disk. Children would inherit a signal that was ignored.
extern "C" fn on_file_too_large(_: c_int, _: *mut libc::siginfo_t, _: *mut c_void) {}

/// Turns the fault on a mapped file that has shrunk into an error for that file.
extern "C" fn on_lost_page(signal: c_int, details: *mut libc::siginfo_t, _: *mut c_void) {
    // SAFETY: under SA_SIGINFO the kernel passes valid details. A positive code means that
    // this thread faulted at that address, rather than that a process sent the signal.
    unsafe {
        let goes_on = match (*details).si_code > 0 {
            true => recover_from_fault((*details).si_addr() as usize),
            false => IGNORES_SENT_BUS.load(Ordering::Relaxed),
        };
        if !goes_on {
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
    }
}

extern "C" fn on_interrupt(signal: c_int, _: *mut libc::siginfo_t, _: *mut c_void) {
    let reset = super::reset(HYPERLINKS.load(Ordering::Relaxed));
    // SAFETY: each call is async-signal-safe, and the pointers are to static data.
    unsafe {
        // A second Ctrl-C ends the process even if the terminal takes no more output.
        libc::signal(signal, libc::SIG_DFL);
        os::stop_children();
        if COLORS.load(Ordering::Relaxed) {
            // Other threads must print nothing after the reset.
            let terminal = libc::dup(libc::STDOUT_FILENO);
            libc::dup2(libc::open(c"/dev/null".as_ptr(), libc::O_WRONLY), libc::STDOUT_FILENO);
            libc::write(terminal, reset.as_ptr().cast(), reset.len());
        }
        libc::raise(signal);
    }
}
