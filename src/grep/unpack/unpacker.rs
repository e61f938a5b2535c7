//! What is done to a file before it is searched, and how that begins.

use std::ffi::OsString;
use std::fs::File;
use std::io::Seek;

use super::child;
use super::descent::{ArchiveOptions, Layer, Unpacking};
use super::expansion::Expansion;
use super::lookahead::Lookahead;
use super::member::{MemberVisitor, UnpackStop};
use super::stored::StoredBytes;
use crate::grep::event::Observer;
use crate::grep::input::open::Opened;
use crate::grep::os;
use crate::grep::walk::{FileKind, FoundFile, NameVerdict, PathGlobs};
use crate::reduce::ThreadPool;

pub const DEFAULT_ARCHIVE_DEPTH: usize = 3;

/// gzip cannot pass 1,032, and zstd packs a log that is one line over and over by about 11,000.
pub const DEFAULT_MAX_EXPANSION: u64 = 20_000;

pub enum Unpacker {
    /// Runs `program` on the files that `paths` does not leave out.
    Preprocess { program: OsString, paths: PathGlobs },
    Decompress {
        /// How many times its own size a file may unpack to, or 0 for any number.
        max_expansion: u64,
        /// Present if archives are opened too.
        archives: Option<Box<ArchiveOptions>>,
    },
}

impl Unpacker {
    pub fn opens_archives(&self) -> bool {
        matches!(self, Unpacker::Decompress { archives: Some(_), .. })
    }

    /// Gives `visitor` the texts in a file, which may be just its own. An error is the whole file's.
    pub(crate) fn unpack(
        &self,
        file: &FoundFile<'_>,
        opened: Opened<'_>,
        pool: &ThreadPool,
        observer: &dyn Observer,
        visitor: &mut dyn MemberVisitor,
    ) -> Result<(), UnpackStop> {
        let path = file.path;
        let (max_expansion, archives) = match (self, opened.file()) {
            (Unpacker::Decompress { max_expansion, archives }, _) => (*max_expansion, archives.as_deref()),
            (Unpacker::Preprocess { program, paths }, Some(handle))
                if file.kind != FileKind::Stdin && !paths.matched(path, false).is_ignore() =>
            {
                return child::preprocess(program, path, handle, |text| {
                    visitor.text(path, Opened::unpacked(text, true, None))
                });
            }
            (Unpacker::Preprocess { .. }, _) => return visitor.text(path, opened),
        };
        let stdin;
        let mut handle = match opened.file() {
            Some(handle) => handle,
            None => {
                stdin = os::stdin_file()?;
                &stdin
            }
        };
        let stored = as_stored(handle, file.kind)?;
        let expansion = Expansion::new(max_expansion, stored.map_or(0, StoredBytes::size));
        let descent = Unpacking { archives, expansion: &expansion, pool, observer };
        let filter = archives.map(|archives| &archives.filter).filter(|_| file.kind == FileKind::Walked);
        let layer = Layer::of_file(path, filter.is_none_or(|it| it.verdict(path) == NameVerdict::Selected));

        let mut input = match stored {
            Some(stored) => Lookahead::new(stored.whole(), false),
            None => Lookahead::new(expansion.of_packed(os::PipeReader::new(handle)), true),
        };
        let packing = descent.packing(&layer, &mut input);
        if packing.is_none() && stored.is_some() && layer.is_selected {
            if !os::READS_AT_OFFSETS {
                handle.rewind()?;
            }
            return visitor.text(path, opened);
        }
        descent.open_as(packing, &layer, input, stored, visitor)
    }
}

/// Gives `None` for a pipe, for a file in /proc, and for standard input that has been partly read.
fn as_stored(mut file: &File, kind: FileKind) -> std::io::Result<Option<StoredBytes<'_>>> {
    let metadata = file.metadata()?;
    let is_stored =
        metadata.is_file() && metadata.len() > 0 && (kind != FileKind::Stdin || file.stream_position()? == 0);
    Ok(is_stored.then_some(StoredBytes::File { file, size: metadata.len() }))
}
