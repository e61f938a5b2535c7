//! The way down through one file's layers of compression and archives.

use std::io::{self, Read};
use std::path::Path;

use super::decompress::{Compressed, CompressedFile, decompress};
use super::expansion::Expansion;
use super::lookahead::Lookahead;
use super::member::{MemberPath, MemberVisitor, UnpackStop};
use super::stored::StoredBytes;
use super::tar::{TarKind, TarReader};
use crate::grep::event::{Event, Observer, SkipReason};
use crate::grep::input::open::Opened;
use crate::grep::packing::{Compression, Packing, TAR_BLOCK};
use crate::grep::walk::{NameVerdict, PathFilter};
use crate::reduce::ThreadPool;

pub struct ArchiveOptions {
    /// How many archives may lie one inside another.
    pub depth: usize,
    /// Its globs and types choose among members, and among the walked files that prove not to be archives.
    pub filter: PathFilter,
    pub max_member_size: Option<u64>,
}

/// What is the same at every depth.
pub(super) struct Unpacking<'a> {
    pub archives: Option<&'a ArchiveOptions>,
    pub expansion: &'a Expansion,
    pub pool: &'a ThreadPool,
    pub observer: &'a dyn Observer,
}

/// A file or a member, as far as it has been unpacked.
#[derive(Clone)]
pub(super) struct Layer {
    path: MemberPath,
    /// What it would be called if it were unpacked so far, which may promise a format.
    name: Vec<u8>,
    /// The archives around it. Compression directly inside compression counts as one too.
    depth: usize,
    is_decompressed: bool,
    /// If not, it is opened only in case it is an archive.
    pub is_selected: bool,
}

impl Layer {
    pub fn of_file(path: &Path, is_selected: bool) -> Layer {
        let name = path.as_os_str().as_encoded_bytes().to_vec();
        Layer { path: MemberPath::of_file(path), name, depth: 0, is_decompressed: false, is_selected }
    }

    /// Whether it is a loss if it cannot be read.
    pub fn is_wanted(&self) -> bool {
        self.is_selected
            || matches!(
                Packing::by_name(&Compression::inner_name(&self.name)),
                Some(Packing::Tar | Packing::Zip)
            )
    }
}

/// A member, as its archive lists it.
pub(super) struct ListedMember<'a> {
    pub name: &'a [u8],
    pub size: Option<u64>,
    /// Present if it has no text of its own.
    pub not_a_file: Option<SkipReason<'static>>,
}

