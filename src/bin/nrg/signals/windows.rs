//! The handler for Ctrl-C, Ctrl-Break and the closing of the console on Windows.

use std::io::{self, Write};
use std::process;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use nerode::grep::os;
use windows_sys::Win32::Foundation::STATUS_CONTROL_C_EXIT;
use windows_sys::Win32::System::Console::SetConsoleCtrlHandler;

use super::CleanUp;

static CLEAN_UP: OnceLock<CleanUp> = OnceLock::new();

pub fn install(clean_up: CleanUp) {
    if (clean_up.colors || clean_up.children || clean_up.drafts) && CLEAN_UP.set(clean_up).is_ok() {
        // SAFETY: the handler is a function that lives as long as the process.
        unsafe { SetConsoleCtrlHandler(Some(on_interrupt), 1) };
    }
}

/// Runs on a thread of its own, so it may take locks. It holds them until the process ends, so that
/// nothing is renamed or printed after it.
extern "system" fn on_interrupt(_event: u32) -> i32 {
    static HAS_BEGUN: AtomicBool = AtomicBool::new(false);

    // A second Ctrl-C goes on to the system's handler, which ends the process even if the disk is stuck.
    let Some(clean_up) = CLEAN_UP.get().filter(|_| !HAS_BEGUN.swap(true, Ordering::Relaxed)) else {
        return 0;
    };
    os::stop_children();
    let _no_more_drafts = os::discard_drafts();
    let _no_more_output = (clean_up.colors && os::enable_escapes()).then(|| {
        let mut stdout = io::stdout().lock();
        _ = stdout.write_all(super::reset(clean_up.hyperlinks)).and_then(|()| stdout.flush());
        stdout
    });
    process::exit(STATUS_CONTROL_C_EXIT)
}
