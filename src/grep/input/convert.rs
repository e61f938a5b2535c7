//! Programs that turn a file into the text to search: decompressors and preprocessors.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::process::{Child, ChildStderr, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use super::members::{MemberName, MemberReader, Unpacker};
use crate::grep::event::{Event, Observer};
use crate::grep::os::Enlisted;
use crate::grep::walk::PathGlobs;

/// The ends of names, and the command that decompresses such a file from standard input.
const DECOMPRESSORS: &[(&[&str], &str, &[&str])] = &[
    (&[".gz", ".tgz"], "gzip", &["-d", "-c"]),
    (&[".bz2", ".tbz2"], "bzip2", &["-d", "-c"]),
    (&[".xz", ".txz"], "xz", &["-d", "-c"]),
    (&[".lzma"], "xz", &["--format=lzma", "-d", "-c"]),
    (&[".lz4"], "lz4", &["-d", "-c"]),
    (&[".br"], "brotli", &["-d", "-c"]),
    (&[".zst", ".zstd"], "zstd", &["-q", "-d", "-c"]),
    (&[".Z"], "uncompress", &["-c"]),
];

/// How much of a child's standard error is kept for the message about its failure.
const COMPLAINT_SIZE: u64 = 8 << 10;

/// How long a child that is no longer wanted has to finish its complaint before it is killed.
const GRACE: Duration = Duration::from_millis(200);

pub enum Converter {
    Decompress,
    /// Runs `program` on the files that `paths` does not leave out.
    Preprocess {
        program: OsString,
        paths: PathGlobs,
    },
}

impl Unpacker for Converter {
    fn unpack<'f>(
        &'f self,
        path: &Path,
        file: &'f File,
        observer: &dyn Observer,
    ) -> io::Result<Option<Box<dyn MemberReader + 'f>>> {
        Ok(self.start(path, file, observer)?.map(|child| Box::new(child) as _))
    }
}

impl Converter {
    /// Gives `None` for a file that is to be searched as it is.
    fn start(&self, path: &Path, file: &File, observer: &dyn Observer) -> io::Result<Option<ChildReader>> {
        match self {
            Converter::Preprocess { paths, .. } if paths.matched(path, false).is_ignore() => Ok(None),
            Converter::Preprocess { program, .. } => {
                let looks_like_option = path.as_os_str().as_encoded_bytes().starts_with(b"-");
                let operand = if looks_like_option { Path::new(".").join(path) } else { path.into() };
                ChildReader::spawn(program, &[operand], file).map(Some)
            }
            Converter::Decompress => {
                let name = path.as_os_str().as_encoded_bytes();
                let fits = |ends: &[&str]| ends.iter().any(|end| name.ends_with(end.as_bytes()));
                let Some(&(_, program, options)) = DECOMPRESSORS.iter().find(|(ends, ..)| fits(ends)) else {
                    return Ok(None);
                };
                match ChildReader::spawn(program.as_ref(), options, file) {
                    Err(cause) if cause.kind() == io::ErrorKind::NotFound => {
                        observer.notice(Event::NoDecompressor { path, program });
                        Ok(None)
                    }
                    started => started.map(Some),
                }
            }
        }
    }
}

/// A child's standard output, whose end is an error if the child failed.
struct ChildReader {
    program: OsString,
    /// Its `stdout` is taken away once it has been read to the end.
    child: Child,
    enlisted: Enlisted,
    complaint: Receiver<Vec<u8>>,
    /// Its one member, until that has been begun.
    member: Option<MemberName>,
}

impl ChildReader {
    fn spawn(program: &OsStr, arguments: &[impl AsRef<OsStr>], stdin: &File) -> io::Result<ChildReader> {
        let mut command = Command::new(program);
        command.args(arguments).stdin(stdin.try_clone()?).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().map_err(|cause| {
            io::Error::new(cause.kind(), format!("cannot start {}: {cause}", program.display()))
        })?;
        let stderr = child.stderr.take();
        let (sender, complaint) = mpsc::channel();
        let reader = ChildReader {
            program: program.into(),
            enlisted: Enlisted::new(&child),
            child,
            complaint,
            member: Some(MemberName::Sole),
        };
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
}

impl MemberReader for ChildReader {
    fn advance(&mut self) -> io::Result<Option<MemberName>> {
        Ok(self.member.take())
    }

    /// Losing its reader makes many a child fail, so only a failure with a complaint counts.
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
