//! A found file, or a member of one, ready to be read.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek};

use super::source::InputSource;
use crate::grep::memory::spill_vec::SpillVec;
use crate::grep::os::FileStatus;
use crate::grep::walk::{FileKind, FoundFile, Portion};

pub(crate) enum Opened<'a> {
    Stdin,
    /// A regular file for which [`InputSource::DiskFile`] holds.
    OnDisk(&'a File),
    Regular(&'a File),
    Special(&'a File),
    /// See [`InputSource::Portion`].
    Portion {
        file: Option<&'a File>,
        portion: &'a Portion,
    },
    /// See [`InputSource::Unpacked`].
    Unpacked {
        text: &'a mut dyn Read,
        is_live: bool,
        archive_length: Option<usize>,
    },
    Copy {
        text: Cursor<SpillVec<u8>>,
        archive_length: Option<usize>,
    },
}

impl<'a> Opened<'a> {
    /// Keeps the open file in `handle`.
    pub fn new(file: &FoundFile<'a>, handle: &'a mut Option<File>) -> io::Result<Opened<'a>> {
        if file.kind == FileKind::Stdin {
            *handle = file.stand_in.map(File::try_clone).transpose()?;
            return Ok(handle.as_ref().map_or(Opened::Stdin, Opened::Special));
        }
        if let Some(portion) = file.portion.filter(|portion| portion.parts.is_empty()) {
            return Ok(Opened::Portion { file: None, portion });
        }
        let (opened, is_on_disk) = file.open()?;
        let handle = handle.insert(opened);
        let still_holds =
            |portion: &&Portion| FileStatus::of(handle).is_ok_and(|now| now.stamp == portion.stamp);
        if let Some(portion) = file.portion.filter(still_holds) {
            return Ok(Opened::Portion { file: Some(handle), portion });
        }
        Ok(match file.kind {
            FileKind::NamedSpecial => Opened::Special(handle),
            _ if is_on_disk => Opened::OnDisk(handle),
            _ => Opened::Regular(handle),
        })
    }

    pub fn unpacked(text: &'a mut dyn Read, is_live: bool, archive_length: Option<usize>) -> Opened<'a> {
        Opened::Unpacked { text, is_live, archive_length }
    }

    /// Present for a member of an archive.
    pub fn archive_length(&self) -> Option<usize> {
        match *self {
            Opened::Unpacked { archive_length, .. } | Opened::Copy { archive_length, .. } => archive_length,
            _ => None,
        }
    }

    pub fn file(&self) -> Option<&'a File> {
        match *self {
            Opened::OnDisk(file) | Opened::Regular(file) | Opened::Special(file) => Some(file),
            Opened::Stdin | Opened::Portion { .. } | Opened::Unpacked { .. } | Opened::Copy { .. } => None,
        }
    }

    pub fn source(&mut self) -> InputSource<'_> {
        let archive_length = self.archive_length();
        match self {
            Opened::Stdin => InputSource::Stdin,
            Opened::OnDisk(file) => InputSource::DiskFile(file),
            &mut Opened::Portion { file, portion } => InputSource::Portion { file, portion },
            Opened::Regular(file) | Opened::Special(file) => InputSource::File(file),
            Opened::Unpacked { text, is_live, .. } => {
                InputSource::Unpacked { text, is_live: *is_live, archive_length }
            }
            Opened::Copy { text, .. } => InputSource::Unpacked { text, is_live: false, archive_length },
        }
    }

    /// The same text in a form that [`Opened::rewind`] works on.
    pub fn rewindable(mut self) -> io::Result<Opened<'a>> {
        let stream: &mut dyn Read = match &mut self {
            Opened::OnDisk(_) | Opened::Regular(_) | Opened::Portion { .. } | Opened::Copy { .. } => {
                return Ok(self);
            }
            Opened::Stdin => &mut io::stdin(),
            Opened::Special(file) => file,
            Opened::Unpacked { text, .. } => text,
        };
        let mut copy = SpillVec::default();
        io::copy(stream, &mut copy)?;
        Ok(Opened::Copy { text: Cursor::new(copy), archive_length: self.archive_length() })
    }

    pub fn rewind(&mut self) -> io::Result<()> {
        match self {
            Opened::OnDisk(file) | Opened::Regular(file) => file.rewind(),
            Opened::Copy { text, .. } => text.rewind(),
            Opened::Portion { .. } => Ok(()),
            _ => Err(io::ErrorKind::NotSeekable.into()),
        }
    }
}
