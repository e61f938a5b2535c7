//! Hearing of changes to files, and telling other processes of the same user.
//!
//! Only Linux has this. Elsewhere a [`Notifier`] and a [`LocalServer`] cannot be made.

#[cfg(all(target_os = "linux", not(nerode_portable)))]
#[path = "linux.rs"]
mod system;
#[cfg(not(all(target_os = "linux", not(nerode_portable))))]
#[path = "portable.rs"]
mod system;

pub use system::{CAN_WATCH, LocalServer, MountTable, Notifier, ask_server, view_of, wait, watch_limit};

/// The same for all the names of one file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct WatchId(i32);

#[derive(Clone, Copy, Debug)]
#[allow(dead_code, reason = "not every system gives them")]
pub enum Notice<'a> {
    /// Some changes were not recorded.
    Overflow,
    /// What is watched has itself changed, moved or gone.
    Itself(WatchId),
    /// So has an entry of a watched directory.
    Entry { directory: WatchId, name: &'a [u8], is_directory: bool, is_new: bool },
}
