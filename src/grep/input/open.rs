//! A found file, or a member of one, ready to be read.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek};

use super::members::MemberReader;
use super::source::InputSource;
use crate::grep::memory::spill_vec::SpillVec;
use crate::grep::walk::{FileKind, FoundFile};

pub(crate) enum Opened<'a> {
    Stdin,
    /// A regular file for which [`InputSource::DiskFile`] holds.
    OnDisk(&'a File),
    Regular(&'a File),
    Special(&'a File),
    Member(&'a mut dyn MemberReader),
    Copy(Cursor<SpillVec<u8>>),
}

impl<'a> Opened<'a> {
    /// Keeps the open file in `handle`.
    pub fn new(file: &FoundFile<'_>, handle: &'a mut Option<File>) -> io::Result<Opened<'a>> {
        if file.kind == FileKind::Stdin {
            return Ok(Opened::Stdin);
        }
        let (opened, is_on_disk) = file.open()?;
        let handle = handle.insert(opened);
        Ok(match file.kind {
            FileKind::NamedSpecial => Opened::Special(handle),
            _ if is_on_disk => Opened::OnDisk(handle),
            _ => Opened::Regular(handle),
        })
    }

    pub fn file(&self) -> Option<&'a File> {
        match *self {
            Opened::OnDisk(file) | Opened::Regular(file) | Opened::Special(file) => Some(file),
            Opened::Stdin | Opened::Member(_) | Opened::Copy(_) => None,
        }
    }

    pub fn source(&mut self) -> InputSource<'_> {
        match self {
            Opened::Stdin => InputSource::Stdin,
            Opened::OnDisk(file) => InputSource::DiskFile(file),
            Opened::Regular(file) | Opened::Special(file) => InputSource::File(file),
            Opened::Member(members) => InputSource::Stream(members),
            Opened::Copy(copy) => InputSource::Stream(copy),
        }
    }

    /// The same text in a form that [`Opened::rewind`] works on.
    pub fn rewindable(mut self) -> io::Result<Opened<'a>> {
        let stream: &mut dyn Read = match &mut self {
            Opened::OnDisk(_) | Opened::Regular(_) | Opened::Copy(_) => return Ok(self),
            Opened::Stdin => &mut io::stdin(),
            Opened::Special(file) => file,
            Opened::Member(members) => members,
        };
        let mut copy = SpillVec::default();
        io::copy(stream, &mut copy)?;
        Ok(Opened::Copy(Cursor::new(copy)))
    }

    pub fn rewind(&mut self) -> io::Result<()> {
        match self {
            Opened::OnDisk(file) | Opened::Regular(file) => file.rewind(),
            Opened::Copy(copy) => copy.rewind(),
            _ => Err(io::ErrorKind::NotSeekable.into()),
        }
    }

    /// Reports the failure of a member that was not read to its end.
    pub fn close(self) -> io::Result<()> {
        if let Opened::Member(members) = self { members.leave() } else { Ok(()) }
    }
}
