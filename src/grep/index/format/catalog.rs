//! The file that names all else: a preamble, the records with each after those inside it, and the header.
//!
//! Each part holds the checksums of those that it points to, so the header's stands for the whole index.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::xxh3_64;

use super::VERSION;
use super::header::CatalogHeader;
use super::record::{Content, Record, RecordPlace};
use super::wire::{Encode, Fields, SharedFile};
use crate::grep::index::error::IndexError;
use crate::grep::index::folder::IndexFolder;
use crate::grep::os;

const MAGIC: u64 = u64::from_le_bytes(*b"nrgindex");

/// The magic number, the version, and the place of the header.
const PREAMBLE_SIZE: usize = 40;

/// A version is stored with its complement, so that a damaged one is not taken for another.
fn sealed_version(version: u32) -> u64 {
    u64::from(!version) << 32 | u64::from(version)
}

pub struct Catalog {
    pub folder: IndexFolder,
    pub header: CatalogHeader,
    /// The header's checksum.
    pub id: u64,
    file: CatalogFile,
}

struct CatalogFile {
    file: SharedFile,
    path: PathBuf,
    size: u64,
}

/// Some records that were read at once, and are yet to be checked.
pub struct Excerpt {
    offset: u64,
    bytes: Vec<u8>,
}

impl Excerpt {
    fn at(&self, place: RecordPlace) -> Option<&[u8]> {
        let start = usize::try_from(place.offset.checked_sub(self.offset)?).ok()?;
        self.bytes.get(start..)?.get(..place.length.try_into().ok()?)
    }

    pub fn holds(&self, place: RecordPlace) -> bool {
        self.at(place).is_some()
    }
}

impl CatalogFile {
    fn damaged(&self) -> IndexError {
        IndexError::Damaged(self.path.clone())
    }

    fn read(&self, offset: u64, length: u64) -> Result<Vec<u8>, IndexError> {
        let is_inside = offset.checked_add(length).is_some_and(|end| end <= self.size);
        let mut bytes = vec![0; length.try_into().ok().filter(|_| is_inside).ok_or_else(|| self.damaged())?];
        self.file.read_exact_at(&mut bytes, offset).map_err(|_| self.damaged())?;
        Ok(bytes)
    }

    fn read_checked(&self, place: RecordPlace, ahead: Option<&Excerpt>) -> Result<Vec<u8>, IndexError> {
        let bytes = match ahead.and_then(|excerpt| excerpt.at(place)) {
            Some(bytes) => bytes.to_vec(),
            None => self.read(place.offset, place.length)?,
        };
        if xxh3_64(&bytes) == place.checksum { Ok(bytes) } else { Err(self.damaged()) }
    }

    fn header_place(&self) -> Result<RecordPlace, IndexError> {
        let preamble = self.read(0, PREAMBLE_SIZE as u64)?;
        let mut fields = Fields(&preamble);
        let [magic, version, offset, length, checksum] = [(); 5].map(|()| fields.fixed().unwrap_or(0));
        match version as u32 {
            number if magic != MAGIC || version != sealed_version(number) => Err(self.damaged()),
            VERSION => Ok(RecordPlace { offset, length, checksum }),
            other => Err(IndexError::OtherVersion(other)),
        }
    }
}

impl Catalog {
    pub fn open(folder: &IndexFolder) -> Result<Catalog, IndexError> {
        let catalog = Catalog::open_any(folder)?;
        if catalog.header.root != folder.root.as_os_str().as_encoded_bytes() {
            return Err(catalog.file.damaged());
        }
        if catalog.header.credentials == os::credentials() {
            Ok(catalog)
        } else {
            Err(IndexError::OtherCredentials)
        }
    }

    /// Whatever tree it is of, and whatever its builder could read.
    pub(super) fn open_any(folder: &IndexFolder) -> Result<Catalog, IndexError> {
        let path = folder.catalog();
        let file = File::open(&path).map_err(|cause| match cause.kind() {
            io::ErrorKind::NotFound => IndexError::Absent,
            _ => IndexError::at(&path)(cause),
        })?;
        let metadata = file.metadata().map_err(IndexError::at(&path))?;
        if !os::is_own(&metadata) {
            return Err(IndexError::OtherCredentials);
        }
        let file = CatalogFile { file: SharedFile::new(file), path, size: metadata.len() };
        let place = file.header_place()?;
        let header = CatalogHeader::decode(&file.read_checked(place, None)?).ok_or_else(|| file.damaged())?;
        Ok(Catalog { folder: folder.clone(), header, id: place.checksum, file })
    }

