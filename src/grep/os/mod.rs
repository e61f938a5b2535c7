//! All that differs between operating systems.
//!
//! `portable` does everything with the standard library. `unix` and `windows` replace the parts that
//! they can do better, and `linux` and `macos` do the same to `unix`. Building with
//! `--cfg nerode_portable` uses `portable` alone on any system.

mod atomic_replace;
mod children;
mod entry;
#[cfg(all(any(target_os = "linux", target_os = "macos"), not(nerode_portable)))]
mod extended_attributes;
#[cfg(all(target_os = "linux", not(nerode_portable)))]
mod linux;
#[cfg(all(target_os = "linux", not(nerode_portable)))]
mod linux_file_systems;
#[cfg(all(target_os = "linux", not(nerode_portable)))]
mod linux_flags;
#[cfg(all(target_os = "macos", not(nerode_portable)))]
mod macos;
pub(crate) mod notify;
mod pipe;
#[allow(dead_code, reason = "other systems replace parts of it")]
mod portable;
mod private;
mod status;
#[cfg(all(test, target_os = "linux", not(nerode_portable)))]
mod tests;
#[cfg(all(unix, not(nerode_portable)))]
mod unix;
mod wildcards;
#[cfg(windows)]
#[cfg_attr(nerode_portable, allow(unused, reason = "only `status` needs it then"))]
mod windows;

cfg_select! {
    any(nerode_portable, not(any(unix, windows))) => {
        use portable as system;
    }
    target_os = "linux" => {
        use linux as system;
    }
    target_os = "macos" => {
        use macos as system;
    }
    windows => {
        use windows as system;
    }
    _ => {
        use unix as system;
    }
}

pub use atomic_replace::discard_drafts;
pub use children::stop_children;
pub use system::{
    MAPS_QUICKLY, enable_escapes, host_name, path_from_bytes, stays_silent, stdin_file, stdin_is_redirected,
    unbuffered_stdout,
};
pub use wildcards::expand_wildcards;

pub(crate) use atomic_replace::Draft;
pub(crate) use children::Enlisted;
pub(crate) use entry::{EntryFacts, EntryKind, FileId};
pub(crate) use pipe::PipeReader;
pub(crate) use private::{cache_directory, create_private_directory, credentials, is_own, private_file};
pub(crate) use status::{FileStatus, Stamp, Timekeeping, timekeeping_at};
pub(crate) use system::{
    Directory, READS_AT_OFFSETS, expect_parallel_reading, file_id, has_other_links, is_ordinary,
    is_unchanged, is_writable, leads_to, open_file_limit, read_at, regular_size, release_pages,
    replace_with_zeros, reserve_open_files, stdout_id, with_slashes,
};

/// Whether a terminal shows colour though `TERM` is not set.
pub const COLORS_WITHOUT_TERM: bool = cfg!(windows);

/// Whether an entry can become hidden, or cease to be, with no change to its directory.
pub(crate) const HIDES_BY_ATTRIBUTE: bool = cfg!(windows);

/// Whether the shells expand wildcards before a program sees them.
pub const SHELLS_EXPAND_WILDCARDS: bool = !cfg!(windows);

/// What `--hyperlink-format default` stands for.
pub(crate) const DEFAULT_HYPERLINK: &str =
    if cfg!(windows) { "file://{path}" } else { "file://{host}{path}" };
