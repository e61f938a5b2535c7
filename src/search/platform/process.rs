//! The process's standard streams, names and limits.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::Path;

#[cfg(unix)]
mod unix {
    use std::os::fd::AsFd;
    use std::os::unix::ffi::OsStrExt;

    use rustix::fs::FileType;

    use super::*;

    /// Reads a path from a list or a directory listing.
    pub fn path_from_bytes(bytes: &[u8]) -> Cow<'_, Path> {
        Cow::Borrowed(Path::new(std::ffi::OsStr::from_bytes(bytes)))
    }

    /// Whether standard input is a file, a pipe or a socket, and not a terminal or /dev/null.
    pub fn stdin_is_redirected() -> bool {
        rustix::fs::fstat(io::stdin()).is_ok_and(|status| {
            let kind = FileType::from_raw_mode(status.st_mode);
            matches!(kind, FileType::RegularFile | FileType::Fifo | FileType::Socket)
        })
    }

    /// Standard output without the standard library's search for line ends in every write.
    pub fn unbuffered_stdout() -> impl Write + Send {
        RawStdout(io::stdout())
    }

    struct RawStdout(io::Stdout);

    impl Write for RawStdout {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            use rustix::event::{PollFd, PollFlags, poll};
            loop {
                match rustix::io::write(self.0.as_fd(), bytes) {
                    // Another program that shares the pipe may have made it non-blocking.
                    Err(rustix::io::Errno::AGAIN) => poll(&mut [PollFd::new(&self.0, PollFlags::OUT)], None)?,
                    written => return Ok(written?),
                };
            }
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    pub fn host_name() -> String {
        rustix::system::uname().nodename().to_string_lossy().into_owned()
    }

    /// How many files the process may have open.
    pub fn open_file_limit() -> usize {
        let limit = rustix::process::getrlimit(rustix::process::Resource::Nofile).current;
        limit.and_then(|limit| limit.try_into().ok()).unwrap_or(usize::MAX)
    }

    /// Makes room for `count` open files. Linux stalls for milliseconds when the table of
    /// descriptors grows while threads share it, so call this before they start.
    pub fn reserve_open_files(count: usize) {
        let last = count.min(open_file_limit()).saturating_sub(1);
        drop(rustix::io::fcntl_dupfd_cloexec(io::stderr(), last.try_into().unwrap_or(0)));
    }
}

#[cfg(any(test, not(unix)))]
#[cfg_attr(unix, expect(dead_code))]
mod portable {
    use std::io::IsTerminal;

    use super::*;

    pub fn path_from_bytes(bytes: &[u8]) -> Cow<'_, Path> {
        match String::from_utf8_lossy(bytes) {
            Cow::Borrowed(text) => Cow::Borrowed(Path::new(text)),
            Cow::Owned(text) => Cow::Owned(text.into()),
        }
    }

    pub fn stdin_is_redirected() -> bool {
        !io::stdin().is_terminal()
    }

    pub fn unbuffered_stdout() -> impl Write + Send {
        io::stdout()
    }

    pub fn host_name() -> String {
        std::env::var("COMPUTERNAME").unwrap_or_default()
    }

    pub fn open_file_limit() -> usize {
        usize::MAX
    }

    pub fn reserve_open_files(_count: usize) {}
}

#[cfg(not(unix))]
pub use portable::*;
#[cfg(unix)]
pub use unix::*;

#[cfg(all(test, unix))]
#[test]
fn the_portable_path_is_the_same_unless_it_is_not_utf8() {
    let name = "d/é".as_bytes();
    assert_eq!(portable::path_from_bytes(name), unix::path_from_bytes(name));
    assert_eq!(portable::path_from_bytes(b"a\xff"), Path::new("a\u{fffd}"));
}