impl Unpacking<'_> {
    /// Gives `None` for what is to be searched as it is.
    pub fn packing(&self, layer: &Layer, input: &mut Lookahead<'_>) -> Option<Packing> {
        let is_live = input.is_live;
        if self.archives.is_none() {
            if layer.is_decompressed {
                return None;
            }
            let found =
                Packing::of(&layer.name, input.peek_until(|start| !Packing::may_prove_compressed(start)))?;
            let mut candidates = [found].into_iter().chain(Packing::by_name(&layer.name));
            return candidates.find(|packing| matches!(packing, Packing::Compressed(_)));
        }
        // A whole line on a pipe is text, and must not wait for the rest of a tar header.
        let is_known = |start: &[u8]| {
            let is_line = memchr::memchr2(0, b'\n', start).is_some_and(|at| start[at] == b'\n');
            Packing::by_content(start).is_some() || is_line && !Packing::may_prove_compressed(start)
        };
        Packing::of(
            &layer.name,
            input.peek_until(|start| start.len() >= TAR_BLOCK || is_live && is_known(start)),
        )
    }

    pub fn open(
        &self,
        layer: &Layer,
        mut input: Lookahead<'_>,
        visitor: &mut dyn MemberVisitor,
    ) -> Result<(), UnpackStop> {
        self.open_as(self.packing(layer, &mut input), layer, input, None, visitor)
    }

    pub fn open_as<'i>(
        &self,
        packing: Option<Packing>,
        layer: &Layer,
        mut input: Lookahead<'i>,
        stored: Option<StoredBytes<'i>>,
        visitor: &mut dyn MemberVisitor,
    ) -> Result<(), UnpackStop> {
        let (path, is_live) = (&layer.path, input.is_live);
        let Some(packing) = packing else {
            if layer.is_selected {
                visitor.text(&path.shown, Opened::unpacked(&mut input, is_live, path.archive_length))?;
            } else {
                self.observer.notice(Event::Skipped { path: &path.shown, reason: SkipReason::Unselected });
            }
            // Damage often makes a NUL, which ends a search just short of the error that it has read.
            return if layer.is_wanted() { Ok(input.check()?) } else { Ok(()) };
        };
        let nests = layer.is_decompressed || !matches!(packing, Packing::Compressed(_));
        let (depth, limit) =
            (layer.depth + usize::from(nests), self.archives.map_or(0, |options| options.depth));
        if depth > limit {
            let problem = format!(
                "not searched: it is {packing} data at depth {depth}, and --archive-depth is {limit}"
            );
            return Err(io::Error::other(problem).into());
        }
        let layer = Layer { depth, ..layer.clone() };
        match packing {
            Packing::Compressed(format) => {
                let layer =
                    Layer { name: Compression::inner_name(&layer.name), is_decompressed: true, ..layer };
                let note_threads =
                    &|threads| self.observer.notice(Event::DecodingInPieces { path: &path.shown, threads });
                let file = stored.map(|stored| CompressedFile { stored, note_threads });
                decompress(Compressed { format, input, file }, self.pool, visitor, &mut |text, visitor| {
                    self.open(&layer, Lookahead::new(self.expansion.of_unpacked(text), is_live), visitor)
                })
            }
            Packing::Tar => self.tar(&layer, input, visitor),
            #[cfg(feature = "decoders")]
            Packing::Zip => super::zip::open(self, &layer, input, stored, visitor),
            #[cfg(not(feature = "decoders"))]
            Packing::Zip => {
                Err(io::Error::other("zip archives need nrg to be built with the feature `decoders`").into())
            }
        }
    }

    fn tar(
        &self,
        archive: &Layer,
        input: Lookahead<'_>,
        visitor: &mut dyn MemberVisitor,
    ) -> Result<(), UnpackStop> {
        let is_live = input.is_live;
        let mut reader = TarReader::new(input);
        while let Some(next) = reader.next_entry()? {
            let entry = match next {
                Ok(entry) => entry,
                Err(damage) => {
                    self.fail(archive, &damage, visitor);
                    continue;
                }
            };
            let not_a_file = match entry.kind {
                TarKind::File => None,
                TarKind::Directory => continue,
                TarKind::HardLink | TarKind::SymbolicLink => Some(SkipReason::LinkInArchive),
                TarKind::Special => Some(SkipReason::Special),
            };
            let listed = ListedMember { name: &entry.name, size: Some(entry.size), not_a_file };
            self.member(archive, listed, visitor, |layer, visitor| {
                let mut text = reader.text(&entry);
                let text: &mut (dyn Read + Send) =
                    if entry.is_sparse() { &mut self.expansion.of_unpacked(text) } else { &mut text };
                self.open(layer, Lookahead::new(text, is_live), visitor)
            })?;
        }
        Ok(())
    }

    /// Has `open` go into a member unless it is left out, and reports its failure.
    pub fn member(
        &self,
        archive: &Layer,
        ListedMember { name, size, not_a_file }: ListedMember<'_>,
        visitor: &mut dyn MemberVisitor,
        open: impl FnOnce(&Layer, &mut dyn MemberVisitor) -> Result<(), UnpackStop>,
    ) -> Result<(), UnpackStop> {
        let path = archive.path.join(name);
        let verdict =
            self.archives.map_or(NameVerdict::Selected, |options| options.filter.verdict_on_member(name));
        let limit = self.archives.and_then(|options| options.max_member_size);
        let skipped = match verdict {
            NameVerdict::Excluded(reason) => Some(reason),
            _ if size.zip(limit).is_some_and(|(size, limit)| size > limit) => Some(SkipReason::TooLarge),
            _ => not_a_file,
        };
        if let Some(reason) = skipped {
            self.observer.notice(Event::Skipped { path: &path.shown, reason });
            return Ok(());
        }
        let is_selected = verdict == NameVerdict::Selected;
        let layer =
            Layer { path, name: name.to_vec(), depth: archive.depth, is_decompressed: false, is_selected };
        match open(&layer, visitor) {
            Err(UnpackStop::Failed(cause)) => {
                // A passed limit ends the whole file, and is reported once.
                self.expansion.check()?;
                self.fail(&layer, &cause, visitor);
                Ok(())
            }
            other => other,
        }
    }

    pub fn fail(&self, layer: &Layer, cause: &io::Error, visitor: &mut dyn MemberVisitor) {
        visitor.fail(&layer.path.shown, cause);
    }
}
