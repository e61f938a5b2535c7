//! What stands in for watching where there is none. `linux` says what each function is for.

use std::io::{self, PipeReader};
use std::path::Path;
use std::time::Duration;

use super::{Notice, WatchId};

pub const CAN_WATCH: bool = false;

pub enum Notifier {}

impl Notifier {
    pub fn new() -> io::Result<Notifier> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn watch(&self, _path: &Path) -> io::Result<WatchId> {
        match *self {}
    }

    pub fn drain(&self, _each: impl FnMut(Notice<'_>)) -> io::Result<()> {
        match *self {}
    }
}

pub fn watch_limit() -> usize {
    0
}

pub enum MountTable {}

impl MountTable {
    pub fn around(_root: &Path) -> io::Result<MountTable> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn has_changed(&mut self) -> bool {
        match *self {}
    }
}

pub fn view_of(_root: &Path) -> io::Result<[u64; 3]> {
    Err(io::ErrorKind::Unsupported.into())
}

pub enum LocalServer {}

impl LocalServer {
    pub fn bind(_directory: &Path) -> io::Result<LocalServer> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn answer(&self, _answer: impl FnOnce() -> Vec<u8>) {
        match *self {}
    }
}

pub fn ask_server(_directory: &Path, _patience: Duration) -> io::Result<Vec<u8>> {
    Err(io::ErrorKind::NotFound.into())
}

pub fn wait(
    server: &LocalServer,
    _notifiers: &[&Notifier],
    _pipe: Option<&PipeReader>,
    _longest: Option<Duration>,
) -> io::Result<()> {
    match *server {}
}
