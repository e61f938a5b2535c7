//! A pipe's text, kept in an unnamed file so that each search can read it from the start.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
#[cfg(not(windows))]
use std::os::fd::OwnedFd as PipeEnd;
#[cfg(windows)]
use std::os::windows::io::OwnedHandle as PipeEnd;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use nerode::grep::walk::Root;
use nerode::grep::{CancelFlag, os};

/// An endless pipe must not fill the disk.
const LIMIT: u64 = 1 << 30;

/// What a pipe holds.
const PIECE: usize = 64 << 10;

/// How soon a reader that waits for more text learns that it is cancelled.
const CANCEL_DELAY: Duration = Duration::from_millis(50);

pub struct Spool {
    name: PathBuf,
    shared: Arc<SharedText>,
    /// Where the text starts in the file.
    start: u64,
}

struct SharedText {
    text: Mutex<SpooledText>,
    changed: Condvar,
}

struct SpooledText {
    file: File,
    end: u64,
    /// How the source ended, once it has.
    outcome: Option<Result<(), String>>,
}

impl Spool {
    pub fn new(root: &Root) -> io::Result<Spool> {
        let (name, mut stdin) = (root.path().to_owned(), root.is_stdin().then(os::stdin_file).transpose()?);
        if let Some(mut file) =
            stdin.take_if(|file| file.metadata().is_ok_and(|it| it.is_file() && it.len() > 0))
        {
            let (start, end) = (file.stream_position()?, file.metadata()?.len());
            let shared = SharedText::new(SpooledText { file, end, outcome: Some(Ok(())) });
            return Ok(Spool { name, shared, start });
        }
        // Opening a FIFO waits for its writer.
        let path = name.clone();
        Spool::filled_from(name, LIMIT, move || stdin.map_or_else(|| File::open(path), Ok))
    }

    fn filled_from<R: Read>(
        name: PathBuf,
        limit: u64,
        open: impl FnOnce() -> io::Result<R> + Send + 'static,
    ) -> io::Result<Spool> {
        let shared = SharedText::new(SpooledText { file: tempfile::tempfile()?, end: 0, outcome: None });
        let filled = Arc::clone(&shared);
        thread::Builder::new().spawn(move || {
            let outcome = open().and_then(|source| filled.fill(source, limit));
            filled.lock().outcome = Some(outcome.map_err(|cause| cause.to_string()));
            filled.changed.notify_all();
        })?;
        Ok(Spool { name, shared, start: 0 })
    }

    pub fn name(&self) -> &Path {
        &self.name
    }

    /// Why the source was not read to its end, if that is so.
    pub fn failure(&self) -> Option<String> {
        self.shared.lock().outcome.clone()?.err()
    }

    /// A pipe with the text, which a search takes just as it would have taken the source. Given a flag,
    /// it stays open until the source ends or the flag is raised. Otherwise it ends with what has come.
    pub fn replay(&self, waits_unless: Option<CancelFlag>) -> io::Result<File> {
        let reader = SpoolReader { shared: Arc::clone(&self.shared), position: self.start, waits_unless };
        let (pipe, mut writer) = io::pipe()?;
        // A search that needs no more closes the pipe, which ends the copy.
        thread::Builder::new()
            .spawn(move || io::copy(&mut BufReader::with_capacity(PIECE, reader), &mut writer))?;
        Ok(PipeEnd::from(pipe).into())
    }
}

impl SharedText {
    fn new(text: SpooledText) -> Arc<SharedText> {
        Arc::new(SharedText { text: Mutex::new(text), changed: Condvar::new() })
    }

    fn lock(&self) -> MutexGuard<'_, SpooledText> {
        self.text.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn fill(&self, mut source: impl Read, limit: u64) -> io::Result<()> {
        let mut piece = vec![0; PIECE];
        loop {
            let count = match source.read(&mut piece) {
                Ok(0) => return Ok(()),
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => continue,
                read => read?,
            };
            let text = &mut *self.lock();
            if text.end >= limit {
                return Err(io::Error::other(format!(
                    "-Q keeps only the first {} MiB of a pipe",
                    limit >> 20
                )));
            }
            text.file.seek(SeekFrom::Start(text.end))?;
            text.file.write_all(&piece[..count])?;
            text.end += count as u64;
            self.changed.notify_all();
        }
    }
}

struct SpoolReader {
    shared: Arc<SharedText>,
    position: u64,
    waits_unless: Option<CancelFlag>,
}

impl Read for SpoolReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut text = self.shared.lock();
        while self.position >= text.end {
            match (&text.outcome, &self.waits_unless) {
                (Some(_), _) | (_, None) => return Ok(0),
                (None, Some(cancel)) if cancel.is_raised() => return Ok(0),
                (None, Some(_)) => {
                    let woken = self.shared.changed.wait_timeout(text, CANCEL_DELAY);
                    text = woken.unwrap_or_else(PoisonError::into_inner).0;
                }
            }
        }
        text.file.seek(SeekFrom::Start(self.position))?;
        let count = (&text.file).take(text.end - self.position).read(buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_endless_source_is_cut_off_with_a_message() {
        let spool = Spool::filled_from("-".into(), 1 << 20, || Ok(io::repeat(b'y'))).unwrap();
        for _ in 0..2 {
            let mut text = Vec::new();
            spool.replay(Some(CancelFlag::default())).unwrap().read_to_end(&mut text).unwrap();
            assert_eq!(text.len(), 1 << 20);
            assert_eq!(spool.failure().unwrap(), "-Q keeps only the first 1 MiB of a pipe");
        }
    }
}
