//! A file that holds texts other than its own bytes: one, as a compressed file does, or several
//! with names, as an archive does. Each is searched as a file would be.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::grep::event::Observer;

/// Opens the files of some formats. It is shared between threads.
pub trait Unpacker: Sync {
    /// Gives `None`, and leaves the file at its start, if that is to be searched as it is.
    fn unpack<'f>(
        &'f self,
        path: &Path,
        file: &'f File,
        observer: &dyn Observer,
    ) -> io::Result<Option<Box<dyn MemberReader + 'f>>>;
}

/// The texts in one file, in order. Reading gives that of the current member, up to its end.
pub trait MemberReader: Read {
    /// Moves to the first or the next member. An error ends the file, and one in reading only the member.
    fn advance(&mut self) -> io::Result<Option<MemberName>>;

    /// Hears that no more of the current member is wanted, and may report that it had failed.
    fn leave(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MemberName {
    /// The only text, which goes by the file's name.
    Sole,
    Named(PathBuf),
}

impl MemberName {
    /// The name to print, as in `a.tar{dir/f.c}`.
    pub(crate) fn path_in<'p>(&self, file: &'p Path) -> Cow<'p, Path> {
        let MemberName::Named(name) = self else { return file.into() };
        let mut path = file.as_os_str().to_owned();
        path.extend(["{".as_ref(), name.as_os_str(), "}".as_ref()]);
        PathBuf::from(path).into()
    }
}
