//! The signal handlers, which are the command's business and not the library's.

#[cfg(unix)]
pub use unix::{reset_colors_on_interrupt, survive_lost_pages};

/// Elsewhere a mapped file cannot be cut short.
#[cfg(not(unix))]
pub fn survive_lost_pages() {}

#[cfg(not(unix))]
pub fn reset_colors_on_interrupt(_hyperlinks: bool) {}

#[cfg(unix)]
mod unix {
    use std::ffi::{c_int, c_void};
    use std::sync::atomic::{AtomicBool, Ordering};
    use std::{mem, ptr};

    type Handler = extern "C" fn(c_int, *mut libc::siginfo_t, *mut c_void);

    static HYPERLINKS: AtomicBool = AtomicBool::new(false);

    /// Turns the fault on a mapped file that has shrunk into an error for that file.
    pub fn survive_lost_pages() {
        install(libc::SIGBUS, on_lost_page);
    }

    /// Sees that a search cut off in the middle of a match leaves the terminal as it found it.
    pub fn reset_colors_on_interrupt(hyperlinks: bool) {
        HYPERLINKS.store(hyperlinks, Ordering::Relaxed);
        install(libc::SIGINT, on_interrupt);
        install(libc::SIGTERM, on_interrupt);
    }

    /// A signal that the parent process ignores stays ignored.
    fn install(signal: c_int, handler: Handler) {
        // SAFETY: all zeros is a valid `sigaction` with an empty mask, the pointers are to live
        // values or null, and both handlers make only async-signal-safe calls.
        unsafe {
            let (mut action, mut old): (libc::sigaction, libc::sigaction) = mem::zeroed();
            action.sa_sigaction = handler as usize;
            action.sa_flags = libc::SA_SIGINFO | libc::SA_NODEFER;
            if libc::sigaction(signal, ptr::null(), &mut old) == 0 && old.sa_sigaction != libc::SIG_IGN {
                libc::sigaction(signal, &action, ptr::null_mut());
            }
        }
    }

    extern "C" fn on_lost_page(signal: c_int, details: *mut libc::siginfo_t, _: *mut c_void) {
        // SAFETY: under SA_SIGINFO the kernel passes valid details. A positive code means that
        // this thread faulted at that address, rather than that a process sent the signal.
        unsafe {
            if (*details).si_code <= 0 || !nerode::search::recover_from_fault((*details).si_addr() as usize) {
                libc::signal(signal, libc::SIG_DFL);
                libc::raise(signal);
            }
        }
    }

    extern "C" fn on_interrupt(signal: c_int, _: *mut libc::siginfo_t, _: *mut c_void) {
        let reset: &[u8] =
            if HYPERLINKS.load(Ordering::Relaxed) { b"\x1b]8;;\x1b\\\x1b[0m" } else { b"\x1b[0m" };
        // SAFETY: each call is async-signal-safe, and the pointers are to static data.
        unsafe {
            // A second Ctrl-C ends the process even if the terminal takes no more output.
            libc::signal(signal, libc::SIG_DFL);
            // Other threads must print nothing after the reset.
            let terminal = libc::dup(libc::STDOUT_FILENO);
            libc::dup2(libc::open(c"/dev/null".as_ptr(), libc::O_WRONLY), libc::STDOUT_FILENO);
            libc::write(terminal, reset.as_ptr().cast(), reset.len());
            libc::raise(signal);
        }
    }
}
