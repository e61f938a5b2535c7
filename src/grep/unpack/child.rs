//! Programs that turn a file into the text to search: preprocessors, and decompressors that are not built in.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::process::{Child, ChildStderr, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use super::lookahead::Lookahead;
use super::member::UnpackStop;
use crate::grep::os::Enlisted;
use crate::grep::packing::{Compression, Packing};

/// How much of a child's standard error is kept for the message about its failure.
const COMPLAINT_SIZE: u64 = 8 << 10;

/// How long a child that is no longer wanted has to finish its complaint before it is killed.
const GRACE: Duration = Duration::from_millis(200);

pub(super) fn preprocess(
    program: &OsStr,
    path: &Path,
    file: &File,
    consume: impl FnOnce(&mut (dyn Read + Send)) -> Result<(), UnpackStop>,
) -> Result<(), UnpackStop> {
    let looks_like_option = path.as_os_str().as_encoded_bytes().starts_with(b"-");
    let operand = if looks_like_option { Path::new(".").join(path) } else { path.into() };
    let mut child = ChildReader::spawn(program, &[operand], file.try_clone()?.into())?;
    consume(&mut child)?;
    Ok(child.leave()?)
}

pub(super) fn decompress(
    format: Compression,
    mut input: Lookahead<'_>,
    consume: impl FnOnce(&mut (dyn Read + Send)) -> Result<(), UnpackStop>,
) -> Result<(), UnpackStop> {
    let (program, options): (&str, &[&str]) = match format {
        Compression::Gzip | Compression::Deflate => ("gzip", &["-d", "-c"]),
        Compression::Bzip2 => ("bzip2", &["-d", "-c"]),
        Compression::Xz => ("xz", &["-d", "-c"]),
        Compression::Lzma => ("xz", &["--format=lzma", "-d", "-c"]),
        Compression::Lz4 => ("lz4", &["-d", "-c"]),
        Compression::Brotli => ("brotli", &["-d", "-c"]),
        Compression::Zstd => ("zstd", &["-q", "-d", "-c"]),
        Compression::Compress => ("uncompress", &["-c"]),
    };
    // Some of them copy what they do not know.
    if format.has_signature() && !format.begins(input.peek(10)?) {
        return Err(Packing::from(format).lacking().into());
    }
    thread::scope(|scope| {
        let mut child = ChildReader::spawn(program.as_ref(), options, Stdio::piped())?;
        let (mut pipe, input) =
            (child.child.stdin.take().ok_or(io::Error::other("the child has no input"))?, &mut input);
        // A child that stops reading says why itself.
        thread::Builder::new().spawn_scoped(scope, move || io::copy(input, &mut pipe))?;
        consume(&mut child)?;
        Ok::<_, UnpackStop>(child.leave()?)
    })?;
    Ok(input.check()?)
}

/// A child's standard output, whose end is an error if the child failed.
struct ChildReader {
    program: OsString,
    /// Its `stdout` is taken away once it has been read to the end.
    child: Child,
    enlisted: Enlisted,
    complaint: Receiver<Vec<u8>>,
}

impl ChildReader {
    fn spawn(program: &OsStr, arguments: &[impl AsRef<OsStr>], stdin: Stdio) -> io::Result<ChildReader> {
        let mut command = Command::new(program);
        command.args(arguments).stdin(stdin).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().map_err(|cause| {
            io::Error::new(cause.kind(), format!("cannot start {}: {cause}", program.display()))
        })?;
        let stderr = child.stderr.take();
        let (sender, complaint) = mpsc::channel();
        let reader =
            ChildReader { program: program.into(), enlisted: Enlisted::new(&child), child, complaint };
        // A child stops when nobody empties its standard error.
        thread::Builder::new().spawn(move || sender.send(stderr.map(drain).unwrap_or_default()))?;
        Ok(reader)
    }

    fn wait(&mut self) -> io::Result<ExitStatus> {
        let status = self.child.wait();
        self.enlisted = Enlisted::default();
        status
    }

    fn failure(&self, status: ExitStatus, complaint: &[u8]) -> io::Error {
        let mut message = format!("{} failed ({status})", self.program.display());
        if !complaint.trim_ascii().is_empty() {
            message = format!("{message}: {}", String::from_utf8_lossy(complaint.trim_ascii()));
        }
        io::Error::other(message)
    }

    /// Reports the failure of a child that was not read to its end. Losing its reader makes many a
    /// child fail, so only a failure with a complaint counts.
    fn leave(&mut self) -> io::Result<()> {
        if self.child.stdout.take().is_none() {
            return Ok(());
        }
        let complaint = self.complaint.recv_timeout(GRACE).unwrap_or_default();
        self.child.kill()?;
        let status = self.wait()?;
        let failed = status.code().is_some_and(|code| code != 0) && !complaint.is_empty();
        if failed { Err(self.failure(status, &complaint)) } else { Ok(()) }
    }
}

impl Read for ChildReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(stdout) = &mut self.child.stdout else { return Ok(0) };
        let count = stdout.read(buffer)?;
        if count == 0 && !buffer.is_empty() {
            self.child.stdout = None;
            let status = self.wait()?;
            if !status.success() {
                return Err(self.failure(status, &self.complaint.recv_timeout(GRACE).unwrap_or_default()));
            }
        }
        Ok(count)
    }
}

impl Drop for ChildReader {
    fn drop(&mut self) {
        // Both do nothing to a child that has been waited for.
        let _ = self.child.kill();
        let _ = self.wait();
    }
}

/// Reads to the end and keeps the start. A read error only shortens the complaint.
fn drain(mut stderr: ChildStderr) -> Vec<u8> {
    let mut start = Vec::new();
    let _ = stderr.by_ref().take(COMPLAINT_SIZE).read_to_end(&mut start);
    let _ = io::copy(&mut stderr, &mut io::sink());
    start
}
