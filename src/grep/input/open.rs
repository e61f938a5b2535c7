//! A found file, ready to be read.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek};

use super::convert::{ChildReader, Converter};
use crate::grep::event::Observer;
use crate::grep::walk::{FileKind, Found};
use crate::grep::{Input, Origin, Source, SpillVec};

pub(crate) enum Opened {
    Stdin,
    Regular(File),
    Special(File),
    Child(Box<ChildReader>),
    Copy(Cursor<SpillVec<u8>>),
}

impl Opened {
    pub fn new(
        file: &Found<'_>,
        converter: Option<&Converter>,
        observer: &dyn Observer,
    ) -> io::Result<Opened> {
        if file.kind == FileKind::Stdin {
            return Ok(Opened::Stdin);
        }
        let handle = file.open()?;
        if let Some(converter) = converter
            && let Some(child) = converter.start(file.path, &handle, observer)?
        {
            return Ok(Opened::Child(child.into()));
        }
        Ok(if file.kind == FileKind::NamedSpecial {
            Opened::Special(handle)
        } else {
            Opened::Regular(handle)
        })
    }

    pub fn input<'a>(&'a mut self, file: &Found<'a>, max_count: Option<u64>) -> Input<'a> {
        let source = match self {
            Opened::Stdin => Source::Stdin,
            Opened::Regular(handle) | Opened::Special(handle) => {
                if file.on_disk {
                    Source::DiskFile(handle)
                } else {
                    Source::File(handle)
                }
            }
            Opened::Child(child) => Source::Stream(child),
            Opened::Copy(copy) => Source::Stream(copy),
        };
        let origin = if file.kind == FileKind::Walked { Origin::Walked } else { Origin::Named };
        Input { path: file.path, origin, source, max_count }
    }

    /// The same text in a form that [`Opened::rewind`] works on.
    pub fn rewindable(mut self) -> io::Result<Opened> {
        let stream: &mut dyn Read = match &mut self {
            Opened::Regular(_) | Opened::Copy(_) => return Ok(self),
            Opened::Stdin => &mut io::stdin(),
            Opened::Special(handle) => handle,
            Opened::Child(child) => child,
        };
        let mut copy = SpillVec::default();
        io::copy(stream, &mut copy)?;
        Ok(Opened::Copy(Cursor::new(copy)))
    }

    pub fn rewind(&mut self) -> io::Result<()> {
        match self {
            Opened::Regular(handle) => handle.rewind(),
            Opened::Copy(copy) => copy.rewind(),
            _ => Err(io::ErrorKind::NotSeekable.into()),
        }
    }

    /// Reports the failure of a child whose output was not read to its end.
    pub fn close(self) -> io::Result<()> {
        if let Opened::Child(child) = self { child.abandon() } else { Ok(()) }
    }
}