    /// Whether a build has put another in its place, or it has been removed.
    pub fn is_replaced(&self) -> bool {
        Catalog::open(&self.folder).ok().is_none_or(|current| current.id != self.id)
    }

    /// A fault is left to the reads of the single records.
    pub fn excerpt(&self, range: Range<u64>) -> Option<Excerpt> {
        let bytes = self.file.read(range.start, range.end.checked_sub(range.start)?).ok()?;
        Some(Excerpt { offset: range.start, bytes })
    }

    /// Gives `read` the record, and returns the record's bytes with the result.
    pub fn with_record<R>(
        &self,
        place: RecordPlace,
        ahead: Option<&Excerpt>,
        read: impl FnOnce(&Record<'_>) -> R,
    ) -> Result<(R, Vec<u8>), IndexError> {
        let bytes = self.file.read_checked(place, ahead)?;
        let result = read(&Record::decode(&bytes, place.offset).ok_or_else(|| self.file.damaged())?);
        Ok((result, bytes))
    }

    /// Visits each directory before those in it, with its path and with what `visit` returned for its parent.
    pub fn for_each_record<T: Copy>(
        &self,
        mut visit: impl FnMut(&Path, RecordPlace, &Record<'_>, Option<T>) -> T,
    ) -> Result<(), IndexError> {
        let mut pending = vec![(self.folder.root.clone(), self.header.top, None)];
        // Records do not overlap, so this bounds the work even if many entries name the same one.
        let mut bytes_left = self.file.size;
        while let Some((path, place, parent)) = pending.pop() {
            bytes_left = bytes_left.checked_sub(place.length).ok_or_else(|| self.file.damaged())?;
            self.with_record(place, None, |record| {
                let own = Some(visit(&path, place, record, parent));
                for entry in &record.entries {
                    if let Content::Directory(inner) = entry.content {
                        pending.push((path.join(os::path_from_bytes(entry.name)), inner.place, own));
                    }
                }
            })?;
        }
        Ok(())
    }
}

/// A catalog that no search sees until it is published.
pub struct CatalogWriter<'a> {
    folder: &'a IndexFolder,
    file: BufWriter<File>,
    size: u64,
}

impl<'a> CatalogWriter<'a> {
    pub fn new(folder: &'a IndexFolder) -> Result<Self, IndexError> {
        let file = os::private_file()
            .truncate(true)
            .open(folder.draft())
            .map_err(IndexError::at(&folder.draft()))?;
        let mut writer = CatalogWriter { folder, file: BufWriter::with_capacity(64 << 10, file), size: 0 };
        writer.append(&[0; PREAMBLE_SIZE])?;
        Ok(writer)
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<RecordPlace, IndexError> {
        self.file.write_all(bytes).map_err(|cause| IndexError::at(&self.folder.draft())(cause))?;
        let place = RecordPlace { offset: self.size, length: bytes.len() as u64, checksum: xxh3_64(bytes) };
        self.size += place.length;
        Ok(place)
    }

    /// Takes the old catalog's place in one step. Nothing is flushed to the disk: what a loss of
    /// power tears fails its checksum.
    pub fn publish(mut self, header: &[u8]) -> Result<(), IndexError> {
        let RecordPlace { offset, length, checksum } = self.append(header)?;
        let (mut preamble, draft) = (Vec::new(), self.folder.draft());
        for field in [MAGIC, sealed_version(VERSION), offset, length, checksum] {
            preamble.put_fixed(field);
        }
        let written = self.file.rewind().and_then(|()| self.file.write_all(&preamble));
        written.and_then(|()| self.file.flush()).map_err(IndexError::at(&draft))?;
        drop(self.file);
        fs::rename(&draft, self.folder.catalog()).map_err(IndexError::at(&draft))
    }
}
