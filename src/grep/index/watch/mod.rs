//! The watcher, which tells searches what has changed since the index was built, and keeps that little.
//!
//! It puts `watches` on all that the catalog names, and gives each search its `changes`. The `server`
//! does so between the updates and during them.

mod changes;
mod server;
#[cfg(all(test, target_os = "linux", not(nerode_portable)))]
mod tests;
mod watches;

pub use changes::WatcherState;
pub(super) use changes::{Change, Changes};
pub use server::{WatchEvent, watch};
