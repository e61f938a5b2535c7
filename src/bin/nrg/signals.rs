//! The signal handlers, which are the command's business and not the library's.

#[cfg(all(unix, not(nerode_portable)))]
mod unix;
#[cfg(all(windows, not(nerode_portable)))]
mod windows;

#[cfg(all(unix, not(nerode_portable)))]
pub use unix::install;
#[cfg(all(unix, not(nerode_portable), feature = "screen"))]
pub use unix::is_ignored;
#[cfg(all(windows, not(nerode_portable)))]
pub use windows::install;

/// Elsewhere a mapped file cannot be cut short, and an interrupt ends the process at once.
#[cfg(any(not(any(unix, windows)), nerode_portable))]
pub fn install(_: CleanUp) {}

/// What ends any colour, and any link, that output was cut off in.
#[cfg(all(any(unix, windows), not(nerode_portable)))]
fn reset(hyperlinks: bool) -> &'static [u8] {
    if hyperlinks { b"\x1b]8;;\x1b\\\x1b[0m" } else { b"\x1b[0m" }
}

/// What a run that is interrupted has to undo.
#[derive(Clone, Copy, Default)]
#[cfg_attr(any(not(any(unix, windows)), nerode_portable), expect(dead_code))]
pub struct CleanUp {
    /// Whether output goes to a terminal, and may be cut off in the middle of a colour.
    pub colors: bool,
    pub hyperlinks: bool,
    pub children: bool,
    pub drafts: bool,
}
